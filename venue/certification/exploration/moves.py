"""What a generated session is made of. No move holds an expected value: the oracle works those out.

Instruments and prices are those of the certification market.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Tell:
    """The OMS is told a line of the trading language. A change goes over the session that its order came by."""

    line: str
    on_second_session: bool = False


@dataclass(frozen=True, slots=True)
class Trade:
    """Another firm enters an order."""

    line: str


@dataclass(frozen=True, slots=True)
class Overtake:
    """If the next move is a replace or a cancel, another firm enters this order while that is on its way."""

    line: str


@dataclass(frozen=True, slots=True)
class AnswerLate:
    """If the next move is a request of the OMS, the venue holds it for a while."""


@dataclass(frozen=True, slots=True)
class Fault:
    """It strikes the next move: its request, or up to `count` of the reports that it causes."""

    name: str
    count: int = 1

    @property
    def refuses(self) -> bool:
        return self.name in ("reject", "damage_inbound")

    @property
    def strikes_reports(self) -> bool:
        return not self.refuses and self.name != "ignore_inbound"


@dataclass(frozen=True, slots=True)
class Bust:
    """The exchange cancels a fill of the order. `fill` counts from 0, and starts again after the last."""

    order: str
    fill: int


@dataclass(frozen=True, slots=True)
class Correct:
    """The exchange gives a fill of the order another price."""

    order: str
    fill: int


@dataclass(frozen=True, slots=True)
class ChangePhase:
    """Also a halt, and its end, which is `continuous`."""

    symbol: str
    phase: str


@dataclass(frozen=True, slots=True)
class EndDay:
    """The product closes, and opens again."""

    symbol: str


@dataclass(frozen=True, slots=True)
class Sweep:
    """The exchange cancels the firm's orders. With a symbol it is a technical interruption of that product."""

    symbol: str | None = None


@dataclass(frozen=True, slots=True)
class EndDeferral:
    """Business time jumps to where no order is deferred any more."""


@dataclass(frozen=True, slots=True)
class Repeat:
    """The venue sends a report again as a possible resend. `back` is 0 for the latest."""

    back: int


@dataclass(frozen=True, slots=True)
class BreakLine:
    """After a `logout` the OMS stays away until a move needs it."""

    how: Literal["logout", "disconnect", "restart"]


@dataclass(frozen=True, slots=True)
class OpenDropCopy:
    """It stays logged on until the session ends."""


@dataclass(frozen=True, slots=True)
class Look:
    """An `ask`, if it has one right answer. `of` is an order's name, or an instrument for a position."""

    what: str
    of: str


Modifier = Overtake | AnswerLate | Fault
Move = (
    Tell | Trade | Modifier | Bust | Correct | ChangePhase | EndDay | Sweep | EndDeferral | Repeat | BreakLine
    | OpenDropCopy | Look
)  # fmt: skip
