"""What an ExecutionReport(8) carries over from the message before it: parties, ids, and for a leg its order's state."""

from collections import OrderedDict

from venue.conformance.checks.answers.comparing import blame_venue, first_difference
from venue.conformance.checks.answers.parties import hold_parties
from venue.conformance.checks.answers.table import LEG_OF_ORDER
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.dialects import field_label
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.dialects.common.order_states import PENDING
from venue.fix.values import ExecType
from venue.reference.codes import logs as catalogue_logs

_MAX_KEPT = 2000
# MultiLegReportingType(442)
_ONE_LEG = "2"
_ANSWERS_A_CHANGE = frozenset({ExecType.REPLACED, ExecType.PENDING_REPLACE, ExecType.PENDING_CANCEL, ExecType.CANCELED})
_REJECTED = ExecType.REJECTED.value


class SuccessiveReports:
    def __init__(self, collector: FindingCollector) -> None:
        self._collector = collector
        # A client's requests with parties by ClOrdID(11), and a venue's latest reports by OrderID(37).
        self._latest: OrderedDict[tuple[Stream, str | None], Logged] = OrderedDict()

    def keep(self, stream: Stream, name: str | None, entry: Logged) -> None:
        self._latest[stream, name] = entry
        if len(self._latest) > _MAX_KEPT:
            self._latest.popitem(last=False)

    def report(self, venue: Stream, entry: Logged, exec_type: str | None) -> None:
        if exec_type == _REJECTED:
            return
        message = entry.message
        order_id = message.get(tag.ORDER_ID)
        earlier = self._latest.get((venue, order_id))
        if message.get(tag.MULTI_LEG_REPORTING_TYPE) != _ONE_LEG:
            self.keep(venue, order_id, entry)
        elif earlier:
            self._leg(earlier, entry)
        cl_ord_id = message.get(tag.CL_ORD_ID)
        is_renamed = earlier is None or earlier.message.get(tag.CL_ORD_ID) != cl_ord_id
        if earlier and is_renamed and exec_type in _ANSWERS_A_CHANGE and not _is_id_that_stands(earlier, cl_ord_id):
            self._change(earlier, entry)
        # From an order's first report on, the checks of orders follow its parties.
        if is_renamed and tag.PARTY_ID in message and (request := self._latest.pop((venue.peer, cl_ord_id), None)):
            hold_parties(self._collector, request, entry)

    def forget(self) -> None:
        self._latest.clear()

    def _leg(self, earlier: Logged, entry: Logged) -> None:
        """Only where its ExecID(17) extends that of the strategy's fill is a leg known to show the same state."""
        fill_id = earlier.message.get(tag.EXEC_ID)
        is_of_this_fill = entry.message.get(tag.EXEC_ID, "").startswith(f"{fill_id}.")
        if is_of_this_fill and (number := first_difference(earlier, entry, LEG_OF_ORDER)):
            refusal = catalogue_logs.LEG_DIFFERS(
                id=fill_id,
                order=earlier.message.get(tag.CL_ORD_ID),
                field=field_label(number),
                value=entry.message[number],
                due=earlier.message[number],
            )
            blame_venue(self._collector, refusal, entry, earlier, about=field_label(number), severity=Severity.WARNING)

    def _change(self, earlier: Logged, entry: Logged) -> None:
        """FIX asks for both ids in the answer to a cancel or replace."""
        missing = [number for number in (tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID) if number not in entry.message]
        is_same_order = earlier.message.get(tag.SYMBOL) == entry.message.get(tag.SYMBOL)
        if len(missing) == 1 and is_same_order and tag.CL_ORD_ID in earlier.message and not (entry.cut or entry.masked):
            field = field_label(missing[0])
            refusal = catalogue_logs.ID_NOT_ECHOED(order=earlier.message[tag.CL_ORD_ID], field=field)
            blame_venue(self._collector, refusal, entry, earlier, about=field, severity=Severity.WARNING)


def _is_id_that_stands(earlier: Logged, cl_ord_id: str | None) -> bool:
    """A change that was only pending has not renamed the order, so the venue's own cancel bears the old id."""
    get = earlier.message.get
    return get(tag.EXEC_TYPE) in PENDING and cl_ord_id is not None and get(tag.ORIG_CL_ORD_ID) == cl_ord_id
