"""Whether Eurex's rules apply to a session. A log of shares or currencies breaks them at every turn."""

import re
from collections.abc import Container
from enum import Enum, auto
from typing import NamedTuple

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.tracking import amount
from venue.conformance.findings import Evidence, Finding, Severity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.values import MsgType
from venue.reference.codes import block_auction, catalogue, enlight, logs, mistrades, off_book, positions, validation
from venue.reference.codes.index import codes_of

_EUREX_NAMES = ("XEUR", "EUREX")
_EXCHANGE_TAGS = {
    tag.SECURITY_EXCHANGE: "SecurityExchange",
    tag.EX_DESTINATION: "ExDestination",
    tag.LAST_MKT: "LastMkt",
}
# A market identifier code. Other values are a broker's own names, and may stand for Eurex.
_MARKET_ID = re.compile("X[A-Z]{3}")
# SecurityType(167): shares, funds, currencies and bonds
_NO_DERIVATIVES = frozenset(
    {"CS", "PS", "MF", "ETF", "FOR", "FXSPOT", "FXFWD", "FXSWAP", "FXNDF", "CORP", "TBOND", "TNOTE"}
)
_CURRENCY_PAIR = re.compile("[A-Z]{3,4}[/-][A-Z]{3,4}")
# Side(54)
_SHORT_SALES = ("5", "6")
_ONLY_IN_T7 = (tag.THROTTLE_INST, tag.NO_VALUE_CHECKS, tag.U_TRANSACT_TIME, tag.CROSS_REQUEST_ID)
NEW_ORDERS = (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG)

# The codes of Eurex's rules, and of doubts about them.
_EUREX_CODES = (
    codes_of(catalogue, mistrades, positions, off_book, enlight, block_auction)
    - {catalogue.DUPLICATE_ID.code, catalogue.NO_SUCH_ORDER.code}
) | {
    reason.code
    for reason in (
        logs.LATE_BUST, logs.OUTSIDE_AUCTION, logs.LEG_PRICES, logs.LEGS_UNKNOWN, logs.NO_MARKING, logs.NO_PRODUCT,
        logs.CROSS_UNKNOWN, logs.AUCTION_UNKNOWN, logs.IMPROVE_UNKNOWN, logs.MIFID_ID,
    )
}  # fmt: skip


class Scope(Enum):
    """What the user has said."""

    EUREX = auto()
    PROTOCOL_ONLY = auto()
    AS_THE_LOG_SHOWS = auto()


class Sign(NamedTuple):
    is_eurex: bool
    # What shows that it is another venue.
    text: str = ""


_EUREX = Sign(is_eurex=True)


def is_surely_t7(message: FixMessage) -> bool:
    """Of a FIX 4.4 session that has shown one of T7's marks."""
    return (
        message.get(tag.SECURITY_ID_SOURCE) == "M"
        or message.get(tag.MSG_TYPE, "").startswith("U")
        or not message.keys().isdisjoint(_ONLY_IN_T7)
        or (tag.DEFAULT_CSTM_APPL_VER_ID in message and _names_eurex(message))
    )


def _names_eurex(message: FixMessage) -> bool:
    comp_ids = f"{message.get(tag.SENDER_COMP_ID)} {message.get(tag.TARGET_COMP_ID)}".upper()
    return any(name in comp_ids for name in _EUREX_NAMES)


