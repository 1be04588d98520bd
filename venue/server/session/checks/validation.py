"""What the FIX session rules ask of a message, beyond what QuickFIX checks."""

import re
import time

from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import catalogue
from venue.reference.rulebook.editions import DEFAULT_EDITION
from venue.server.session.checks.group_values import flaw_in_group_values
from venue.server.session.dictionary import Dictionary
from venue.server.session.groups import Layout, Misplaced
from venue.server.session.outbox import TO_THE_END
from venue.server.session.rejects import Flaw, SessionRejectReason
from venue.server.session.state import SessionState

_NUMBER = re.compile(r"[0-9]{1,9}")
_MAX_SHOWN = 20
_READABLE_FIELDS = re.compile(r"(?:([0-9]{1,9})=[^\x01]*+\x01)*+")


def number_in(message: FixMessage, number: int) -> int | None:
    """A sequence number or the like, unless it is missing or malformed."""
    value = message.get(number, "")
    return int(value) if _NUMBER.fullmatch(value) else None


def why_garbled(text: str, dictionary: Dictionary) -> str | None:
    """Why a whole frame cannot be read. No value is quoted, since it could be a password."""
    if not text.split(SOH, 3)[2].startswith(f"{tag.MSG_TYPE}="):
        return "MsgType(35) must be the third field, after BeginString(8) and BodyLength(9)"
    if dictionary.can_parse(text):
        return None
    readable = _READABLE_FIELDS.match(text)
    if readable and readable[1] and readable.end() < len(text):
        label = dictionary.field_label(readable[1])
        return f"what follows {label} is not number=value; only a data field may hold the separator SOH (0x01)"
    return "a data field must come straight after the field that gives its length"


def flaw_in(message: FixMessage, session: SessionState) -> Flaw | None:
    """For a message that QuickFIX has accepted."""
    if tag.POSS_DUP_FLAG in message and (flaw := flaw_in_duplicate(message) or _flaw_of_old_numbers(message, session)):
        return flaw
    if tag.SECURE_DATA in message:
        text = (
            "Decryption problem: the venue decrypts no SecureData(91); send every field in clear, over TLS if need be"
        )
        return Flaw(SessionRejectReason.DECRYPTION_PROBLEM, tag.SECURE_DATA, text)
    layout = session.dictionary.layout_of(message[tag.MSG_TYPE], message.tags)
    if not layout.counts:
        return None
    for misplaced in layout.misplaced:
        # An entry may leave out its first field, as T7's do. It is not confirmed that T7 minds the order.
        if misplaced.follower and not session.endpoint.has_t7_session_rules:
            return flaw_of_misplaced(misplaced, session.dictionary)
    if flaw := _flaw_in_groups(message, layout, session.dictionary):
        return flaw
    return flaw_in_group_values(message, layout, session.dictionary, session.endpoint)


def flaw_in_session_message(message: FixMessage, session: SessionState) -> Flaw | None:
    """A Logon has checks of its own, and a Logout is never refused."""
    match message[tag.MSG_TYPE]:
        case MsgType.LOGON | MsgType.LOGOUT:
            return None
        case MsgType.SEQUENCE_RESET:
            lowest = session.next_inbound + (1 if message.get(tag.GAP_FILL_FLAG) == "Y" else 0)
            if (new := int(message[tag.NEW_SEQ_NO])) < lowest:
                text = f"attempt to lower sequence number, invalid value NewSeqNo(36)={new}; send {lowest} or more"
                return Flaw(SessionRejectReason.VALUE_IS_INCORRECT, tag.NEW_SEQ_NO, text)
        case MsgType.RESEND_REQUEST:
            first = int(message[tag.BEGIN_SEQ_NO])
            last = int(message[tag.END_SEQ_NO])
            if last != TO_THE_END and last < first:
                text = "Value is incorrect: EndSeqNo(16) must be 0, or a number that is not below BeginSeqNo(7)"
                return Flaw(SessionRejectReason.VALUE_IS_INCORRECT, tag.END_SEQ_NO, text)
    return flaw_in(message, session)


