"""A person who works the OMS."""

import asyncio
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

from venue.certification.answers import UnreadableError, read_values
from venue.certification.operators import Decision, Operator, Request
from venue.certification.scenario import Step
from venue.certification.step_texts import question_text


class Person(Operator):
    """Reads the steps from the progress display, and types answers and decisions. `hear` takes each line."""

    attended = True

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._lines: asyncio.Queue[str] = asyncio.Queue()
        self._decisions: asyncio.Queue[Decision] = asyncio.Queue()
        self._has_left = False
        self._steps: Sequence[Step] = ()
        self._position = 0
        # The answers to the next steps, which were given along with an earlier one.
        self._values: deque[str] = deque()
        self._question: list[Step] = []
        self._is_deciding = False
        self._refused: asyncio.Event | None = None
        # What the person was last told to do outside the steps.
        self.instruction = ""

    @property
    def asked(self) -> list[Step]:
        """The steps that wait for an answer now."""
        return self._question if self._lines.empty() else []

    @property
    def is_deciding(self) -> bool:
        return self._is_deciding and self._lines.empty() and self._decisions.empty()

    def hear(self, line: str | None) -> None:
        """None is the end of the input: steps that need no answer can still pass."""
        word = (line or "").strip().lower()
        decision = next((one for one in Decision if word in (one.value, one.value[0])), None)
        self._has_left |= line is None
        if decision:
            self._decisions.put_nowait(decision)
        elif word == "refused" and self._refused:
            self._refused.set()
        else:
            self._lines.put_nowait(word)

    def come_back(self) -> None:
        """The input has ended, but the person answers in another way."""
        if self._has_left:
            self._has_left = False
            while not self._lines.empty():
                self._lines.get_nowait()

    def look_ahead(self, steps: Sequence[Step], position: int) -> None:
        self._steps, self._position = steps, position
        self._refused = None
        if position == 0:
            self._values.clear()

    async def tell(self, request: Request) -> dict[str, Any]:
        if request["action"] == "begin":
            self._instruct("The book is empty, and the venue has cancelled what was live. Count positions from here.")
        elif self._is_outside_steps(request):
            self._instruct(request["text"])
        if request["action"] != "ask":
            return {}
        if not self._values:
            self._values.extend(await self._ask())
        return {"value": self._values.popleft()} if self._values else {"unsupported": True}

    def await_refusal(self) -> asyncio.Event:
        self._say("    If the OMS will not send it, type refused at the terminal.")
        self._refused = asyncio.Event()
        return self._refused

    def _is_outside_steps(self, request: Request) -> bool:
        """What is a step has been shown as one."""
        if request["action"] == "logout":
            return self._steps[self._position].oms != "logout"
        return request["action"] in ("start", "logon") and not request.get("in_step")

    def _instruct(self, text: str) -> None:
        self.instruction = text
        self._say(text)

    async def _ask(self) -> list[str]:
        """One question for this step and the `ask` steps that follow it. Empty if nobody is there to answer."""
        steps = list(takewhile(lambda step: step.ask, self._steps[self._position :]))
        first, last = self._position + 1, self._position + len(steps)
        self._say(f"  {first}{f'-{last}' * (last > first)}/{len(self._steps)} {question_text(steps)}")
        self._question = steps
        try:
            while not (self._has_left and self._lines.empty()):
                if line := await self._lines.get():
                    try:
                        return read_values([step.ask or "" for step in steps], line)
                    except UnreadableError as error:
                        self._say(f"{error} What does the OMS show?")
            return []
        finally:
            self._question = []

    async def interruption(self) -> Decision:
        return await self._decisions.get()

    async def after_failure(self) -> Decision | None:
        if self._has_left:
            return None
        self._say("Type r to retry or q to quit, or press Enter to go on.")
        decided = asyncio.ensure_future(self._decisions.get())
        typed = asyncio.ensure_future(self._lines.get())
        self._is_deciding = True
        try:
            await asyncio.wait([decided, typed], return_when=asyncio.FIRST_COMPLETED)
            # Skipping must not wipe a failure off the report.
            return decided.result() if decided.done() and decided.result() is not Decision.SKIP else None
        finally:
            self._is_deciding = False
            decided.cancel()
            typed.cancel()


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
