"""The running venue as a scenario sees it: what the OMS has sent, and ways to wait for more."""

import asyncio
import json
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from typing import Any, TypeVar

from venue.certification.outcome import Seen
from venue.client.session.plain import ENVELOPE
from venue.conformance.logs import Logged, Remark
from venue.engine.model.commands import Command
from venue.engine.model.events import Event
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.values import MsgType
from venue.server.live import LiveVenue
from venue.server.recording.wire import Passage

T = TypeVar("T")
App = Callable[..., Awaitable[None]]

TRAFFIC = "traffic"
# Some things that are waited for, such as a logout, pass no message.
_LOOK_AGAIN_S = 0.02
_ASK_AGAIN_S = 0.25


class StepFailedError(Exception):
    """The text says what was expected and what came instead."""


class ScenarioContext:
    def __init__(self, venue: LiveVenue, app: App, comp_id: str, timeout_s: float) -> None:
        self.venue = venue
        self.session = venue.exchange.dialects[comp_id].session
        self.timeout_s = timeout_s
        # The OMS's session, as `venue check` takes it. A position in this list is a line, less one.
        self.traffic: list[Logged | Remark] = []
        self.requests: list[tuple[Command, list[Event]]] = []
        self._app = app
        self._changed = asyncio.Event()
        self._syncs = 0
        self._leave = [venue.wire.listen(self._on_passage), venue.wire.watch(self._on_action)]
        venue.exchange.observers.append(self._on_command)

    def beside(self, comp_id: str) -> "ScenarioContext":
        """The same for another session of the OMS. Close it too."""
        return ScenarioContext(self.venue, self._app, comp_id, self.timeout_s)

    def close(self) -> None:
        self.venue.exchange.observers.remove(self._on_command)
        for leave in self._leave:
            leave()

    @property
    def is_ready(self) -> bool:
        """Logged on, and where the dialect has users, one of them too."""
        dialect = self.venue.exchange.dialects[self.session.comp_id]
        return self.is_logged_on and (self.session.drop_copy or bool(getattr(dialect, "users", True)))

    @property
    def is_logged_on(self) -> bool:
        return self.venue.gateway.is_logged_on(self.session.comp_id)

    def seen(self, start: int) -> list[Seen]:
        return [
            Seen(entry.line, entry.message.get(tag.SENDER_COMP_ID) == self.session.comp_id, entry.text)
            for entry in self.traffic[start:]
            if isinstance(entry, Logged)
        ]

    def messages(self, start: int, *, from_oms: bool) -> list[tuple[int, FixMessage]]:
        return [(seen.line, parse(seen.text)) for seen in self.seen(start) if seen.from_oms == from_oms]

    async def until(self, found: Callable[[], T | None], expected: str, since: int) -> T:
        """Wait for `found` to return something. `since` is where the traffic stood when the wait became due."""
        result = await self._wait(found, self.timeout_s)
        if not result:
            came = [
                _brief(m)
                for _, m in self.messages(since, from_oms=True)
                if m.get(tag.MSG_TYPE) != MsgType.HEARTBEAT or tag.TEST_REQ_ID in m
            ]
            instead = "; ".join(came[-3:]) or ("nothing" if self.is_logged_on else "nothing, and it is not logged on")
            raise StepFailedError(f"timed out after {self.timeout_s:g} s: expected {expected}; the OMS sent {instead}")
        return result

    async def sync(self) -> None:
        """Wait until the OMS has read all it was sent. A TestRequest that falls into a gap is lost, so ask again."""
        asked: set[str | None] = set()
        start = len(self.traffic)
        deadline = asyncio.get_running_loop().time() + self.timeout_s

        def answered() -> bool:
            sent = (message for _, message in self.messages(start, from_oms=True))
            return not self.is_logged_on or any(message.get(tag.TEST_REQ_ID) in asked for message in sent)

        while self.is_logged_on:
            self._syncs += 1
            asked.add(f"sync{self._syncs}")
            self.venue.gateway.send(
                self.session.comp_id,
                join([(tag.MSG_TYPE, MsgType.TEST_REQUEST), (tag.TEST_REQ_ID, f"sync{self._syncs}")]),
            )
            if await self._wait(answered, _ASK_AGAIN_S * len(asked)):
                return
            if asyncio.get_running_loop().time() > deadline:
                raise StepFailedError(
                    f"timed out after {self.timeout_s:g} s: expected a Heartbeat that answers our TestRequest"
                )

    async def post(self, route: str, body: dict[str, Any]) -> None:
        """Call a control route, without a socket."""
        sent: list[MutableMapping[str, Any]] = []

        async def receive() -> dict[str, Any]:
            return {"type": "http.request", "body": json.dumps(body, default=str).encode()}

        async def send(message: MutableMapping[str, Any]) -> None:
            sent.append(message)

        path = f"/api/{route.removeprefix('/api/')}"
        headers = [(b"content-type", b"application/json")]
        scope = {
            "type": "http",
            "method": "POST",
            "path": path,
            "query_string": b"",
            "headers": headers,
            "internal": True,
        }
        await self._app(scope, receive, send)
        if sent[0]["status"] >= 300:
            raise StepFailedError(f"the scenario is wrong: {path} answered {json.loads(sent[1]['body'])['text']}")

    async def _wait(self, found: Callable[[], T | None], timeout_s: float) -> T | None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + timeout_s
        while not (result := found()) and loop.time() < deadline:
            self._changed.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_AGAIN_S):
                    await self._changed.wait()
        return result

    def _on_passage(self, passage: Passage) -> None:
        if passage.comp_id == self.session.comp_id:
            line = recording.message_line(recording.Stamp(passage.time_ns, passage.inbound, passage.handled), "")
            message = parse(passage.frame)
            self.traffic.append(
                Logged(
                    file=TRAFFIC,
                    line=len(self.traffic) + 1,
                    text=passage.frame,
                    message=message,
                    framing=None,
                    prefix=line.rstrip("\n"),
                )
            )
            self._changed.set()

    def _on_action(self, action: recording.Action) -> None:
        if isinstance(action, recording.Reset):
            text = recording.remark_line(action).removeprefix(recording.REMARK)
            self.traffic.append(Remark(TRAFFIC, len(self.traffic) + 1, text))

    def _on_command(self, command: Command, events: list[Event]) -> None:
        if getattr(command, "session", None) is self.session:
            self.requests.append((command, events))
            self._changed.set()


def _brief(message: FixMessage) -> str:
    hidden = ENVELOPE - {tag.MSG_SEQ_NUM}
    return "|".join(f"{number}={value}" for number, value in message.pairs if number not in hidden)
