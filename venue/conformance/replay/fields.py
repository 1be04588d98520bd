"""Which fields of two answers differ."""

import re
from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from venue.conformance.dialects import field_label
from venue.conformance.replay.steps import Step, step_of
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.dialects.common.order_states import PENDING
from venue.fix.routing.header import ROUTING_TAGS
from venue.fix.values import OrdStatus
from venue.reference.codes.index import CATALOGUE

_CODES = frozenset(reason.code for reason in CATALOGUE)
# Header and trailer, as far as the session layer writes them.
_ENVELOPE = frozenset({
    tag.BEGIN_STRING, tag.BODY_LENGTH, tag.CHECK_SUM, tag.MSG_SEQ_NUM, tag.POSS_DUP_FLAG, tag.SENDER_COMP_ID,
    tag.SENDING_TIME, tag.TARGET_COMP_ID, tag.POSS_RESEND, tag.ORIG_SENDING_TIME, tag.LAST_MSG_SEQ_NUM_PROCESSED,
})  # fmt: skip
# Ids, times, texts, reason numbers, parties and the instrument, which each venue writes in its own way.
_VOLATILE = _ENVELOPE | {
    tag.EXEC_ID, tag.EXEC_INST, tag.EXEC_REF_ID, tag.EXEC_TRANS_TYPE, tag.SECURITY_ID_SOURCE, tag.MSG_TYPE,
    tag.ORDER_ID, tag.ORIG_CL_ORD_ID, tag.REF_SEQ_NUM, tag.SECURITY_ID, tag.SYMBOL, tag.TEXT, tag.TRANSACT_TIME,
    tag.ORD_REJ_REASON, tag.EXEC_TYPE, tag.MATURITY_MONTH_YEAR, tag.PUT_OR_CALL, tag.STRIKE_PRICE, tag.MATURITY_DAY,
    tag.TRADING_SESSION_ID, tag.EXEC_RESTATEMENT_REASON, tag.PARTY_ID_SOURCE, tag.PARTY_ID, tag.PARTY_ROLE,
    tag.NO_PARTY_IDS, tag.SECONDARY_EXEC_ID, tag.MATCH_TYPE, tag.LAST_LIQUIDITY_IND, tag.TRD_MATCH_ID,
    tag.MASS_ACTION_REPORT_ID, tag.U_TRANSACT_TIME, tag.POS_MAINT_RPT_ID, tag.TRADE_REPORT_ID,
    tag.PARTY_ROLE_QUALIFIER, tag.MARKET_SEGMENT_ID, tag.LEG_EXEC_ID, tag.TRADE_ID, tag.ORIG_TRADE_ID, tag.PACKAGE_ID,
    tag.SIDE_TRADE_ID, tag.STRATEGY_LINK_ID, tag.RELATED_SYMBOL, tag.RELATED_SECURITY_ID,
}  # fmt: skip
# We fill these in when the order leaves them out.
_DEFAULTED = frozenset({tag.ORDER_CAPACITY, tag.POSITION_EFFECT, tag.ORD_TYPE})
_NEEDED_IN_A_FILL = frozenset({tag.LAST_PX, tag.LAST_QTY})
_NUMERIC = frozenset({
    tag.AVG_PX, tag.CUM_QTY, tag.LAST_PX, tag.LAST_QTY, tag.ORDER_QTY, tag.PRICE, tag.STOP_PX, tag.BID_PX,
    tag.OFFER_PX, tag.BID_SIZE, tag.OFFER_SIZE, tag.LEAVES_QTY,
})  # fmt: skip
_NUMBER = re.compile(r"-?(?:[0-9]{1,18}\.?[0-9]{0,18}|\.[0-9]{1,18})")
# Replaced, pending or waiting for an auction: these hide the status that other venues show.
_PASSING_STATUSES = PENDING | {OrdStatus.REPLACED, OrdStatus.SUSPENDED}


def exact_differences(recorded: FixMessage, replayed: FixMessage, ignored: Collection[int]) -> dict[int, str]:
    theirs = _values(recorded)
    ours = _values(replayed)
    # The session layer adds routing of its own, and older logs have none. But a drop copy must name its source.
    routing = ROUTING_TAGS - (theirs.keys() & {tag.ON_BEHALF_OF_COMP_ID})
    numbers = sorted((theirs.keys() | ours.keys()) - _ENVELOPE - routing - set(ignored))
    if any("." in value for value in theirs.get(tag.SIDE_TRADE_ID, ())):
        # Earlier versions gave a leg one that was no whole number.
        numbers = [n for n in numbers if n != tag.SIDE_TRADE_ID]
    differing = [n for n in numbers if theirs[n] != ours[n] and not _is_reworded(n, theirs[n], ours[n])]
    return {n: _difference(n, ",".join(theirs[n]), ",".join(ours[n])) for n in differing}


def code_of(message: FixMessage) -> str | None:
    """Ours, if its Text(58) starts with one."""
    first_word = message.get(tag.TEXT, "").partition(" ")[0]
    return first_word if first_word in _CODES else None


def _is_reworded(number: int, recorded: list[str], replayed: list[str]) -> bool:
    """Codes are public. The clause and the sentence after each may change from one release to the next."""
    return number == tag.TEXT and list(map(_codes_or_text, recorded)) == list(map(_codes_or_text, replayed))


def _codes_or_text(text: str) -> list[str] | str:
    """A text that starts with no code is a value, such as the kind of a fill. A mass quote gets several codes."""
    first_words = [part.partition(" ")[0] for part in text.split("; ")]
    return [word for word in first_words if word in _CODES] if first_words[0] in _CODES else text


def tolerant_differences(recorded: FixMessage, replayed: FixMessage, ignored: Collection[int]) -> dict[int, str]:
    step = step_of(recorded)
    if step is Step.REJECTED:
        return {}
    numbers = (recorded.keys() & replayed.keys()) - _VOLATILE - _DEFAULTED - ROUTING_TAGS
    if step is Step.FILL:
        numbers |= _NEEDED_IN_A_FILL
    if step in (Step.CANCELLED, Step.EXPIRED):
        # FIX lets a finished order show either zero or what was left.
        numbers -= {tag.LEAVES_QTY}
    pairs = ((n, recorded.get(n, ""), replayed.get(n, "")) for n in sorted(numbers - set(ignored)))
    return {
        n: _difference(n, theirs, ours) for n, theirs, ours in pairs if theirs != ours and not _same(n, theirs, ours)
    }


def _same(number: int, recorded: str, replayed: str) -> bool:
    if number == tag.ORD_STATUS and {recorded, replayed} & _PASSING_STATUSES:
        return True
    if number not in _NUMERIC or not (_NUMBER.fullmatch(recorded) and _NUMBER.fullmatch(replayed)):
        return recorded == replayed
    theirs = Decimal(recorded)
    ours = Decimal(replayed)
    if number == tag.AVG_PX:
        # Venues round the average as they like, and some always send zero.
        decimals = min(len(recorded.partition(".")[2]), 7)
        return not theirs or abs(theirs - ours) < Decimal(1).scaleb(-decimals)
    return theirs == ours


def _values(message: FixMessage) -> defaultdict[int, list[str]]:
    values = defaultdict(list)
    for number, value in message.pairs:
        values[number].append(value)
    return values


def _difference(number: int, recorded: str, replayed: str) -> str:
    return printable(
        f"{field_label(number)} is {recorded or 'absent'} in the log and {replayed or 'absent'} in the replay"
    )
