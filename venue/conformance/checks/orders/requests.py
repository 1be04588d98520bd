"""The client's requests: ids, the ClOrdID chain, and whether each was answered."""

from itertools import islice

from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.order_terms import (
    Difference,
    Fit,
    compare,
    identity_of,
    same_direction,
    terms_of,
    with_default_validity,
)
from venue.conformance.checks.orders import immediate
from venue.conformance.checks.orders.faults import blame, blame_terms, confirm_suspicions
from venue.conformance.checks.tracking import (
    IMMEDIATE_OR_CANCEL,
    NO_ORDER_IDS,
    Asked,
    Context,
    LoggedOrder,
    LoggedSession,
    Pending,
    asked_in,
    instrument_key,
    same_instrument,
)
from venue.conformance.dialects import is_resent, message_name
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.order_states import ENDED
from venue.fix.values import MsgType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.index import CATALOGUE
from venue.reference.codes.reasons import Refusal

REPLACES = (MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE)
_CANCELS = (MsgType.ORDER_CANCEL_REQUEST, MsgType.DELETE_CLIP_REQUEST)
CHANGES = frozenset({*REPLACES, *_CANCELS})
# QuoteResponseLevel(301)
_ACKNOWLEDGE_EACH = "2"
_ANSWER_WAIT_S = 5
_MAX_PENDING = 50_000
_MAX_QUOTES = 10_000
_MAX_WAITING = 100


def new_order(
    context: Context, session: LoggedSession, entry: Logged, side: FixMessage | None = None
) -> LoggedOrder | None:
    """`side` is one side of an Improve, written as an order of its own. None if the message only repeats an order."""
    message = entry.message
    cl_ord_id = (side or message).get(tag.CL_ORD_ID)
    if not cl_ord_id:
        return None
    _note_request(session, cl_ord_id)
    key = hash(cl_ord_id)
    day = message.get(tag.SENDING_TIME, "")[:8]
    earlier = context.orders.get(session.by_cl_ord_id.get(key))
    if earlier and session.dialect.may_reuse_ids and not _repeats(session, earlier, message):
        session.unrequested.discard(key)
        earlier = earlier if _holds_id(session, earlier, message) else None
    if earlier and key in session.unrequested:
        session.unrequested.remove(key)
        earlier.history = context.collector.remember(earlier.history, entry)
        return earlier
    if earlier and message.get(tag.POSS_RESEND) == "Y" and _is_new_to_the_venue(earlier, side or message, message):
        earlier = None
    if earlier and is_resent(message):
        session.repeated.append(cl_ord_id)
        return None
    order = context.orders.create(cl_ord_id, message, context.position)
    order.history = context.collector.remember(NO_HISTORY, entry)
    order.day = day
    order.is_requested = True
    order.begin(session)
    terms, quantity, price, stop_price = asked_in(entry._replace(message=side) if side else entry)
    order.asked = Asked(terms if entry.cut or side else with_default_validity(terms), quantity, price, stop_price)
    order.limit = price
    if earlier:
        _reused(context, session, entry, cl_ord_id, earlier)
    # A live order keeps its id until the venue accepts the second one.
    if not earlier or earlier.status in ENDED:
        session.by_cl_ord_id[key] = order.index
    await_answer(context, session, entry, cl_ord_id, order)
    return order


