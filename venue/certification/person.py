"""A person who works the OMS."""

import asyncio
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from venue.certification.operators import Decision, Operator, Request


class Person(Operator):
    """Reads the steps from the progress display, and types answers and decisions. `hear` takes each line."""

    attended = True

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._answers: asyncio.Queue[str] = asyncio.Queue()
        self._decisions: asyncio.Queue[Decision] = asyncio.Queue()
        self._has_left = False

    def hear(self, line: str | None) -> None:
        """None is the end of the input: steps that need no answer can still pass."""
        word = (line or "").strip().lower()
        decision = next((one for one in Decision if word in (one.value, one.value[0])), None)
        self._has_left |= line is None
        if decision:
            self._decisions.put_nowait(decision)
        else:
            self._answers.put_nowait(word)

    async def tell(self, request: Request) -> dict[str, Any]:
        if request["action"] in ("start", "begin", "logon") and not request.get("in_step"):
            self._say(request["text"])
        if request["action"] != "ask":
            return {}
        while not (self._has_left and self._answers.empty()):
            if value := await self._answers.get():
                return {"value": value}
        return {"unsupported": True}

    async def interruption(self) -> Decision:
        return await self._decisions.get()

    async def after_failure(self) -> Decision | None:
        if self._has_left:
            return None
        self._say("Type r to retry or q to quit, or press Enter to go on.")
        waits = [asyncio.ensure_future(self._decisions.get()), asyncio.ensure_future(self._answers.get())]
        await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        for wait in waits:
            wait.cancel()
        decision = waits[0].result() if waits[0].done() and not waits[0].cancelled() else None
        # Skipping must not wipe a failure off the report.
        return decision if decision in (Decision.RETRY, Decision.QUIT) else None  # type: ignore[return-value]


class PersonAtTerminal(Person):
    async def open(self) -> None:
        loop = asyncio.get_running_loop()

        def read() -> None:
            # The unbuffered file, since a thread that holds the buffer's lock would block the interpreter's exit.
            with suppress(RuntimeError, OSError):
                for line in sys.stdin.buffer.raw:  # type: ignore[union-attr]
                    loop.call_soon_threadsafe(self.hear, line.decode(errors="replace"))
                loop.call_soon_threadsafe(self.hear, None)

        threading.Thread(target=read, daemon=True).start()
