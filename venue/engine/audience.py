"""The sessions that the services beside the book can turn to."""

from venue.engine.market import Market
from venue.reference.participants import Session


def firm_sessions(market: Market) -> list[Session]:
    """All but the providers', those of the setup first. Guests and house firms are known once they have a desk."""
    return [one for one in dict.fromkeys((*market.setup.sessions, *market.desks)) if not one.provider]


def audience(market: Market) -> list[Session]:
    """Those that trade in plain FIX 4.4, which has the messages of every service."""
    return [one for one in firm_sessions(market) if one.dialect == "fix44" and not one.drop_copy]
