"""Cross and pre-arranged trades in a log (Conditions 2.6), judged by the engine's own rule."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from venue.conformance.checks.orders.faults import naming
from venue.conformance.checks.tracking import (
    ADDED_LIQUIDITY,
    BUY,
    REMOVED_LIQUIDITY,
    SELL,
    Context,
    InstrumentKey,
    LoggedOrder,
    LoggedSession,
    amount,
    same_instrument,
)
from venue.conformance.checks.trading.arrival import Times, time_between, times_of
from venue.conformance.checks.trading.listed import ListedMarket
from venue.conformance.dialects import ON_CROSS_ENTRY, ON_ENTRY, ON_REPLACE
from venue.conformance.findings import Evidence, Party
from venue.conformance.logs.entries import Logged
from venue.engine.model.events import TradeKind
from venue.engine.rules.crosses.cross import Verdict, assess, crossed_quantities, unused_request_breach
from venue.engine.rules.crosses.trade_requests import TradeRequest
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.timestamps import Moment, parse_timestamp
from venue.fix.values import ExecType, MsgType
from venue.reference.codes import catalogue
from venue.reference.codes import logs as catalogue_logs
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import UNIT
from venue.reference.rulebook.editions import CrossWindow, Timing
from venue.reference.times import MILLISECOND_NS, SECOND_NS

_ENTRIES = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        MsgType.NEW_ORDER_MULTILEG,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
        MsgType.QUOTE,
        MsgType.MASS_QUOTE,
    }
)
# Longer than any deferral, and than the time that a venue takes to write the reports of one trade.
_AT_ONCE_NS = 100 * MILLISECOND_NS
_SAME_TRADE_NS = 5 * MILLISECOND_NS
_PERHAPS_SAME_TRADE_NS = SECOND_NS
_TRADE_IDS = (tag.TRD_MATCH_ID, tag.SECONDARY_EXEC_ID)
_RECENT_FILLS = 16
_MAX_PRICES = 10_000
_OPPOSITE = {BUY: SELL, SELL: BUY}
# LastLiquidityInd(851)
_ROUTED_OUT = "3"
# MatchType(574) of T7's fills outside continuous matching
_NOT_CONTINUOUS_MATCHES = ("5", "7", "13")
# Text(58) of our own
_NOT_CONTINUOUS_KINDS = (TradeKind.AUCTION, TradeKind.IMPROVE, TradeKind.SYNTHETIC)


@dataclass(slots=True, eq=False)
class LoggedRequest:
    """A trade request of a firm in the log, or, with no `session`, another firm's as it was announced."""

    rule: TradeRequest
    session: LoggedSession | None
    at: Logged
    position: int
    instrument: InstrumentKey
    times: Times


@dataclass(slots=True)
class Fill:
    session: LoggedSession
    order: LoggedOrder
    entry: Logged
    position: int
    # What is not yet paired with a fill on the other side.
    left: int


@dataclass(slots=True)
class Cross:
    """What one incoming order has crossed so far, by firm."""

    session: LoggedSession
    order: LoggedOrder
    at: Evidence
    times: Times
    crossed: dict[str, int] = field(default_factory=dict)
    # Whether the other firm's own messages are missing from the log.
    unseen_firm: bool = False


