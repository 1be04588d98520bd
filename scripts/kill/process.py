"""A venue on one state folder, to be started and killed again and again."""

import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import Any

from scripts.kill.session import require

_LAUNCHER = (
    "import runpy, venue.storage.journal as journal; journal.SNAPSHOT_STEPS = 60; "
    "runpy.run_module('venue', run_name='__main__')"
)
_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Venue:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: subprocess.Popen[str] | None = None
        self.start_s = 0.5

    def launch(self) -> None:
        options = ["--config", str(Path(__file__).with_name("venue.toml")), "--state", str(self._folder)]
        command = [sys.executable, "-c", _LAUNCHER, "serve", "--fix-port", "0", "--control-port", "0", *options]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, process_group=0)

    def start(self) -> None:
        began, banner = time.monotonic(), ""
        self.launch()
        while "Ctrl-C" not in banner:
            line = self._process.stdout.readline()
            require(line, f"the venue did not start; it gives the cause above. {banner}")
            banner += line
        self.fix_port, self._control_port = map(int, re.findall(r"127\.0\.0\.1:(\d+)", banner)[:2])
        self.start_s = time.monotonic() - began

    def kill(self, *, with_children: bool = True) -> None:
        """A snapshot's writer that is spared goes on beside the next venue."""
        if self._process:
            with self._process as process, suppress(ProcessLookupError):
                (os.killpg if with_children else os.kill)(process.pid, signal.SIGKILL)
        self._process = None

    def is_writing_snapshot(self) -> bool:
        names = {path.name for path in self._folder.iterdir()}
        newest = max(name for name in names if name.startswith("journal-"))
        return newest.replace("journal", "snapshot") not in names

    def ask(self, route: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        url = f"http://127.0.0.1:{self._control_port}/api/{route}"
        with _HTTP.open(urllib.request.Request(url, data, {"Content-Type": "application/json"}), timeout=30) as answer:
            return json.load(answer)
