"""The daily trade report, with trades on and off the book (Conditions 4.4(4), 4.5(3))."""

from collections.abc import Iterator
from datetime import date

from venue.engine.model.events import Trade, TradePart
from venue.engine.model.market import Market
from venue.reference.times import frankfurt_date


def daily_report(market: Market, day: date, firm: str | None = None) -> Iterator[tuple[Trade, TradePart]]:
    for trade in market.trades if firm is None else market.trades.of_firm(firm, day):
        parts = [part for part in trade.parts if firm in (None, part.session.firm)]
        if parts and frankfurt_date(trade.time_ns) == day:
            yield from ((trade, part) for part in parts)