def change(context: Context, session: LoggedSession, entry: Logged) -> LoggedOrder | None:
    message = entry.message
    orders = context.orders
    cl_ord_id = message.get(tag.CL_ORD_ID)
    named = message.get(tag.ORIG_CL_ORD_ID)
    if not cl_ord_id:
        return None
    _note_request(session, cl_ord_id)
    key = hash(cl_ord_id)
    earlier = orders.get(session.by_cl_ord_id.get(key))
    if earlier and session.dialect.may_reuse_ids and (named == cl_ord_id or not _repeats(session, earlier, message)):
        session.unrequested.discard(key)
        earlier = earlier if named != cl_ord_id and _holds_id(session, earlier, message) else None
    if earlier and (key in session.unrequested or message.get(tag.POSS_RESEND) == "Y"):
        session.unrequested.discard(key)
        session.repeated.append(cl_ord_id)
        return None
    order = orders.get(
        session.by_cl_ord_id.get(hash(named))
        if named
        else session.by_order_id.get(session.order_key(message.get(tag.ORDER_ID), message))
    )
    if order is None:
        order = orders.create(named or cl_ord_id, message, context.position)
        session.by_cl_ord_id.setdefault(hash(order.cl_ord_id), order.index)
        if named and session.client.joined_at_s is None and not session.client.gaps_seen:
            context.collector.warn(catalogue_logs.NEVER_ENTERED(named=named), entry, Party.CLIENT, session.name)
    if not order.is_requested and tag.ORDER_ID in message:
        # It may be the order of another session, which alone hears of its fills.
        order.lose_track()
        context.changed_elsewhere.append(message[tag.ORDER_ID])
    order.history = context.collector.remember(order.history, entry)
    is_contrary = _contradicts(context, session, entry, order)
    if earlier:
        _reused(context, session, entry, cl_ord_id, earlier)
    if not earlier or earlier.status in ENDED:
        session.by_cl_ord_id[key] = order.index
    if named and named != order.cl_ord_id and same_instrument(order.instrument, instrument_key(message)):
        _check_chain(context, session, entry, order, named)
    asked = None
    if message[tag.MSG_TYPE] in REPLACES:
        order.entered = context.position
        asked = asked_in(entry)
    order.waiting = (*session.changes_waiting(order), cl_ord_id)[-_MAX_WAITING:] if order.waiting else (cl_ord_id,)
    await_answer(context, session, entry, cl_ord_id, order, named=named, asked=asked, is_contrary=is_contrary)
    return order


def _note_request(session: LoggedSession, cl_ord_id: str) -> None:
    session.sends_orders = True
    if session.suspicions:
        # Its answer was logged ahead of it.
        session.suspicions.pop(cl_ord_id, None)


def _contradicts(context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder) -> bool:
    """A cancel or replace repeats the order's side, instrument and OrderID(37)."""
    if order.asked is None:
        return False
    found, _ = compare(order.asked.terms, order.shown, identity_of(terms_of(entry)), False)
    order_id = entry.message.get(tag.ORDER_ID)
    if not found and order_id in (None, order.order_id):
        return False
    # FIX lets a replace turn a sale into a short sale.
    differences = [one for one in found if one.term != tag.SIDE or not same_direction(one.stated, one.due)]
    is_its_own = session.by_order_id.get(session.order_key(order_id, entry.message)) == order.index
    if (
        order_id not in NO_ORDER_IDS
        and order.order_id
        and order_id != order.order_id
        and not is_its_own
        and not entry.masked
    ):
        differences.append(Difference(tag.ORDER_ID, order_id or "", order.order_id, Fit.WRONG))
    # After its end, or in T7 at any time, the order's id may have gone to another that the log does not show.
    certain = order.status not in ENDED and not session.dialect.may_reuse_ids and order.breaks == session.breaks
    if differences and context.malformed != context.position:
        reason = catalogue_logs.CONTRARY_REQUEST
        blame_terms(context, session, entry, order, reason, differences, certain=certain, party=Party.CLIENT)
    return bool(differences)


