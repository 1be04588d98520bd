"""Makes a reject that QuickFIX has written say what FIX asks for, and what the client should change."""

from typing import Any

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse, printable
from venue.fix.routing.header import routing_of_session
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.rulebook.editions import DEFAULT_EDITION
from venue.server.session.binding import fields_of
from venue.server.session.checks.validation import flaw_of_misplaced
from venue.server.session.rejects import BusinessRejectReason, Flaw, SessionRejectReason
from venue.server.session.state import SessionState

_USER_DEFINED_TYPE = "U"
_CLOCK_ADVICE = "send the current time in UTC as SendingTime(52), and no later time as OrigSendingTime(122)"


def reword_reject(reject: Any, rejected: FixMessage, session: SessionState, venue_comp_id: str) -> bool:
    """Returns whether QuickFIX will follow it with a Logout."""
    if not session.endpoint.has_t7_session_rules:
        # QuickFIX reverses OnBehalfOf and DeliverTo, but not these.
        for number, value in parse(routing_of_session(rejected)).items():
            reject.getHeader().setField(number, value)
    fields = fields_of(reject)
    reason = fields.get(tag.SESSION_REJECT_REASON)
    text = printable(fields.get(tag.TEXT, "Rejected"))
    if flaw := session.flaw_in_hand or _truer_flaw(fields, rejected, session):
        _say(reject, flaw, session)
    elif reason == SessionRejectReason.COMP_ID_PROBLEM:
        is_sender = rejected.get(tag.SENDER_COMP_ID) != session.comp_id
        ref_tag, right = (tag.SENDER_COMP_ID, session.comp_id) if is_sender else (tag.TARGET_COMP_ID, venue_comp_id)
        text = f"{text}: {session.dictionary.field_label(ref_tag)} must be {right}, as in the Logon"
        _say(reject, Flaw(SessionRejectReason.COMP_ID_PROBLEM, ref_tag, text), session)
        return True
    elif reason == SessionRejectReason.SENDING_TIME_ACCURACY_PROBLEM:
        reject.setField(tag.TEXT, f"{text}: {_CLOCK_ADVICE}")
        return True
    elif reason == SessionRejectReason.INVALID_MSG_TYPE:
        _reword_unknown_type(reject, fields.get(tag.REF_MSG_TYPE, ""), session)
    elif ref_tag_id := fields.get(tag.REF_TAG_ID):
        text = f"{text}: {session.dictionary.field_label(ref_tag_id)}"
        if reason == SessionRejectReason.INVALID_TAG_NUMBER and int(ref_tag_id) >= tag.FIRST_USER_DEFINED:
            text += "; leave it out, or give the session the setting ignore_user_defined_tags"
        reject.setField(tag.TEXT, text)
    return False


def _truer_flaw(reject: FixMessage, rejected: FixMessage, session: SessionState) -> Flaw | None:
    dictionary = session.dictionary
    if reject[tag.MSG_TYPE] == MsgType.BUSINESS_MESSAGE_REJECT:
        missing = tag.TARGET_COMP_ID if tag.SENDER_COMP_ID in rejected else tag.SENDER_COMP_ID
        text = f"Required tag missing: {dictionary.field_label(missing)}"
        return Flaw(SessionRejectReason.REQUIRED_TAG_MISSING, missing, text)
    # QuickFIX takes an entry that starts with the wrong field for two, and blames the count or the first field.
    for misplaced in dictionary.layout_of(rejected[tag.MSG_TYPE], rejected.tags).misplaced:
        if misplaced.follower is None and reject.get(tag.REF_TAG_ID) in (str(misplaced.counter), str(misplaced.first)):
            return flaw_of_misplaced(misplaced, dictionary)
    return None


def _say(reject: Any, flaw: Flaw, session: SessionState) -> None:
    reject.getHeader().setField(tag.MSG_TYPE, MsgType.REJECT)
    reject.removeField(tag.BUSINESS_REJECT_REASON)
    reject.removeField(tag.SESSION_REJECT_REASON)
    if flaw.reason.exists_in(session.endpoint.begin_string):
        reject.setField(tag.SESSION_REJECT_REASON, flaw.reason)
    reject.setField(tag.REF_TAG_ID, str(flaw.ref_tag))
    reject.setField(tag.TEXT, flaw.text)


def _reword_unknown_type(reject: Any, msg_type: str, session: SessionState) -> None:
    name = session.dictionary.message_name(msg_type)
    if msg_type.startswith(_USER_DEFINED_TYPE):
        name = name or "this user-defined message"
    known = f"the messages it knows are in {session.clients_dictionary}"
    if name is None or msg_type == MsgType.BUSINESS_MESSAGE_REJECT:
        reject.setField(tag.TEXT, f"Invalid MsgType: the venue has no 35={printable(msg_type)}; {known}")
        return
    reject.getHeader().setField(tag.MSG_TYPE, MsgType.BUSINESS_MESSAGE_REJECT)
    reject.removeField(tag.REF_TAG_ID)
    reject.removeField(tag.SESSION_REJECT_REASON)
    reject.setField(tag.BUSINESS_REJECT_REASON, BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE)
    what = f"the venue does not take {name} (35={printable(msg_type)}); {known}"
    reject.setField(tag.TEXT, catalogue.UNSUPPORTED_MESSAGE(what=what).text(DEFAULT_EDITION))
