"""Combined instruments: which ids are strategies, and whether each fill's legs make up the fill (3.8)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.tracking import BUY, SELL, Context, LoggedOrder, LoggedSession, amount
from venue.conformance.dialects import is_resent
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.engine.matching.leg_prices import PricedLeg, net_price, strip_price
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage
from venue.fix.dialects.common.base import MULTILEG
from venue.fix.dialects.common.reports import ONE_LEG, WHOLE_STRATEGY
from venue.fix.tables import ALL_TABLES, FIX44
from venue.fix.values import ExecType, MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import UNIT, average_price, format_price

MULTILEG_ORDERS = (MsgType.NEW_ORDER_MULTILEG, MsgType.MULTILEG_ORDER_CANCEL_REPLACE)
_SIGNS = {BUY: 1, SELL: -1}
_LEG_TAGS = frozenset(
    number
    for tables in ALL_TABLES
    for msg_type in (MsgType.NEW_ORDER_MULTILEG, MsgType.EXECUTION_REPORT)
    for number in tables.group_members(msg_type, tag.NO_LEGS)
)
# MDEntryType(269)
_SETTLEMENT = "6"
# LegSecurityType(609) in T7
_UNDERLYING_LEG = "2"
# ProductComplex(1227) in T7
_VOLATILITY_STRATEGY = "4"
_STRIPS = ("8", "9")
# ExecTransType(20)
_NEW = "0"
_MAX_KEPT = 10_000


class Definition(NamedTuple):
    """Signed ratios in fixed point by leg id, and the futures leg of a volatility strategy."""

    ratios: dict[str, int]
    hedge: str | None = None


class _LegFillTags(NamedTuple):
    id: int
    symbol: int
    side: int
    quantity: int
    price: int


_IN_A_GROUP = _LegFillTags(
    id=tag.LEG_SECURITY_ID, symbol=tag.LEG_SYMBOL, side=tag.LEG_SIDE, quantity=tag.LEG_LAST_QTY, price=tag.LEG_LAST_PX
)
_IN_OWN_REPORT = _LegFillTags(
    id=tag.SECURITY_ID, symbol=tag.SYMBOL, side=tag.SIDE, quantity=tag.LAST_QTY, price=tag.LAST_PX
)


class LegTrade(NamedTuple):
    id: str | None
    symbol: str | None
    # Below zero if sold.
    quantity: int
    price: int
    is_option: bool


@dataclass(slots=True)
class Execution:
    """A strategy's fill and its legs. Some venues report the legs first."""

    session: LoggedSession
    legs_first: bool
    gaps_seen: int
    fills: list[Logged] = field(default_factory=list)
    legs: list[LegTrade] = field(default_factory=list)
    definition: Definition | None = None
    history: int = NO_HISTORY
    position: int = 0


class StrategyCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._listed: set[tuple[str | None, str | None]] = set()
        self._shown: set[str] = set()
        self._defined: dict[str, Definition] = {}
        self._asked: dict[int, Definition] = {}
        self._settlements: dict[str | None, int] = {}
        self._open: dict[tuple[LoggedSession, str | None], Execution] = {}

    def follow(self, instruments: Iterable[Instrument], *, configured: bool) -> None:
        """Start again from the strategies of the settings. Unless `configured`, their legs are not trusted."""
        self.finish()
        self._listed = set()
        self._shown = set()
        self._defined = {}
        self._settlements = {}
        self.add(instruments, configured=configured)

    def add(self, instruments: Iterable[Instrument], *, configured: bool) -> None:
        strategies = [one for one in instruments if one.legs]
        self._listed |= {(one.product.symbol, str(one.id)) for one in strategies}
        for one in strategies if configured else ():
            hedge = next((str(leg.instrument.id) for leg in one.legs if leg.price is not None), None)
            ratios = {str(leg.instrument.id): leg.ratio * UNIT for leg in one.legs}
            self._defined[str(one.id)] = Definition(ratios, hedge)
            self._shown.add(str(one.id))

    def names_one(self, message: FixMessage) -> bool:
        return self.is_one(message.get(tag.SYMBOL), message.get(tag.SECURITY_ID), message)

    def is_one(self, symbol: str | None, security_id: str | None, message: FixMessage) -> bool:
        """Of one of the instruments that the message names."""
        return (
            security_id in self._shown
            or message[tag.MSG_TYPE] in MULTILEG_ORDERS
            or message.get(tag.SECURITY_TYPE) == MULTILEG
            or (symbol, security_id) in self._listed
        )

    def learn(self, entry: Logged, msg_type: str) -> None:
        """From a SecurityDefinition(d), a SecurityList(y), or a market data snapshot (W) with a settlement price."""
        message = entry.message
        if msg_type == MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH:
            if f"{SOH}{tag.MD_ENTRY_TYPE}={_SETTLEMENT}{SOH}" in entry.text:
                for one in message.group(tag.NO_MD_ENTRIES, FIX44.group_members(msg_type, tag.NO_MD_ENTRIES)):
                    price = amount(one.get(tag.MD_ENTRY_PX))
                    if one.get(tag.MD_ENTRY_TYPE) == _SETTLEMENT and price is not None and tag.SECURITY_ID in message:
                        self._settlements[message[tag.SECURITY_ID]] = price
            return
        listed = message.group(tag.NO_RELATED_SYM, FIX44.group_members(MsgType.SECURITY_LIST, tag.NO_RELATED_SYM))
        for one in listed if msg_type == MsgType.SECURITY_LIST else [message]:
            if tag.SECURITY_ID in one and (one.group(tag.NO_LEGS, _LEG_TAGS) or one.get(tag.SECURITY_TYPE) == MULTILEG):
                self._shown.add(one[tag.SECURITY_ID])
                if definition := _definition(one):
                    self._defined[one[tag.SECURITY_ID]] = definition

    def order(self, message: FixMessage, order: LoggedOrder) -> None:
        if tag.NO_LEGS in message and (definition := _definition(message)):
            self._asked[order.index] = definition
            if len(self._asked) > _MAX_KEPT:
                del self._asked[next(iter(self._asked))]

    def report(self, session: LoggedSession, entry: Logged, order: LoggedOrder, filled: int) -> None:
        message = entry.message
        if message.get(tag.MULTI_LEG_REPORTING_TYPE) != WHOLE_STRATEGY and message.get(tag.SECURITY_TYPE) != MULTILEG:
            return
        if tag.SECURITY_ID in message:
            self._shown.add(message[tag.SECURITY_ID])
        if not filled:
            return
        execution = self._execution(session, message, is_leg=False)
        execution.fills.append(entry)
        execution.history = order.history
        execution.definition = self._defined.get(message.get(tag.SECURITY_ID, "")) or self._asked.get(order.index)
        legs = [_leg_trade(one, _IN_A_GROUP) for one in message.group(tag.NO_LEGS, _LEG_TAGS)]
        if legs and all(legs):
            execution.legs += filter(None, legs)
            execution.position = 0
            self._judge(self._open.pop((session, message.get(tag.ORDER_ID))))

    def leg_report(self, session: LoggedSession, entry: Logged) -> None:
        """To be called before the report's ExecID is noted, so that a resend can be told."""
        message = entry.message
        if message.get(tag.MULTI_LEG_REPORTING_TYPE) != ONE_LEG or message.get(tag.EXEC_TYPE) not in (
            ExecType.TRADE,
            ExecType.PARTIAL_FILL,
            ExecType.FILL,
        ):
            return
        resent = is_resent(message)
        if (resent and hash(message.get(tag.EXEC_ID)) in session.exec_ids) or message.get(
            tag.EXEC_TRANS_TYPE, _NEW
        ) != _NEW:
            return
        if leg := _leg_trade(message, _IN_OWN_REPORT):
            execution = self._execution(session, message, is_leg=True)
            execution.legs.append(leg)
            execution.history = self._context.collector.remember(execution.history, entry)

    def finish(self) -> None:
        for key in list(self._open):
            self._judge(self._open.pop(key))

    def _execution(self, session: LoggedSession, message: FixMessage, *, is_leg: bool) -> Execution:
        key = session, message.get(tag.ORDER_ID)
        earlier = self._open.get(key)
        if earlier and earlier.fills and earlier.legs and earlier.legs_first == is_leg:
            self._judge(self._open.pop(key))
        if key not in self._open and len(self._open) >= _MAX_KEPT:
            self._judge(self._open.pop(next(iter(self._open))))
        execution = self._open.setdefault(key, Execution(session, legs_first=is_leg, gaps_seen=session.venue.gaps_seen))
        execution.position = self._context.position
        return execution

    def _judge(self, execution: Execution) -> None:
        if not execution.fills:
            return
        collector = self._context.collector
        session = execution.session
        entry = execution.fills[0]
        sign = _SIGNS.get(entry.message.get(tag.SIDE, ""), 0)
        parts = [[amount(fill.message.get(n)) or 0 for n in (tag.LAST_QTY, tag.LAST_PX)] for fill in execution.fills]
        quantity = sum(size for size, _ in parts)
        value = sum(size * price for size, price in parts)
        actual = self._value(execution, sign) if execution.legs and sign else "the log shows no leg reports"
        breach = _ratio_mismatch(execution, sign * quantity) if execution.legs and sign else None
        if breach is None and isinstance(actual, int) and actual != value and quantity:
            prices = (format_price(average_price(total, quantity)) for total in (value, actual))
            breach = catalogue_logs.LEG_PRICES(price=next(prices), actual=next(prices))
        # A cut between two leg reports leaves fewer legs than are due.
        due = len(execution.definition.ratios) if execution.definition else 2
        cut = execution.position == self._context.position and len(execution.legs) < due
        if (breach or cut) and (cut or execution.gaps_seen != session.venue.gaps_seen):
            breach = None
            actual = "the log ends or has a gap where more leg reports may be"
        if breach:
            # The settlement prices that the log showed may have been replaced since.
            unsure = breach.reason is catalogue_logs.LEG_PRICES and _is_strip(execution)
            severity = Severity.WARNING if unsure else Severity.ERROR
            collector.add(severity, breach, entry, Party.VENUE, session.name, execution.history)
        elif isinstance(actual, str):
            collector.undecidable(catalogue_logs.LEGS_UNKNOWN(why=actual), entry, session.name, execution.history)

    def _value(self, execution: Execution, sign: int) -> int | str:
        """Price times quantity by the convention of 3.8, or why the log cannot tell."""
        legs = execution.legs
        definition = execution.definition
        if _is_strip(execution):
            if any(leg.id not in self._settlements for leg in legs):
                return "a strip is priced against settlement prices, which the log does not show"
            priced = (PricedLeg(sign * leg.quantity, leg.price, self._settlements[leg.id]) for leg in legs)
            return strip_price(priced, expiries=len({leg.id for leg in legs}))
        product_complex = execution.fills[0].message.get(tag.PRODUCT_COMPLEX)
        if definition and definition.hedge:
            legs = [leg for leg in legs if leg.id != definition.hedge]
        elif any(leg.is_option for leg in legs) and len({leg.symbol for leg in legs}) > 1:
            legs = [leg for leg in legs if leg.is_option]
        elif product_complex == _VOLATILITY_STRATEGY:
            return "the log does not show which leg of the volatility strategy is the future"
        return net_price(PricedLeg(sign * leg.quantity, leg.price) for leg in legs)


