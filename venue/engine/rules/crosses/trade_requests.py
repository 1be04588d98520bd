"""The trade requests that the cross rule goes by (Conditions 2.6)."""

from dataclasses import dataclass

from venue.engine.model.indexes import Indexed
from venue.engine.model.market import OwnState


@dataclass(slots=True, eq=False)
class TradeRequest:
    id: str
    firm: str
    time_ns: int
    quantity: int
    open: int
    # Whether an order or quote has come after it.
    followed: bool = False
    # That of its announcement.
    number: int = 0
    instrument_id: int = 0
    # Its window has closed.
    lapsed: bool = False
    # Its product has closed since. It serves no cross any more, but may still lapse unused.
    outlived_day: bool = False

    @property
    def scope(self) -> tuple[int, str]:
        return self.instrument_id, self.firm


class TradeRequests(OwnState):
    def __init__(self) -> None:
        self.by_number: Indexed[int, TradeRequest] = Indexed()
        index = self.by_number.index
        self.unfollowed = index(lambda _, one: [] if one.followed else [one.scope])
        # The rest have only today's.
        self.by_instrument = index(lambda _, one: [] if one.outlived_day else [one.instrument_id])
        self.by_scope = index(lambda _, one: [] if one.outlived_day else [one.scope])
        self.unspent = index(lambda _, one: [one.scope] if one.open and not one.outlived_day else [])
        self.lapsed = index(lambda _, one: [one.scope] if one.lapsed and not one.outlived_day else [])

    def todays(self, instrument_id: int) -> list[TradeRequest]:
        """Oldest first."""
        return list(self.by_instrument.under(instrument_id))
