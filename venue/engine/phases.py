"""Moving a product from one period to the next (Conditions 1.4)."""

from venue.engine import auction, improve
from venue.engine.book import Book, ProductState
from venue.engine.commands import BreakOffAuction, SetPhase
from venue.engine.day import end_day, expire_day_orders
from venue.engine.events import DayStarted, PhaseChanged
from venue.engine.listing import find_product, known_phase, phase_of_legs
from venue.engine.market import Due, Market, Refused
from venue.engine.off_book import periods
from venue.engine.positions import rules as positions
from venue.reference import catalogue
from venue.reference.hours import next_change
from venue.reference.products import AUCTIONS, TRADING_PERIOD, Phase

_CLOSING_AUCTIONS = (Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION)


def set_phase(market: Market, command: SetPhase) -> None:
    """The operator's word also lifts a halt."""
    state = find_product(market, command.symbol)
    if known_phase(market, command.phase) is not command.phase:
        raise Refused(catalogue.NO_SUCH_PHASE(edition=market.edition.name, phase=command.phase))
    state.halted = False
    move_product(market, state, command.phase)


def break_off(market: Market, command: BreakOffAuction) -> None:
    """Without netting. An intraday auction leaves a crossed book, which cannot go on into continuous trading."""
    state = find_product(market, command.symbol)
    if state.halted or state.phase not in _CLOSING_AUCTIONS:
        phase = Phase.HALTED if state.halted else state.phase
        raise Refused(catalogue.NO_CLOSING_AUCTION(name=command.symbol, phase=phase))
    following = Phase.POST_TRADING if state.phase is Phase.CLOSING_AUCTION else Phase.PRE_TRADING
    move_product(market, state, following, netting=False)


def await_schedule(market: Market, state: ProductState) -> None:
    due_ns, phase = next_change(state.product, market.now_ns)
    market.set_timer(due_ns, Due.SCHEDULED_PHASE, (state, known_phase(market, phase)))


def follow_schedule(market: Market, subject: tuple[ProductState, Phase]) -> None:
    move_product(market, *subject)
    await_schedule(market, subject[0])


def move_product(market: Market, state: ProductState, phase: Phase, *, netting: bool = True) -> None:
    previous, state.phase = state.phase, phase
    halted = state.halted and phase is not Phase.CLOSED
    for book in state.books:
        move_book(market, book, Phase.HALTED if halted else phase, netting=netting and not halted)
    if phase in TRADING_PERIOD:
        state.trading_ended_ns.pop(market.today, None)
    elif previous in TRADING_PERIOD:
        state.trading_ended_ns[market.today] = market.now_ns
    if phase is Phase.POST_TRADING and previous is not phase and market.edition.day_orders_end_with_trading:
        expire_day_orders(market, state)
    periods.follow_phase(market, state)
    if phase is Phase.CLOSED and previous is not Phase.CLOSED:
        end_day(market, state)
    elif previous is Phase.CLOSED and phase is not Phase.CLOSED:
        market.events.append(DayStarted(state.product.symbol, market.now_ns))
    positions.on_phase(market, state)


def move_book(market: Market, book: Book, phase: Phase, *, netting: bool = True) -> None:
    previous = book.phase
    if phase is previous or book.expired or book.legs:
        return
    _call_off_improves(market, book)
    # A closing auction that follows at once takes the place of the volatility auction (1.5).
    superseded = previous is Phase.VOLATILITY_AUCTION and phase in _CLOSING_AUCTIONS
    if netting and not superseded and (previous in AUCTIONS or phase is Phase.CONTINUOUS):
        auction.net(market, book)
    if previous in AUCTIONS:
        auction.send_out(market, book)
    _enter(market, book, phase)
    auction.call_in(market, book)
    for strategy in book.strategies:
        if not strategy.expired and (following := phase_of_legs(strategy)) is not strategy.phase:
            _call_off_improves(market, strategy)
            _enter(market, strategy, following)
            if following is Phase.CONTINUOUS:
                market.reopened[strategy] = None


def _call_off_improves(market: Market, book: Book) -> None:
    for running in list(book.improves):
        improve.call_off(market, running, catalogue.IMPROVE_BROKEN_OFF(name=book.instrument.name))


def _enter(market: Market, book: Book, phase: Phase) -> None:
    book.phase, book.auction_ends_ns = phase, None
    book.version += 1
    if book.graph:
        book.graph.refresh(book)
    market.events.append(PhaseChanged(book.instrument, phase, market.now_ns))
