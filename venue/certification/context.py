"""The running venue as a scenario sees it: what the OMS has sent, and ways to wait for more."""

import asyncio
import json
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from venue.certification.outcome import Seen
from venue.certification.pace import Pace
from venue.certification.record import RunRecord
from venue.client.session.plain import ENVELOPE
from venue.conformance.logs import Logged, Remark
from venue.engine.model.commands import Command
from venue.engine.model.events import Event
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, join, parse
from venue.fix.dialects.common.base import Dialect
from venue.fix.masking import mask_passwords
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.server.live import LiveVenue
from venue.server.recording.wire import Passage

T = TypeVar("T")
App = Callable[..., Awaitable[None]]

TRAFFIC = "traffic"
# Some things that are waited for, such as a logout, pass no message.
_LOOK_AGAIN_S = 0.02
_ASK_AGAIN_S = 0.25
# On a busy machine, our own process may have slept through the time-out.
_LEAST_ASKS = 3
# A TestRequest and its answer neither suffer from these faults nor spoil them.
_SYNCS_THROUGH = frozenset({"reject", "split", "duplicate", "refuse_logons"})
_USUAL_PACE = Pace()


class StepFailedError(Exception):
    """The text says what was expected and what came instead."""


class Request(NamedTuple):
    """What the engine got from the OMS, what that caused, and the message that said it."""

    command: Command
    events: list[Event]
    sent: Logged


