"""SIGHUP, which is an operator's request to reload, unless it comes of a terminal that was closed."""

import asyncio
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STDOUT = 1


class Hangups:
    """A signal that comes while the venue starts is kept for `calling`."""

    def __init__(self, *, on_terminal_closed: Callable[[], None]) -> None:
        self._on_terminal_closed = on_terminal_closed
        self._had_terminal = os.isatty(_STDOUT)
        self._callback: Callable[[], None] | None = None
        self._is_waiting = False
        loop = asyncio.get_running_loop()
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(self._hear))

    @contextmanager
    def calling(self, callback: Callable[[], None]) -> Iterator[None]:
        self._callback = callback
        try:
            if self._is_waiting:
                self._hear()
            yield
        finally:
            self._callback = None

    def _hear(self) -> None:
        self._is_waiting = self._callback is None
        # A terminal that has hung up no longer answers as one.
        if self._had_terminal and not os.isatty(_STDOUT):
            self._on_terminal_closed()
        elif self._callback:
            self._callback()
