"""What one session's faults do to its frames between the socket and the session layer."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Any

from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, frame, join, parse
from venue.fix.framing import split_frames
from venue.fix.values import SESSION_MSG_TYPES

# Without a pause, the client would read the pieces of a split message in one go.
_PAUSE_S = 0.001


class Outlet:
    """One connection's frames that wait to go out. `note` hears whole frames, just before `write` gets their bytes."""

    def __init__(
        self, active: dict[str, dict[str, Any]], note: Callable[[bytes], None], write: Callable[[bytes], None]
    ) -> None:
        self._active = active
        self._note = note
        self._write = write
        self._loop = asyncio.get_running_loop()
        # Each frame with the loop's time at which it is due.
        self._frames: deque[tuple[float, bytes]] = deque()
        self._unwritten = bytearray()
        self._timer: asyncio.TimerHandle | None = None
        self.waiting_bytes = 0

    def offer(self, frames: list[bytes]) -> None:
        due_s = self._loop.time() + self._active.get("delay", {}).get("ms", 0) / 1000
        self._frames.extend((due_s, data) for data in frames)
        self.waiting_bytes += sum(map(len, frames))
        if not self._unwritten:
            self._drain()

    def flush(self) -> None:
        """Write everything now, unless the session is silent."""
        if "silence" not in self._active:
            self._take(len(self._frames))
        data = bytes(self._unwritten)
        self.discard()
        self._write(data)

    def discard(self) -> None:
        self._wake_at(None)
        self._frames.clear()
        self._unwritten.clear()
        self.waiting_bytes = 0

    def _drain(self) -> None:
        while self._unwritten or (self._frames and "silence" not in self._active):
            if not self._unwritten:
                count, due_s = self._next_write()
                if due_s > self._loop.time():
                    self._wake_at(due_s)
                    return
                self._take(count)
            piece = bytes(self._unwritten[: self._active.get("split", {}).get("bytes")])
            del self._unwritten[: len(piece)]
            self.waiting_bytes -= len(piece)
            self._write(piece)
            if self._unwritten:
                self._wake_at(self._loop.time() + _PAUSE_S)
                return

    def _next_write(self) -> tuple[int, float]:
        """How many frames go together, and when."""
        joining = self._active.get("join", {"count": 1, "ms": 0})
        latest_s = self._frames[0][0] + joining["ms"] / 1000
        count = min(joining["count"], len(self._frames))
        while self._frames[count - 1][0] > latest_s:
            count -= 1
        return count, self._frames[count - 1][0] if count == joining["count"] else latest_s

    def _take(self, count: int) -> None:
        data = b"".join(self._frames.popleft()[1] for _ in range(count))
        self._unwritten += data
        self._note(data)

    def _wake_at(self, time_s: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if time_s is None else self._loop.call_at(time_s, self._drain)


class Tampering:
    """`active` holds each fault's options by its name. The faults outlast a connection; what waits does not."""

    def __init__(self) -> None:
        self.active: dict[str, dict[str, Any]] = {}
        self.held: list[bytes] = []
        self.held_bytes = 0
        self._outlet: Outlet | None = None

    @property
    def is_idle(self) -> bool:
        return not (self.active or self.held or self.unsent_bytes)

    @property
    def unsent_bytes(self) -> int:
        return self._outlet.waiting_bytes if self._outlet else 0

    def clear(self) -> None:
        """End the faults. What was delayed goes out now; what was held waits for `take_held`."""
        self.active.clear()
        if self._outlet:
            self._outlet.flush()

    def end_connection(self, *, flush: bool) -> None:
        """What was held is lost, and so is what was delayed, unless `flush` writes it."""
        self.take_held()
        outlet = self._outlet
        self._outlet = None
        if outlet and flush:
            outlet.flush()
        elif outlet:
            outlet.discard()

    def refuses_logon(self) -> bool:
        return self._spend("refuse_logons")

    def keeps_back(self, data: bytes) -> bool:
        """Whether this inbound frame is ignored or held."""
        message = parse(data.decode("latin-1"))
        if self._strikes("ignore_inbound", message):
            return True
        if self.held or self._fits("hold", message):
            self.held.append(data)
            self.held_bytes += len(data)
            return True
        return False

    def damaged(self, data: bytes) -> bytes | None:
        """What the session layer gets in place of this inbound frame, if it is its turn. It ends in an empty field."""
        if "damage_inbound" not in self.active:
            return None
        message = parse(data.decode("latin-1"))
        if not self._strikes("damage_inbound", message):
            return None
        return frame(message[tag.BEGIN_STRING], f"{join(message.pairs[2:-1])}{tag.TEXT}={SOH}")

    def take_held(self) -> list[bytes]:
        held = self.held
        self.held = []
        self.held_bytes = 0
        return held

    def send(self, frames: bytes, *, note: Callable[[bytes], None], write: Callable[[bytes], None]) -> None:
        """Let the faults work on outbound frames. `note` and `write` are the connection's, as in `Outlet`."""
        if self._outlet is None:
            self._outlet = Outlet(self.active, note, write)
        self._outlet.offer(self._outbound(frames))

    def _outbound(self, data: bytes) -> list[bytes]:
        """What goes out in place of these frames."""
        frames = []
        for text in split_frames(data):
            original = text.encode("latin-1")
            message = parse(text)
            if self._strikes("drop_outbound", message):
                continue
            if self._strikes("possible_resend", message):
                original = _marked(message, [(tag.POSS_RESEND, "Y")])
            frames.append(_garbled(original) if self._strikes("break_checksum", message) else original)
            if self._strikes("duplicate", message):
                frames.append(_as_resent(message))
            if self._strikes("number_too_low", message):
                frames.append(original)
        return frames

    def _fits(self, name: str, message: FixMessage) -> bool:
        if name not in self.active or message.get(tag.POSS_DUP_FLAG) == "Y":
            return False
        wanted = self.active[name]["msg_type"]
        msg_type = message.get(tag.MSG_TYPE)
        return bool(msg_type == wanted) if wanted else msg_type not in SESSION_MSG_TYPES

    def _strikes(self, name: str, message: FixMessage) -> bool:
        return self._fits(name, message) and self._spend(name)

    def _spend(self, name: str) -> bool:
        if (options := self.active.get(name)) is None:
            return False
        if options["count"] == 1:
            del self.active[name]
        elif options["count"]:
            options["count"] -= 1
        return True


def _garbled(data: bytes) -> bytes:
    """With a CheckSum(10) that is one too high."""
    return data[:-4] + b"%03d\x01" % ((int(data[-4:-1]) + 1) % 256)


def _as_resent(message: FixMessage) -> bytes:
    return _marked(message, [(tag.POSS_DUP_FLAG, "Y"), (tag.ORIG_SENDING_TIME, message[tag.SENDING_TIME])])


def _marked(message: FixMessage, marks: list[tuple[int, str]]) -> bytes:
    _begin_string, _body_length, msg_type, *rest, _check_sum = message.pairs
    return frame(message[tag.BEGIN_STRING], join([msg_type, *marks, *rest]))
