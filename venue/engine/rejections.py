"""Turning a rule's refusal into the event that answers the command."""

from contextlib import suppress

from venue.engine.commands import Command
from venue.engine.events import Rejected
from venue.engine.listing import find_book
from venue.engine.market import Market, Refused
from venue.reference.reasons import earliest


def reject(market: Market, command: Command, refused: Refused) -> None:
    market.counters.reject += 1
    refusal, order = earliest(getattr(command, "flaw", None), refused.refusal), refused.order
    rejected = Rejected(getattr(command, "session", None), command, refusal, market.counters.reject, market.now_ns)
    if order:
        rejected = rejected._replace(instrument=order.book.instrument, order_id=order.id, status=order.status)
    elif named := getattr(command, "instrument", None):
        with suppress(Refused):
            rejected = rejected._replace(instrument=find_book(market, named).instrument)
    market.events.append(rejected)
