"""What a participant can ask for in an order (Conditions Part 3 and Part 5)."""

from datetime import date
from enum import IntEnum, StrEnum
from typing import NamedTuple

from venue.reference.products.contracts import Instrument, Phase, PutCall

MAX_QUANTITY = 999_999_999


class Side(IntEnum):
    """The sign serves both sides with one piece of code: `side * a > side * b` means that a is the keener price."""

    BUY = 1
    SELL = -1

    @property
    def opposite(self) -> "Side":
        return Side(-self)

    @property
    def word(self) -> str:
        return self.name.lower()


class OrderType(StrEnum):
    MARKET = "market"
    LIMIT = "limit"
    STOP = "stop"
    STOP_LIMIT = "stop_limit"
    OCO = "oco"


class Validity(StrEnum):
    DAY = "day"
    GTC = "gtc"
    GTD = "gtd"
    IOC = "ioc"


class AuctionOnly(StrEnum):
    OPENING = "opening"
    CLOSING = "closing"
    ALL = "all"

    def joins(self, phase: Phase) -> bool:
        """An intraday auction is a closing auction (1.4(2)); a volatility auction takes none of these (3.9(1))."""
        if phase is Phase.OPENING_AUCTION:
            return self is not AuctionOnly.CLOSING
        return phase in (Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION) and self is not AuctionOnly.OPENING


class Capacity(StrEnum):
    AGENT = "agent"
    OWN = "own_account"
    MARKET_MAKING = "market_making"


class PositionEffect(StrEnum):
    OPEN = "open"
    CLOSE = "close"


class PriceCheck(StrEnum):
    """Whether to refuse a limit far beyond the market. A mandatory check also refuses if there is no price to go by."""

    MANDATORY = "mandatory"
    OPTIONAL = "optional"


class SelfMatchInstruction(StrEnum):
    """What gives way when an incoming order meets one with its self-match id. The resting order's has no say."""

    CANCEL_AGGRESSIVE = "cancel_aggressive"
    CANCEL_PASSIVE = "cancel_passive"
    REDUCE_BOTH = "reduce_both"


class SelfMatchScope(StrEnum):
    """Among whose orders a self-match id holds."""

    FIRM = "firm"
    MARKET = "market"


class InstrumentRef(NamedTuple):
    """An instrument as a message names it. Every part that is given must fit."""

    id: str | None = None
    symbol: str | None = None
    # The start of the expiry date: YYYYMM or YYYYMMDD.
    maturity: str | None = None
    put_call: PutCall | None = None
    strike: int | None = None
    # A combined instrument by its legs, in any order.
    legs: "tuple[LegRef, ...]" = ()
    # What else is said of it, in the words of `Instrument.traits`.
    traits: tuple[str, ...] = ()


class LegRef(NamedTuple):
    instrument: InstrumentRef
    # Above zero if the leg is bought when the strategy is bought.
    ratio: int
    price: int | None = None


class Terms(NamedTuple):
    side: Side
    # The total, fills included.
    quantity: int
    price: int | None
    type: OrderType = OrderType.LIMIT
    stop_price: int | None = None
    validity: Validity = Validity.DAY
    good_till: date | None = None
    auction_only: AuctionOnly | None = None
    book_or_cancel: bool = False
    persistent: bool = True
    self_match_id: str | None = None
    capacity: Capacity = Capacity.OWN
    position_effect: PositionEffect = PositionEffect.OPEN
    # None stands for the session's trader.
    trader: str | None = None
    client: str | None = None
    contra_firm: str | None = None
    account: str | None = None
    # The Improve, or the cross entered as one request, that the order belongs to.
    cross_id: str | None = None
    price_check: PriceCheck | None = None
    # The firm to which each fill is given up.
    take_up_firm: str | None = None
    # By instrument id, the legs of a strategy that are not booked by `position_effect`.
    leg_effects: tuple[tuple[int, PositionEffect], ...] = ()
    # None stands for the edition's default, and for the firm.
    self_match_instruction: SelfMatchInstruction | None = None
    self_match_scope: SelfMatchScope | None = None
    # What the dialect wants back on every report. The engine never reads it.
    echo: tuple[tuple[int, str], ...] = ()

    def effect_in(self, instrument: Instrument) -> PositionEffect:
        return dict(self.leg_effects).get(instrument.id, self.position_effect)
