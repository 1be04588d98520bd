"""The OMS's memory: all that has changed the blotter, one JSON line each. Reading it again rebuilds the blotter."""

import json
import logging
from dataclasses import asdict
from pathlib import Path

from .blotter import Blotter
from .instruction import Instruction, from_json
from .message import Message
from .orders import Request

log = logging.getLogger(__name__)


class Journal:
    """Each line is with the operating system before the OMS acts on it. That outlasts a kill, but not a power cut."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("a", encoding="utf-8", buffering=1)

    def request(self, request: Request) -> None:
        self._write(id=request.id, instruction=asdict(request.instruction))

    def sent(self, request_id: str, seq_num: int) -> None:
        self._write(id=request_id, seq_num=seq_num)

    def received(self, session: str, message: Message) -> None:
        self._write(session=session, message=str(message))

    def _write(self, **entry: object) -> None:
        self._file.write(json.dumps(entry) + "\n")

    def replay(self, blotter: Blotter) -> None:
        written = self._path.read_bytes()
        # A kill may have cut the last line short.
        whole = written[: written.rfind(b"\n") + 1]
        self._file.truncate(len(whole))
        unsent: list[str] = []
        for entry in map(json.loads, whole.splitlines()):
            if "instruction" in entry:
                blotter.track(Request(entry["id"], from_json(Instruction, entry["instruction"])))
                unsent.append(entry["id"])
            elif "seq_num" in entry:
                blotter.sent(entry["id"], entry["seq_num"])
                unsent = [request_id for request_id in unsent if request_id != entry["id"]]
            else:
                try:
                    blotter.receive(entry["session"], Message.parse(entry["message"]))
                except (ValueError, ArithmeticError) as error:
                    log.warning("a stored message cannot be booked: %s", error)
        # What still waited for a connection is stale by now. The trader decides whether to send it again.
        for request_id in unsent:
            blotter.refuse(request_id)

    def clear(self) -> None:
        self._file.truncate(0)

    def close(self) -> None:
        self._file.close()