def _sign_in(message: FixMessage, products: Container[str]) -> Sign | None:
    """What a message says of its instrument counts for more than whom it is sent to."""
    symbol = message.get(tag.SYMBOL, "")
    if symbol in products or any(message.get(number, "").upper() in _EUREX_NAMES for number in _EXCHANGE_TAGS):
        return _EUREX
    for number, name in _EXCHANGE_TAGS.items():
        if _MARKET_ID.fullmatch(message.get(number, "")):
            return Sign(is_eurex=False, text=f"{name}({number}) is {message[number]}")
    if message.get(tag.SECURITY_TYPE) in _NO_DERIVATIVES:
        return Sign(is_eurex=False, text=f"SecurityType(167) is {message[tag.SECURITY_TYPE]}")
    if _CURRENCY_PAIR.fullmatch(symbol):
        return Sign(is_eurex=False, text=f"Symbol(55) is the currency pair {symbol}")
    if _names_eurex(message) or any(number in message for number in _ONLY_IN_T7):
        return _EUREX
    if message.get(tag.SIDE) in _SHORT_SALES:
        return Sign(is_eurex=False, text=f"{symbol or 'an instrument'} is sold short")
    return None


class Venues:
    """The checks judge every session as Eurex's. At the end, this takes back what does not apply."""

    def __init__(self, collector: FindingCollector, scope: Scope) -> None:
        self._collector = collector
        self._scope = scope
        self._signs: dict[str | None, Sign] = {}

    def observe(self, session: str | None, message: FixMessage, products: Container[str]) -> bool:
        """Returns whether Eurex's rules may apply to the message."""
        if self._scope is not Scope.AS_THE_LOG_SHOWS:
            return self._scope is Scope.EUREX
        sign = _sign_in(message, products)
        if sign and (sign.is_eurex or session not in self._signs):
            self._signs[session] = sign
        return sign is None or sign.is_eurex

    def finish(self, products: Container[str]) -> None:
        result = self._collector.result
        if self._scope is Scope.PROTOCOL_ONLY:
            result.facts["checked"] = "the protocol only, without Eurex's rules"
            result.findings = [finding for finding in result.findings if not _is_of_eurex(finding)]
            result.not_decidable = [doubt for doubt in result.not_decidable if not _is_of_eurex(doubt)]
        elif self._scope is Scope.AS_THE_LOG_SHOWS:
            self._go_by_signs(products)

    def _go_by_signs(self, products: Container[str]) -> None:
        result = self._collector.result
        concerned = [(one, parse(one.message or "")) for one in (*result.findings, *result.not_decidable)]
        concerned = [(finding, message) for finding, message in concerned if _is_of_eurex(finding)]
        for finding, message in concerned:
            self.observe(finding.session, message, products)
        doubts = set(map(id, result.not_decidable))
        left_out = set()
        first: dict[tuple[str | None, bool], tuple[Finding, Sign | None]] = {}
        for finding, message in concerned:
            sign = _sign_in(message, products) or self._signs.get(finding.session)
            if sign and not sign.is_eurex:
                left_out.add(id(finding))
            elif sign or id(finding) in doubts or finding.severity is Severity.WARNING:
                continue
            finding.severity = Severity.WARNING
            first.setdefault((finding.session, sign is None), (finding, sign))
        result.findings = [finding for finding in result.findings if id(finding) not in left_out]
        result.not_decidable = [doubt for doubt in result.not_decidable if id(doubt) not in left_out]
        for finding, sign in first.values():
            note = validation.OTHER_VENUE(sign=sign.text) if sign else validation.ANY_VENUE()
            at = Evidence(finding.file, finding.line, finding.message or "")
            self._collector.undecidable(note, at, finding.session or "")


def orders_nothing(message: FixMessage) -> bool:
    """No venue takes a new order for nothing."""
    quantity = amount(message.get(tag.ORDER_QTY))
    is_stated_otherwise = tag.CASH_ORDER_QTY in message or tag.ORDER_PERCENT in message
    is_nothing = quantity is not None and quantity <= 0 and not message[tag.ORDER_QTY].strip("0.").isdigit()
    return is_nothing and message.get(tag.MSG_TYPE) in NEW_ORDERS and not is_stated_otherwise


def _is_of_eurex(finding: Finding) -> bool:
    if finding.code == catalogue.BAD_QUANTITY.code:
        return not orders_nothing(parse(finding.message or ""))
    return finding.code in _EUREX_CODES
