"""What the OMS is told: how to connect, and what to trade. The field names are those of the hook's requests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

T = TypeVar("T", "Connection", "Instruction")

FIRST = "first"
SECOND = "second"
DROP_COPY = "drop_copy"


class UnsupportedError(Exception):
    """The OMS, or its dialect, cannot do this."""


@dataclass(frozen=True)
class Connection:
    host: str
    port: int
    comp_id: str
    target_comp_id: str
    dialect: str
    dictionary: str
    rulebook: str = ""
    # The version of FIX LF to speak, and by version the dictionary that takes the place of `dictionary`.
    release: str = "12.0"
    dictionaries: Mapping[str, str] = field(default_factory=dict)
    extensions: bool = False
    password: str | None = None
    user: str | None = None
    user_password: str | None = None
    drop_copy_comp_id: str | None = None
    second_comp_id: str | None = None
    # By symbol, the number by which T7 names a product.
    segment_ids: Mapping[str, int] = field(default_factory=dict)

    @property
    def dictionary_of_release(self) -> str:
        return self.dictionaries.get(self.release, self.dictionary)


@dataclass(frozen=True)
class Instruction:
    """One thing that a trader wants done. For an order, these are also its terms. Prices stay text, and so exact."""

    action: str
    session: str = FIRST
    name: str | None = None
    side: str | None = None
    quantity: int | None = None
    symbol: str | None = None
    instrument: str | None = None
    price: str | None = None
    stop_price: str | None = None
    one_cancels_other: bool = False
    validity: str = "day"
    good_till: str | None = None
    auction_only: str | None = None
    book_or_cancel: bool = False
    persistent: bool = True
    self_match_id: str | None = None
    self_match_instruction: str | None = None
    self_match_scope: str | None = None
    contra_firm: str | None = None
    capacity: str = "own_account"
    client: str | None = None
    position_effect: str = "open"
    # The number of legs, for an order in a strategy.
    multileg: int | None = None
    # Of a new strategy: ratio, symbol, instrument and price of each leg.
    legs: Sequence[tuple[int, str | None, str | None, str | None]] = ()
    # Of a quote: size and price.
    bid: tuple[int, str] | None = None
    offer: tuple[int, str] | None = None
    # Of a mass quote: symbol, instrument, bid and offer of each entry.
    entries: Sequence[tuple[str | None, str | None, tuple[int, str] | None, tuple[int, str] | None]] = ()
    # Of an Improve: the furthest price for the simple order.
    furthest: str | None = None
    # Of a timed cross: what is left stays in the book; and the contra firm's side goes first.
    rests: bool = False
    second: bool = False
    # Off the book: the other firms, and the venue's id of what is answered or given up.
    firms: Sequence[str] = ()
    ref: str | None = None
    trade_date: str | None = None
    # Of a raw message: its text.
    fields: str | None = None

    def amended(self, change: "Instruction") -> "Instruction":
        """These terms after a replace, which keeps all that it does not name."""
        return replace(
            self,
            quantity=self.quantity if change.quantity is None else change.quantity,
            price=change.price or self.price,
            stop_price=change.stop_price or self.stop_price,
        )

    def quotes(self) -> list["Instruction"]:
        """Each entry of a mass quote as a quote of its own, or else this quote."""
        return [
            Instruction("quote", symbol=symbol, instrument=instrument, bid=bid, offer=offer)
            for symbol, instrument, bid, offer in self.entries
        ] or [self]

    def simple_order(self) -> "Instruction":
        """The firm's own side of this Improve or timed cross."""
        side = "sell" if self.side == "buy" else "buy"
        name = f"{self.name}.{'simple' if self.action == 'improve' else 'other'}"
        return replace(self, name=name, side=side, capacity="own_account", client=None)


def from_json(kind: type[T], request: Mapping[str, Any]) -> T:
    """Keys that the OMS does not know are left out, as a later `venue certify` may send more."""
    return kind(**{one.name: request[one.name] for one in fields(kind) if request.get(one.name) is not None})
