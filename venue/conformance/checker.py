"""Hands each message of a log to the checks that it concerns."""

from collections import Counter
from collections.abc import Callable, Mapping

from venue.conformance.checks.answers.answer_check import AnswerCheck
from venue.conformance.checks.frames import Frames, hides_its_order
from venue.conformance.checks.orders import refusals, reports, requests
from venue.conformance.checks.orders.revisions import Reversals
from venue.conformance.checks.sequence import Arrival, Stream, Streams
from venue.conformance.checks.services import workflows
from venue.conformance.checks.tracking import CROSS, Context, InstrumentKey, LoggedSession, instrument_key
from venue.conformance.checks.trading import mifid, t7
from venue.conformance.checks.trading.arrival import times_of
from venue.conformance.checks.trading.crosses import Crosses, follow_timed_cross
from venue.conformance.checks.trading.entry import REQUESTS
from venue.conformance.checks.trading.improve import ImproveCheck
from venue.conformance.checks.trading.listed import ListedMarket
from venue.conformance.checks.trading.phases import note_phase
from venue.conformance.checks.trading.stops import StopCheck
from venue.conformance.checks.trading.strategies import StrategyCheck
from venue.conformance.checks.trading.terms import TermsCheck
from venue.conformance.checks.trading.timing import TimingCheck
from venue.conformance.checks.validation.dictionaries import Dictionaries
from venue.conformance.checks.validation.overlaps import drop_overlaps
from venue.conformance.checks.validation.validator import Validator
from venue.conformance.checks.venues import Scope, Venues, is_surely_t7
from venue.conformance.dialects import Dialects, is_refusal, transact_time
from venue.conformance.house_tags import without_house_tags
from venue.conformance.logs.damage import is_nameless
from venue.conformance.logs.entries import Logged
from venue.conformance.roles import Roles
from venue.conformance.rotation import doubt_what_began_earlier
from venue.conformance.sessions import Lookahead
from venue.fix import tags as tag
from venue.fix.recording import Start
from venue.fix.values import ExecType, MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.dialects import DIALECTS
from venue.reference.rulebook.editions import Edition
from venue.reference.setup import Setup

_ANSWERED_ID_TAGS = (
    tag.QUOTE_REQ_ID,
    tag.QUOTE_ID,
    tag.CROSS_REQUEST_ID,
    tag.CL_ORD_ID,
    tag.BUSINESS_ACK_REF_ID,
    tag.USER_REQUEST_ID,
)
_SHOW_STRATEGIES = frozenset(
    {MsgType.SECURITY_DEFINITION, MsgType.SECURITY_LIST, MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH}
)
_NOT_YET_ACCEPTED = frozenset({ExecType.PENDING_NEW, ExecType.PENDING_REPLACE})


