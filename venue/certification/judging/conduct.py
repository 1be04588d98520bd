"""Every message of the OMS is one that a step asked for, a harmless one, or a failure."""

from typing import NamedTuple

from venue.certification.context import Request, ScenarioContext, StepFailedError, brief
from venue.certification.judging.comparison import name_of
from venue.certification.judging.field_checks import resend_flaw
from venue.certification.record import LateFailure
from venue.conformance.logs import Logged
from venue.engine.model.commands import QueryOrder
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import SESSION_MSG_TYPES, MsgType

_REJECTS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
_OBJECTIONS = (*_REJECTS, MsgType.DONT_KNOW_TRADE)
_OF_THE_LINE = (MsgType.LOGON, MsgType.LOGOUT)
# They change nothing, also in a dialect that does not take them.
_HARMLESS = frozenset(
    {MsgType.ORDER_STATUS_REQUEST, MsgType.ORDER_MASS_STATUS_REQUEST, MsgType.QUOTE_STATUS_REQUEST,
     MsgType.MARKET_DATA_REQUEST, MsgType.SECURITY_LIST_REQUEST, MsgType.SECURITY_STATUS_REQUEST,
     MsgType.TRADING_SESSION_STATUS_REQUEST, MsgType.TRADE_CAPTURE_REPORT_REQUEST, MsgType.REQUEST_FOR_POSITIONS,
     MsgType.TRADE_CAPTURE_REPORT_ACK, MsgType.USER_REQUEST}
)  # fmt: skip
# An OMS can trade without these, and FIX lets it say so with BusinessRejectReason(380)=3.
_INFORMATION = (MsgType.NEWS, MsgType.TRADING_SESSION_STATUS, MsgType.SECURITY_STATUS, MsgType.QUOTE_REQUEST)
_UNSUPPORTED_MESSAGE_TYPE = "3"


class Bounce(NamedTuple):
    """A message of the OMS that the venue rejected before it reached the engine."""

    sent: Logged
    reject: FixMessage

    @property
    def text(self) -> str:
        return self.reject.get(tag.TEXT, "a reject without a reason")


