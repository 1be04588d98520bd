"""Recording an off-book trade, or its cancellation. It never touches the book, the last price or stops."""

from collections.abc import Sequence
from typing import NamedTuple

from venue.engine.book import Book
from venue.engine.events import Trade, TradeConfirmed, TradeKind, TradePart
from venue.engine.fills import next_trade_id, record_trade
from venue.engine.leg_prices import leg_prices
from venue.engine.market import Market
from venue.engine.mistrades.revising import counter_trade
from venue.engine.terms import Terms
from venue.reference.off_book import OffBookType
from venue.reference.participants import Session
from venue.reference.reasons import Refusal


class Party(NamedTuple):
    """`reference` is the firm's own id for the deal. The terms have its side and quantity."""

    session: Session
    reference: str
    terms: Terms


def conclude(market: Market, book: Book, price: int, kind: OffBookType, parties: Sequence[Party]) -> Trade:
    parts = []
    for session, reference, terms in parties:
        market.counters.execution += 1
        parts.append(TradePart(session, 0, reference, terms, terms.quantity, market.counters.execution, terms.side))
    quantity, legs = sum(part.quantity for part in parts) // 2, leg_prices(book, price) if book.legs else ()
    made = Trade(next_trade_id(market), book.instrument, price, quantity, TradeKind.OFF_BOOK, market.now_ns, (*parts,))
    trade = made._replace(leg_prices=legs, price_forming=False, off_book=kind)
    record_trade(market, book, trade)
    market.events += [TradeConfirmed(part.session, trade, part, part.exec_id, market.now_ns) for part in parts]
    return trade


def cancel_trade(market: Market, trade: Trade, cause: Refusal) -> None:
    counter = counter_trade(market, trade)
    for part, reversal in zip(trade.parts, counter.parts, strict=True):
        market.events.append(TradeConfirmed(part.session, trade, part, reversal.exec_id, market.now_ns, cause))
