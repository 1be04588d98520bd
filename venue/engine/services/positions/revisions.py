"""Telling those whom a bust or correction reaches through a give-up (Conditions 2.9.8, 2.9.9(5))."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from venue.engine.model.events import Trade
from venue.engine.model.market import Market
from venue.engine.services.positions import checks, give_ups, ledger
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.engine.services.positions.state import Booking
from venue.reference.codes.reasons import Refusal


@contextmanager
def telling_holders(market: Market, trade: Trade, cause: Refusal) -> Iterator[None]:
    """Goes around the entry of the counter-trade, and of the new trade if there is one."""
    bookings = ledger.catch_up(market).bookings.get(trade.id, [])
    standing = [(booking, replace(booking)) for booking in bookings if booking.quantity]
    yield
    ledger.catch_up(market)
    firms = {part.session.comp_id: part.session.firm for part in trade.parts}
    for booking, before in standing:
        if (booking.quantity, booking.price) == (before.quantity, before.price):
            continue
        comp_id, *_ = booking.origin
        # The firm whose order it was gets the report on that order.
        if booking.account.firm != firms[comp_id]:
            _tell_holder(market, before, booking, cause)
        give_ups.follow_revision(market, before, booking, cause)


def _tell_holder(market: Market, before: Booking, now: Booking, cause: Refusal) -> None:
    for session in checks.listeners(market, before.account.firm):
        market.events.append(
            TakenUpTradeRevised(
                session=session,
                booking=before,
                corrected_price=now.price if now.quantity else None,
                cause=cause,
                time_ns=market.now_ns,
            )
        )
