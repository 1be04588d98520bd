"""One ExecutionReport(8) with its order, as the checks of ids, terms and state all need it."""

from dataclasses import dataclass

from venue.conformance.checks.orders.faults import blame
from venue.conformance.checks.tracking import Asked, Context, LoggedOrder, LoggedSession, Pending
from venue.conformance.logs.entries import Logged
from venue.fix.codec import FixMessage
from venue.reference.codes.reasons import Refusal


@dataclass(slots=True)
class Report:
    context: Context
    session: LoggedSession
    entry: Logged
    message: FixMessage
    order: LoggedOrder
    # As FIX 4.4 would have it, but for the two values that earlier versions have for a fill.
    exec_type: str | None
    status: str | None
    # The quantity that it fills.
    last: int
    # Whether the log lacks nothing between the order's previous message and this one.
    follows_on: bool

    def blame(self, refusal: Refusal, *, certain: bool = True, about: str = "") -> None:
        blame(self.context, self.session, self.entry, self.order, refusal, certain=certain, about=about)

    def waiting(self) -> dict[str, Pending]:
        return self.session.changes_waiting(self.order)

    def waiting_replaces(self) -> list[Asked]:
        return [pending.asked for pending in self.waiting().values() if pending.asked]
