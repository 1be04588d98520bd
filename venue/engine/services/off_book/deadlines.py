"""What the clock, a halt and an expiry do to open entries."""

from venue.engine.model.market import Market
from venue.engine.services.off_book import entries
from venue.engine.services.off_book.eligibility import end_of_trading
from venue.engine.services.off_book.state import OffBookEntries
from venue.reference.codes import off_book as catalogue


def on_timer(market: Market, entry_id: int) -> None:
    if entry := OffBookEntries.of(market).entries.get(entry_id):
        entries.delete(market, entry, catalogue.NOT_CONFIRMED())


def at_midnight(market: Market) -> None:
    state = OffBookEntries.of(market)
    for entry in list(state.entries.values()):
        ended = catalogue.DAY_ENDED if entry.confirm_by_ns else catalogue.CYCLE_STOPPED
        entries.delete(market, entry, ended())
    state.used_ids.clear()
    state.ended.clear()
    state.cancellations.clear()
    state.origins.keep_only(lambda trade_id, _: market.trades.get(trade_id) is not None)
    state.baskets.keep_only(lambda _, expiry: expiry >= market.today)


def delete_stranded(market: Market) -> None:
    """The entries in instruments that can no longer trade."""
    for entry in list(OffBookEntries.of(market).entries.values()):
        if cause := end_of_trading(entry.book):
            entries.delete(market, entry, cause)
