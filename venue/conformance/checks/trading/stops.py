"""An accepted stop against the best limit of its side (Conditions 3.4(1), in editions that check the book).

Of the book, the log shows the session's own orders. The venue's reports come in order, so they say which of these
rested when it accepted the stop. When the client sent it, a fill may still have been on its way.
"""

from bisect import insort
from collections import defaultdict

from venue.conformance.checks.breaches import breach_of
from venue.conformance.checks.order_terms import DIRECTIONS
from venue.conformance.checks.tracking import Context, InstrumentKey, LoggedOrder, LoggedSession
from venue.conformance.checks.trading.listed import ListedMarket
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.engine.model.terms import Side
from venue.engine.rules.checks.terms import check_beyond_best_limit
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.order_states import ENDED
from venue.fix.values import ExecType, OrdStatus
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Phase

_ACCEPTED = (ExecType.NEW, ExecType.REPLACED)
_IN_THE_BOOK = (OrdStatus.NEW, OrdStatus.PARTIALLY_FILLED)
# So that a long log needs no more memory than a short one. A limit that is dropped can only hide a finding.
_BEST_KEPT = 64
_BookSide = tuple[LoggedSession, InstrumentKey, Side]


class StopCheck:
    def __init__(self, context: Context, market: ListedMarket) -> None:
        self._context = context
        self._market = market
        # The best first: (limit, signed so that it sorts so; the order's index).
        self._limits: defaultdict[_BookSide, list[tuple[int, int]]] = defaultdict(list)
        # Of each live stop, by its index.
        self._triggers: dict[int, int] = {}

    def forget(self) -> None:
        self._limits.clear()
        self._triggers.clear()

    def report(self, session: LoggedSession, entry: Logged, order: LoggedOrder) -> None:
        if not self._context.collector.edition.trigger_beyond_best_limit:
            return
        exec_type = entry.message.get(tag.EXEC_TYPE)
        if order.status in ENDED:
            self._triggers.pop(order.index, None)
        elif exec_type in _ACCEPTED and order.side in DIRECTIONS and order.asked:
            where = session, order.instrument, Side(DIRECTIONS[order.side or ""])
            if trigger := order.asked.stop_price:
                earlier = self._triggers.get(order.index)
                self._triggers[order.index] = trigger
                is_new = exec_type == ExecType.NEW and order.is_requested
                if is_new if earlier is None else earlier != trigger:
                    self._judge(where, entry, order, trigger)
            elif order.limit is not None and _joins_the_book(order, entry.message):
                self._note_limit(where, order.limit, order.index)

    def _note_limit(self, where: _BookSide, limit: int, index: int) -> None:
        limits = self._limits[where]
        insort(limits, (-where[2] * limit, index))
        if len(limits) > 2 * _BEST_KEPT:
            limits[:] = [one for one in limits if self._still_rests(where, *one)][:_BEST_KEPT]

    def _still_rests(self, where: _BookSide, key: int, index: int) -> LoggedOrder | None:
        session, _, side = where
        order = self._context.orders.recent.get(index)
        if order is None or order.status not in _IN_THE_BOOK or order.limit != -side * key:
            return None
        is_followed = order.breaks == session.breaks and order.entered > session.last_silent_deletion
        return order if is_followed and not session.changes_waiting(order) else None

    def _judge(self, where: _BookSide, entry: Logged, stop: LoggedOrder, trigger: int) -> None:
        session, instrument, side = where
        if self._context.phase_of(instrument) not in (None, Phase.CONTINUOUS) or self._may_defer(instrument):
            return
        resting = (self._still_rests(where, *one) for one in self._limits.get(where, ()))
        best = next((order for order in resting if order and order is not stop and order.day == stop.day), None)
        if best and (breach := breach_of(check_beyond_best_limit, side, trigger, best.limit)):
            said = f"{stop.cl_ord_id} was accepted while the session's {best.cl_ord_id} rested: {breach.sentence}"
            self._context.collector.error(Refusal(breach.reason, said), entry, Party.VENUE, session.name, stop.history)

    def _may_defer(self, instrument: InstrumentKey) -> bool:
        """A deferred order is acknowledged before it is in the book."""
        products = self._market.products
        named = products.get(instrument.symbol or "")
        return any(product.deferral_ns for product in ([named] if named else products.values()))


def _joins_the_book(order: LoggedOrder, report: FixMessage) -> bool:
    """That of a single contract, and at once."""
    waits = order.auction_only or order.cross_id
    return not (waits or order.has_stop or tag.NO_LEGS in report or tag.MULTI_LEG_REPORTING_TYPE in report)
