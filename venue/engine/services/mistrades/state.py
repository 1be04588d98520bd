"""What the venue must remember of its decisions."""

from dataclasses import dataclass, field

from venue.engine.model.market import OwnState
from venue.engine.model.tracking import TrackedSet


@dataclass(slots=True)
class RevisedTrades(OwnState):
    """Those that have been cancelled, corrected or assumed."""

    ids: TrackedSet[int] = field(default_factory=TrackedSet)
    # Those among them that only changed hands (2.9.10).
    assumed: TrackedSet[int] = field(default_factory=TrackedSet)

    def has_lost_its_price(self, trade_id: int) -> bool:
        return trade_id in self.ids and trade_id not in self.assumed