def quote(context: Context, session: LoggedSession, entry: Logged) -> None:
    quote_id = entry.message.get(tag.QUOTE_ID, "")
    history = context.collector.remember(NO_HISTORY, entry)
    if len(session.quotes) >= _MAX_QUOTES:
        session.quotes = dict(islice(session.quotes.items(), _MAX_QUOTES // 2, None))
    session.quotes[quote_id] = history, context.position
    # Without QuoteResponseLevel, plain FIX owes a quote no answer.
    owed = entry.message.get(tag.QUOTE_RESPONSE_LEVEL) == _ACKNOWLEDGE_EACH
    session.pending[quote_id] = Pending(
        msg_type=MsgType.QUOTE if owed else "",
        order=None,
        history=history,
        number=entry.message.get(tag.MSG_SEQ_NUM),
        sent_s=session.client.second,
        resets=session.client.resets,
    )
    _bound_pending(context, session)


def await_answer(
    context: Context,
    session: LoggedSession,
    entry: Logged,
    request_id: str,
    order: LoggedOrder | None,
    *,
    named: str | None = None,
    asked: Asked | None = None,
    is_contrary: bool = False,
) -> None:
    message = entry.message
    history = order.history if order else context.collector.remember(NO_HISTORY, entry)
    number = message.get(tag.MSG_SEQ_NUM)
    index = order.index if order else None
    displaced = session.pending.get(request_id)
    if displaced:
        session.repeated.append(request_id)
        is_recent = (session.client.second or 0) - (displaced.sent_s or 0) <= _ANSWER_WAIT_S
        displaced = displaced._replace(displaced=None) if order and (is_recent or displaced.is_acknowledged) else None
    session.pending[request_id] = Pending(
        msg_type=message[tag.MSG_TYPE],
        order=index,
        history=history,
        number=number,
        sent_s=session.client.second,
        resets=session.client.resets,
        asked=asked,
        named=named,
        is_contrary=is_contrary,
        displaced=displaced,
    )
    if len(session.pending) > _MAX_PENDING:
        _bound_pending(context, session)


def refused(context: Context, session: LoggedSession, entry: Logged, request_id: str, pending: Pending) -> None:
    """A refusal is a warning. Where it names a breach of the cross or Improve rules, the attempt is an error."""
    text = entry.message.get(tag.TEXT, "no reason given")
    collector = context.collector
    order = context.orders.get(pending.order)
    if order and pending.msg_type in CHANGES:
        session.refused[request_id] = entry.message.get(tag.SENDING_TIME, "")
    elif order:
        order.status = OrdStatus.REJECTED.value
    history = collector.remember(order.history if order else pending.history, entry)
    if order:
        order.history = history
    (request,) = collector.recall(pending.history, 1)
    code, _, rest = text.partition(" ")
    breach = next((r for r in CATALOGUE if r.code == code and code.startswith(("CROSS_", "IMPROVE_"))), None)
    if breach is None:
        name = message_name(pending.msg_type or MsgType.QUOTE, session.dialect.name)
        collector.warn(
            catalogue_logs.REJECTED(request=name, id=request_id, text=text),
            request,
            Party.CLIENT,
            session.name,
            history,
        )
    elif not any(
        (f.file, f.line, f.code) == (request.file, request.line, code) for f in collector.result.findings[-20:]
    ):
        sentence = f"{rest.partition('] ')[2] or rest} (the venue refused it)"
        collector.error(Refusal(breach, sentence), request, Party.CLIENT, session.name, history)


def note_new_connection(session: LoggedSession) -> None:
    """What the venue sends from now on does not show that it has had the requests of the last connection."""
    for request_id, pending in session.pending.items():
        session.pending[request_id] = pending._replace(cut_off_s=pending.cut_off_s or session.venue.second)


def finish(context: Context, session: LoggedSession, keep: int = 0) -> None:
    """Judge the requests that are still unanswered, but for the latest `keep`."""
    collector = context.collector
    if not keep:
        confirm_suspicions(context, session)
        immediate.finish(context, session)
    for request_id in list(islice(session.pending, len(session.pending) - keep)):
        pending = session.pending.pop(request_id)
        order = context.orders.get(pending.order)
        # Some venues answer a cancel under the order's own id.
        if not (session.venue.messages and pending.msg_type) or (
            pending.msg_type in _CANCELS and order and order.status == OrdStatus.CANCELED
        ):
            continue
        (request,) = collector.recall(pending.history, 1)
        name = message_name(pending.msg_type, session.dialect.name)
        last_s = pending.cut_off_s or session.venue.second
        waited_s = 0 if last_s is None or pending.sent_s is None else last_s - pending.sent_s
        if pending.cut_off_s and waited_s <= _ANSWER_WAIT_S and not pending.is_acknowledged:
            lost = catalogue_logs.LOST_WITH_THE_LINE(request=name, id=request_id)
            collector.warn(lost, request, Party.UNKNOWN, session.name, pending.history)
            continue
        if waited_s <= 0 or pending.is_acknowledged:
            what = f"the {'final ' if pending.is_acknowledged else ''}answer to {name} {request_id}"
            collector.undecidable(catalogue_logs.LOG_ENDS(what=what), request, session.name)
            continue
        starts_later = (session.venue.joined_at_s or 0) > (pending.sent_s or 0)
        certain = waited_s > _ANSWER_WAIT_S and not (session.venue.gaps_seen or starts_later)
        refusal = catalogue_logs.UNANSWERED(request=name, id=request_id, wait=f"{waited_s} s")
        severity = Severity.ERROR if certain else Severity.WARNING
        collector.add(severity, refusal, request, Party.VENUE, session.name, pending.history)


def _bound_pending(context: Context, session: LoggedSession) -> None:
    if len(session.pending) > _MAX_PENDING:
        finish(context, session, keep=_MAX_PENDING // 2)
        session.pending = dict(session.pending)


def _repeats(session: LoggedSession, earlier: LoggedOrder, message: FixMessage) -> bool:
    """Whether a request is a resend, or was logged after its own answer."""
    overtaken = hash(message.get(tag.CL_ORD_ID)) in session.unrequested and earlier.entered > max(
        session.last_silent_deletion, 0
    )
    return overtaken or is_resent(message)


def _is_new_to_the_venue(earlier: LoggedOrder, side: FixMessage, message: FixMessage) -> bool:
    """A resent order is, if it was rejected before, or if its id was that of another order which has ended."""
    # The order of an Improve has noted the message's first side, whichever it is on.
    sides = (side.get(tag.SIDE), message.get(tag.SIDE))
    same = earlier.side in sides and same_instrument(earlier.instrument, instrument_key(message))
    return earlier.status == OrdStatus.REJECTED or (earlier.status in ENDED and not same)


def _holds_id(session: LoggedSession, earlier: LoggedOrder, message: FixMessage) -> bool:
    """In T7 an id is taken only while its order is live, and only in that order's instrument. An IOC may use any."""
    return (
        earlier.status not in (None, *ENDED)
        and earlier.cl_ord_id == message.get(tag.CL_ORD_ID)
        and earlier.entered > session.last_silent_deletion
        and earlier.day == message.get(tag.SENDING_TIME, "")[:8]
        and message.get(tag.TIME_IN_FORCE) != IMMEDIATE_OR_CANCEL
        and same_instrument(earlier.instrument, instrument_key(message))
    )


def _reused(context: Context, session: LoggedSession, entry: Logged, cl_ord_id: str, earlier: LoggedOrder) -> None:
    today = earlier.day == entry.message.get(tag.SENDING_TIME, "")[:8]
    was_refused = session.refused.pop(cl_ord_id, None) is not None or earlier.status == OrdStatus.REJECTED
    if was_refused and today:
        # FIX wants a new id, but a refused request has not used its id up here.
        severity = Severity.WARNING
        when = "for a request that was refused"
    elif today:
        severity = Severity.ERROR
        when = "today"
    elif earlier.status is not None and earlier.status not in ENDED and not was_refused:
        severity = Severity.WARNING
        when = "on an earlier day, for an order that the log never shows ending"
    else:
        return
    refusal = catalogue_logs.REUSED_ID(id=cl_ord_id, when=when)
    context.collector.add(severity, refusal, entry, Party.CLIENT, session.name, earlier.history)


def _check_chain(context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder, named: str) -> None:
    """A client may build on a request whose answer it has not seen yet."""
    if named in session.pending or not session.venue.messages or order.status in ENDED:
        return
    refused_at = session.refused.get(named)
    if refused_at is not None and entry.message.get(tag.SENDING_TIME, "") < refused_at:
        return
    fate = "has been replaced" if refused_at is None else "the venue refused"
    refusal = catalogue_logs.BROKEN_CHAIN(named=named, fate=fate, latest=order.cl_ord_id)
    blame(context, session, entry, order, refusal, party=Party.CLIENT)
