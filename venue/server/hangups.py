"""SIGHUP, which is an operator's request to reload, unless it comes of a terminal that was closed."""

import asyncio
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STDOUT = 1


class Hangups:
    """Make it first of all. A signal that comes while the venue starts does not end it, but is kept for `calling`."""

    def __init__(self) -> None:
        self._had_terminal = os.isatty(_STDOUT)
        self._pass_on: Callable[[], object] | None = None
        self._is_waiting = False
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, self._on_signal)

    @contextmanager
    def calling(self, *, on_request: Callable[[], None], on_terminal_closed: Callable[[], None]) -> Iterator[None]:
        """Each is called from the running loop."""

        def hear() -> None:
            # A terminal that has hung up no longer answers as one.
            if self._had_terminal and not os.isatty(_STDOUT):
                on_terminal_closed()
            elif self._pass_on:
                on_request()

        loop = asyncio.get_running_loop()
        self._pass_on = lambda: loop.call_soon_threadsafe(hear)
        try:
            if self._is_waiting:
                hear()
            yield
        finally:
            self._pass_on = None

    def _on_signal(self, *_: object) -> None:
        self._is_waiting = self._pass_on is None
        if self._pass_on:
            self._pass_on()
