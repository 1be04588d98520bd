"""The entry services as the engine calls them."""

from venue.engine.model.market import RuleSet
from venue.engine.model.timers import Due
from venue.engine.services.guards import if_offered
from venue.engine.services.off_book import cancellation, commands, deadlines, entries, periods
from venue.engine.services.off_book.eligibility import check_edition
from venue.engine.services.off_book.state import OffBookEntries

SERVICE = RuleSet(
    commands={
        commands.EnterOffBook: if_offered(check_edition, entries.enter),
        commands.ConfirmOffBook: if_offered(check_edition, entries.confirm),
        commands.DeleteOffBook: if_offered(check_edition, entries.delete_on_request),
        commands.ReleaseCycle: if_offered(check_edition, entries.release),
        commands.AskOffBookCancellation: if_offered(check_edition, cancellation.ask),
        commands.CancelOffBookTrade: cancellation.cancel_ex_officio,
        periods.SetOffBookPeriod: periods.set_period,
    },
    timers={Due.OFF_BOOK_PERIOD: periods.follow_hours, Due.OFF_BOOK_DEADLINE: deadlines.on_timer},
    state=OffBookEntries,
    on_new_product=lambda market, state: periods.follow_hours(market, state.product.symbol),
    on_new_phase=periods.follow_phase,
    after_new_phase=lambda market, _: periods.delete_stranded(market),
    at_midnight=deadlines.at_midnight,
)
