"""The messages that only T7 has, handed to the same checks as their plain FIX counterparts."""

from venue.conformance.checks.orders import requests
from venue.conformance.checks.tracking import Context, LoggedSession, instrument_key
from venue.conformance.checks.trading.crosses import Crosses
from venue.conformance.checks.trading.improve import ImproveCheck
from venue.conformance.checks.trading.listed import ListedMarket
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType

_SIDE_TAGS = (tag.ORDER_ID, tag.CL_ORD_ID, tag.INPUT_SOURCE, tag.SIDE)
_ID_TAGS: dict[str, int] = {MsgType.ORDER_MASS_ACTION_REQUEST: tag.CL_ORD_ID, MsgType.USER_REQUEST: tag.USER_REQUEST_ID}
FROM_CLIENT = (
    MsgType.CROSS_REQUEST,
    MsgType.ENTER_CLIP_REQUEST,
    MsgType.DELETE_CLIP_REQUEST,
    MsgType.ORDER_MASS_ACTION_REQUEST,
    MsgType.USER_REQUEST,
)
ANSWERS = (MsgType.BUSINESS_MESSAGE_ACK, MsgType.CLIP_RESPONSE, MsgType.ORDER_MASS_ACTION_REPORT, MsgType.USER_RESPONSE)
# After a mass cancel, a lost session or the start of a day, orders may be gone without a report.
_SILENT_DELETIONS = frozenset(
    {MsgType.ORDER_MASS_ACTION_REPORT, MsgType.TRADING_SESSION_STATUS, MsgType.LOGOUT, MsgType.LOGON}
)


class T7Check:
    def __init__(self, context: Context, market: ListedMarket, improves: ImproveCheck, crosses: Crosses) -> None:
        self._context = context
        self._market = market
        self._improves = improves
        self._crosses = crosses

    def prepare(self, session: LoggedSession, entry: Logged, msg_type: str) -> Logged:
        """The entry with its product by code."""
        if msg_type in _SILENT_DELETIONS:
            session.last_silent_deletion = self._context.position
        symbol = self._market.symbols_by_segment.get(entry.message.get(tag.SYMBOL, ""))
        if msg_type == MsgType.CLIP_RESPONSE:
            self._link_sides(session, entry)
        return entry._replace(message=FixMessage.of([(tag.SYMBOL, symbol), *entry.message.pairs])) if symbol else entry

    def request(self, session: LoggedSession, entry: Logged) -> None:
        context = self._context
        message = entry.message
        order = None
        msg_type = message[tag.MSG_TYPE]
        request_id = message.get(_ID_TAGS.get(msg_type, tag.CROSS_REQUEST_ID), "")
        if msg_type == MsgType.CROSS_REQUEST:
            self._crosses.request(session, entry, request_id, instrument_key(message))
        elif msg_type == MsgType.ENTER_CLIP_REQUEST:
            self._improves.enter(session, entry)
        elif msg_type == MsgType.DELETE_CLIP_REQUEST:
            by_order_id = session.by_order_id.get(session.order_key(message.get(tag.ORDER_ID), message))
            by_cl_ord_id = session.by_cl_ord_id.get(hash(message[tag.CL_ORD_ID])) if tag.CL_ORD_ID in message else None
            order = context.orders.get(by_cl_ord_id if by_order_id is None else by_order_id)
        if order:
            order.history = context.collector.remember(order.history, entry)
            self._improves.change(session, entry, order)
        requests.await_answer(context, session, entry, request_id, order)

    def _link_sides(self, session: LoggedSession, entry: Logged) -> None:
        message = entry.message
        order_ids = {side.get(tag.SIDE): side.get(tag.ORDER_ID) for side in message.group(tag.NO_SIDES, _SIDE_TAGS)}
        for index in session.improves.pop(message.get(tag.CROSS_REQUEST_ID, ""), ()):
            if (order := self._context.orders.get(index)) and order.side in order_ids:
                session.by_order_id.setdefault(session.order_key(order_ids[order.side], message), index)
