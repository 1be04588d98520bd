"""The ids that the venue gives out during a scenario, which its later steps name in braces."""

from collections.abc import Iterable, Iterator, Sequence

from venue.engine.model.events import Event, OrderReport, Trade
from venue.engine.services.enlight.events import EnLightQuoted, EnLightRequested
from venue.engine.services.off_book.events import ShareAlleged
from venue.engine.services.positions.events import GiveUpChanged
from venue.reference.participants import Session


def with_trades(route: str, trades: Sequence[Trade]) -> str:
    """`{trade}` is the latest trade, and `{trade1}` the scenario's first."""
    for number, trade in enumerate(trades, 1):
        route = route.replace(f"{{trade{number}}}", str(trade.id))
    return route.replace("{trade}", str(trades[-1].id if trades else 0))


def references(events: Iterable[Event], oms: Session) -> Iterator[tuple[str, str]]:
    for event in events:
        if isinstance(event, ShareAlleged):
            name = "{alleged}" if event.share.firm == oms.firm else "{alleged_other}"
            yield name, f"E{event.entry_id}.{event.place}"
        elif isinstance(event, EnLightRequested):
            yield "{request}", event.negotiation
        elif isinstance(event, EnLightQuoted):
            yield "{quote}", event.quote
        elif isinstance(event, GiveUpChanged):
            yield "{give_up}", str(event.give_up.id)
        elif isinstance(event, OrderReport) and event.fill and event.session is oms:
            yield "{fill}", str(event.exec_id)
        elif isinstance(event, OrderReport) and event.fill and event.terms.client:
            yield "{client_fill}", str(event.exec_id)
