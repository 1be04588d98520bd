"""The engine's one entrance: it fires the timers that are due, then hands the command to its rule."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from venue.engine import commands, cross, day, deletions, improve, orders, phases, quotes
from venue.engine.commands import Command
from venue.engine.events import Event, Rejected
from venue.engine.improve_execution import execute_improve
from venue.engine.listing import find_book, list_instrument
from venue.engine.market import Counters, Due, Market, Refused
from venue.reference.reasons import earliest
from venue.reference.setup import Setup

_RULES: dict[type, Callable[[Market, Any], None]] = {
    commands.NewOrder: orders.enter,
    commands.CancelOrder: orders.cancel,
    commands.ReplaceOrder: orders.replace,
    commands.QueryOrder: orders.query,
    commands.EnterQuotes: quotes.enter,
    commands.CancelQuotes: quotes.cancel,
    commands.RequestTrade: cross.request_trade,
    commands.EnterImprove: improve.enter,
    commands.Disconnect: deletions.disconnect,
    commands.SetPhase: phases.set_phase,
}

_TIMERS: dict[Due, Callable[[Market, Any], None]] = {
    Due.REQUEST_LAPSES: cross.lapse,
    Due.IMPROVE_EXECUTES: execute_improve,
    Due.IMPROVE_TIMES_OUT: improve.time_out,
    Due.MIDNIGHT: day.midnight,
}


class Engine:
    """The same commands at the same times give the same events and ids. Time never goes back, except by `reset`."""

    def __init__(self, setup: Setup, now_ns: int) -> None:
        self.setup = setup
        self.market = self._open(now_ns, Counters())

    def reset(self, now_ns: int) -> None:
        self.market = self._open(now_ns, self.market.counters)

    @property
    def next_due_ns(self) -> int | None:
        """When `advance` should be called at the latest."""
        return self.market.next_due_ns

    def advance(self, now_ns: int) -> list[Event]:
        """Fire the timers due by `now_ns`, in order, each at its own time."""
        market = self.market
        market.events = []
        while market.next_due_ns is not None and market.next_due_ns <= now_ns:
            timer = market.pop_timer()
            market.now_ns = max(market.now_ns, timer.due_ns)
            _TIMERS[timer.due](market, timer.subject)
        market.now_ns = max(market.now_ns, now_ns)
        return market.events

    def handle(self, command: Command, now_ns: int) -> list[Event]:
        events = self.advance(now_ns)
        try:
            _RULES[type(command)](self.market, command)
        except Refused as refused:
            events.append(self._rejection(command, refused))
        return events

    def _open(self, now_ns: int, counters: Counters) -> Market:
        market = Market(self.setup, now_ns, counters)
        for instrument in self.setup.instruments:
            list_instrument(market, instrument)
        day.await_midnight(market)
        return market

    def _rejection(self, command: Command, refused: Refused) -> Rejected:
        market, order = self.market, refused.order
        market.counters.reject += 1
        refusal = earliest(getattr(command, "flaw", None), refused.refusal)
        rejected = Rejected(getattr(command, "session", None), command, refusal, market.counters.reject, market.now_ns)
        if order:
            return rejected._replace(instrument=order.book.instrument, order_id=order.id, status=order.status)
        if named := getattr(command, "instrument", None):
            with suppress(Refused):
                return rejected._replace(instrument=find_book(market, named).instrument)
        return rejected
