"""What a line of the trading language asks for, and the plain actions of which a cross or an Improve consists."""

from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

# The actions that name an earlier order.
CHANGES = ("replace", "cancel", "status")
# The actions whose one message enters an order for each side.
WITH_SIDES = ("improve", "timed_cross")
_SIMPLE_SUFFIX = "s"


class LanguageError(ValueError):
    """The text says what is wrong with the line, and how to write it."""


class InexpressibleError(LanguageError):
    """The dialect has no way to say this."""


class Leg(NamedTuple):
    """Of a strategy. A negative ratio is sold when the strategy is bought."""

    ratio: int
    symbol: str | None
    instrument: str | None
    price: str | None


class QuoteEntry(NamedTuple):
    """Of a mass quote. A side is a size and a price."""

    symbol: str | None
    instrument: str | None
    bid: tuple[int, str] | None
    offer: tuple[int, str] | None


@dataclass(frozen=True, slots=True)
class Action:
    """One line. Prices stay text, as typed."""

    # order, replace, cancel, status, mass_cancel, quote, cancel_quotes, rfq, trade_request, cross, timed_cross,
    # improve, strategy, mass_quote, subscribe, close_out, raw, or one of DEALS
    action: str
    # What the order is called, so that later lines can name it.
    name: str | None = None
    side: str | None = None
    quantity: int | None = None
    symbol: str | None = None
    instrument: str | None = None
    price: str | None = None
    stop_price: str | None = None
    # With a limit and a stop price: an OCO order, not a stop-limit order.
    one_cancels_other: bool = False
    validity: str = "day"
    good_till: str | None = None
    auction_only: str | None = None
    book_or_cancel: bool = False
    persistent: bool = True
    self_match_id: str | None = None
    contra_firm: str | None = None
    client: str | None = None
    capacity: str = "own_account"
    position_effect: str = "open"
    furthest: str | None = None
    # Of a timed cross: what is left stays in the book; and the contra firm's side enters the book before this one.
    rests: bool | None = None
    second: bool | None = None
    bid: tuple[int, str] | None = None
    offer: tuple[int, str] | None = None
    fields: str | None = None
    # The number of legs, for an order that is sent as NewOrderMultileg(AB) and replaced by AC.
    multileg: int | None = None
    legs: tuple[Leg, ...] | None = None
    # Of a deal: the other firms, and the venue's id of what it answers or gives up.
    firms: tuple[str, ...] = ()
    ref: str | None = None
    # Of the fill that is given up, as in TradeDate(75).
    trade_date: str | None = None
    entries: tuple[QuoteEntry, ...] = ()
    # With a self-match id: cancel_aggressive, cancel_passive or reduce_both, and `market` for an id beyond the firm.
    self_match_instruction: str | None = None
    self_match_scope: str | None = None

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value not in (None, ())}

    def changed_by(self, change: "Action") -> "Action":
        """This order as a replace leaves it."""
        return replace(
            self,
            quantity=self.quantity if change.quantity is None else change.quantity,
            price=change.price or self.price,
            stop_price=change.stop_price or self.stop_price,
        )


def steps_of_cross(cross: Action) -> tuple[Action, Action, Action]:
    """The trade request, the order that rests, and the one that crosses it once the window has opened."""
    order = replace(cross, action="order")
    resting, crossing = (
        replace(order, side=side, name=cross.name and f"{cross.name}.{side}") for side in ("sell", "buy")
    )
    return (
        Action("trade_request", quantity=cross.quantity, symbol=cross.symbol, instrument=cross.instrument),
        resting,
        crossing,
    )


def sides_of(action: Action, request_id: str = "") -> list[tuple[Action, str]]:
    """Of an Improve or a timed cross, each with its ClOrdID: the order that the line states, then the firm's own."""
    stated = replace(action, action="order")
    if action.action == "timed_cross" and action.contra_firm:
        return [(stated, request_id)]
    name = action.name and f"{action.name}.{'simple' if action.action == 'improve' else 'other'}"
    own = replace(stated, name=name, side=_opposite(action.side), client=None, capacity="own_account")
    return [(stated, request_id), (own, request_id + _SIMPLE_SUFFIX)]


def first_side(timed_cross: Action) -> str | None:
    return _opposite(timed_cross.side) if timed_cross.second else timed_cross.side


def _opposite(side: str | None) -> str:
    return "sell" if side == "buy" else "buy"
