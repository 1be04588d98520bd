"""A person who works the OMS."""

import asyncio
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

from venue.certification.attended.answers import UnreadableError, read_values
from venue.certification.operators import Decision, Operator, Request
from venue.certification.scenarios.scenario import Step
from venue.certification.scenarios.step_texts import question_text

_AFTER_FAILURE = "Type r to retry or q to quit, or press Enter to go on."
_NOTHING_ASKED = (
    "Nothing is asked now; the run goes on when the OMS has done its part. Type s to skip the scenario, "
    "r to start it again, or q to end the run."
)


class Person(Operator):
    """Reads the steps from the progress display, and types answers and decisions. `hear` takes each line."""

    attended = True

    def __init__(self, say: Callable[[str], None], *, types_ahead: bool = True) -> None:
        """With `types_ahead`, as from a pipe, a line that comes early is kept for the next question."""
        self._say = say
        self._types_ahead = types_ahead
        self._describe_subject: Callable[[Step], str] = lambda _: ""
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
    def subjects(self) -> list[str]:
        """The orders and contracts that are asked about now, as the OMS knows them."""
        return self._subjects_of(self.asked)

    @property
    def may_say_refused(self) -> bool:
        return self._refused is not None and not self._refused.is_set()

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
        elif self._types_ahead or line is None or self._takes(word):
            self._lines.put_nowait(word)
        elif self._is_deciding:
            self._say(_AFTER_FAILURE)
        elif word:
            self._say(_NOTHING_ASKED)

    def _takes(self, word: str) -> bool:
        """A stray line must not become the answer to a later question, or pass over a failure."""
        if self._is_deciding:
            return not word
        # Of several lines that are pasted at once, the later ones come between two questions.
        return any(step.ask for step in self._steps[self._position : self._position + 1])

    def _forget_lines(self) -> None:
        while not self._lines.empty():
            self._lines.get_nowait()

    def come_back(self) -> None:
        """The input has ended, but the person answers in another way."""
        if self._has_left:
            self._has_left = False
            self._forget_lines()

    def look_ahead(self, steps: Sequence[Step], position: int, describe_subject: Callable[[Step], str]) -> None:
        self._steps, self._position, self._describe_subject = steps, position, describe_subject
        self._refused = None
        if not self._types_ahead and not (position and steps[position].ask):
            self._forget_lines()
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
        self._say("    If the OMS will not send it, type refused.")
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

    def _subjects_of(self, steps: Sequence[Step]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self._describe_subject, steps))))

    async def _ask(self) -> list[str]:
        """One question for this step and the `ask` steps that follow it. Empty if nobody is there to answer."""
        steps = list(takewhile(lambda step: step.ask, self._steps[self._position :]))
        first, last = self._position + 1, self._position + len(steps)
        is_follow_up = self._position and self._steps[self._position - 1].ask
        for subject in () if is_follow_up else self._subjects_of(steps):
            self._say(f"    {subject}.")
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
        self._refused = None
        if not self._types_ahead:
            self._forget_lines()
        self._say(_AFTER_FAILURE)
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
    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__(say, types_ahead=not (sys.stdin and sys.stdin.isatty()))

    async def open(self) -> None:
        loop = asyncio.get_running_loop()

        def read() -> None:
            # The unbuffered file, since a thread that holds the buffer's lock would block the interpreter's exit.
            with suppress(RuntimeError, OSError):
                for line in sys.stdin.buffer.raw:  # type: ignore[union-attr]
                    loop.call_soon_threadsafe(self.hear, line.decode(errors="replace"))
                loop.call_soon_threadsafe(self.hear, None)

        threading.Thread(target=read, daemon=True).start()
