"""Replaying a wire log from before the order state matrices. What was corrected since is no difference."""

from venue.conformance.replay.steps import Step, step_of
from venue.engine.model.commands import Command
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio
from venue.engine.services.positions.commands import AdjustTrade, ClosePositions, SeparateTrade
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.clearing_data import FREE_TEXTS
from venue.fix.dialects.common.order_states import CHANGE_PENDING
from venue.fix.dialects.fix44.positions.revisions import GIVE_UP
from venue.fix.dialects.t7.flows import Restatement
from venue.fix.dialects.t7.trade_reports import CLEARER
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.codes.positions import ACCOUNT_CHANGED

# Stands for an OrigClOrdID(41) that names no order.
_UNKNOWN_ID = "(an id of another session)"
_ONCE_SILENT = (ApplyForMistrade, CancelExOfficio, SeparateTrade, AdjustTrade, ClosePositions)
_NOW_FOLLOW_THEM = frozenset(
    {
        MsgType.POSITION_MAINTENANCE_REPORT,
        MsgType.ALLOCATION_INSTRUCTION,
        MsgType.ALLOCATION_INSTRUCTION_ACK,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
    }
)
# What the reject of a duplicate says of the request. The rest is of the order that has the id.
_OF_THE_REQUEST = frozenset({tag.CL_ORD_ID, tag.EXEC_ID, tag.EXEC_TYPE, tag.ORD_REJ_REASON, tag.TEXT})
_T7_NUMBERS = (tag.MARKET_SEGMENT_ID, tag.LEG_EXEC_ID)
_SPARED = frozenset({tag.NO_NOT_AFFECTED_ORDERS, tag.NOT_AFFECTED_ORDER_ID, tag.NOT_AFF_ORIG_CL_ORD_ID})
_ADDED_TO_TRADE_REPORTS = frozenset({
    *FREE_TEXTS, tag.CUST_ORDER_HANDLING_INST, tag.ORDER_ORIGINATION, tag.PACKAGE_ID, tag.RELATED_SYMBOL,
    tag.RELATED_SECURITY_ID, tag.RELATED_PRODUCT_COMPLEX, tag.ORDER_SIDE,
})  # fmt: skip


def as_understood_then(dialect: Dialect, request: FixMessage) -> FixMessage:
    """PossResend(97) meant nothing, and only an order's owner could chain its ClOrdIDs."""
    pairs = [(number, value) for number, value in request.pairs if number != tag.POSS_RESEND]
    if _chains_on_another_session(dialect, request.get(tag.ORIG_CL_ORD_ID, "")):
        pairs = [
            (number, _UNKNOWN_ID if number == tag.ORIG_CL_ORD_ID else value)
            for number, value in pairs
            if number != tag.ORDER_ID
        ]
    return request if pairs == list(request.pairs) else FixMessage.of(pairs)


def _chains_on_another_session(dialect: Dialect, named: str) -> bool:
    order = dialect.market.order_named(dialect.session, named)
    if order is None or order.ended or order.session is dialect.session:
        return False
    return named != order.cl_ord_id and named not in dialect.market.pending_ids(order)


def is_told_since(answer: FixMessage, command: Command | None) -> bool:
    """Whether it tells of a change to an account, or of a withdrawn price, about which nobody was told then.

    `command` is that of the control route which caused it, if any.
    """
    match answer[tag.MSG_TYPE]:
        case MsgType.NEWS:
            return answer[tag.HEADLINE] == ACCOUNT_CHANGED.code
        case MsgType.TRADE_CAPTURE_REPORT:
            return answer.get(tag.TRANSFER_REASON) in (GIVE_UP, str(CLEARER))
        case msg_type:
            return isinstance(command, _ONCE_SILENT) and msg_type in _NOW_FOLLOW_THEM


def may_have_overtaken(answer: FixMessage) -> bool:
    """In `t7` a reject could go out before the report that explains it, so such rejects are compared last."""
    return answer[tag.MSG_TYPE] == MsgType.BUSINESS_MESSAGE_REJECT


def corrected_tags(recorded: FixMessage, replayed: FixMessage) -> set[int]:
    """The fields in which this answer may differ from the one that was sent."""
    # A refusal echoed the SecurityID(48) without its source.
    unsourced = {tag.SECURITY_ID_SOURCE} - recorded.keys() if tag.SECURITY_ID in recorded else set()
    return unsourced | _corrected_in_order_report(recorded, replayed) | _corrected_in_t7(recorded, replayed)


def _corrected_in_t7(recorded: FixMessage, replayed: FixMessage) -> set[int]:
    """Ids were text where T7 has numbers, legs shared their trade's id, and trade reports had no clearing data."""
    tags = {number for number in _T7_NUMBERS if not recorded.get(number, "0").isdigit()}
    if len(replayed.get(tag.CUST_ORDER_HANDLING_INST, "")) != 1:
        tags.add(tag.CUST_ORDER_HANDLING_INST)
    if replayed[tag.MSG_TYPE] == MsgType.CLIP_RESPONSE:
        # It called the first agency side the ensured one, whatever the request had said.
        tags.add(tag.INPUT_SOURCE)
    if replayed.get(tag.EXEC_RESTATEMENT_REASON) == str(Restatement.CLIP_CANCELLED.value):
        # The answer to an OrderCancelRequest(F) for a side of an Improve lacked that request's id.
        tags |= {tag.CL_ORD_ID} - recorded.keys()
    if tag.U_EXEC_INST in replayed:
        # A deletion that the session had not asked for did not list the orders that it spared.
        tags |= _SPARED - recorded.keys()
    if tag.TRADE_ID in replayed:
        # A side of an Improve had a ClOrdID(11) that the client never gave.
        tags |= {tag.CL_ORD_ID} - replayed.keys()
        tags |= _ADDED_TO_TRADE_REPORTS - recorded.keys()
        if tag.RELATED_SECURITY_ID in replayed:
            tags |= {tag.TRADE_ID, tag.TRD_MATCH_ID, tag.ORIG_TRADE_ID}
    return tags


def _corrected_in_order_report(recorded: FixMessage, replayed: FixMessage) -> set[int]:
    if replayed[tag.MSG_TYPE] not in (MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT):
        return set()
    if replayed.get(tag.EXEC_TYPE) == ExecType.REJECTED and replayed[tag.ORD_STATUS] != OrdStatus.REJECTED:
        return (recorded.keys() | replayed.keys()) - _OF_THE_REQUEST
    is_status = step_of(replayed) is Step.STATUS
    tags = {number for number in (tag.LAST_PX, tag.LAST_QTY) if number not in recorded and replayed.get(number) == "0"}
    if is_status:
        tags |= {tag.EXEC_ID, tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID} | ({tag.ORDER_QTY} - recorded.keys())
    if tag.ORIG_CL_ORD_ID in recorded and tag.ORIG_CL_ORD_ID in replayed:
        tags.add(tag.ORIG_CL_ORD_ID)
    if replayed.get(tag.ORD_STATUS) in CHANGE_PENDING:
        # In FIX 4.2 a status repeats it in ExecType(150).
        tags |= {tag.ORD_STATUS, tag.EXEC_TYPE} if is_status else {tag.ORD_STATUS}
    if replayed.get(tag.ORIG_CL_ORD_ID) == _UNKNOWN_ID:
        tags |= {tag.ORDER_ID, tag.ORD_STATUS}
    return tags
