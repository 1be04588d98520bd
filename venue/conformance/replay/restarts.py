"""Going on across a restart of the venue with `--state`, as the venue itself did."""

from collections.abc import Callable
from dataclasses import replace

from venue.fix import recording
from venue.fix.exchange import Exchange
from venue.reference.setup import Setup


class UnknownMarketError(Exception):
    """The venue went on with a market that the log does not show in full. The text says where, and why."""

    def __init__(self, text: str, setup: Setup) -> None:
        super().__init__(text)
        self.setup = setup


def has_same_settings(one: recording.Start, other: recording.Start) -> bool:
    """But for the instruments, which roll with the date."""

    def settings(start: recording.Start) -> list[str]:
        instruments = {instrument.product.symbol: instrument for instrument in start.setup.instruments}
        return [
            recording.remark_line(recording.Start(0, replace(start.setup, instruments=(), start_ns=None))),
            *(repr(instruments[symbol].product) for symbol in sorted(instruments)),
        ]

    return settings(one) == settings(other)


def restart(stopped: Exchange, now_ns: int, send: Callable[[str, str], None]) -> Exchange:
    """It has what a state folder keeps: the market, the guests, the routing and the releases. Nobody is logged on."""
    exchange = Exchange(stopped.engine.setup, now_ns, send)
    for comp_id, dialect in stopped.dialects.items():
        if comp_id not in exchange.dialects:
            exchange.add_session(dialect.session)
    for own in stopped.engine.market.sessions.values():
        # A state folder gives quotes back in the order of their ids, and so they are cancelled.
        sides = sorted((order for one in own.quotes.values() for order in one.values()), key=lambda order: order.id)
        own.quotes = {}
        for order in sides:
            own.quotes.setdefault(order.book, {})[order.side] = order
    exchange.resume(stopped.engine.market)
    exchange.resume_routing({comp_id: router.memory for comp_id, router in stopped.routers.items()})
    exchange.resume_releases({one.session: one.release.name for one in stopped.dialects.values() if one.release})
    return exchange