class ScenarioContext:
    def __init__(self, venue: LiveVenue, app: App, comp_id: str, timeout_s: float, pace: Pace = _USUAL_PACE) -> None:
        self.venue = venue
        self.session = venue.exchange.dialects[comp_id].session
        self.timeout_s = timeout_s
        self.pace = pace
        self.patience_s = min(pace.patience, timeout_s)
        self.record = RunRecord(pace)
        # By the loop's clock, when the venue last accepted a Logon, and last sent a Logout.
        self.logon_s = self._logout_s = 0.0
        # The OMS's session, as `venue check` takes it. A position in this list is a line, less one.
        self.traffic: list[Logged | Remark] = []
        self.requests: list[Request] = []
        self._handling: Logged | None = None
        # The lines of our latest application message, and of the last one that the OMS is known to have read.
        self._news_line = self._read_line = 0
        self._inbound: set[int] = set()
        # By line, `Seen.order`.
        self._orders: dict[int, int] = {}
        self._app = app
        self._changed = asyncio.Event()
        self._syncs = 0
        self._leave = [venue.wire.listen(self._on_passage), venue.wire.watch(self._on_action)]
        venue.exchange.observers.append(self._on_command)

    def beside(self, comp_id: str) -> "ScenarioContext":
        """The same for another session of the OMS. Close it too."""
        other = ScenarioContext(self.venue, self._app, comp_id, self.timeout_s, self.pace)
        other.record = self.record
        return other

    def close(self) -> None:
        self.venue.exchange.observers.remove(self._on_command)
        for leave in self._leave:
            leave()

    def forget(self) -> None:
        """Between two scenarios of a long run: drop the traffic so far, and count lines from 1 again."""
        for kept in (self.traffic, self.requests, self._inbound, self._orders):
            kept.clear()
        self._handling = None
        self._news_line, self._read_line = 0, 0 if self._read_line == self._news_line else -1
        self.record.forget()

    @property
    def dialect(self) -> Dialect:
        return self.venue.exchange.dialects[self.session.comp_id]

    @property
    def can_sync(self) -> bool:
        return self.venue.faults.active(self.session.comp_id).keys() <= _SYNCS_THROUGH

    @property
    def is_ready(self) -> bool:
        """Logged on, and where the dialect has users, one of them too."""
        return self.is_logged_on and (self.session.drop_copy or bool(getattr(self.dialect, "users", True)))

    @property
    def is_logged_on(self) -> bool:
        return self.venue.gateway.is_logged_on(self.session.comp_id)

    def is_from_oms(self, entry: Logged) -> bool:
        return entry.line in self._inbound

    def seen(self, start: int) -> list[Seen]:
        entries = (entry for entry in self.traffic[start:] if isinstance(entry, Logged))
        return [Seen(one.line, self.is_from_oms(one), one.text, order=self._orders.get(one.line, 0)) for one in entries]

    def logged(self, start: int, *, from_oms: bool) -> list[Logged]:
        return [one for one in self.traffic[start:] if isinstance(one, Logged) and self.is_from_oms(one) == from_oms]

    def messages(self, start: int, *, from_oms: bool) -> list[tuple[int, FixMessage]]:
        return [(entry.line, entry.message) for entry in self.logged(start, from_oms=from_oms)]

    def numbered(self, number: str | None, *, from_oms: bool, before: int) -> Logged | None:
        """That side's latest message with this MsgSeqNum(34) before a line. A gap fill only stands in for one."""
        for entry in reversed(self.traffic[: before - 1]):
            if not isinstance(entry, Logged) or self.is_from_oms(entry) != from_oms:
                continue
            if entry.message.get(tag.MSG_SEQ_NUM) == number and entry.message.get(tag.GAP_FILL_FLAG) != "Y":
                return entry
        return None

    def note_change(self) -> None:
        """Something has happened elsewhere that a `wait` may be waiting for."""
        self._changed.set()

    async def wait(self, found: Callable[[], T | None], timeout_s: float) -> T | None:
        """For `found` to return something, but no longer than this."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + timeout_s
        while not (result := found()) and loop.time() < deadline:
            self._changed.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_AGAIN_S):
                    await self._changed.wait()
        return result

    async def until(self, found: Callable[[], T | None], expected: str, since: int) -> T:
        """Wait for `found` to return something. `since` is where the traffic stood when the wait became due."""
        timeout_s = self.timeout_s
        result = await self.wait(found, timeout_s)
        if not (result or self.is_logged_on):
            timeout_s += self.pace.reconnect
            result = await self.wait(found, self.pace.reconnect)
        if not result:
            came = [
                brief(m)
                for _, m in self.messages(since, from_oms=True)
                if m.get(tag.MSG_TYPE) != MsgType.HEARTBEAT or not m.get(tag.TEST_REQ_ID, "sync").startswith("sync")
            ]
            instead = "; ".join(came[-3:]) or ("nothing" if self.is_logged_on else "nothing, and it is not logged on")
            raise StepFailedError(f"timed out after {timeout_s:g} s: expected {expected}; the OMS sent {instead}")
        return result

    async def sent_with(self, fields: str, start: int) -> Logged:
        """Wait for a message of the OMS with these fields. `*` and `@` stand for any value."""
        wanted = [(int(number), value) for number, _, value in (field.partition("=") for field in fields.split("|"))]

        def fits(message: FixMessage) -> bool:
            return all((n, value) in message.pairs or (value in "*@" and n in message) for n, value in wanted)

        def found() -> Logged | None:
            return next((entry for entry in self.logged(start, from_oms=True) if fits(entry.message)), None)

        return await self.until(found, fields, start)

    async def let_oms_book(self, *, sync: bool) -> None:
        """Wait until it has booked all that it has read; with `sync`, all that it was sent."""
        if sync:
            await self.sync()
        await asyncio.sleep(self.record.booking.booked_s - asyncio.get_running_loop().time())

    async def let_oms_get_ready(self) -> None:
        await self.let_oms_book(sync=self.can_sync)
        await asyncio.sleep(self.logon_s + self.pace.after_logon - asyncio.get_running_loop().time())

    async def let_oms_see_logout(self) -> None:
        """Until it has, an OMS takes itself to be logged on, and rightly does nothing when told to log on."""
        await asyncio.sleep(self._logout_s + self.pace.after_logout - asyncio.get_running_loop().time())

    async def sync(self) -> None:
        """Wait until the OMS has read all it was sent. A TestRequest that falls into a gap is lost, so ask again."""
        asked: set[str | None] = set()
        start = len(self.traffic)
        clock = asyncio.get_running_loop().time
        deadline = clock() + self.timeout_s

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
            if await self.wait(answered, _ASK_AGAIN_S * len(asked)):
                break
            if clock() > deadline and len(asked) >= _LEAST_ASKS:
                answers = [message for _, message in self.messages(start, from_oms=True)]
                raise StepFailedError(
                    f"timed out after {self.timeout_s:g} s: expected a Heartbeat that answers our TestRequest with "
                    f"TestReqID(112)=sync{self._syncs}; the OMS sent {brief(answers[-1]) if answers else 'none'}"
                )
        if self._read_line != self._news_line:
            self._read_line = self._news_line
            self.record.booking.read_s = clock()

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

    def _on_passage(self, passage: Passage) -> None:
        if passage.comp_id == self.session.comp_id:
            line = recording.message_line(recording.Stamp(passage.time_ns, passage.inbound, passage.handled), "")
            entry = Logged(
                file=TRAFFIC,
                line=len(self.traffic) + 1,
                text=passage.frame,
                message=parse(passage.frame),
                framing=None,
                prefix=line.rstrip("\n"),
            )
            self.traffic.append(entry)
            self._orders[entry.line] = next(self.record.message_order)
            self._note(entry, passage)
            self._changed.set()

    def _note(self, entry: Logged, passage: Passage) -> None:
        kind = entry.message.get(tag.MSG_TYPE)
        if passage.inbound:
            self._inbound.add(entry.line)
            self.record.current.has_logon |= kind == MsgType.LOGON
            if passage.handled:
                self._handling = entry
        elif kind == MsgType.LOGON:
            self.logon_s = asyncio.get_running_loop().time()
        elif kind == MsgType.LOGOUT:
            self._logout_s = asyncio.get_running_loop().time()
        elif kind == MsgType.REJECT or kind not in SESSION_MSG_TYPES:
            self._news_line = entry.line

    def _on_action(self, action: recording.Action) -> None:
        if isinstance(action, recording.Reset):
            text = recording.remark_line(action).removeprefix(recording.REMARK)
            self.traffic.append(Remark(TRAFFIC, len(self.traffic) + 1, text))
        elif isinstance(action, recording.Deliver) and action.comp_id == self.session.comp_id:
            # It was held, or waited behind a gap.
            number = parse(action.text).get(tag.MSG_SEQ_NUM)
            self._handling = self.numbered(number, from_oms=True, before=len(self.traffic) + 1) or self._handling

    def _on_command(self, command: Command, events: list[Event]) -> None:
        if getattr(command, "session", None) is self.session and self._handling:
            self.requests.append(Request(command, events, self._handling))
            self._changed.set()


def brief(message: FixMessage) -> str:
    hidden = ENVELOPE - {tag.MSG_SEQ_NUM}
    return mask_passwords(join([pair for pair in message.pairs if pair[0] not in hidden])).rstrip(SOH).replace(SOH, "|")
