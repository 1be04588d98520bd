"""Telling from a log which dialect each session speaks, and reading what T7 says in its own way."""

from collections.abc import Mapping

from venue.conformance.findings import Result
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect
from venue.fix.tables import FIX44, TABLES, Tables
from venue.fix.timestamps import format_timestamp
from venue.fix.values import MsgType
from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS, dialect_shown_by
from venue.reference.times import MILLISECOND_NS

# Whose tables have names that plain FIX lacks.
MARKED_DIALECTS = tuple(name for name, spec in DIALECTS.items() if spec.marks)
REJECTS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
# ExecRestatementReason(378) of a T7 report that answers a new order, and of one that answers a replace.
ON_ENTRY = ("101", "105", "212")
ON_REPLACE = "102"
# And of one on a side of a cross entered as one request, when it enters the book.
ON_CROSS_ENTRY = "346"

# PartyRole(452)
_ENTERING_TRADER = "36"
# MassCancelResponse(531)
_MASS_CANCEL_REJECTED = "0"
# QuoteStatus(297)
_QUOTE_REJECTED = "5"
_MAX_TIME_DIGITS = 19


class Dialects:
    """The settings' word counts first. Else a Logon or a report settles it, as T7 marks each of those."""

    def __init__(self, configured: Mapping[str, str] | None = None) -> None:
        self._configured = configured or {}
        self._shown: dict[tuple[str, str], str] = {}
        self._shown_in_version: dict[tuple[str, str, str], str] = {}
        self._settled: set[tuple[str, str, str]] = set()

    def configure(self, more: Mapping[str, str]) -> None:
        """The settings have got these sessions."""
        self._configured = {**more, **self._configured}

    def observe(self, message: FixMessage) -> bool:
        """Returns whether the dialect of the message's session is settled."""
        pair = message.get(tag.SENDER_COMP_ID, ""), message.get(tag.TARGET_COMP_ID, "")
        version = message.get(tag.BEGIN_STRING, "")
        routes = (*pair, version), (pair[1], pair[0], version)
        if routes[0] in self._settled:
            return True
        named = self._configured.get(pair[0]) or self._configured.get(pair[1])
        dialect = self._shown[pair] = self._shown[pair[::-1]] = named or dialect_shown_by(message).name
        self._shown_in_version |= dict.fromkeys(routes, dialect)
        if (
            named
            or dialect != DEFAULT_DIALECT.name
            or message.get(tag.MSG_TYPE) in (MsgType.LOGON, MsgType.EXECUTION_REPORT)
        ):
            self._settled.update(routes)
        return routes[0] in self._settled

    def of(self, one: str, other: str, version: str = "") -> str:
        """`version` tells apart two sessions between the same CompIDs."""
        return self._shown_in_version.get((one, other, version)) or self._shown.get((one, other), DEFAULT_DIALECT.name)

    def label(self, result: Result) -> None:
        """Note the dialects in the summary, and each finding's own."""
        result.dialects = sorted(set(self._shown_in_version.values())) or [DEFAULT_DIALECT.name]
        result.facts["dialect"] = ", ".join(result.dialects)
        by_comp_id = {pair[0]: dialect for pair, dialect in self._shown.items()}
        for finding in (*result.findings, *result.not_decidable):
            finding.dialect = by_comp_id.get(finding.session or "", DEFAULT_DIALECT.name)


def _tables_of(dialects: tuple[str, ...]) -> tuple[Tables, ...]:
    """Where to look a name up: a message may well carry a tag of FIX 4.4 that its own dialect lacks."""
    return *(TABLES[DIALECTS[name].taken_dictionary(extensions=False).name] for name in dialects), FIX44


def field_name(number: int, *dialects: str) -> str:
    """Empty for an unknown tag."""
    return next((name for tables in _tables_of(dialects) if not (name := tables.field_name(number)).isdigit()), "")


def field_label(number: int, *dialects: str) -> str:
    """Such as OrderQty(38). Without dialects, the name is that of FIX 4.4, or else that of any other."""
    name = field_name(number, *dialects) or field_name(number, *MARKED_DIALECTS)
    return f"{name}({number})" if name else f"tag {number}"


def value_name(number: int, value: str, *dialects: str) -> str:
    return next(filter(None, (tables.value_name(number, value) for tables in _tables_of(dialects))), "")


def message_name(msg_type: str, *dialects: str) -> str:
    return value_name(tag.MSG_TYPE, msg_type, *dialects) or f"35={msg_type}"


def is_refusal(answer: FixMessage) -> bool:
    """Of an answer to a quote, a QuoteRequest(R) or a mass cancel."""
    return (
        answer[tag.MSG_TYPE] == MsgType.QUOTE_REQUEST_REJECT
        or answer.get(tag.QUOTE_STATUS) == _QUOTE_REJECTED
        or answer.get(tag.MASS_CANCEL_RESPONSE) == _MASS_CANCEL_REJECTED
    )


def is_resent(message: FixMessage) -> bool:
    return "Y" in (message.get(tag.POSS_DUP_FLAG), message.get(tag.POSS_RESEND))


def transact_time(message: FixMessage) -> str | None:
    """As a UTCTimestamp, also where T7 gives it as nanoseconds since the epoch."""
    if stamp := message.get(tag.TRANSACT_TIME):
        return stamp
    text = message.get(tag.U_TRANSACT_TIME, "")
    return nanosecond_stamp(int(text)) if text.isdecimal() and len(text) <= _MAX_TIME_DIGITS else None


def nanosecond_stamp(time_ns: int) -> str:
    return f"{format_timestamp(time_ns)}{time_ns % MILLISECOND_NS:06}"


def entering_traders(message: FixMessage) -> set[str]:
    """From the parties and the root parties."""
    traders = set()
    party = ""
    for number, value in message.pairs:
        if number in (tag.PARTY_ID, tag.ROOT_PARTY_ID):
            party = value
        elif number in (tag.PARTY_ROLE, tag.ROOT_PARTY_ROLE) and value == _ENTERING_TRADER:
            traders.add(party)
    return traders


def admit_traders(dialect: Dialect, message: FixMessage) -> None:
    """Log on whoever enters the request, if the dialect wants that. Their logon may lie before the log."""
    users: set[str] | None = getattr(dialect, "users", None)
    if users is not None:
        users |= entering_traders(message)
