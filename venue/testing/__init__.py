"""A venue for your own tests. These names are the project's one public Python API; docs/testing.md explains them."""

from importlib import import_module
from typing import TYPE_CHECKING

from venue.testing._answers import Book, Level, Position, Trade, TradePart, VenueError, Violation

__all__ = ["Book", "Client", "Level", "Message", "Position", "Trade", "TradePart", "Venue", "VenueError", "Violation"]

if TYPE_CHECKING:
    from venue.testing._client import Client, Message
    from venue.testing._venue import Venue
else:
    # pytest imports this package in every run, so the rest of the venue loads only when it is used.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{'_venue' if name == 'Venue' else '_client'}"), name)
