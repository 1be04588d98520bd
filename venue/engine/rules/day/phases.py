"""Moving a product from one period to the next (Conditions 1.4)."""

from venue.engine.model.book import ProductState
from venue.engine.model.commands import BreakOffAuction, SetPhase
from venue.engine.model.events import DayStarted
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_product
from venue.engine.rules.day import halts
from venue.engine.rules.day.book_phases import CLOSING_AUCTIONS, move_book
from venue.engine.rules.day.day_end import POST_TRADING, end_day, end_trading
from venue.engine.rules.listing.books import known_phase
from venue.reference.codes import catalogue
from venue.reference.listing.hours import next_change, phase_at
from venue.reference.products.contracts import Phase


def set_phase(market: Market, command: SetPhase) -> None:
    """The operator's word also lifts a halt."""
    state = find_product(market, command.symbol)
    if known_phase(market, command.phase) is not command.phase:
        raise Refused(catalogue.NO_SUCH_PHASE(edition=market.edition.name, phase=command.phase))
    state.halted = False
    market.shown.is_general = True
    move_product(market, state, command.phase)


def break_off(market: Market, command: BreakOffAuction) -> None:
    """Without netting. An intraday auction leaves a crossed book, which cannot go on into continuous trading."""
    state = find_product(market, command.symbol)
    if state.halted or state.phase not in CLOSING_AUCTIONS:
        phase = Phase.HALTED if state.halted else state.phase
        raise Refused(catalogue.NO_CLOSING_AUCTION(name=command.symbol, phase=phase))
    following = Phase.POST_TRADING if state.phase is Phase.CLOSING_AUCTION else Phase.PRE_TRADING
    move_product(market, state, following, netting=False)


def open_product(market: Market, state: ProductState) -> None:
    """Set a newly listed product going by its hours, on the book and off it."""
    _await_schedule(market, state)
    for rule_set in market.rule_sets:
        rule_set.on_new_product(market, state)


def close_product(market: Market, state: ProductState) -> None:
    """Take a product off the list, once its instruments have gone."""
    market.timers.remove_for(Due.SCHEDULED_PHASE, state.product.symbol)
    del market.products[state.product.symbol]


def follow_new_schedule(market: Market, state: ProductState) -> None:
    """The product moves to the phase that its changed hours give, as soon as timers next fire."""
    market.timers.remove_for(Due.SCHEDULED_PHASE, state.product.symbol)
    phase = known_phase(market, phase_at(state.product, market.now_ns))
    if phase is state.phase:
        _await_schedule(market, state)
    else:
        market.set_timer(market.now_ns, Due.SCHEDULED_PHASE, (state.product.symbol, phase.value))


def _await_schedule(market: Market, state: ProductState) -> None:
    if state.product.schedule:
        due_ns, phase = next_change(state.product, market.now_ns)
        market.set_timer(due_ns, Due.SCHEDULED_PHASE, (state.product.symbol, known_phase(market, phase).value))


def follow_schedule(market: Market, subject: tuple[str, str]) -> None:
    symbol, phase = subject
    state = market.products[symbol]
    move_product(market, state, Phase(phase))
    _await_schedule(market, state)


def move_product(market: Market, state: ProductState, phase: Phase, *, netting: bool = True) -> None:
    previous = state.phase
    state.phase = phase
    market.shown.is_general = True
    market.products.touch(state.product.symbol)
    for book in state.contracts:
        if state.halted:
            halts.move_unseen(market, book, phase)
        elif book.phase is Phase.HALTED:
            halts.resume(market, book, product_was_in=previous, into=phase)
        else:
            move_book(market, book, phase, netting=netting)
    if phase in market.edition.trading_period:
        state.trading_ended_ns.pop(market.today, None)
    elif previous in market.edition.trading_period:
        state.trading_ended_ns[market.today] = market.now_ns
    if phase in POST_TRADING and previous not in POST_TRADING:
        end_trading(market, state)
    for rule_set in market.rule_sets:
        rule_set.on_new_phase(market, state)
    if phase is Phase.CLOSED and previous is not Phase.CLOSED:
        end_day(market, state, previous)
    elif previous is Phase.CLOSED and phase is not Phase.CLOSED:
        market.events.append(DayStarted(state.product.symbol, market.now_ns))
    for rule_set in market.rule_sets:
        rule_set.after_new_phase(market, state)


RULES = RuleSet(
    commands={SetPhase: set_phase, BreakOffAuction: break_off}, timers={Due.SCHEDULED_PHASE: follow_schedule}
)
