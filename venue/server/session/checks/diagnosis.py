"""What a client's session messages say about its trouble, in words for the terminal and the console."""

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.values import MsgType
from venue.server.session.state import SessionState

# The same ResendRequest(2) so often is a loop.
_LOOP = 3
_MAX_QUOTED = 300
_NUMBERS_SHOWN = 5
RESET_ADVICE = "log on with ResetSeqNumFlag(141)=Y"


def diagnose(session: SessionState, message: FixMessage) -> str | None:
    """Call it once for each message, before the message takes effect."""
    match message[tag.MSG_TYPE]:
        case MsgType.LOGON if message.get(tag.RESET_SEQ_NUM_FLAG) == "Y" and int(message[tag.MSG_SEQ_NUM]) != 1:
            return "a Logon with ResetSeqNumFlag(141)=Y must have MsgSeqNum(34)=1; it counts as 1, so go on with 2"
        case MsgType.LOGOUT:
            return _about_logout(session, message)
        case MsgType.REJECT | MsgType.BUSINESS_MESSAGE_REJECT:
            return _about_reject(session, message)
        case MsgType.RESEND_REQUEST:
            return _about_resend_request(session, int(message[tag.BEGIN_SEQ_NO]))
        case MsgType.SEQUENCE_RESET:
            return _about_sequence_reset(session, message)
        case MsgType.HEARTBEAT:
            return _about_heartbeat(session, message)
    return None


def about_open_gap(session: SessionState) -> str:
    return (
        f"message {session.next_inbound} is missing, and nothing after it is carried out; "
        f"answer the ResendRequest(2) with that message or a gap fill, or {RESET_ADVICE}"
    )


def _about_logout(session: SessionState, logout: FixMessage) -> str | None:
    if not (text := _quoted(logout, tag.TEXT)):
        return None
    if "too low" in text.lower() and (reset := session.endpoint.daily_reset):
        text += f"; check that it starts its numbers again at the daily reset, {reset}, or {RESET_ADVICE}"
    elif "too low" in text.lower():
        text += f"; it has the numbers of an earlier run, so {RESET_ADVICE}, or keep the venue's with --state"
    return f"the client's Logout says: {text}"


def _about_reject(session: SessionState, reject: FixMessage) -> str:
    what = f"message {_quoted(reject, tag.REF_SEQ_NUM)}" if tag.REF_SEQ_NUM in reject else "a message"
    if tag.REF_MSG_TYPE in reject:
        what += f" (35={_quoted(reject, tag.REF_MSG_TYPE)})"
    text = f"the client rejected the venue's {what}: {_quoted(reject, tag.TEXT) or 'it gives no Text(58)'}"
    if tag.REF_TAG_ID in reject:
        label = session.dictionary.field_label(_quoted(reject, tag.REF_TAG_ID))
        text += f"; the field is {label}, so check that the client uses {session.clients_dictionary}"
    return text


def _about_resend_request(session: SessionState, first: int) -> str | None:
    earlier, times = session.resends_asked
    times = times + 1 if first == earlier else 1
    session.resends_asked = first, times
    if first >= session.next_outbound:
        last = session.next_outbound - 1
        return f"the client asks for messages from {first}, but the venue's last is {last}; {RESET_ADVICE}"
    if times % _LOOP == 0:
        return (
            f"the client has asked {times} times for the messages from {first}; "
            f"look in its log for why it does not take message {first}, or {RESET_ADVICE}"
        )
    return None


def _about_sequence_reset(session: SessionState, reset: FixMessage) -> str | None:
    expected = session.next_inbound
    new = int(reset[tag.NEW_SEQ_NO])
    skipped = sorted(number for number in session.gap.requests if expected <= number < new) if session.gap else []
    if skipped:
        shown = ", ".join(map(str, skipped[:_NUMBERS_SHOWN])) + (", ..." if len(skipped) > _NUMBERS_SHOWN else "")
        return (
            f"a SequenceReset(4) to {new} skips requests that waited behind the gap, so they are not carried out: "
            f"MsgSeqNum(34) {shown}; resend requests, and gap-fill only session messages"
        )
    if reset.get(tag.GAP_FILL_FLAG) == "Y" or new < expected:
        return None
    if new == expected:
        return f"a SequenceReset(4) to {new} changes nothing, as the venue expects that number"
    return f"a SequenceReset(4) without GapFillFlag(123)=Y gives up the client's messages {expected} to {new - 1}"


def _about_heartbeat(session: SessionState, heartbeat: FixMessage) -> str | None:
    asked = session.test_req_id
    if asked is None or tag.TEST_REQ_ID not in heartbeat:
        return None
    session.test_req_id = None
    if heartbeat[tag.TEST_REQ_ID] == asked:
        return None
    return f"a Heartbeat(0) has TestReqID(112)={_quoted(heartbeat, tag.TEST_REQ_ID)}; answer with the venue's, {asked}"


def _quoted(message: FixMessage, number: int) -> str:
    return printable(message.get(number, "")[:_MAX_QUOTED])
