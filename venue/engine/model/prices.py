"""Where an instrument has traded and settled."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple


class SettledDay(NamedTuple):
    """A trading day that has ended. It is kept as long as its trades, since one of them may yet be cancelled."""

    day: date
    # The last trade on the exchange, in any instrument, before the day was settled.
    last_trade_id: int
    # The previous settlement price, as it was during that day.
    previous: int | None
    # The exchange's own figure for the day, if it gave one.
    given: int | None


@dataclass(slots=True)
class Prices:
    # The latest: today's once the exchange has set it, else the previous one.
    settlement: int | None
    # That of the last day which has ended.
    previous_settlement: int | None
    # Whether the exchange has set today's settlement price itself.
    settled: bool = False
    last: int | None = None
    last_quantity: int = 0
    traded_today: bool = False
    # Where two limits last met today, in editions whose market orders range around that.
    last_contract: int | None = None
    # That of today's latest auction.
    last_auction: int | None = None
    # Those on which the instrument traded or was given a settlement price, oldest first.
    settled_days: list[SettledDay] = field(default_factory=list)

    @property
    def static_reference(self) -> int | None:
        """The middle of the static volatility range."""
        return self.previous_settlement if self.last_auction is None else self.last_auction

    def end_day(self, day: SettledDay) -> None:
        self.settled_days.append(day)
        self.settlement = self.previous_settlement = self.last if day.given is None else day.given
        self.traded_today = self.settled = False

    def forget_days(self, is_forgotten: Callable[[date], bool]) -> bool:
        """Whether there were any."""
        count = len(self.settled_days)
        self.settled_days = [one for one in self.settled_days if not is_forgotten(one.day)]
        return len(self.settled_days) < count

    def settlement_before(self, trade_id: int) -> int | None:
        """The previous settlement price on the day of this trade."""
        days = (day.previous for day in self.settled_days if trade_id <= day.last_trade_id)
        return next(days, self.previous_settlement)
