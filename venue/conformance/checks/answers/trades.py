"""A TradeCaptureReport(AE) against the ExecutionReport(8) of the same fill, where one session has both."""

from collections import OrderedDict

from venue.conformance.checks.answers.comparing import blame_venue, first_difference
from venue.conformance.checks.answers.parties import hold_parties
from venue.conformance.checks.answers.table import T7_TRADE, TRADE
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.dialects import field_label
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.values import SELF_MATCHED, ExecType, OrdStatus
from venue.reference.codes import logs as catalogue_logs

_MAX_KEPT = 4000
# TradeReportType(856)
_SUBMIT = "0"
# MultiLegReportingType(442)
_STRATEGY = "3"


class TradeReports:
    def __init__(self, collector: FindingCollector) -> None:
        self._collector = collector
        self._fills: OrderedDict[tuple[Stream, str | None], Logged] = OrderedDict()

    def fill(self, venue: Stream, entry: Logged, *, is_t7: bool) -> None:
        self._fills[venue, entry.message.get(tag.SECONDARY_EXEC_ID if is_t7 else tag.EXEC_ID)] = entry
        if len(self._fills) > _MAX_KEPT:
            self._fills.popitem(last=False)

    def report(self, venue: Stream, entry: Logged) -> None:
        message = entry.message
        is_t7 = tag.SIDE_TRADE_ID in message
        fill_id = message.get(tag.SIDE_TRADE_ID if is_t7 else tag.EXEC_ID)
        fill = self._fills.get((venue, fill_id)) if fill_id else None
        is_new = message.get(tag.TRADE_REPORT_TYPE, _SUBMIT) == _SUBMIT
        if fill is None or not is_new or message.get(tag.EXEC_TYPE, ExecType.TRADE) != ExecType.TRADE:
            return
        # Ids start again with each day, and T7's with each product.
        if not any(message.get(one, "") == fill.message.get(one) for one in (tag.ORDER_ID, tag.CL_ORD_ID)):
            return
        if number := first_difference(fill, entry, _shared(fill, is_t7=is_t7)):
            refusal = catalogue_logs.TRADE_DIFFERS(
                id=fill_id,
                order=fill.message.get(tag.CL_ORD_ID, fill.message.get(tag.ORDER_ID)),
                field=field_label(number),
                value=message[number],
                due=fill.message[number],
            )
            blame_venue(self._collector, refusal, entry, fill, about=field_label(number))
        hold_parties(self._collector, fill, entry)

    def forget(self) -> None:
        self._fills.clear()


def _shared(fill: Logged, *, is_t7: bool) -> tuple[int, ...]:
    if fill.message.get(tag.MULTI_LEG_REPORTING_TYPE) == _STRATEGY:
        # The trades are those of the legs.
        return (tag.ORDER_ID,)
    if not is_t7:
        return TRADE
    # T7 folds the cancel of what is left into the report of the fill, and also what a self-match takes off it.
    get = fill.message.get
    has_lost_more = get(tag.ORD_STATUS) == OrdStatus.CANCELED or get(tag.CROSSED_INDICATOR) == SELF_MATCHED
    return T7_TRADE if has_lost_more else (*T7_TRADE, tag.LEAVES_QTY)
