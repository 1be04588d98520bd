"""Booking trades to accounts (Conditions 2.5(7), 3.1(7); 4.1 to 4.4 of 2007).

Trades are booked only when somebody looks, so that orders pay nothing for it. Whatever else changes an account calls
`catch_up` first; so the outcome does not depend on when, or how often, anybody looked.
"""

from collections.abc import Iterator
from itertools import count

from venue.engine.model.events import Trade, TradeKind, TradePart
from venue.engine.model.market import Market
from venue.engine.model.terms import Capacity, PositionEffect, Side
from venue.engine.services.positions.state import Account, Accounts, Booking, Origin, Position
from venue.reference.products.contracts import Instrument
from venue.reference.times import frankfurt_date

# The places in a fill, by ExecID, of the legs that traded in their own books.
Places = set[tuple[int, int]]


def catch_up(market: Market) -> Accounts:
    state = Accounts.of(market)
    if state.read_earlier_bookings:
        with state.bookings.unnoted():
            for booking in state.read_earlier_bookings():
                state.add_booking(booking)
        state.read_earlier_bookings = None
    trades = market.trades.after(state.booked)
    places = {(part.exec_id, part.leg) for trade in trades for part in trade.parts if part.leg}
    # A counter-trade and the trade that replaces it come of one decision, and are booked as one.
    successors = {trade.revises: trade for trade in trades if trade.revises and trade.kind is not TradeKind.COUNTER}
    settled: set[int] = set()
    for trade in trades:
        if trade.kind is TradeKind.COUNTER:
            successor = successors.get(trade.revises or 0)
            successor = successor if successor and successor.id == trade.id + 1 else None
            _revise(market, trade, successor, places)
            settled.add(successor.id if successor else 0)
        elif trade.id not in settled:
            for part in trade.parts:
                _book_part(market, trade, part, places)
        state.booked = trade.id
    return state


def positions(market: Market, firm: str | None = None) -> list[tuple[Account, Instrument, Position]]:
    """All that are open or have premiums today, by firm, account and instrument."""
    state = catch_up(market)
    chosen = state.held.items() if firm is None else state.held_by_firm.get(firm, {}).items()
    rows = [
        (account, market.books[str(number)].instrument, held)
        for (account, number), held in chosen
        if held != Position() and str(number) in market.books
    ]
    return sorted(rows, key=lambda row: (row[0].firm, row[0].name, row[1].id))


def position_of(state: Accounts, account: Account, instrument: Instrument) -> Position:
    """For reading only."""
    return state.held.get((account, instrument.id)) or Position()


def change(state: Accounts, account: Account, instrument: Instrument, long: int, short: int) -> None:
    """Taking away more than one side has opens the other side."""
    if instrument.id in state.removed:
        return
    held = state.position_to_change(account, instrument)
    long = held.long + long
    short = held.short + short
    offset = min(long, short) if account.capacity is Capacity.MARKET_MAKING else min(long, short, 0)
    held.long = long - offset
    held.short = short - offset


def enter(state: Accounts, booking: Booking) -> None:
    held = position_of(state, booking.account, booking.instrument)
    closable = held.short if booking.side is Side.BUY else held.long
    booking.closed = min(booking.quantity, closable) if booking.effect is PositionEffect.CLOSE else 0
    _post(state, booking, booking.quantity, booking.closed)


def move(state: Accounts, booking: Booking, account: Account, effect: PositionEffect) -> None:
    """The premium goes with the trade."""
    _post(state, booking, -booking.quantity, -booking.closed)
    booking.account = account
    booking.effect = effect
    enter(state, booking)


def _post(state: Accounts, booking: Booking, quantity: int, closed: int) -> None:
    state.bookings.touch(booking.trade_id)
    own = quantity - closed
    other = -closed
    long, short = (own, other) if booking.side is Side.BUY else (other, own)
    change(state, booking.account, booking.instrument, long, short)
    _pay(state, booking, quantity * booking.price)


