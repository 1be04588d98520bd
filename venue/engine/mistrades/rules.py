from collections.abc import Callable
from typing import Any

from venue.engine.market import Market

RULES: dict[type, Callable[[Market, Any], None]] = {}
