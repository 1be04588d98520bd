"""What earlier runs of a kept market finished. It is read when a rule asks, so a restart need not load it."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import overload

from venue.engine.model.book import Order
from venue.engine.model.events import Trade
from venue.reference.participants import Session
from venue.reference.times import frankfurt_date

_TRADES_READ_AT_ONCE = 256


class History:
    """A new market's, which is empty. A store gives its own."""

    def finished_order(self, order_id: int) -> Order | None:
        return None

    def order_id_for(self, session: Session, cl_ord_id: str) -> int | None:
        return None

    def used_id_count(self, session: Session) -> int:
        return 0

    def trades(self, first_id: int, last_id: int) -> Iterable[Trade]:
        return ()


class TradeLog(Sequence[Trade]):
    """Trades by rising id. One from the history stands here as its id until somebody reads it."""

    def __init__(self, history: History, earlier_ids: Iterable[int] = ()) -> None:
        self._history = history
        self._trades: list[Trade | int] = list(earlier_ids)
        # Filled only when somebody asks, so that orders pay nothing for it. It has the first `_indexed` trades.
        self._by_firm_and_day: dict[tuple[str, date], list[Trade]] = {}
        self._indexed = 0

    def append(self, trade: Trade) -> None:
        self._trades.append(trade)

    def place_of(self, trade_id: int) -> int:
        """Where this trade, or the next after it, stands."""
        return bisect_left(self._trades, trade_id, key=_id_of)

    def get(self, trade_id: int) -> Trade | None:
        place = self.place_of(trade_id)
        return self[place] if place < len(self._trades) and _id_of(self._trades[place]) == trade_id else None

    def after(self, trade_id: int) -> list[Trade]:
        return self[self.place_of(trade_id + 1) :]

    def before(self, trade_id: int) -> Iterator[Trade]:
        """Newest first."""
        return (self[place] for place in reversed(range(self.place_of(trade_id))))

    def of_firm(self, firm: str, day: date) -> Sequence[Trade]:
        for trade in self[self._indexed :]:
            its_day = frankfurt_date(trade.time_ns)
            for party in {part.session.firm for part in trade.parts}:
                self._by_firm_and_day.setdefault((party, its_day), []).append(trade)
        self._indexed = len(self._trades)
        return self._by_firm_and_day.get((firm, day), ())

    def forget_first(self, count: int) -> None:
        del self._trades[:count]
        self._by_firm_and_day.clear()
        self._indexed = 0

    def __len__(self) -> int:
        return len(self._trades)

    @overload
    def __getitem__(self, index: int) -> Trade: ...

    @overload
    def __getitem__(self, index: slice) -> list[Trade]: ...

    def __getitem__(self, index: int | slice) -> Trade | list[Trade]:
        if isinstance(index, slice):
            return [self[place] for place in range(*index.indices(len(self._trades)))]
        if isinstance(self._trades[index], int):
            self._read_around(index % len(self._trades))
        trade = self._trades[index]
        assert isinstance(trade, Trade)
        return trade

    def _read_around(self, place: int) -> None:
        start = place - place % _TRADES_READ_AT_ONCE
        page = self._trades[start : start + _TRADES_READ_AT_ONCE]
        read = {trade.id: trade for trade in self._history.trades(_id_of(page[0]), _id_of(page[-1]))}
        self._trades[start : start + len(page)] = [read[one] if isinstance(one, int) else one for one in page]


def _id_of(trade: Trade | int) -> int:
    return trade if isinstance(trade, int) else trade.id
