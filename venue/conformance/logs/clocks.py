"""How far apart the clocks of a session's two ends are, judged by how long answers seem to take."""

from collections.abc import Iterable
from statistics import median_low

from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.timestamps import Moment, parse_timestamp
from venue.fix.values import ExecType, MsgType
from venue.reference.times import SECOND_NS

REQUESTS = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE,
        MsgType.NEW_ORDER_MULTILEG,
        MsgType.NEW_ORDER_CROSS,
        MsgType.ORDER_CANCEL_REQUEST,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
        MsgType.ORDER_MASS_CANCEL_REQUEST,
    }
)
# These name their request by its ClOrdID.
REPLIES = frozenset({MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT, MsgType.ORDER_MASS_CANCEL_REPORT})
# A later answer may be quicker than any that a lead was judged by. One that comes a little late does no harm.
MARGIN_NS = 1_000_000
# Up to this, it is the time that a message takes, and no difference between clocks.
_USUAL_DELAY_NS = SECOND_NS // 10
_SLOW_LOGON_NS = 2 * SECOND_NS
# One late answer proves nothing about the clocks, unless it is later than this.
_SLOW_ANSWER_NS = 600 * SECOND_NS

# SenderCompID and TargetCompID.
Direction = tuple[str | None, str | None]


def direction_of(entry: Logged) -> Direction:
    return entry.message.get(tag.SENDER_COMP_ID), entry.message.get(tag.TARGET_COMP_ID)


def clock_leads(entries: Iterable[Logged]) -> dict[Direction, int]:
    """By how many nanoseconds a sender's clock is ahead of its peer's. Only one end of a skewed session is listed."""
    asked: dict[tuple[Direction, str | None], Moment] = {}
    answered: dict[tuple[Direction, str | None], Moment] = {}
    logons: dict[Direction, list[int]] = {}
    for entry in entries:
        get = entry.message.get
        sent = parse_timestamp(get(tag.SENDING_TIME))
        if sent is None or tag.POSS_DUP_FLAG in entry.message or tag.POSS_RESEND in entry.message:
            continue
        sender, target = direction_of(entry)
        if get(tag.MSG_TYPE) == MsgType.LOGON:
            logons.setdefault((sender, target), []).append(sent.ns)
        elif get(tag.MSG_TYPE) in REQUESTS and get(tag.CL_ORD_ID):
            asked.setdefault(((target, sender), get(tag.CL_ORD_ID)), sent)
        elif get(tag.MSG_TYPE) in REPLIES and get(tag.EXEC_TYPE) != ExecType.RESTATED:
            answered.setdefault(((sender, target), get(tag.CL_ORD_ID)), sent)
    delays: dict[Direction, list[int]] = {}
    for key, answer in answered.items():
        if request := asked.get(key):
            delay = answer.ns - request.ns
            is_rounding = abs(delay) < max(answer.resolution_ns, request.resolution_ns)
            delays.setdefault(key[0], []).append(0 if is_rounding else delay)
    leads = {direction: _lead(seen, _between_logons(logons, direction)) for direction, seen in delays.items()}
    for sender, target in logons:
        if (sender, target) not in leads and (target, sender) not in leads:
            apart = _between_logons(logons, (sender, target)) or 0
            leads[sender, target] = apart if abs(apart) > _SLOW_LOGON_NS else 0
    return {direction: lead for direction, lead in leads.items() if lead}


def _between_logons(logons: dict[Direction, list[int]], direction: Direction) -> int | None:
    """From the peer's Logon to the nearest of this direction."""
    theirs = logons.get((direction[1], direction[0]), [])
    return min((mine - other for mine in logons.get(direction, []) for other in theirs), key=abs, default=None)


def _lead(delays: list[int], logon_delay: int | None) -> int:
    usual = median_low(delays)
    # One wrong SendingTime must not move the whole session.
    quickest = min(delay for delay in delays if delay >= usual - SECOND_NS)
    if logon_delay is not None and abs(logon_delay - quickest) > _SLOW_LOGON_NS + abs(quickest) // 2:
        return 0
    if quickest < 0:
        return quickest
    if logon_delay is not None:
        quickest = min(quickest, logon_delay)
    is_proven = logon_delay is not None or len(delays) > 1 or quickest > _SLOW_ANSWER_NS
    return quickest if is_proven and quickest > _USUAL_DELAY_NS else 0
