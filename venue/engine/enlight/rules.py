from collections.abc import Callable
from typing import Any

from venue.engine.book import ProductState
from venue.engine.market import Market

RULES: dict[type, Callable[[Market, Any], None]] = {}


def on_timer(market: Market, subject: Any) -> None: ...


def at_midnight(market: Market) -> None: ...


def on_period(market: Market, state: ProductState) -> None: ...
