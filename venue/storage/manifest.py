"""The folder's format version, and the settings that its state was made with."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from venue.fix.recording import REMARK, Start, read_remark, remark_line
from venue.reference.setup import Setup
from venue.storage.errors import StateError

FORMAT = 1
# What may change between runs, as no stored order or trade depends on it.
_FREE = {"house", "guests", "start_ns", "throttle", "announcements", "strict"}
_NAMED_BY = {"sessions": "comp_id", "products": "symbol", "instruments": "id"}


class Manifest(NamedTuple):
    """Listings that roll with the date stay as they were at `listed_ns`, so that ids keep their meaning."""

    listed_ns: int
    setup: Setup

    def text(self) -> str:
        return json.dumps({"format": FORMAT, "listed_ns": self.listed_ns, "start": _plain(self.setup)}, indent=1)

    def contradictions(self, setup: Setup) -> Iterator[str]:
        """New sessions are welcome."""
        stored, given = _plain(self.setup)["setup"], _plain(setup)["setup"]
        for key, name in _NAMED_BY.items():
            then, now = ({item[name]: item for item in side.pop(key)} for side in (stored, given))
            what = key.removesuffix("s")
            yield from (f"the {what} {one} is missing" for one in then if one not in now)
            yield from (f"the {what} {one} is new" for one in now if one not in then and key != "sessions")
            for one in (one for one in then if one in now):
                yield from (f"the {what} {one}: {change}" for change in _changes(then[one], now[one]))
        yield from _changes(stored, given)


def read_manifest(path: Path) -> Manifest:
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise StateError(f"{path} has the format {data['format']}, and this release reads {FORMAT}; upgrade venue")
        start = read_remark(json.dumps(data["start"]))
        if not isinstance(start, Start) or data["format"] != FORMAT or type(data["listed_ns"]) is not int:
            raise ValueError("it is not a manifest")
        return Manifest(data["listed_ns"], start.setup)
    except (ValueError, KeyError, TypeError) as error:
        raise StateError(f"{path} is damaged ({error}); restore the folder from a copy, or give an empty one") from None


def _plain(setup: Setup) -> Any:
    return json.loads(remark_line(Start(0, setup)).removeprefix(REMARK))


def _changes(then: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    for key in (key for key in then if key not in _FREE and then[key] != now[key]):
        is_word = all(isinstance(value, str | bool) for value in (then[key], now[key]))
        yield f"{key} was {then[key]} and is now {now[key]}" if is_word else f"{key} has changed"
