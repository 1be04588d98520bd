"""The engine's one entrance: it fires the timers that are due, then hands the command to its rule."""

from venue.engine.model.commands import Command
from venue.engine.model.events import Event
from venue.engine.model.market import Counters, Market, Refused
from venue.engine.rules.checks.rejections import reject
from venue.engine.rules.crosses import cross, improve, requests, timed_cross
from venue.engine.rules.day import additions, day_end, halts, interruptions, phases
from venue.engine.rules.listing import books, rolling, strategies
from venue.engine.rules.orders import amend, deferral, deletions, entry, line, numbering, quotes, self_match, stops
from venue.engine.services.block_auction import service as block_auction
from venue.engine.services.enlight import service as enlight
from venue.engine.services.mistrades import service as mistrades
from venue.engine.services.off_book import service as off_book
from venue.engine.services.positions import service as positions
from venue.engine.services.risk import limits, stop_button
from venue.engine.services.risk import service as risk
from venue.reference.setup import Setup

# Where several react to one thing, such as a trade or midnight, they do so in this order.
RULE_SETS = (
    books.RULES,
    strategies.RULES,
    entry.RULES,
    amend.RULES,
    quotes.RULES,
    deletions.RULES,
    numbering.RULES,
    deferral.RULES,
    self_match.RULES,
    requests.RULES,
    cross.RULES,
    timed_cross.RULES,
    improve.RULES,
    phases.RULES,
    halts.RULES,
    interruptions.RULES,
    stops.RULES,
    line.RULES,
    day_end.RULES,
    mistrades.SERVICE,
    enlight.SERVICE,
    off_book.SERVICE,
    block_auction.SERVICE,
    positions.SERVICE,
    risk.LIMITS,
    risk.STOP_BUTTON,
)
COMMAND_RULES = {command: rule for rule_set in RULE_SETS for command, rule in rule_set.commands.items()}
_TIMER_RULES = {due: rule for rule_set in RULE_SETS for due, rule in rule_set.timers.items()}


class Engine:
    """The same commands at the same times give the same events and ids. Time never goes back, except by `reset`."""

    def __init__(self, setup: Setup, now_ns: int) -> None:
        self.setup = setup
        self.market = self._open(now_ns, Counters())

    def reset(self, now_ns: int) -> None:
        self.market = self._open(now_ns, self.market.counters)

    def extend(self, setup: Setup) -> None:
        """Go on under settings that add to the present ones."""
        self.setup = setup
        additions.extend_market(self.market, setup)

    @property
    def next_due_ns(self) -> int | None:
        """When `advance` should be called at the latest."""
        return self.market.timers.next_due_ns

    def advance(self, now_ns: int) -> list[Event]:
        """Fire the timers due by `now_ns`, in order, each at its own time."""
        market = self.market
        market.events = []
        while (due_ns := market.timers.next_due_ns) is not None and due_ns <= now_ns:
            timer = market.timers.pop()
            market.now_ns = max(market.now_ns, timer.due_ns)
            _TIMER_RULES[timer.due](market, timer.subject)
            market.react()
            if market.watched_firms:
                limits.follow_events(market)
        if now_ns > market.now_ns:
            market.now_ns = now_ns
        return market.events

    def handle(self, command: Command, now_ns: int) -> list[Event]:
        events = self.advance(now_ns)
        market = self.market
        try:
            if market.watched_firms:
                stop_button.check_command(market, command)
            COMMAND_RULES[type(command)](market, command)
        except Refused as refused:
            reject(market, command, refused)
        market.react()
        if market.watched_firms:
            limits.follow_events(market)
        return events

    def _open(self, now_ns: int, counters: Counters) -> Market:
        market = Market(self.setup, now_ns, counters, RULE_SETS)
        for instrument in self.setup.instruments:
            books.list_instrument(market, instrument)
        rolling.replace_expired(market)
        for state in market.products.values():
            phases.open_product(market, state)
        day_end.await_midnight(market)
        return market
