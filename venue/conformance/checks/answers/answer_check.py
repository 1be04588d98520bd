"""Hands a message to those checks of this package that it concerns."""

from venue.conformance.checks.answers.descriptions import Descriptions
from venue.conformance.checks.answers.echoes import Echoes
from venue.conformance.checks.answers.successive import SuccessiveReports
from venue.conformance.checks.answers.trades import TradeReports
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.checks.tracking import LoggedSession
from venue.conformance.dialects import is_refusal
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.values import ExecType, MsgType

_FILLS = frozenset({ExecType.TRADE, ExecType.PARTIAL_FILL, ExecType.FILL})
_REJECTED = ExecType.REJECTED.value
# MultiLegReportingType(442)
_ONE_LEG = "2"


class AnswerCheck:
    def __init__(self, collector: FindingCollector) -> None:
        self._echoes = Echoes(collector)
        self._trades = TradeReports(collector)
        self._descriptions = Descriptions(collector)
        self._successive = SuccessiveReports(collector)

    def from_client(self, client: Stream, entry: Logged, msg_type: str) -> None:
        message = entry.message
        self._echoes.note(client, entry, msg_type)
        if tag.PARTY_ID in message and message.get(tag.NO_SIDES, "1") == "1":
            self._successive.keep(client, message.get(tag.CL_ORD_ID), entry)
        if tag.SECURITY_ID in message:
            self._descriptions.request(client, entry)

    def from_venue(self, venue: Stream, entry: Logged, msg_type: str) -> None:
        """Any message but an ExecutionReport(8)."""
        if not msg_type:
            return
        self._echoes.answer(venue, entry, msg_type)
        if msg_type == MsgType.TRADE_CAPTURE_REPORT:
            self._trades.report(venue, entry)
        if tag.SECURITY_ID in entry.message:
            self._descriptions.see(venue, entry, is_refusal=is_refusal(entry.message))

    def execution_report(self, session: LoggedSession, entry: Logged) -> None:
        message = entry.message
        exec_type = message.get(tag.EXEC_TYPE)
        self._successive.report(session.venue, entry, exec_type)
        if exec_type in _FILLS:
            self._trades.fill(session.venue, entry, is_t7=session.dialect.has_trade_reports)
            if session.quotes and message.get(tag.MULTI_LEG_REPORTING_TYPE) != _ONE_LEG:
                self._echoes.quote_report(session.venue, entry)
        if tag.SECURITY_ID in message:
            self._descriptions.see(session.venue, entry, is_refusal=exec_type == _REJECTED)

    def forget(self) -> None:
        """The venue was reset, so ids may be used again."""
        self._trades.forget()
        self._successive.forget()
        self._descriptions.forget()

    def finish(self) -> None:
        self._echoes.finish()
