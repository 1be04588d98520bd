"""A venue under a cap on memory, and a client that sends and reads in bulk."""

import re
import resource
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path

from tests.limits.traffic import write_settings
from tests.support.floor import STAMP
from tests.support.process import VenueProcess
from venue.fix.codec import parse

MB = 2**20
# By the row's words on the page, or the load's name: the function, and its caps in seconds and in MB.
TRIALS = {}
_MESSAGE_END = re.compile(rb"\x0110=\d{3}\x01")


def trial(name, *, seconds=60, megabytes=1024):
    def register(function):
        TRIALS[name] = function, seconds, megabytes
        return function

    return register


def same(found, expected):
    assert found == expected, f"expected {expected!r}, found {found!r:.400}"


class Bench(ExitStack):
    """One trial's venue and clients, which all end with it."""

    def __init__(self, folder, megabytes):
        super().__init__()
        self.folder, self._cap_bytes = folder, megabytes * MB
        self._lines, self._printed = [], threading.Condition()

    def start(self, *options, edits=()):
        """`edits` are pairs of texts, old and new, for the settings of the FIX-level tests."""
        settings = write_settings(self.folder)
        # A drop copy would double what is sent and kept.
        settings.write_text(settings.read_text().replace(", drop_copy = true", ""))
        for old, new in edits:
            settings.write_text(settings.read_text().replace(old, new, 1))
        self.venue = self.enter_context(VenueProcess(*options, settings=settings))
        resource.prlimit(self.venue.process.pid, resource.RLIMIT_DATA, (self._cap_bytes, self._cap_bytes))
        threading.Thread(target=self._read_console, daemon=True).start()
        return self

    def _read_console(self):
        with suppress(OSError, ValueError):
            for line in self.venue.process.stdout:
                with self._printed:
                    self._lines.append(line)
                    self._printed.notify_all()

    def printed(self, words):
        """How many lines of the console have had these words."""
        return sum(words in line for line in self._lines.copy())

    def await_line(self, words):
        with self._printed:
            self._printed.wait_for(lambda: self.printed(words))

    def peak_megabytes(self):
        status = Path(f"/proc/{self.venue.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) // 1024

    def connect(self, comp_id):
        """A connection that reads only when told to, and waits as long as the trial may."""
        connection = self.enter_context(self.venue.connect(comp_id))
        connection.socket.settimeout(None)
        return connection

    def client(self, comp_id, logon="141=Y", heartbeat_s=3000):
        return Client(self.connect(comp_id).log_on(logon, heartbeat_s))


class Client:
    """A thread reads all the time. It counts the `WATCHED` fields, and keeps only the last messages."""

    WATCHED = ("35=8", "35=4", "43=Y", "150=0", "150=4", "150=C", "150=F", "58=LIMIT_REACHED")

    def __init__(self, connection):
        self.connection, self.counts, self.is_cut = connection, Counter(), False
        self._tail, self._mark, self._answered = b"", None, threading.Event()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        unfinished = b""
        with suppress(OSError):
            while data := self.connection.socket.recv(MB):
                data = unfinished + data
                end = max(data.rfind(b"\x01"), 0)
                whole, unfinished = data[:end], data[end:]
                self.counts.update({field: whole.count(f"\x01{field}".encode()) for field in self.WATCHED})
                self._tail = (self._tail + whole)[-100_000:]
                if self._mark and self._mark in self._tail[-len(whole) - 100 :]:
                    self._answered.set()
        self.is_cut = True
        self._answered.set()

    def send(self, messages):
        """`@` stands for the time, and `#` for the message's sequence number."""
        connection, messages = self.connection, iter(messages)
        while chunk := list(islice(messages, 1000)):
            numbered = (text.replace("@", STAMP).replace("#", str(connection.next_number)) for text in chunk)
            connection.socket.sendall(b"".join(map(connection.encode, numbered)))

    def do(self, messages):
        """Send, and wait for all answers. Returns the counts of what has come meanwhile."""
        before = self.counts.copy()
        self.send(messages)
        mark = f"112=m{self.connection.next_number}"
        self._mark = f"{mark}\x01".encode()
        self._answered.clear()
        self.send([f"35=1|{mark}"])
        if not self.is_cut:
            self._answered.wait()
        assert not self.is_cut, f"{self.connection.comp_id} was cut"
        return self.counts - before

    def ask(self, message):
        """The answers to one message."""
        self._tail = b""
        self.do([message])
        texts = (text.decode("latin-1") + "\x01" for text in _MESSAGE_END.split(self._tail) if b"8=FIX" in text)
        answers = (parse(text[text.index("8=FIX") :]) for text in texts)
        return [answer for answer in answers if answer[35] not in ("0", "1")]
