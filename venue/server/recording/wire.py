"""A tap on all that clients send and are sent, and on all else that moves the exchange, in the order of handling."""

import logging
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.framing import split_frames
from venue.fix.masking import mask_passwords
from venue.fix.recording import Action, Deliver
from venue.server.recording.archive import Archive
from venue.server.recording.traffic import Traffic

log = logging.getLogger(__name__)

_FRAMING_TAGS = (tag.BODY_LENGTH, tag.CHECK_SUM)
_Item = TypeVar("_Item")


class Passage(NamedTuple):
    """One message, with its passwords masked. The `comp_id` of a refused Logon is whatever the client claimed."""

    time_ns: int
    comp_id: str
    inbound: bool
    frame: str
    # The exchange gets it now. False for what goes out, and for what the session layer answers, drops or holds back.
    handled: bool = False


class Wire:
    """Listeners run in the loop's thread. With none, nothing is decoded."""

    def __init__(self, now_ns: Callable[[], int]) -> None:
        self._now_ns = now_ns
        self._listeners: list[Callable[[Passage], None]] = []
        self._watchers: list[Callable[[Action], None]] = []
        # Frames that QuickFIX has been given. Only its callbacks show which of them reach the exchange, and when.
        self._arrived: deque[tuple[str, str]] = deque()
        self.is_tapped = False
        self.archive = Archive()
        self.traffic = Traffic()
        # How often all that had arrived was handled and answered.
        self.batches = 0

    def listen(self, callback: Callable[[Passage], None]) -> Callable[[], None]:
        """Hear every message from now on. Returns the function that ends it."""
        return self._join(self._listeners, callback)

    def watch(self, callback: Callable[[Action], None]) -> Callable[[], None]:
        """Hear every logon, logout, clock move, reset and control command. Returns the function that ends it."""
        return self._join(self._watchers, callback)

    def _join(self, callbacks: list[_Item], callback: _Item) -> Callable[[], None]:
        def leave() -> None:
            callbacks.remove(callback)
            self.is_tapped = bool(self._listeners or self._watchers)

        callbacks.append(callback)
        self.is_tapped = True
        return leave

    def arrived(self, comp_id: str, frames: list[bytes], *, is_admitted: bool = True) -> None:
        """Before it is admitted a client may claim any CompID, so nothing is counted for it."""
        if frames:
            if is_admitted:
                self.traffic.note_received(comp_id, len(frames))
            self.archive.keep(self._now_ns(), comp_id, True, b"".join(frames))
        if self.is_tapped:
            self._arrived.extend((comp_id, frame.decode("latin-1")) for frame in frames)

    def handling(self, comp_id: str, message: FixMessage, time_ns: int) -> None:
        """Only while it is tapped."""
        content = _content(message)
        number = message[tag.MSG_SEQ_NUM]
        for position, (sender, frame) in enumerate(self._arrived):
            if sender == comp_id and f"{number}\x01" in frame and _content(parse(frame)) == content:
                self._release(position, time_ns)
                self._arrived.popleft()
                self._pass(Passage(time_ns, comp_id, True, frame, handled=True))
                return
        _tell(self._watchers, Deliver(time_ns, comp_id, mask_passwords(join(message.pairs))))

    def sent(self, comp_id: str, frames: bytes, *, is_admitted: bool = True) -> None:
        if not frames:
            return
        time_ns = self._now_ns()
        count = self.archive.keep(time_ns, comp_id, False, frames)
        if is_admitted:
            self.traffic.note_sent(comp_id, count, frames)
        if self.is_tapped:
            self._release(len(self._arrived), time_ns)
            for frame in split_frames(frames):
                self._pass(Passage(time_ns, comp_id, False, frame))

    def reacting(self, action: Action) -> None:
        """An action between two messages of one read. Those behind it have yet to be handled, so they stay."""
        if self.is_tapped:
            _tell(self._watchers, action)

    def acting(self, action: Action) -> None:
        if self.is_tapped:
            self._release(len(self._arrived), action.time_ns)
            _tell(self._watchers, action)

    def settle(self) -> None:
        """QuickFIX has read all that arrived, so what is left was for the session layer."""
        if self._arrived:
            self._release(len(self._arrived), self._now_ns())
        self.batches += 1
        self.traffic.note_answered()

    def _release(self, count: int, time_ns: int) -> None:
        for _ in range(count):
            comp_id, frame = self._arrived.popleft()
            self._pass(Passage(time_ns, comp_id, True, frame))

    def _pass(self, passage: Passage) -> None:
        _tell(self._listeners, passage._replace(frame=mask_passwords(passage.frame)))


def _content(message: FixMessage) -> list[tuple[int, str]]:
    """QuickFIX hands a message on with its fields in another order, and perhaps without the user-defined ones."""
    return sorted(pair for pair in message.pairs if pair[0] not in _FRAMING_TAGS and pair[0] < tag.FIRST_USER_DEFINED)


def _tell(callbacks: Iterable[Callable[[_Item], None]], item: _Item) -> None:
    for callback in tuple(callbacks):
        try:
            callback(item)
        except Exception:
            log.exception("error in a listener to the wire")
