"""Lets observers see each step of an engine: every command, and every moment at which timers fire."""

from venue.engine.core import Engine


def watch(engine, *observers):
    """Each observer's `see` gets the command, or None for timers, with the events and the market after them."""

    def tell(command, events):
        for observer in observers:
            observer.see(command, events, engine.market)
        return events

    def advance(now_ns):
        events = []
        while (due_ns := engine.next_due_ns) is not None and due_ns <= now_ns:
            events += tell(None, Engine.advance(engine, due_ns))
        # The engine goes on adding to this list, if a command follows.
        last = Engine.advance(engine, now_ns)
        return events or last

    def handle(command, now_ns):
        return [*advance(now_ns), *tell(command, Engine.handle(engine, command, now_ns))]

    engine.advance, engine.handle = advance, handle