class Checker:
    def __init__(
        self,
        context: Context,
        setup: Setup,
        configured: bool,
        venue: str | None,
        firms: Mapping[str, str],
        *,
        ahead: Lookahead,
        dictionaries: Dictionaries | None,
        scope: Scope,
    ) -> None:
        self._context = context
        self._roles = Roles(venue)
        self._firms = firms
        self._frames = Frames(context.collector)
        self._market = ListedMarket(context, setup, configured=configured)
        self._strategies = StrategyCheck(context)
        self._forget_strategies()
        self._validator = dictionaries and Validator(context, dictionaries, configured=configured)
        self._venues = Venues(context.collector, scope)
        self._terms = TermsCheck(context, self._market, self._strategies, self._venues)
        self._timing = TimingCheck(context, self._market)
        self._stops = StopCheck(context, self._market)
        self._improves = ImproveCheck(context, self._market)
        self._crosses = Crosses(context, self._market, firms_known=bool(firms))
        self._t7 = t7.T7Check(context, self._market, self._improves, self._crosses)
        self._reversals = Reversals(context)
        self._answers = AnswerCheck(context.collector)
        self._workflows = workflows.Workflows(context.collector, setup, configured=configured)
        self._dialects = Dialects({session.comp_id: session.dialect for session in setup.sessions if configured})
        self._dialect_unknown: set[Stream] = set()
        self._streams = Streams(context.collector, ahead, self._dialect_unknown.add)
        self._sessions: dict[Stream, LoggedSession] = {}
        self._by_type: Counter[str] = Counter()
        self._from_client: dict[str, Callable[[LoggedSession, Logged], None]] = {
            **dict.fromkeys((MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG), self._new_order),
            **dict.fromkeys(
                (
                    MsgType.ORDER_CANCEL_REQUEST,
                    MsgType.ORDER_CANCEL_REPLACE_REQUEST,
                    MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
                ),
                self._change,
            ),
            **dict.fromkeys((MsgType.QUOTE, MsgType.MASS_QUOTE), self._quote),
            MsgType.NEW_ORDER_CROSS: self._improves.enter,
            **dict.fromkeys(t7.FROM_CLIENT, self._t7.request),
            MsgType.QUOTE_REQUEST: self._request,
            MsgType.ORDER_MASS_CANCEL_REQUEST: lambda session, entry: requests.await_answer(
                context, session, entry, entry.message.get(tag.CL_ORD_ID, ""), None
            ),
        }
        self._from_venue: dict[str, Callable[[LoggedSession, Logged], None]] = {
            MsgType.ORDER_CANCEL_REJECT: lambda session, entry: refusals.cancel_reject(context, session, entry),
            **dict.fromkeys(
                (
                    MsgType.QUOTE_STATUS_REPORT,
                    MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
                    MsgType.QUOTE_REQUEST_REJECT,
                    MsgType.ORDER_MASS_CANCEL_REPORT,
                    *t7.ANSWERS,
                ),
                self._answer,
            ),
            **dict.fromkeys((MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT), self._reject),
            **dict.fromkeys(
                (MsgType.SECURITY_STATUS, MsgType.TRADING_SESSION_STATUS),
                lambda session, entry: note_phase(context, entry),
            ),
            MsgType.QUOTE_REQUEST: self._announcement,
        }

    def take(self, entry: Logged) -> None:
        message = entry.message
        context = self._context
        msg_type = message.get(tag.MSG_TYPE, "")
        if entry.cut and is_nameless(entry):
            context.position += 1
            self._by_type[msg_type or "?"] += 1
            self._frames.cut(entry)
            return
        stream = self._streams.of(entry)
        arrival = stream.accept(entry, msg_type)
        if arrival is Arrival.POSTPONED:
            return
        context.position += 1
        self._by_type[msg_type or "?"] += 1
        if entry.framing or entry.masked:
            self._frames.take(stream, entry)
            if hides_its_order(entry, msg_type):
                stream.note_gap()
                return
        if arrival is not Arrival.REPEAT:
            self._judge(stream, entry, msg_type, arrival)

    def _judge(self, stream: Stream, as_logged: Logged, msg_type: str, arrival: Arrival) -> None:
        message = as_logged.message
        context = self._context
        entry = as_logged if msg_type == MsgType.EXECUTION_REPORT else without_house_tags(as_logged)
        context.last_sent = message.get(tag.SENDING_TIME) or context.last_sent
        if msg_type in _SHOW_STRATEGIES:
            self._strategies.learn(entry, msg_type)
        session = self._sessions.get(stream) or self._open_session(stream, entry, msg_type)
        if stream in self._dialect_unknown:
            self._recognise(stream, session, entry)
        if self._validator:
            self._validator.take(stream, as_logged, msg_type)
        if msg_type != MsgType.EXECUTION_REPORT:
            self._match_up(stream, entry, msg_type)
        if (msg_type in workflows.MSG_TYPES and self._is_off_book(stream, entry, msg_type)) or session is None:
            return
        if session.dialect.folds_reports:
            entry = self._t7.prepare(session, entry, msg_type)
            if stream is session.client and msg_type in mifid.ORDERS and is_surely_t7(entry.message):
                mifid.check_mifid_ids(self._context.collector, session.name, entry)
        if stream is session.venue and msg_type == MsgType.EXECUTION_REPORT:
            self._report(session, entry, late=arrival is Arrival.LATE)
            self._answers.execution_report(session, entry)
        elif stream is session.venue and session.dialect.has_trade_reports and msg_type == MsgType.TRADE_CAPTURE_REPORT:
            self._reversals.report(session, entry, late=arrival is Arrival.LATE)
        else:
            self._hand_on(stream, session, entry, msg_type)

    def _hand_on(self, stream: Stream, session: LoggedSession, entry: Logged, msg_type: str) -> None:
        if msg_type in REQUESTS and stream is session.client:
            self._terms.entry.request(session, entry)
        elif msg_type == MsgType.LOGON and stream is session.client:
            requests.note_new_connection(session)
        if handler := (self._from_venue if stream is session.venue else self._from_client).get(msg_type):
            handler(session, entry)

    def _match_up(self, stream: Stream, entry: Logged, msg_type: str) -> None:
        if stream is self._venue_end(stream):
            self._answers.from_venue(stream, entry, msg_type)
        else:
            self._answers.from_client(stream, entry, msg_type)

    def _is_off_book(self, stream: Stream, entry: Logged, msg_type: str) -> bool:
        """Both ends send most of these types, so they never settle which end is the venue."""
        venue = self._venue_end(stream)
        if venue is stream:
            return self._workflows.from_venue(stream.peer.sender, entry, msg_type)
        return venue is not None and self._workflows.from_client(stream.sender, entry, msg_type)

    def join(self, start: Start) -> None:
        """The log is a later part of a rotated one, so its clients may be logged on and have orders."""
        self._streams.sessions.joined.update(session.comp_id for session in start.setup.sessions)
        self._crosses.starts_without_requests = not start.has_open_requests

    def note_trade_request(self, firm: str, time_ns: int) -> None:
        """One that was entered over the control API."""
        self._crosses.request_by_control(firm, time_ns)

    def forget_orders(self) -> None:
        """The venue was reset, so ids may be used again."""
        self._crosses.finish()
        self._forget_strategies()
        self._workflows.start_again()
        self._reversals.forget()
        self._stops.forget()
        self._terms.forget()
        self._answers.forget()
        self._crosses.forget_requests()
        self._context.phases.clear()
        self._context.orders.recent.clear()
        for session in self._sessions.values():
            session.forget_ids()

    def judge_by(self, edition: Edition) -> None:
        """What is still waiting for its verdict gets that of the edition so far."""
        if edition is not self._context.collector.edition:
            self._crosses.judge()
            self._crosses.lapse()
            self._workflows.finish()
            self._terms.forget()
            self._context.collector.edition = edition

    def change_market(self, setup: Setup) -> None:
        self._market.follow(setup)
        self._forget_strategies()
        self._workflows.start_again(setup)

    def extend_market(self, setup: Setup) -> None:
        """The settings were reloaded. They only add, so all that is known of orders and workflows holds."""
        self._market.follow(setup)
        self._strategies.add(self._market.instruments, configured=self._market.configured)
        self._workflows.extend_market(setup)
        self._dialects.configure({session.comp_id: session.dialect for session in setup.sessions})
        self._firms = {**{session.comp_id: session.firm for session in setup.sessions}, **self._firms}

    def _forget_strategies(self) -> None:
        self._strategies.follow(self._market.instruments, configured=self._market.configured)

    def _recognise(self, stream: Stream, session: LoggedSession | None, entry: Logged) -> None:
        settled = self._dialects.observe(entry.message)
        if self._validator:
            self._validator.speaks(
                stream, DIALECTS[self._dialects.of(stream.sender, stream.peer.sender, stream.side.version)]
            )
        if session:
            session.dialect = DIALECTS[self._dialects.of(stream.sender, stream.peer.sender, stream.side.version)]
            if settled:
                self._dialect_unknown.difference_update((stream, stream.peer))

    def _open_session(self, stream: Stream, entry: Logged, msg_type: str) -> LoggedSession | None:
        """A session's ends are settled at its first message about trading."""
        self._roles.observe(entry.message)
        venue = self._roles.venue_of(stream.sender, stream.peer.sender)
        known = msg_type in (MsgType.EXECUTION_REPORT, *self._from_client) or (
            msg_type != MsgType.REJECT and msg_type in self._from_venue
        )
        # A T7 back-office session may get nothing but trade reports.
        if not known and not (
            msg_type == MsgType.TRADE_CAPTURE_REPORT and venue == stream.sender and tag.TRADE_ID in entry.message
        ):
            return None
        from_venue = (
            venue == stream.sender
            if venue and stream.sender != stream.peer.sender
            else msg_type not in self._from_client
        )
        client = stream.peer if from_venue else stream
        session = LoggedSession(client, client.peer, self._firms.get(client.sender, client.sender), first=entry)
        self._sessions[stream] = self._sessions[stream.peer] = session
        self._crosses.firms.add(session.firm)
        return session

    def _new_order(self, session: LoggedSession, entry: Logged) -> None:
        if order := requests.new_order(self._context, session, entry):
            self._terms.order(session, entry, order)
            self._entered_unanswered(session, entry)

    def _change(self, session: LoggedSession, entry: Logged) -> None:
        if order := requests.change(self._context, session, entry):
            self._improves.change(session, entry, order)
            if entry.message[tag.MSG_TYPE] in requests.REPLACES:
                self._terms.order(session, entry, order)
                self._entered_unanswered(session, entry)

    def _quote(self, session: LoggedSession, entry: Logged) -> None:
        requests.quote(self._context, session, entry)
        if self._crosses.requests:
            # The first instrument of a mass quote would hide the others, so it is taken to name any.
            named = instrument_key(entry.message) if entry.message[tag.MSG_TYPE] == MsgType.QUOTE else InstrumentKey()
            self._crosses.entered(session, named, self._context.position, times_of(entry.message, None))

    def _entered_unanswered(self, session: LoggedSession, entry: Logged) -> None:
        """Without the venue's half, an order that was sent counts as accepted."""
        if self._crosses.requests and not session.venue.messages:
            self._crosses.entered(
                session, instrument_key(entry.message), self._context.position, times_of(entry.message, None)
            )

    def _request(self, session: LoggedSession, entry: Logged) -> None:
        if entry.message.get(tag.SIDE) == CROSS:
            request_id = entry.message.get(tag.QUOTE_REQ_ID, "")
            requests.await_answer(self._context, session, entry, request_id, None)
            self._crosses.request(session, entry, request_id, instrument_key(entry.message))

    def _announcement(self, session: LoggedSession, entry: Logged) -> None:
        if entry.message.get(tag.SIDE) == CROSS:
            self._crosses.request(None, entry, entry.message.get(tag.QUOTE_REQ_ID, ""), instrument_key(entry.message))

    def _report(self, session: LoggedSession, entry: Logged, *, late: bool) -> None:
        if tag.MULTI_LEG_REPORTING_TYPE in entry.message:
            self._strategies.leg_report(session, entry)
        if self._terms.expiries.waiting:
            self._terms.expiries.report(session, entry, transact_time(entry.message))
        found = reports.execution_report(self._context, session, entry, late=late)
        if found is None:
            return
        order, filled = found
        self._context.last_business = transact_time(entry.message)
        self._timing.report(session, entry, order, filled)
        self._stops.report(session, entry, order)
        self._strategies.report(session, entry, order, filled)
        follow_timed_cross(order, entry.message)
        if (
            self._crosses.requests
            and not order.is_improve
            and entry.message.get(tag.EXEC_TYPE) not in _NOT_YET_ACCEPTED
        ):
            self._crosses.entered(session, order.instrument, order.entered, times_of(None, entry.message))
        if filled and tag.COPY_MSG_INDICATOR not in entry.message:
            self._crosses.fill(session, order, entry, filled)

    def _answer(self, session: LoggedSession, entry: Logged) -> None:
        message = entry.message
        request_id = next((message[number] for number in _ANSWERED_ID_TAGS if number in message), "")
        self._settle(session, entry, request_id, refused=is_refusal(message))

    def _reject(self, session: LoggedSession, entry: Logged) -> None:
        number = entry.message.get(tag.REF_SEQ_NUM)
        named = entry.message.get(tag.BUSINESS_REJECT_REF_ID)
        sent_as = number, session.client.resets
        waiting = session.pending.items() if number and named not in session.pending else ()
        by_number = [request_id for request_id, one in waiting if (one.number, one.resets) == sent_as]
        for request_id in by_number or [named or ""]:
            self._settle(session, entry, request_id, refused=True)

    def _settle(self, session: LoggedSession, entry: Logged, request_id: str, *, refused: bool) -> None:
        pending = session.settle(request_id)
        if pending is None:
            return
        if refused:
            requests.refused(self._context, session, entry, request_id, pending)
        elif request_id in session.quotes:
            history, position = session.quotes[request_id]
            session.quotes[request_id] = self._context.collector.remember(history, entry), position
        self._crosses.answered(session, request_id, entry, None if refused else instrument_key(entry.message))

    def finish(self) -> None:
        context = self._context
        result = self._context.collector.result
        self._frames.finish(self._by_type)
        self._crosses.finish()
        self._strategies.finish()
        self._terms.expiries.finish()
        self._answers.finish()
        self._workflows.finish()
        for session in dict.fromkeys(self._sessions.values()):
            requests.finish(context, session)
            if session.first and not (session.client.messages and session.venue.messages):
                sender = session.client.sender if session.client.messages else session.venue.sender
                what = "answers, fills and crosses" if session.client.messages else "requests and their ids"
                context.collector.undecidable(
                    catalogue_logs.ONE_DIRECTION(sender=sender, what=what), session.first, session.name
                )
        self._streams.finish(self._venue_end)
        result.messages = context.position
        result.by_type = dict(self._by_type.most_common())
        self._venues.finish(self._market.products)
        drop_overlaps(result)
        if self._streams.sessions.joined:
            doubt_what_began_earlier(result)
        self._dialects.label(result)
        for listed in (result.findings, result.not_decidable):
            listed.sort(key=lambda finding: (finding.file, finding.line))

    def _venue_end(self, stream: Stream) -> Stream | None:
        """Which of the stream and its peer is the venue's, if that is known."""
        if session := self._sessions.get(stream):
            return session.venue
        if stream.sender == stream.peer.sender:
            return stream.peer if stream.side.is_initiator else stream
        venue = self._roles.venue_of(stream.sender, stream.peer.sender)
        return next((end for end in (stream, stream.peer) if end.sender == venue), None)
