"""Moving finished orders and trades out of the engine. It reads them back as it does after a restart."""

import io
import pickle
from array import array
from collections.abc import Iterator
from typing import Any

from venue.conformance.replay.foreign_transcript import MARKET_VIEWS
from venue.conformance.replay.scratch import DiskMap, Scratch
from venue.conformance.replay.stored_log import StoredLog
from venue.engine.model.book import Book, Order
from venue.engine.model.events import Trade
from venue.engine.model.history import History, TradeLog
from venue.engine.model.market import Market
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument

STEPS_PER_SWEEP = 10_000
_OF_THE_BOOK_ALONE = SESSION_MSG_TYPES | MARKET_VIEWS | {
    MsgType.NEW_ORDER_SINGLE, MsgType.ORDER_CANCEL_REQUEST, MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    MsgType.ORDER_STATUS_REQUEST, MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT,
    MsgType.BUSINESS_MESSAGE_REJECT, MsgType.BUSINESS_MESSAGE_ACK, MsgType.ORDER_MASS_CANCEL_REQUEST,
    MsgType.ORDER_MASS_CANCEL_REPORT, MsgType.ORDER_MASS_ACTION_REQUEST, MsgType.ORDER_MASS_ACTION_REPORT,
    MsgType.MASS_QUOTE, MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, MsgType.USER_REQUEST, MsgType.USER_RESPONSE,
}  # fmt: skip


def asks_about_trades(log: StoredLog) -> bool:
    """Whether anything in the log may need a past trade, as mistrades and positions do."""
    return log.has_service_commands or not log.by_type.keys() <= _OF_THE_BOOK_ALONE


class Forgetting:
    def __init__(self, scratch: Scratch, *, needs_trades: bool) -> None:
        self._scratch = scratch
        self._needs_trades = needs_trades
        self._steps = 0

    def step(self, market: Market) -> None:
        """Call it between two commands."""
        self._steps += 1
        if self._steps % STEPS_PER_SWEEP:
            return
        if not isinstance(market.history, _Archive):
            market.history = _Archive(self._scratch)
        market.history.take_orders(market)
        if self._needs_trades:
            market.history.take_trades(market)
        else:
            market.trades.forget_first(len(market.trades))
        # Only the control API reads them.
        market.violations.clear()


class _Archive(History):
    def __init__(self, scratch: Scratch) -> None:
        self._orders: DiskMap[int, bytes] = DiskMap(scratch)
        self._order_ids: DiskMap[tuple[str, str], int] = DiskMap(scratch)
        self._trades: DiskMap[int, bytes] = DiskMap(scratch)
        self._trade_ids = array("q")
        # What orders and trades point to stays in memory, by its id().
        self._shared: dict[int, object] = {}

    def take_orders(self, market: Market) -> None:
        for order in [order for order in market.orders.values() if order.ended]:
            self._orders[order.id] = self._pack(order)
            del market.orders[order.id]
        for session, own in market.sessions.items():
            for cl_ord_id in [cl_ord_id for cl_ord_id, order in own.used_ids.items() if order.ended]:
                self._order_ids[session.comp_id, cl_ord_id] = own.used_ids.pop(cl_ord_id).id

    def take_trades(self, market: Market) -> None:
        ids = self._trade_ids
        for trade in market.trades.after(ids[-1] if ids else 0):
            self._trades[trade.id] = self._pack(trade)
            ids.append(trade.id)
        # The market drops its oldest at midnight.
        del ids[: len(ids) - len(market.trades)]
        market.trades = TradeLog(self, ids)

    def finished_order(self, order_id: int) -> Order | None:
        packed = self._orders.get(order_id)
        if packed is None:
            return None
        order: Order = self._unpack(packed)
        return order if order.ended_day >= order.book.product_state.remembers_from_day else None

    def order_id_for(self, session: Session, cl_ord_id: str) -> int | None:
        return self._order_ids.get((session.comp_id, cl_ord_id))

    def trades(self, first_id: int, last_id: int) -> Iterator[Trade]:
        return map(self._unpack, filter(None, map(self._trades.get, range(first_id, last_id + 1))))

    def _pack(self, value: Order | Trade) -> bytes:
        file = io.BytesIO()
        _Packer(file, self._shared).dump(value)
        return file.getvalue()

    def _unpack(self, packed: bytes) -> Any:
        return _Unpacker(io.BytesIO(packed), self._shared).load()


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: dict[int, object]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_id(self, value: object) -> int | None:
        if type(value) not in (Book, Instrument, Session):
            return None
        self._shared[id(value)] = value
        return id(value)


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: dict[int, object]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_load(self, key: int) -> object:
        return self._shared[key]
