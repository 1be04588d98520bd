"""What the venue's reports imply for the OMS's orders and positions, with each reading that a sound OMS may have."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from venue.engine.model.commands import Command, EnterImprove, ReplaceOrder
from venue.engine.model.events import Change, Event, FillRevised, OrderReport, Status, TradeConfirmed
from venue.engine.model.terms import Side
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price

Reading = str | int | Decimal

_ENDED = {Status.FILLED: "filled", Status.CANCELLED: "cancelled", Status.EXPIRED: "expired"}


@dataclass(slots=True)
class ReportedOrder:
    latest: OrderReport
    # Since it was entered or replaced. After a bust or a self-match, an OMS may go on showing what was ordered.
    quantities: list[int]
    # A market order has none, and the venue moves the limits of an Improve.
    has_limit: bool
    was_busted: bool = False
    # One leg was revised, or a replace ended the order, as one to less than has been filled does.
    is_unclear: bool = False

    def readings(self, *, told_of_expiry: bool) -> dict[str, list[Reading]]:
        """By question, the right answers, with the venue's own first. What is left out has no one right answer."""
        report = self.latest
        if self.is_unclear:
            return {}
        values: dict[str, list[Reading]] = {"filled": [report.filled]}
        if report.filled and not self.was_busted:
            values["average_price"] = [Decimal(format_price(report.value)) / report.filled]
        # A cancel that is still pending when the order is filled has come too late.
        if report.pending and (report.status is not Status.FILLED or Change.PENDING_REPLACE in report.pending):
            return values
        ended = _ENDED.get(report.status)
        if not (ended and self.was_busted):
            values["status"] = [ended or "open", *["cancelled"] * (ended == "expired" and not told_of_expiry)]
            # Some show what was open when the order ended.
            values["open"] = [report.open, *(one - report.filled for one in self.quantities if ended)]
        values["quantity"] = [*reversed(self.quantities)]
        if self.has_limit and report.terms.price is not None:
            values["price"] = [Decimal(format_price(report.terms.price))]
        return values


class Ledger:
    """Follows the engine's events, which are the same in every dialect, through one scenario."""

    def __init__(self, sessions: list[Session]) -> None:
        self._firm = sessions[0].firm
        self._comp_ids = {session.comp_id for session in sessions}
        self.orders: dict[int, ReportedOrder] = {}
        # By id, the outright instruments in which the OMS has had an order or a quote, and its positions there.
        self.instruments: dict[int, Instrument] = {}
        self.positions: dict[int, int] = {}
        # Until something moves a position that not every OMS hears of, or books in the same way.
        self.knows_positions = True

    def hear(self, events: Sequence[Event]) -> None:
        for event in events:
            if not isinstance(event, OrderReport | FillRevised | TradeConfirmed) or event.session.firm != self._firm:
                continue
            if isinstance(event, TradeConfirmed):
                self.knows_positions = False
            elif event.session.comp_id not in self._comp_ids:
                self.knows_positions &= isinstance(event, OrderReport) and event.fill is None
            elif isinstance(event, FillRevised):
                self._revise(event)
            else:
                self._follow(event)
                self._book(event)

    def hear_request(self, command: Command, events: list[Event]) -> None:
        """After `hear` has had the same events."""
        for report in events:
            if isinstance(report, OrderReport) and (order := self.orders.get(report.order_id)):
                if isinstance(command, EnterImprove) and report.change is Change.ACCEPTED:
                    order.has_limit = False
                if isinstance(command, ReplaceOrder) and report.cl_ord_id == command.cl_ord_id:
                    order.is_unclear |= _is_ended_without_trade(report)

    def _follow(self, report: OrderReport) -> None:
        order = self.orders.setdefault(report.order_id, ReportedOrder(report, [], report.terms.price is not None))
        order.is_unclear |= Change.PENDING_REPLACE in order.latest.pending and _is_ended_without_trade(report)
        order.latest = report
        if report.change is Change.REPLACED:
            order.quantities.clear()
        order.quantities.append(report.terms.quantity)

    def _book(self, report: OrderReport) -> None:
        for instrument in [leg.instrument for leg in report.instrument.legs] or [report.instrument]:
            self._move(instrument, report.terms.side, 0)
        if report.fill and report.change is Change.TRADED:
            for leg in report.fill.legs:
                self._move(leg.instrument, leg.side, leg.quantity)
            if not report.instrument.legs:
                self._move(report.instrument, report.terms.side, report.fill.quantity)

    def _revise(self, revised: FillRevised) -> None:
        report = revised.report
        is_bust = report.change is Change.BUSTED
        if order := self.orders.get(report.order_id):
            order.latest = report
            order.quantities.append(report.terms.quantity)
            order.was_busted |= is_bust
            order.is_unclear |= bool(report.instrument.legs)
        if report.instrument.legs:
            self.knows_positions = False
        elif is_bust:
            self._move(report.instrument, report.terms.side, -revised.fill_before.quantity)

    def _move(self, instrument: Instrument, side: Side, quantity: int) -> None:
        self.instruments[instrument.id] = instrument
        bought = quantity if side is Side.BUY else -quantity
        self.positions[instrument.id] = self.positions.get(instrument.id, 0) + bought


def _is_ended_without_trade(report: OrderReport) -> bool:
    return report.status in _ENDED and report.change is not Change.TRADED
