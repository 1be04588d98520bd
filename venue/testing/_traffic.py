"""The FIX messages that have passed since a reset, whoever's client sent them. They come from the control API."""

import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from venue.fix.codec import FixMessage
from venue.testing._patterns import Pattern, failure

_LOOK_AGAIN_S = 0.01
_PAGE = 1000
_SHOWN = 100


class Traffic:
    def __init__(self, call: Callable[[str], Any]) -> None:
        self._call = call
        self._start = self._read_up_to = self._page(limit=1)["total"]
        # By session, what its client has sent and no `expect` has taken, oldest first.
        self._untaken: dict[str, list[FixMessage]] = {}

    def expect(self, comp_id: str, fields: str, timeout_s: float) -> FixMessage:
        __tracebackhide__ = True
        wanted = Pattern(fields)
        untaken = self._untaken.setdefault(comp_id, [])
        deadline = time.monotonic() + timeout_s
        while True:
            self._read()
            for position, message in enumerate(untaken):
                if wanted.matches(message):
                    return untaken.pop(position)
            if time.monotonic() >= deadline:
                raise AssertionError(failure(f"expected {fields} from {comp_id} within {timeout_s:g} s", untaken))
            time.sleep(_LOOK_AGAIN_S)

    def latest(self) -> str:
        """One line for each, oldest first, without Heartbeats and TestRequests."""
        views = self._page(after=self._start, heartbeats="false", limit=_SHOWN + 1)["messages"]
        lines = [
            f"{view['session']} {'>' if view['inbound'] else '<'} {self._detail(view)['raw']}"
            for view in reversed(views[:_SHOWN])
        ]
        return "\n".join(["(earlier messages are left out)"] * (len(views) > _SHOWN) + lines)

    def _read(self) -> None:
        page = self._page(after=self._read_up_to, limit=_PAGE)
        views = page["messages"]
        while len(page["messages"]) == _PAGE:
            page = self._page(after=self._read_up_to, before=views[-1]["number"], limit=_PAGE)
            views = views + page["messages"]
        for view in reversed(views):
            self._read_up_to = view["number"]
            if view["inbound"]:
                pairs = ((field["tag"], field["value"]) for field in self._detail(view)["fields"])
                self._untaken.setdefault(view["session"], []).append(FixMessage.of(pairs))

    def _page(self, **query: object) -> Any:
        return self._call(f"messages?{urlencode(query)}")

    def _detail(self, view: dict[str, Any]) -> Any:
        return self._call(f"messages/{view['number']}")