def _is_strip(execution: Execution) -> bool:
    """T7 says so. Elsewhere, only a strip has futures of one product that are all on one side."""
    if product_complex := execution.fills[0].message.get(tag.PRODUCT_COMPLEX):
        return product_complex in _STRIPS
    legs = execution.legs
    return not any(leg.is_option for leg in legs) and len({(leg.symbol, leg.quantity > 0) for leg in legs}) == 1


def _ratio_mismatch(execution: Execution, bought: int) -> Refusal | None:
    if execution.definition is None or any(leg.id is None for leg in execution.legs):
        return None
    traded: Counter[str] = Counter()
    for leg in execution.legs:
        traded[leg.id or ""] += leg.quantity
    ratios = execution.definition.ratios
    for leg_id in dict.fromkeys([*ratios, *traded]):
        if (due := ratios.get(leg_id, 0) * bought // UNIT) != traded[leg_id]:
            quantity = format_price(abs(bought))
            actual = _spelt(traded[leg_id])
            return catalogue_logs.LEG_MISMATCH(quantity=quantity, due=_spelt(due), leg=leg_id, actual=actual)
    return None


def _spelt(quantity: int) -> str:
    return f"{'buy' if quantity > 0 else 'sell'} {format_price(abs(quantity))}" if quantity else "trade none"


def _definition(message: FixMessage) -> Definition | None:
    """None unless each leg has an id and a side."""
    legs = message.group(tag.NO_LEGS, _LEG_TAGS)
    if not legs or any(tag.LEG_SECURITY_ID not in leg or leg.get(tag.LEG_SIDE) not in _SIGNS for leg in legs):
        return None
    ratios = {
        leg[tag.LEG_SECURITY_ID]: _SIGNS[leg[tag.LEG_SIDE]] * (amount(leg.get(tag.LEG_RATIO_QTY)) or UNIT)
        for leg in legs
    }
    hedges = (leg[tag.LEG_SECURITY_ID] for leg in legs if leg.get(tag.LEG_SECURITY_TYPE) == _UNDERLYING_LEG)
    return Definition(ratios, next(hedges, None))


def _leg_trade(fields: FixMessage, tags: _LegFillTags) -> LegTrade | None:
    side = fields.get(tags.side)
    quantity = amount(fields.get(tags.quantity))
    price = amount(fields.get(tags.price))
    if side not in _SIGNS or not quantity or price is None:
        return None
    is_option = tag.STRIKE_PRICE in fields or fields.get(tag.SECURITY_TYPE) == "OPT"
    return LegTrade(
        id=fields.get(tags.id),
        symbol=fields.get(tags.symbol),
        quantity=_SIGNS[side] * quantity,
        price=price,
        is_option=is_option,
    )