class Crosses:
    def __init__(self, context: Context, market: ListedMarket, *, firms_known: bool) -> None:
        self._context = context
        self._market = market
        self._firms_known = firms_known
        self.firms: set[str] = set()
        self.requests: list[LoggedRequest] = []
        self._fills: dict[tuple[str | None, int | None], deque[Fill]] = {}
        self._open: Cross | None = None
        # The log starts in mid-session, but says that no trade request from before it could still be used.
        self.starts_without_requests = False
        # By firm: the business time of its latest trade request over the control API, which is no FIX message.
        self._requested_by_control_ns: dict[str, int] = {}

    def request(self, session: LoggedSession | None, entry: Logged, request_id: str, instrument: InstrumentKey) -> None:
        quantity = (amount(entry.message.get(tag.ORDER_QTY)) or 0) // UNIT
        times = times_of(entry.message, None) if session else times_of(None, entry.message)
        rule = TradeRequest(
            id=request_id, firm=session.firm if session else "", time_ns=0, quantity=quantity, open=quantity
        )
        self.judge()
        self.lapse()
        self.requests.append(
            LoggedRequest(
                rule=rule,
                session=session,
                at=entry,
                position=self._context.position,
                instrument=instrument,
                times=times,
            )
        )

    def request_by_control(self, firm: str, time_ns: int) -> None:
        self.judge()
        self._requested_by_control_ns[firm] = time_ns

    def forget_requests(self) -> None:
        self.requests.clear()
        self._requested_by_control_ns.clear()

    def answered(
        self, session: LoggedSession, request_id: str, answer: Logged, instrument: InstrumentKey | None
    ) -> None:
        """No instrument means that the request was refused."""
        for request in reversed(self.requests):
            if request.session is session and request.rule.id == request_id:
                request.times = times_of(request.at.message, answer.message)
                # T7 and FIX 4.2 acknowledge without a TransactTime, but our own wire log has the venue's clock.
                if request.times.business is None and (stamp := recording.read_prefix(answer.prefix)):
                    request.times = request.times._replace(business=Moment(stamp.time_ns, 1))
                if instrument is None:
                    self.requests.remove(request)
                elif any(instrument):
                    request.instrument = instrument
                return

    def entered(self, session: LoggedSession, instrument: InstrumentKey, position: int, times: Times) -> None:
        """An order or quote was accepted."""
        for request in self.requests:
            if request.rule.firm == session.firm and request.position < position and not request.rule.followed:
                in_time = not _is_past(self._windows(instrument)[-1], time_between(request.times, times))
                request.rule.followed = in_time and same_instrument(request.instrument, instrument)

    def fill(self, session: LoggedSession, order: LoggedOrder, entry: Logged, quantity: int) -> None:
        if order.side is None or order.is_improve or order.auction_only or not _is_continuous(entry.message):
            return
        price = amount(entry.message.get(tag.LAST_PX))
        fill = Fill(session=session, order=order, entry=entry, position=self._context.position, left=quantity)
        opposite = self._fills.get((_OPPOSITE.get(order.side or ""), price), ())
        for other in opposite:
            if fill.left and other.left and _is_one_trade(fill, other):
                self._pair(fill, other)
        if fill.left and opposite and not any(number in entry.message for number in _TRADE_IDS):
            self._doubt(fill, opposite)
        if order.contra_firm and fill.left and order.contra_firm not in self.firms:
            self._count(fill, order.contra_firm, fill.left, unseen_firm=True)
        if len(self._fills) > _MAX_PRICES:
            self._fills.clear()
        self._fills.setdefault((order.side, price), deque(maxlen=_RECENT_FILLS)).append(fill)

    def _doubt(self, fill: Fill, opposite: Iterable[Fill]) -> None:
        """Without a trade id, fills that are a little apart may be one trade or two."""
        for other in opposite:
            if other.left and other.session.firm == fill.session.firm and _may_be_one_trade(fill, other):
                other.left = fill.left = 0
                why = (
                    f"it may have traded with the firm's order {other.order.cl_ord_id}: "
                    "their fills have one price and nearly one time, and no trade id"
                )
                self._undecidable(why, fill.entry, fill.session, fill.order)
                return

    def _pair(self, one: Fill, other: Fill) -> None:
        quantity = min(one.left, other.left)
        one.left -= quantity
        other.left -= quantity
        liquidity = [fill.entry.message.get(tag.LAST_LIQUIDITY_IND) for fill in (one, other)]
        if liquidity == [ADDED_LIQUIDITY, ADDED_LIQUIDITY]:
            return
        first_is_incoming = (
            liquidity[0] == REMOVED_LIQUIDITY
            if REMOVED_LIQUIDITY in liquidity
            else one.order.entered > other.order.entered
        )
        incoming, resting = (one, other) if first_is_incoming else (other, one)
        firm = incoming.session.firm
        other_firm = resting.session.firm
        if crossed_quantities(firm, incoming.order.contra_firm, [(other_firm, resting.order.contra_firm, quantity)]):
            self._count(incoming, other_firm, quantity)
        elif not self._firms_known:
            why = f"{firm} and {other_firm} traded with each other; if they are one firm, say so with --firm"
            self._undecidable(why, incoming.entry, incoming.session, incoming.order)

    def _count(self, fill: Fill, firm: str, quantity: int, *, unseen_firm: bool = False) -> None:
        order = fill.order
        # The exchange has announced and timed a cross that was entered as one request.
        if (
            order.is_timed_cross
            or order.has_stop
            or self._context.phase_of(order.instrument) not in (None, Phase.CONTINUOUS)
        ):
            return
        at, times = self._entry_of(order) or (Evidence(fill.entry.file, fill.entry.line, fill.entry.text), Times())
        liquidity = fill.entry.message.get(tag.LAST_LIQUIDITY_IND)
        waited = time_between(times, times_of(None, fill.entry.message))
        if liquidity != REMOVED_LIQUIDITY and (waited is None or waited.ns > _AT_ONCE_NS + waited.resolution_ns):
            if not unseen_firm:
                why = (
                    "the firm's orders traded with each other, but not on entry; netting and triggered stops are exempt"
                )
                self._undecidable(why, fill.entry, fill.session, order)
            return
        if liquidity == ADDED_LIQUIDITY:
            return
        if self._open is None or self._open.at != at:
            self.judge()
            self._open = Cross(fill.session, order, at, times)
        self._open.crossed[firm] = self._open.crossed.get(firm, 0) + max(1, quantity // UNIT)
        self._open.unseen_firm |= unseen_firm

    def _entry_of(self, order: LoggedOrder) -> tuple[Evidence, Times] | None:
        """The order's latest entry or replace, and when it arrived."""
        history = [(one, parse(one.text)) for one in self._context.collector.recall(order.history)]
        for index, (evidence, message) in reversed(list(enumerate(history))):
            if message.get(tag.MSG_TYPE) in _ENTRIES:
                return evidence, times_of(message, history[index + 1][1] if index + 1 < len(history) else None)
        acknowledgements = [
            (one, m)
            for one, m in history
            if m.get(tag.EXEC_TYPE) in (ExecType.NEW, ExecType.REPLACED)
            or m.get(tag.EXEC_RESTATEMENT_REASON) in (*ON_ENTRY, ON_REPLACE)
        ]
        return (acknowledgements[-1][0], times_of(None, acknowledgements[-1][1])) if acknowledgements else None

    def judge(self) -> None:
        """Judge the cross so far. The verdict must be the same at both ends of what the log leaves open."""
        cross = self._open
        self._open = None
        if cross is None:
            return
        verdicts = [
            self._assess(cross, window, lean) for window in self._windows(cross.order.instrument) for lean in (0, -1, 1)
        ]
        uses, breach = verdicts[0]
        for request, quantity in uses.items():
            request.open -= quantity
            request.followed |= quantity > 0
        codes = {verdict.breach and verdict.breach.code for verdict in verdicts}
        if codes == {None}:
            return
        if breach is None or None in codes:
            why = "the cross is at the edge of its window, and the times are too coarse, or the product unknown"
        elif cross.times.is_simulated and any(r.session and not r.times.business for r in self.requests):
            why = "the venue runs on a clock of its own, and the answer to the trade request does not show it"
        elif cross.unseen_firm:
            why = f"no request in the log covers this pre-arranged trade, but the other firm's may ({breach.sentence})"
        elif self._may_be_requested_by_control(cross):
            why = "a trade request over the control API may cover this cross; venue replay judges that"
        elif breach.reason is not catalogue.CROSS_TOO_EARLY and not self._shows_all_requests(cross):
            why = f"no request in the log covers this cross, but the log may not have them all ({breach.sentence})"
        else:
            self._context.collector.error(breach, cross.at, Party.CLIENT, cross.session.name, cross.order.history)
            return
        self._undecidable(why, cross.at, cross.session, cross.order)

    def _assess(self, cross: Cross, window: CrossWindow, lean: int) -> Verdict:
        order = cross.order
        rules = []
        for request in self.requests:
            elapsed = time_between(request.times, cross.times)
            if elapsed and request.position < order.entered and same_instrument(request.instrument, order.instrument):
                request.rule.time_ns = -elapsed.ns - lean * (elapsed.resolution_ns - 1)
                if request.session is None:
                    request.rule.firm = order.contra_firm or ""
                rules.append(request.rule)
        return assess(rules, window, 0, cross.session.firm, cross.crossed, _name(order.instrument))

    def _may_be_requested_by_control(self, cross: Cross) -> bool:
        closes_ns = self._windows(cross.order.instrument)[-1].closes_ns
        entered = cross.times.business
        times_ns = (self._requested_by_control_ns.get(firm) for firm in (cross.session.firm, *cross.crossed))
        return any(time_ns and (entered is None or entered.ns - time_ns <= closes_ns) for time_ns in times_ns)

    def _shows_all_requests(self, cross: Cross) -> bool:
        client = cross.session.client
        sent = cross.times.sent
        if sent is None or client.gaps_seen:
            return False
        if client.joined_at_s is None or self.starts_without_requests:
            return True
        closes_ns = self._windows(cross.order.instrument)[-1].closes_ns
        return sent.ns - client.joined_at_s * SECOND_NS > closes_ns + SECOND_NS

    def _windows(self, instrument: InstrumentKey) -> list[CrossWindow]:
        """For an unknown product, each that the edition has, shortest first."""
        windows = self._context.collector.edition.cross_windows
        product = self._market.products.get(instrument.symbol or "")
        return [windows[product.asset_class]] if product else sorted(set(windows.values()), key=lambda w: w.closes_ns)

    def lapse(self, *, at_end: bool = False) -> None:
        """Report the requests that lapsed unused, and forget all but the latest lapsed one of a firm and instrument."""
        latest = {}
        running = []
        for request in self.requests:
            window = self._windows(request.instrument)[-1]
            lapsed = _is_past(window, self._age(request))
            if request.session and (lapsed or at_end):
                self._judge_use(request, request.session, window, lapsed=lapsed)
            if lapsed:
                latest[request.rule.firm, request.instrument] = request
            else:
                running.append(request)
        self.requests = sorted([*latest.values(), *running], key=lambda request: request.position)

    def _judge_use(self, request: LoggedRequest, session: LoggedSession, window: CrossWindow, *, lapsed: bool) -> None:
        collector = self._context.collector
        unused = unused_request_breach(request.rule, window, _name(request.instrument), collector.edition)
        # So that it is reported once.
        request.rule.followed = True
        if unused and lapsed and not session.client.gaps_seen:
            collector.error(unused, request.at, Party.CLIENT, session.name)
        elif unused:
            doubt = catalogue_logs.LOG_ENDS(what=f"trade request {request.rule.id} is used")
            collector.undecidable(doubt, request.at, session.name)

    def _age(self, request: LoggedRequest) -> Moment | None:
        now = parse_timestamp(self._context.last_sent)
        business = parse_timestamp(self._context.last_business) if request.times.is_simulated else None
        return time_between(request.times, Times(business=business, answered=now, sent=now))

    def finish(self) -> None:
        self.judge()
        self.lapse(at_end=True)

    def _undecidable(self, why: str, at: Logged | Evidence, session: LoggedSession, order: LoggedOrder) -> None:
        self._context.collector.undecidable(
            naming(order, catalogue_logs.CROSS_UNKNOWN(why=why)), at, session.name, order.history
        )


def follow_timed_cross(order: LoggedOrder, report: FixMessage) -> None:
    """The announcement of a cross entered as one request does not cover what its remainder is changed into."""
    reason = report.get(tag.EXEC_RESTATEMENT_REASON)
    if reason == ON_CROSS_ENTRY:
        # The log may lack the request.
        order.is_timed_cross = True
    elif order.is_timed_cross and (report.get(tag.EXEC_TYPE) == ExecType.REPLACED or reason == ON_REPLACE):
        order.is_timed_cross = False
        order.cross_id = None


def _is_past(window: CrossWindow, elapsed: Moment | None) -> bool:
    """However the timestamps were cut."""
    return elapsed is not None and window.timing(elapsed.ns - elapsed.resolution_ns + 1) is Timing.LATE


def _is_continuous(report: FixMessage) -> bool:
    """Unless the report itself says that the fill came of netting, an Improve or a synthetic path."""
    return (
        report.get(tag.LAST_LIQUIDITY_IND, ADDED_LIQUIDITY) in (ADDED_LIQUIDITY, REMOVED_LIQUIDITY, _ROUTED_OUT)
        and report.get(tag.MATCH_TYPE) not in _NOT_CONTINUOUS_MATCHES
        and report.get(tag.TEXT) not in _NOT_CONTINUOUS_KINDS
    )


def _is_one_trade(one: Fill, other: Fill) -> bool:
    first = one.entry.message
    second = other.entry.message
    if other.position < one.order.entered or not same_instrument(one.order.instrument, other.order.instrument):
        return False
    for number in _TRADE_IDS:
        if number in first and number in second:
            return first[number] == second[number]
    apart = time_between(times_of(None, second), times_of(None, first))
    if apart is None or abs(apart.ns) > _SAME_TRADE_NS:
        return False
    # Within one whole second, two fills at one price may well be separate trades.
    return apart.resolution_ns < SECOND_NS or one.left == other.left


def _may_be_one_trade(one: Fill, other: Fill) -> bool:
    """`other` came first. The later order must have been there by then, and one of the two must have been resting."""
    first, second = other.entry.message, one.entry.message
    if other.position < one.order.entered or not same_instrument(one.order.instrument, other.order.instrument):
        return False
    liquidity = first.get(tag.LAST_LIQUIDITY_IND)
    if liquidity is not None and liquidity == second.get(tag.LAST_LIQUIDITY_IND):
        return False
    apart = time_between(times_of(None, first), times_of(None, second))
    return apart is not None and abs(apart.ns) <= _PERHAPS_SAME_TRADE_NS


def _name(instrument: InstrumentKey) -> str:
    return " ".join(filter(None, (instrument.symbol, instrument.security_id, instrument.maturity))) or "the instrument"
