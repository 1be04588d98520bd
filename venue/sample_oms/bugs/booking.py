"""Mistakes in what the OMS books."""

from decimal import Decimal
from pathlib import Path

from ..blotter import Blotter
from ..fills import Fill, Fills
from ..instruction import DROP_COPY, Connection
from ..market_data import DELETE, Book, MarketData
from ..message import Message
from ..oms import Oms
from ..orders import Request, Status
from ..quotes import Quotes
from ..tags import Tag
from ..values import ExecType, MsgType


class BreaksChain(Blotter):
    """Goes on from the ClOrdID of a change that was refused."""

    def refuse(self, request_id: str) -> None:
        for order in self.orders:
            order.settle(request_id, accepted=True)
        super().refuse(request_id)


class AssumesCancelled(Blotter):
    """Closes an order when it sends the cancel, and reads no more about it."""

    def track(self, request: Request) -> None:
        super().track(request)
        if request.instruction.action == "cancel":
            self.order(request.instruction.name).status = Status.CANCELLED

    def on_execution_report(self, session: str, report: Message) -> None:
        order = self.find_order(report)
        if order is None or order.status is not Status.CANCELLED:
            super().on_execution_report(session, report)


class MissesCancel(Blotter):
    """Reads only the cancels that it asked for."""

    def receive(self, session: str, message: Message) -> None:
        cancelled = message.get(Tag.ExecType) == ExecType.CANCELED and Tag.OrigClOrdID not in message
        swept = message.type == MsgType.ORDER_MASS_ACTION_REPORT and Tag.ClOrdID not in message
        if not (cancelled or swept):
            super().receive(session, message)


class IgnoresBust(Fills):
    """Keeps a fill that the exchange has cancelled."""

    def bust(self, _fill: Fill) -> None:
        pass


class RevisesLatestFill(Fills):
    """Applies a bust or a correction to the latest fill, whichever ExecRefID(19) names."""

    def find(self, _fill_id: str) -> Fill | None:
        return next((fill for fill in reversed(self.booked) if not fill.is_busted), None)


class IgnoresCorrection(Fills):
    """Keeps the price that the exchange has corrected."""

    def correct(self, _fill: Fill, _price: Decimal) -> None:
        pass


class BooksTwice(Blotter):
    """Books a report that is sent again as a new one, though it has seen the original."""

    def is_new(self, message: Message) -> bool:
        return super().is_new(message) or message.get(Tag.PossDupFlag) == "Y" or message.get(Tag.PossResend) == "Y"


class BooksDropCopy(Blotter):
    """Counts the ExecIDs of the drop copy apart from those of the trading session."""

    def receive(self, session: str, message: Message) -> None:
        if session == DROP_COPY and Tag.ExecID in message:
            message = message.changed({Tag.ExecID: f"copy of {message[Tag.ExecID]}"})
        super().receive(session, message)


class TrustsPending(Blotter):
    """Takes a pending cancel for a cancel."""

    def on_execution_report(self, session: str, report: Message) -> None:
        is_pending = report[Tag.ExecType] == ExecType.PENDING_CANCEL
        super().on_execution_report(session, report.changed({Tag.OrdStatus: "4"}) if is_pending else report)


class LosesOrders(Oms):
    """Keeps its sequence numbers over a restart, but not its orders."""

    def __init__(self, connection: Connection, store: Path) -> None:
        super().__init__(connection, store)
        self.forget()


class MissesRefusedEntry(Quotes):
    """Takes the acceptance of a mass quote for that of all its entries."""

    def refused_entries(self, _answer: Message) -> set[str]:
        return set()


class KeepsDeletedLevel(MarketData):
    """Reads new and changed levels, but no deletions."""

    def apply(self, book: Book, entry: Message) -> None:
        if entry.get(Tag.MDUpdateAction) != DELETE:
            super().apply(book, entry)


class AssumesClosedOut(Blotter):
    """Books a close-out when it sends it, whatever the answer."""

    def track(self, request: Request) -> None:
        super().track(request)
        terms = request.instruction
        if terms.action == "close_out":
            self.fills.close_out(request.id, terms.instrument or "", terms.quantity or 0)
