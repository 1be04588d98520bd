"""What changes a position without an ExecutionReport: trade reports, T7's reversals, and give-ups."""

from dataclasses import dataclass, replace
from decimal import Decimal

from venue.client.answers import LEG_REPORT
from venue.client.orders import Fill, Order, Status, fill_in, leg_fills
from venue.fix import tags as tag
from venue.fix.codec import FixMessage

# TradeReportType(856)
SUBMIT = "0"
CORRECTED = "5"
BUSTED = "7"
# AllocStatus(87)
_DONE = "0"
_PENDING = "3"
# TransferReason(830)
_GIVE_UP = "GIVE_UP"


@dataclass(slots=True)
class _Reversed:
    """An order's fill and state before a reversal, which a correction brings back."""

    exec_id: str
    fill: Fill
    status: Status
    quantity: int | None
    # By instrument.
    prices: dict[str, Decimal]
    # Not just one leg of a strategy.
    whole: bool = False


class AfterTrade:
    """`fills` and `legs` are the blotter's, by ExecID."""

    def __init__(self, fills: dict[str, Fill], legs: dict[str, list[Fill]]) -> None:
        self._fills = fills
        self._legs = legs
        self.given_up: set[str] = set()
        # Trades that have no order, by the venue's id of the trade or give-up.
        self.booked: dict[tuple[str, str], list[Fill]] = {}
        # By AllocID: the ExecIDs that we offered, and the trades that we were offered.
        self.offered: dict[str, str] = {}
        self._offers: dict[str, Fill] = {}
        # The AllocID of the latest offer of each trade, by its ExecID.
        self._alloc_ids: dict[str, str] = {}
        self._reversed: dict[Order, _Reversed] = {}
        self._seen: set[tuple[str | None, ...]] = set()

    def trade_report(self, report: FixMessage, order: Order | None) -> None:
        key = tuple(map(report.get, (tag.TRADE_REPORT_ID, tag.TRADE_REPORT_TYPE, tag.SECURITY_ID)))
        if key in self._seen or report.get(tag.PREVIOUSLY_REPORTED) == "Y":
            return
        self._seen.add(key)
        kind = report.get(tag.TRADE_REPORT_TYPE)
        trade = ("trade", report.get(tag.TRD_MATCH_ID, ""))
        # Only T7's reports on an order have its CumQty.
        if tag.CUM_QTY in report:
            if order and kind == BUSTED:
                self._reverse(order, report)
            elif order and order in self._reversed and kind == CORRECTED:
                self._correct(order, fill_in(report))
        elif report.get(tag.TRANSFER_REASON) == _GIVE_UP:
            self._revise_taken_up(report)
        elif kind == SUBMIT:
            self.booked.setdefault(trade, []).extend(leg_fills(report, tag.LEG_QTY) or [fill_in(report)])
        elif kind == BUSTED:
            self.booked.pop(trade, None)

    def _revise_taken_up(self, report: FixMessage) -> None:
        key = ("give-up", self._alloc_ids.get(report[tag.TRADE_REPORT_REF_ID], ""))
        if self.booked.pop(key, None) and report[tag.TRADE_REPORT_TYPE] == CORRECTED:
            self.booked[key] = [fill_in(report)]

    def give_up_offered(self, offer: FixMessage) -> None:
        self._offers[offer[tag.ALLOC_ID]] = fill_in(offer, tag.QUANTITY, tag.AVG_PX)
        self._alloc_ids[offer.get(tag.EXEC_ID, "")] = offer[tag.ALLOC_ID]

    def give_up_answered(self, answer: FixMessage) -> None:
        alloc_id = answer.get(tag.ALLOC_ID, "")
        status = answer[tag.ALLOC_STATUS]
        if status == _PENDING:
            return
        exec_id = self.offered.pop(alloc_id, None)
        taken = self._offers.pop(alloc_id, None)
        if status == _DONE and exec_id:
            self.given_up.add(exec_id)
        elif status == _DONE and taken:
            self.booked["give-up", alloc_id] = [taken]

    def _reverse(self, order: Order, report: FixMessage) -> None:
        """T7 names the trade and not the fill, and reverses a strategy leg by leg."""
        gone = fill_in(report)
        trade = report.get(tag.STRATEGY_LINK_ID) or report.get(tag.ORIG_TRADE_ID)
        found = [key for key, fill in order.fills.items() if gone in self._legs.get(key, [fill])]
        if not found:
            return
        exec_id = min(found, key=lambda key: order.fills[key].trade != trade)
        before = self._reversed.get(order)
        if before is None or before.exec_id != exec_id:
            before = _Reversed(
                exec_id=exec_id,
                fill=order.fills[exec_id],
                status=order.status,
                quantity=order.terms.quantity,
                prices={},
            )
        before.status = order.status
        before.quantity = order.terms.quantity
        before.whole = False
        self._reversed[order] = before
        before.prices[gone.instrument] = gone.price
        if exec_id in self._legs:
            self._legs[exec_id].remove(gone)
            # If one leg alone is revised, the order's totals stay.
            if self._legs[exec_id] or report.get(tag.MULTI_LEG_REPORTING_TYPE) != LEG_REPORT:
                return
        before.whole = True
        self._fills.pop(exec_id, None)
        quantity = order.fills.pop(exec_id).quantity
        if order.status is Status.FILLED:
            order.status = Status.CANCELLED
        elif order.status is Status.OPEN:
            order.terms = replace(order.terms, quantity=(order.terms.quantity or 0) - quantity)

    def _correct(self, order: Order, new: Fill) -> None:
        before = self._reversed[order]
        exec_id = before.exec_id
        if exec_id not in self._legs:
            self._fills[exec_id] = before.fill = new
        else:
            self._legs[exec_id].append(new)
            if not before.whole:
                return
            change = (new.price - before.prices.get(new.instrument, new.price)) * new.quantity / before.fill.quantity
            sign = 1 if new.side == before.fill.side else -1
            before.fill = replace(before.fill, price=before.fill.price + sign * change)
        order.fills[exec_id] = before.fill
        order.status = before.status
        order.terms = replace(order.terms, quantity=before.quantity)
