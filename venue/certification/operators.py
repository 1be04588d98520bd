"""Who works the OMS: what any operator does, and the program behind the hook."""

import asyncio
import json
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import Any

from venue.certification.context import ScenarioContext
from venue.certification.outcome import Seen
from venue.certification.scenarios.scenario import Step
from venue.reference.rulebook.editions import DECEMBER_2022, NOVEMBER_2026

Request = dict[str, Any]

_HOOK_EXIT_S = 2.0
# Starting a program, or waiting for its FIX engine to connect, takes longer than any other step.
_SLOW_ACTIONS = ("start", "restart", "logon")
_SLOW_ACTION_S = 30


class Decision(StrEnum):
    RETRY = "retry"
    SKIP = "skip"
    QUIT = "quit"


class OperatorGoneError(Exception):
    """The run cannot go on."""


class Operator:
    attended = False
    # In this scenario it works the OMS as its FIX client.
    is_client = False
    # The OMS cannot be made to forget its orders, so the exchange cancels them after each scenario.
    keeps_orders = False
    can_log_out = True

    def attach(self, context: ScenarioContext) -> None:
        """Before the run's first request."""

    async def open(self) -> None:
        pass

    async def close(self) -> None:
        pass

    async def tell(self, request: Request) -> dict[str, Any]:
        """Pass on one request of docs/certification-hook.md, and return its answer."""
        raise NotImplementedError

    def look_ahead(self, steps: Sequence[Step], position: int, describe_subject: Callable[[Step], str]) -> None:
        """The step at `position` is about to run. `describe_subject` names what an `ask` step is about."""

    def await_refusal(self) -> asyncio.Event:
        """Set when the operator says that the OMS itself has refused the request of this step."""
        return asyncio.Event()

    def is_client_in(self, scenario: str) -> bool:
        return False

    def client_messages(self) -> list[Seen]:
        """Of this scenario, those between the OMS and us as its client."""
        return []

    def breach(self) -> str | None:
        """What the OMS has told its client in this scenario, and should not have."""
        return None

    async def settle(self) -> None:
        """After the last step. Raises StepFailedError if the OMS owes its client a report."""

    async def interruption(self) -> Decision:
        """Returns when the operator breaks into a running scenario."""
        never: asyncio.Future[Decision] = asyncio.Future()
        return await never

    async def after_failure(self) -> Decision | None:
        """None leaves the failure standing."""
        return None


class Hook(Operator):
    def __init__(self, command: str | list[str], timeout_s: float) -> None:
        self._command = command
        self._timeout_s = timeout_s

    async def open(self) -> None:
        pipe = asyncio.subprocess.PIPE
        try:
            words = shlex.split(self._command) if isinstance(self._command, str) else self._command
            self._process = await asyncio.create_subprocess_exec(*words or [""], stdin=pipe, stdout=pipe)
        except (OSError, ValueError) as error:
            raise OperatorGoneError(f"the hook cannot be started: {error}") from None

    async def close(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._process.wait(), _HOOK_EXIT_S)
        if self._process.returncode is None:
            self._process.kill()
            await self._process.wait()

    async def tell(self, request: Request) -> dict[str, Any]:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._process.stdin.write(json.dumps(request).encode() + b"\n")
        try:
            timeout_s = self._timeout_s + (_SLOW_ACTION_S if request["action"] in _SLOW_ACTIONS else 0)
            line = await asyncio.wait_for(self._process.stdout.readline(), timeout_s)
            answer = json.loads(line) if line else None
        except TimeoutError:
            raise OperatorGoneError(
                f"the hook did not answer {request['action']}; write one line, and flush it"
            ) from None
        except ValueError:
            answer = []
        if not isinstance(answer, dict):
            what = "ended" if answer is None else "wrote a line that is no JSON object"
            raise OperatorGoneError(f"the hook {what} when it was told {request['action']}")
        return answer


async def start(operator: Operator, connection: Request) -> dict[str, Any]:
    """A hook that refuses an edition newer than itself is told the one before, which has the same cross windows."""
    request = {"action": "start", **connection}
    answer = await operator.tell(request)
    if answer.get("error") and request.get("rulebook") == NOVEMBER_2026.name:
        return await operator.tell(request | {"rulebook": DECEMBER_2022.name})
    return answer
