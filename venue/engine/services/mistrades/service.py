"""The board's own decisions (Conditions 2.9.1, 2.9.5(2)), and the commands of this package."""

from venue.engine.model.events import Notice
from venue.engine.model.market import Market, RuleSet
from venue.engine.rules.checks.instruments import find_product
from venue.engine.services.mistrades import applications, revising
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, SetFastMarket
from venue.engine.services.mistrades.measures import find_trade
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.concluding import cancel_trade
from venue.reference.codes import mistrades as catalogue


def cancel_ex_officio(market: Market, command: CancelExOfficio) -> None:
    trade = find_trade(market, command.trade_id)
    if trade.off_book:
        cancel_trade(market, trade, catalogue.OFF_BOOK_CANCELLED_BY_BOARD(id=trade.id))
    else:
        revising.bust(market, trade, catalogue.CANCELLED_BY_BOARD(id=trade.id))


def set_fast_market(market: Market, command: SetFastMarket) -> None:
    changes = find_product(market, command.symbol).fast_market_changes
    if len(changes) % 2 != command.fast:
        changes.append(market.counters.trade)
        market.products.touch(command.symbol)
        cause = catalogue.FAST_MARKET(symbol=command.symbol, change="begun" if command.fast else "ended")
        market.events.append(Notice(cause, market.now_ns))


def _forget_old_trades(market: Market) -> None:
    revised = RevisedTrades.of(market)
    for ids in (revised.ids, revised.assumed):
        ids.keep_only(lambda trade_id: market.trades.get(trade_id) is not None)


SERVICE = RuleSet(
    commands={
        ApplyForMistrade: applications.apply,
        CancelExOfficio: cancel_ex_officio,
        SetFastMarket: set_fast_market,
    },
    state=RevisedTrades,
    at_midnight=_forget_old_trades,
)
