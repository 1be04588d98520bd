"""The contracts of a step, named so that a person finds them in any security master."""

from contextlib import suppress

from venue.client.actions import LanguageError
from venue.client.language import parse_action
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import find_book
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price


def full_name(instrument: Instrument) -> str:
    symbol = instrument.product.symbol
    if instrument.legs:
        legs = "; ".join(f"{leg.ratio:+} {full_name(leg.instrument)}" for leg in instrument.legs)
        return f"{symbol} {instrument.strategy_name or 'strategy'}, id {instrument.id} ({legs})"
    kind = "future" if instrument.strike is None else f"{instrument.put_call} {format_price(instrument.strike)}"
    return f"{symbol} {kind}, expiry {instrument.expiry}, id {instrument.id}"


def contracts_in(line: str, market: Market) -> list[str]:
    """Those that a line of the trading language names. One that is not listed has no name."""
    try:
        action = parse_action(line)
    except LanguageError:
        return []
    if action.action in ("mass_cancel", "cancel_quotes") and action.instrument is None:
        # Here a symbol means the whole product.
        return []
    names = []
    for part in action.legs or action.entries or [action]:
        if part.instrument or part.symbol:
            with suppress(Refused):
                names.append(full_name(find_book(market, InstrumentRef(part.instrument, part.symbol)).instrument))
    return names


def contract_with_id(instrument_id: str, market: Market) -> list[str]:
    book = market.books.get(instrument_id)
    return [full_name(book.instrument)] if book else []
