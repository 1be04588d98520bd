"""The hook: one JSON request a line on standard input, and one answer a line on standard output."""

import json
import queue
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from .instruction import FIRST, Connection, Instruction, UnsupportedError, from_json
from .oms import Oms

Json = dict[str, Any]

# The answer to `start`. In a copy, give your own name and version, and drop "sample".
ABOUT: Json = {
    "name": "venue sample OMS",
    "version": "2.0",
    "sample": True,
    "knows": [
        "restart",
        "drop_copy",
        "second_session",
        "heartbeat",
        "take_up",
        "mass_quote",
        "market_data",
        "close_out",
        "timed_cross",
        "order_state",
        "smp_instructions",
    ],
}
# The OMS looks at its sockets often while messages flow, and less often after a pause.
_SHORTEST_WAIT_S = 0.001
_LONGEST_WAIT_S = 0.01


class Hook:
    def __init__(self, oms_class: type[Oms], store: Path, about: Json = ABOUT) -> None:
        self._about = about
        self._oms_class = oms_class
        self._store = store
        self.oms: Oms | None = None

    def answer(self, request: Json) -> Json:
        try:
            return self._do(request)
        except UnsupportedError:
            return {"unsupported": True}
        except (ValueError, TypeError) as error:
            return {"error": str(error)}
        except KeyError as error:
            return {"error": f"a field is missing, or a value is unknown: {error}"}

    def _do(self, request: Json) -> Json:
        if request["action"] == "start":
            self.close()
            self.oms = self._oms_class(from_json(Connection, request), self._store)
            return self._about
        if self.oms is None:
            raise ValueError("the first request must be start")
        match request["action"]:
            case "begin":
                self.oms.forget()
            case "logon":
                self.oms.log_on(
                    request.get("session", FIRST),
                    reset=request.get("reset", False),
                    heartbeat_s=request.get("heartbeat_s"),
                )
            case "logout":
                self.oms.session(request.get("session", FIRST)).log_out()
            case "restart":
                self.oms = self._restart(self.oms)
            case "ask":
                return {"value": self.oms.show(request["what"], request["of"])}
            case _:
                self.oms.trade(from_json(Instruction, request))
        return {}

    def _restart(self, old: Oms) -> Oms:
        """The new OMS gets its settings, and all else from the disk."""
        names = {FIRST, *(name for name, session in old.sessions.items() if session.is_wanted)}
        old.kill()
        new = self._oms_class(old.connection, self._store)
        for name in names:
            new.log_on(name, reset=False)
        return new

    def poll(self) -> None:
        if self.oms:
            self.oms.poll()

    def close(self) -> None:
        if self.oms:
            self.oms.kill()
        self.oms = None


def serve(oms_class: type[Oms], store: Path | None = None, about: Json = ABOUT) -> None:
    """Answer requests until the input ends, and keep the FIX sessions going in between."""
    # Not a SimpleQueue: under load, its `get` with a very short time-out can wait for ever.
    lines = queue.Queue[str]()
    threading.Thread(target=_read, args=(lines,), daemon=True).start()
    with tempfile.TemporaryDirectory(prefix="sample-oms-") as temporary:
        store = store or Path(temporary)
        store.mkdir(parents=True, exist_ok=True)
        hook = Hook(oms_class, store, about)
        while line := _next_line(lines, hook):
            try:
                answer = hook.answer(json.loads(line))
            except json.JSONDecodeError as error:
                answer = {"error": f"the request is not JSON: {error}"}
            print(json.dumps(answer), flush=True)
        hook.close()


def _next_line(lines: queue.Queue[str], hook: Hook) -> str:
    answered_at = time.monotonic()
    while True:
        hook.poll()
        sessions = hook.oms.sessions.values() if hook.oms else ()
        idle_s = time.monotonic() - max([answered_at, *(session.last_active for session in sessions)])
        try:
            return lines.get(timeout=min(_SHORTEST_WAIT_S + idle_s / 4, _LONGEST_WAIT_S))
        except queue.Empty:
            continue


def _read(lines: queue.Queue[str]) -> None:
    for line in sys.stdin:
        lines.put(line)
    lines.put("")