def _pay(state: Accounts, booking: Booking, value: int) -> None:
    instrument = booking.instrument
    if instrument.put_call is not None:
        held = state.position_to_change(booking.account, instrument)
        held.premium -= booking.side * value * instrument.product.multiplier


def bookings_of(state: Accounts, trade: Trade, part: TradePart) -> list[Booking]:
    """One for each contract in a part that has just been booked."""
    return [each for each in state.bookings[trade.id] if each.origin == _origin(part, part.side)]


def _origin(part: TradePart, side: Side) -> Origin:
    return part.session.comp_id, part.order_id, part.cl_ord_id, side


def _contracts(trade: Trade, part: TradePart, places: Places) -> Iterator[tuple[str, Instrument, Side, int, int]]:
    """The name, instrument, side, quantity and price of each contract in the part."""
    if not trade.instrument.legs:
        name = f"{part.exec_id}.{part.leg}" if part.leg else str(part.exec_id)
        yield name, trade.instrument, part.side, part.quantity, trade.price
        return
    free = (place for place in count(1) if (part.exec_id, place) not in places)
    for leg, price in zip(trade.instrument.legs, trade.leg_prices, strict=True):
        side = part.side if leg.ratio > 0 else part.side.opposite
        yield f"{part.exec_id}.{next(free)}", leg.instrument, side, part.quantity * abs(leg.ratio), price


def _book_part(market: Market, trade: Trade, part: TradePart, places: Places) -> None:
    state = Accounts.of(market)
    terms = part.terms
    account = Account(part.session.firm, terms.capacity, terms.client if terms.capacity is Capacity.AGENT else None)
    off_book = trade.off_book is not None
    for name, instrument, side, quantity, price in _contracts(trade, part, places):
        booking = Booking(
            name=name,
            trade_id=trade.id,
            origin=_origin(part, part.side),
            day=frankfurt_date(trade.time_ns),
            account=account,
            instrument=instrument,
            side=side,
            quantity=quantity,
            price=price,
            effect=terms.effect_in(instrument),
            from_quote=part.is_quote,
            off_book=off_book,
        )
        state.add_booking(booking)
        enter(state, booking)


def _revise(market: Market, counter: Trade, successor: Trade | None, places: Places) -> None:
    """A party that stands in the new trade as it did in the old keeps its bookings, at the new price."""
    state = Accounts.of(market)
    new_parts = list(successor.parts if successor else ())
    for part in counter.parts:
        origin = _origin(part, part.side.opposite)
        bookings = [each for each in state.bookings.get(counter.revises or 0, ()) if each.origin == origin]
        same = (new for new in new_parts if _origin(new, new.side) == origin and new.quantity == part.quantity)
        if successor and (kept := next(same, None)):
            new_parts.remove(kept)
            for name, instrument, _, _, price in _contracts(successor, kept, places):
                # The correction of one leg alone is reported under an ExecID with no leg in it.
                reported_as = str(kept.exec_id) if kept.leg else name
                _reprice(state, [each for each in bookings if each.instrument is instrument], reported_as, price)
        else:
            for _, instrument, _, quantity, _ in _contracts(counter, part, places):
                _reverse(state, [each for each in bookings if each.instrument is instrument], quantity)
    if successor:
        for part in new_parts:
            _book_part(market, successor, part, places)


def _reprice(state: Accounts, bookings: list[Booking], name: str, price: int) -> None:
    for booking in bookings:
        _pay(state, booking, booking.quantity * (price - booking.price))
        booking.price = price
        _, slash, part = booking.name.partition("/")
        booking.later_names += (name + slash + part,)
        state.named[name + slash + part] = booking
        state.bookings.touch(booking.trade_id)


def _reverse(state: Accounts, bookings: list[Booking], quantity: int) -> None:
    for booking in bookings:
        taken = min(quantity, booking.quantity)
        closed = max(0, taken - (booking.quantity - booking.closed))
        _post(state, booking, -taken, -closed)
        booking.quantity -= taken
        booking.closed -= closed
        quantity -= taken
