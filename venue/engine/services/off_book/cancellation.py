"""Cancelling an off-book trade at the wish of its firms, or ex officio (Conditions 4.10.1)."""

from venue.engine.model.events import Trade
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Side
from venue.engine.services.enlight.state import Negotiations
from venue.engine.services.guards import check_named
from venue.engine.services.mistrades.measures import find_trade
from venue.engine.services.off_book.commands import AskOffBookCancellation, CancelOffBookTrade
from venue.engine.services.off_book.concluding import cancel_trade
from venue.engine.services.off_book.events import CancellationAsked, EntryAnswered, Stage
from venue.engine.services.off_book.state import OffBookEntries
from venue.reference.codes import off_book as catalogue
from venue.reference.products.off_book import OffBookType
from venue.reference.times import frankfurt_date


def ask(market: Market, command: AskOffBookCancellation) -> None:
    if command.flaw:
        raise Refused(command.flaw)
    known = market.trades.get(command.trade_id)
    if known is None or all(part.session.firm != command.firm for part in known.parts):
        raise Refused(catalogue.NOT_OWN_TRADE(id=command.trade_id, firm=command.firm))
    trade = _off_book_trade(market, command.trade_id)
    check_named(market, command.instrument, market.book_of(trade.instrument), catalogue.OTHER_INSTRUMENT)
    if trade.off_book is OffBookType.COMPRESSION:
        raise Refused(catalogue.COMPRESSION_STANDS(id=trade.id))
    if not may_still_ask(market, trade):
        raise Refused(catalogue.CANCELLATION_LATE(id=trade.id))
    asked = OffBookEntries.of(market).cancellations.setdefault(trade.id, [])
    if command.session:
        market.events.append(
            EntryAnswered(
                session=command.session,
                reference=command.reference,
                stage=Stage.CANCELLATION_ASKED,
                instrument=trade.instrument,
                time_ns=market.now_ns,
                trade_id=trade.id,
            )
        )
    if command.firm in asked:
        return
    asked.append(command.firm)
    OffBookEntries.of(market).cancellations.touch(trade.id)
    waiting = [part for part in trade.parts if part.session.firm not in asked]
    if not waiting:
        cancel_trade(market, trade, catalogue.CANCELLED_BY_ALL(id=trade.id))
    elif market.edition.one_firm_cancels_bilateral and _is_bilateral(market, trade):
        cancel_trade(market, trade, catalogue.CANCELLED_BY_ONE(id=trade.id, firm=command.firm))
    elif len(asked) == 1:
        cause = catalogue.CANCELLATION_ASKED(id=trade.id)
        market.events += [
            CancellationAsked(session=part.session, trade=trade, part=part, time_ns=market.now_ns, cause=cause)
            for part in waiting
        ]


def cancel_ex_officio(market: Market, command: CancelOffBookTrade) -> None:
    trade = _off_book_trade(market, command.trade_id)
    cancel_trade(market, trade, catalogue.CANCELLED_EX_OFFICIO(id=trade.id))


def may_still_ask(market: Market, trade: Trade) -> bool:
    closed_after = OffBookEntries.of(market).closed_after.get(trade.instrument.product.symbol, 0)
    return trade.id > closed_after and frankfurt_date(trade.time_ns) == market.today


def _is_bilateral(market: Market, trade: Trade) -> bool:
    """One firm on each side (2019, 4.4(1)). An EnLight acceptance of several responders is not, whatever its prices."""
    for negotiation in Negotiations.of(market).negotiations.values():
        if len(negotiation.deals) > 1 and any(deal.trade_id == trade.id for deal in negotiation.deals):
            return False
    return len({(part.side, part.session.firm) for part in trade.parts}) == len(Side)


def _off_book_trade(market: Market, trade_id: int) -> Trade:
    trade = find_trade(market, trade_id)
    if trade.off_book is None:
        raise Refused(catalogue.NOT_OFF_BOOK(id=trade_id))
    return trade