class Conduct:
    """Watches one session from now on. Steps take the requests that they asked for, and `check` judges the rest."""

    def __init__(self, context: ScenarioContext) -> None:
        self._context = context
        self._first_request = len(context.requests)
        self._first_line = self._judged = len(context.traffic)
        self._taken_requests: set[int] = set()
        self._taken_lines: set[int] = set()
        self._allowed: set[str] = set()
        self._venue_logged_out = False
        self._may_reconnect = not context.is_logged_on

    def allow(self, *msg_types: str) -> None:
        """The scenario has given the OMS a reason for these."""
        self._allowed.update(msg_types)

    def take(self, arrival: Request | Bounce | Logged) -> None:
        if isinstance(arrival, Request):
            self._taken_requests.add(id(arrival))
        else:
            self._taken_lines.add(arrival.line if isinstance(arrival, Logged) else arrival.sent.line)

    def take_logons_and_logouts(self, start: int) -> None:
        for sent in self._context.logged(start, from_oms=True):
            if sent.message.get(tag.MSG_TYPE) in _OF_THE_LINE:
                self.take(sent)

    def arrivals(self, *, with_queries: bool = False) -> list[Request | Bounce]:
        """In order, those that no step has taken."""
        requests = self._context.requests[self._first_request :]
        reached = {request.sent.line for request in requests}
        found: list[Request | Bounce] = [one for one in requests if id(one) not in self._taken_requests]
        found += [bounce for bounce in self._bounces() if bounce.sent.line not in reached]
        return sorted(
            (one for one in found if one.sent.line not in self._taken_lines and (with_queries or not _is_query(one))),
            key=lambda one: one.sent.line,
        )

    def pass_over_queries(self) -> None:
        """Those so far are not the one that a step is about to ask for."""
        for arrival in filter(_is_query, self.arrivals(with_queries=True)):
            self.take(arrival)

    def check(self) -> None:
        """Raises StepFailedError for the first message that nothing called for."""
        self.check_session()
        for arrival in self.arrivals():
            self.unasked(arrival)

    def check_session(self) -> None:
        for entry in self._context.traffic[self._judged :]:
            self._judged += 1
            if not isinstance(entry, Logged):
                continue
            if not self._context.is_from_oms(entry):
                self._note(entry.message)
            elif fault := self._resend_fault(entry) or (
                entry.line not in self._taken_lines and self._session_fault(entry)
            ):
                raise StepFailedError(f"{fault} in message {entry.line}: {brief(entry.message)}")

    def check_connected(self) -> None:
        if not (self._context.is_logged_on or self._has_reason_to_reconnect):
            raise StepFailedError("expected the OMS to stay logged on, but it closed the connection for no reason")

    def unasked(self, arrival: Request | Bounce) -> None:
        """Raises StepFailedError, unless an earlier scenario provoked the request. That one fails instead."""
        self.take(arrival)
        where = f"in message {arrival.sent.line}: {brief(arrival.sent.message)}"
        if isinstance(arrival, Bounce):
            raise StepFailedError(f"expected no message that the venue rejects, but got {arrival.text} {where}")
        reason = f"expected no further request, but got {name_of(arrival.command)} that nobody asked for, {where}"
        record = self._context.record
        if not (provoker := record.provoker(arrival.command)):
            raise StepFailedError(reason)
        record.late_failures.append(LateFailure(provoker, f"after the last step: {reason}"))

    @property
    def _has_reason_to_reconnect(self) -> bool:
        return self._may_reconnect or self._context.record.current.may_reconnect

    def _note(self, ours: FixMessage) -> None:
        if ours.get(tag.MSG_TYPE) in _OF_THE_LINE:
            self._venue_logged_out = ours[tag.MSG_TYPE] == MsgType.LOGOUT
            self._may_reconnect |= self._venue_logged_out

    def _resend_fault(self, sent: Logged) -> str | None:
        if tag.ORIG_SENDING_TIME not in sent.message:
            return None
        first = self._context.numbered(sent.message.get(tag.MSG_SEQ_NUM), from_oms=True, before=sent.line)
        if first is None or tag.ORIG_SENDING_TIME in first.message:
            return None
        return resend_flaw(sent.message, first.message)

    def _session_fault(self, sent: Logged) -> str | None:
        message = sent.message
        kind = message.get(tag.MSG_TYPE, "")
        if kind in self._allowed or (kind in _OBJECTIONS and message.get(tag.POSS_DUP_FLAG) == "Y"):
            return None
        if kind in _OBJECTIONS:
            return self._objection(sent)
        if kind == MsgType.LOGOUT and not self._venue_logged_out:
            return "expected the OMS to stay logged on, but got a Logout that nobody asked for"
        if kind == MsgType.SEQUENCE_RESET and message.get(tag.GAP_FILL_FLAG) != "Y":
            return "expected the OMS to keep its sequence numbers, but got a SequenceReset without GapFillFlag(123)=Y"
        if kind == MsgType.LOGON and message.get(tag.RESET_SEQ_NUM_FLAG) == "Y":
            return "expected a Logon that keeps the sequence numbers, without 141=Y, but got ResetSeqNumFlag(141)=Y"
        if kind == MsgType.LOGON and not self._has_reason_to_reconnect:
            return "expected the OMS to stay connected, but it dropped the line for no reason, and sent a Logon"
        return None

    def _objection(self, sent: Logged) -> str | None:
        dialect = self._context.dialect
        ours = self._context.numbered(sent.message.get(tag.REF_SEQ_NUM), from_oms=False, before=sent.line)
        subject = ours.message.get(tag.MSG_TYPE, "") if ours else sent.message.get(tag.REF_MSG_TYPE, "")
        if subject in _INFORMATION and sent.message.get(tag.BUSINESS_REJECT_REASON) == _UNSUPPORTED_MESSAGE_TYPE:
            return None
        what = f"{dialect.name_of(subject)} in message {ours.line}" if ours else "message"
        return f"expected the OMS to accept our sound {what}, but got a {dialect.name_of(sent.message[tag.MSG_TYPE])}"

    def _bounces(self) -> list[Bounce]:
        context = self._context
        bounces = []
        for ours in context.logged(self._first_line, from_oms=False):
            if ours.message.get(tag.MSG_TYPE) in _REJECTS:
                sent = context.numbered(ours.message.get(tag.REF_SEQ_NUM), from_oms=True, before=ours.line)
                if sent and sent.line > self._first_line and sent.message.get(tag.MSG_TYPE) not in _OBJECTIONS:
                    bounces.append(Bounce(sent, ours.message))
        return bounces


def is_request(message: FixMessage) -> bool:
    """Whether it asks the venue to change something."""
    return message.get(tag.MSG_TYPE) not in {*SESSION_MSG_TYPES, *_HARMLESS, *_OBJECTIONS}


def _is_query(arrival: Request | Bounce) -> bool:
    """A malformed query is no query. An order with PossResend(97) that the venue already has is one."""
    kind = arrival.sent.message.get(tag.MSG_TYPE)
    if isinstance(arrival, Request):
        return kind in _HARMLESS or isinstance(arrival.command, QueryOrder)
    return kind in _HARMLESS and (arrival.reject[tag.MSG_TYPE] != MsgType.REJECT or "THROTTLED" in arrival.text)
