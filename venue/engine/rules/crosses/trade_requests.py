"""The trade requests that the cross rule goes by (Conditions 2.6)."""

from dataclasses import dataclass, field

from venue.engine.model.market import OwnState
from venue.engine.model.tracking import Tracked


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


@dataclass(slots=True)
class TradeRequests(OwnState):
    by_number: Tracked[int, TradeRequest] = field(default_factory=Tracked)
    # Oldest first.
    by_instrument: dict[int, list[TradeRequest]] = field(default_factory=dict)

    def add(self, request: TradeRequest) -> None:
        self.by_number[request.number] = request
        self.by_instrument.setdefault(request.instrument_id, []).append(request)

    def remove(self, request: TradeRequest) -> None:
        del self.by_number[request.number]
        self.by_instrument[request.instrument_id].remove(request)
        if not self.by_instrument[request.instrument_id]:
            del self.by_instrument[request.instrument_id]

    def todays(self, instrument_id: int) -> list[TradeRequest]:
        return [request for request in self.by_instrument.get(instrument_id, ()) if not request.outlived_day]