def flaw_of_misplaced(misplaced: Misplaced, dictionary: Dictionary) -> Flaw:
    label = dictionary.field_label
    if misplaced.follower:
        remedy = f"send {label(misplaced.member)} before {label(misplaced.follower)}"
    else:
        remedy = f"start each entry with {label(misplaced.first)}"
    text = f"Repeating group fields out of order: in {label(misplaced.counter)}, {remedy}"
    return Flaw(SessionRejectReason.GROUP_FIELDS_OUT_OF_ORDER, misplaced.member, text)


def flaw_in_duplicate(message: FixMessage) -> Flaw | None:
    # Many engines leave OrigSendingTime(122) out of a gap fill, which never had one.
    if message[tag.POSS_DUP_FLAG] != "Y" or message[tag.MSG_TYPE] == MsgType.SEQUENCE_RESET:
        return None
    if tag.ORIG_SENDING_TIME not in message:
        text = "Required tag missing: OrigSendingTime(122), which goes with PossDupFlag(43)=Y"
        return Flaw(SessionRejectReason.REQUIRED_TAG_MISSING, tag.ORIG_SENDING_TIME, text)
    first_sent = parse_timestamp(message[tag.ORIG_SENDING_TIME])
    sent = parse_timestamp(message.get(tag.SENDING_TIME))
    if first_sent and sent and first_sent.ns >= sent.ns + sent.resolution_ns:
        text = "SendingTime accuracy problem: OrigSendingTime(122) may not be later than SendingTime(52)"
        return Flaw(SessionRejectReason.SENDING_TIME_ACCURACY_PROBLEM, tag.ORIG_SENDING_TIME, text)
    return None


def _flaw_of_old_numbers(message: FixMessage, session: SessionState) -> Flaw | None:
    """A client that has missed a reset is asked for all that it has sent, and would enter each order again."""
    first_sent = parse_timestamp(message.get(tag.ORIG_SENDING_TIME))
    sent = parse_timestamp(message[tag.SENDING_TIME])
    if not (first_sent and sent) or message[tag.POSS_DUP_FLAG] != "Y" or message[tag.MSG_TYPE] in SESSION_MSG_TYPES:
        return None
    daily = session.endpoint.daily_reset
    # By its age, as the client's clock need not agree with the venue's.
    least_age_ns = sent.ns - first_sent.ns - first_sent.resolution_ns
    if daily and daily.next_after(first_sent.ns) <= sent.ns:
        reset, advice = f"the daily reset at {daily}", "start your numbers again at that time too"
    elif time.time_ns() - least_age_ns < session.operator_reset_ns:
        reset, advice = "the operator's reset of the numbers", "start your numbers again too"
    else:
        return None
    text = (
        f"SendingTime accuracy problem: OrigSendingTime(122) is before {reset}, so this may have "
        f"been carried out under its old number; {advice}"
    )
    return Flaw(SessionRejectReason.SENDING_TIME_ACCURACY_PROBLEM, tag.ORIG_SENDING_TIME, text)


def _flaw_in_groups(message: FixMessage, layout: Layout, dictionary: Dictionary) -> Flaw | None:
    values = message.field_values
    if "" in values:
        empty = message.tags[values.index("")]
        text = f"Tag specified without a value: {dictionary.field_label(empty)}"
        return Flaw(SessionRejectReason.TAG_WITHOUT_A_VALUE, empty, text)
    for position, entries in layout.counts:
        if not _NUMBER.fullmatch(values[position]) or int(values[position]) != entries:
            counter = message.tags[position]
            stated = ascii(values[position][:_MAX_SHOWN])
            refusal = catalogue.WRONG_COUNT(group=dictionary.field_label(counter), stated=stated, count=entries)
            return Flaw(SessionRejectReason.INCORRECT_GROUP_COUNT, counter, refusal.text(DEFAULT_EDITION))
    return None
