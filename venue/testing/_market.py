"""The default market of a test: the demo's sessions and products, with nobody else trading."""

import json
import time
import tomllib
from datetime import date
from decimal import Decimal
from pathlib import Path

from venue.reference.resources import resource_path
from venue.reference.times import frankfurt_date

_KEPT = ("rulebook", "comp_id", "cross_trades", "sessions", "products")


def write_quiet_demo(folder: Path) -> Path:
    demo = tomllib.loads(resource_path("sessions/demo.toml").read_text("utf-8"), parse_float=Decimal)
    kept = {key: demo[key] for key in _KEPT if key in demo}
    for product in kept["products"]:
        product.pop("house", None)
    lines = [f"{key} = {_toml(value)}" for key, value in kept.items()]
    # In the morning, so that no test meets the end of the day by chance.
    lines.append(f"clock.start = {frankfurt_date(time.time_ns())}T09:00:00Z")
    path = folder / "demo.toml"
    path.write_text("\n".join(lines), "utf-8")
    return path


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date | Decimal) else json.dumps(value, ensure_ascii=False)
