"""The steps that work on the FIX session itself: a message that is sent again, and an idle or silent line."""

import asyncio
from functools import partial

from venue.certification.context import ScenarioContext, StepFailedError
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.values import SESSION_MSG_TYPES, MsgType

_OF_ONE_SENDING = frozenset(
    {tag.BEGIN_STRING, tag.BODY_LENGTH, tag.MSG_TYPE, tag.MSG_SEQ_NUM, tag.SENDER_COMP_ID, tag.TARGET_COMP_ID,
     tag.SENDING_TIME, tag.POSS_DUP_FLAG, tag.POSS_RESEND, tag.ORIG_SENDING_TIME, tag.CHECK_SUM}
)  # fmt: skip
# In heartbeat intervals. FIX leaves the margin open; engines probe after 1.2 to 2, and hang up after 2.4 to 3.
_PROBES_WITHIN = 2
_HANGS_UP_WITHIN = 3
_HEARTBEAT_LATE_S = 4
_MARGIN_S = 10
# With a longer HeartBtInt(108), waiting for the hang-up would take minutes.
_SHORT_INTERVAL_S = 5
_LOOK_AGAIN_S = 0.05
# This far into the OMS's interval the venue speaks, so that a Heartbeat falls due well before a TestRequest.
_VENUE_SPEAKS_AT = 0.75
# On a busy machine, an OMS may sleep through one interval.
_IDLE_ROUNDS = 3
# The wait after it has spoken. The venue hangs up 2.4 intervals after the OMS's last message.
_IDLE_WAIT = 1.1


async def repeat(context: ScenarioContext, fields: str, start: int) -> None:
    """Under a new MsgSeqNum(34), no FIX engine can tell that it has seen the report. Only the OMS can."""
    await context.sync()
    wanted = {(int(number), value) for number, _, value in (field.partition("=") for field in fields.split("|"))}
    sent = [message for _, message in context.messages(start, from_oms=False) if wanted <= set(message.pairs)]
    if not sent:
        raise StepFailedError(f"the scenario is wrong: the venue has sent no message with {fields}")
    body = [pair for pair in sent[-1].pairs if pair[0] not in _OF_ONE_SENDING]
    header = [(tag.MSG_TYPE, sent[-1][tag.MSG_TYPE]), (tag.POSS_RESEND, "Y")]
    context.venue.gateway.send(context.session.comp_id, join([*header, *body]))
    context.venue.gateway.flush()


async def await_end_of_session(context: ScenarioContext, start: int) -> None:
    """After a MsgSeqNum(34) that is too low. FIX asks for a Logout first, but only the end of the session counts."""

    def has_ended() -> bool:
        sent = {message.get(tag.MSG_TYPE) for _, message in context.messages(start, from_oms=True)}
        return not context.is_logged_on or bool(sent & {MsgType.LOGOUT, MsgType.LOGON})

    if not await context.wait(has_ended, context.timeout_s):
        raise StepFailedError(
            "expected the OMS to end the session after a MsgSeqNum(34) that is too low and has no PossDupFlag(43)=Y, "
            "but it stayed logged on"
        )


async def await_heartbeat(context: ScenarioContext) -> None:
    """The venue's own TestRequest is kept off the line, as the answer would restart the OMS's interval."""
    interval_s = _interval_s(context)
    start = len(context.traffic)

    def has_kept_line_alive() -> bool:
        return any(is_sign_of_life(message) for _, message in context.messages(start, from_oms=True))

    for _ in range(_IDLE_ROUNDS):
        await context.sync()
        start = len(context.traffic)
        if await context.wait(has_kept_line_alive, interval_s * _VENUE_SPEAKS_AT):
            return
        _send_heartbeat(context)
        context.venue.faults.inject(context.session.comp_id, "silence")
        await context.wait(partial(context.messages, start, from_oms=True), interval_s * _IDLE_WAIT)
        context.venue.faults.clear(context.session.comp_id)
        if has_kept_line_alive():
            return
    raise StepFailedError(
        f"expected a Heartbeat after HeartBtInt(108)={interval_s} on an idle line, but the OMS sent none of its own "
        f"in {_IDLE_ROUNDS} intervals"
    )


def is_sign_of_life(message: FixMessage) -> bool:
    """Whether an idle OMS sent it unprompted. A query of its own does as well as a Heartbeat."""
    kind = message.get(tag.MSG_TYPE)
    return tag.TEST_REQ_ID not in message if kind == MsgType.HEARTBEAT else kind not in SESSION_MSG_TYPES


def _send_heartbeat(context: ScenarioContext) -> None:
    context.venue.gateway.send(context.session.comp_id, join([(tag.MSG_TYPE, MsgType.HEARTBEAT)]))
    context.venue.gateway.flush()


def _interval_s(context: ScenarioContext) -> int:
    logons = [m for _, m in context.messages(0, from_oms=True) if m.get(tag.MSG_TYPE) == MsgType.LOGON]
    interval_s = int(logons[-1][tag.HEART_BT_INT]) if logons else 30
    if not interval_s:
        raise StepFailedError("expected heartbeats, but with HeartBtInt(108)=0 the OMS cannot notice a dead line")
    return interval_s


async def notice_silence(context: ScenarioContext) -> str:
    """Wait until the OMS probes the line or gives it up. Then end the silence, and wait until it is logged on."""
    detail = await _reaction(context, _interval_s(context))
    context.venue.faults.clear(context.session.comp_id)
    await context.until(lambda: context.is_ready, "a Logon", len(context.traffic))
    return detail


async def _reaction(context: ScenarioContext, interval_s: int) -> str:
    clock = asyncio.get_running_loop().time
    start, start_s = len(context.traffic), clock()
    while True:
        sent = {message.get(tag.MSG_TYPE) for _, message in context.messages(start, from_oms=True)}
        if detail := judge_silence(sent, clock() - start_s, interval_s, is_logged_on=context.is_logged_on):
            return detail
        await asyncio.sleep(_LOOK_AGAIN_S)


def judge_silence(sent: set[str | None], waited_s: float, interval_s: int, *, is_logged_on: bool) -> str | None:
    """By the MsgTypes that the OMS has sent: how it has noticed, or None while it still may. Raises StepFailedError."""
    has_probed = MsgType.TEST_REQUEST in sent
    only_reacted = sent and sent <= {MsgType.TEST_REQUEST, MsgType.LOGOUT, MsgType.LOGON}
    if only_reacted and interval_s > _SHORT_INTERVAL_S and waited_s > interval_s + _HEARTBEAT_LATE_S:
        raise StepFailedError(
            f"expected a Heartbeat after HeartBtInt(108)={interval_s}, but the OMS sent none in {waited_s:.0f} s"
        )
    if has_probed and interval_s > _SHORT_INTERVAL_S:
        return f"The OMS sent a TestRequest after {waited_s:.0f} s."
    if not is_logged_on or sent & {MsgType.LOGOUT, MsgType.LOGON}:
        if not sent:
            raise StepFailedError("expected a Heartbeat or a TestRequest on the silent line, but got nothing")
        return f"The OMS gave the line up after {waited_s:.0f} s."
    if waited_s > interval_s * (_HANGS_UP_WITHIN if has_probed else _PROBES_WITHIN) + _MARGIN_S:
        expected = "the OMS to hang up when its TestRequest got no answer" if has_probed else "a TestRequest"
        raise StepFailedError(
            f"expected {expected}: the line was silent for {waited_s:.0f} s, with HeartBtInt(108)={interval_s}"
        )
    return None
