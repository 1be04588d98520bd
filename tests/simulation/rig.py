"""The exchange without sockets, twice: one that is stored and restarted, and a twin that is only disconnected."""

import shutil

from venue.conformance.logs import Logged
from venue.engine.commands import Disconnect
from venue.fix.codec import SOH, frame, parse
from venue.fix.exchange import Exchange
from venue.storage.folder import StateFolder
from venue.storage.journal import Journal
from venue.storage.saved import Entry, Saved


class Rig:
    """`sent` collects (CompID, wire text) until the caller takes it."""

    def __init__(self, setup):
        self.setup, self.sent = setup, []
        self.exchange = self._open(setup.start_ns)

    @property
    def market(self):
        return self.exchange.engine.market

    def _open(self, now_ns):
        return Exchange(self.setup, now_ns, lambda comp_id, text: self.sent.append((comp_id, text)))

    def lose_connections(self, now_ns, watch=lambda command, events: None):
        for comp_id in self.exchange.connected:
            self.exchange.dialects[comp_id].log_out()
        self.exchange.connected.clear()
        for session, desk in list(self.market.desks.items()):
            if desk.live or desk.quotes:
                watch(Disconnect(session), self.exchange.submit(Disconnect(session), now_ns))


class StoredRig(Rig):
    def __init__(self, setup, path):
        super().__init__(setup)
        self._folder = StateFolder(path)
        self._folder.recover(setup)
        self._begin(setup.start_ns)

    def store(self, now_ns):
        self._clock = now_ns, 0, 0
        if steps := self.exchange.engine.steps:
            self._journal.append(Entry(steps, [], self._clock, {}))
            steps.clear()

    def restart(self, now_ns, killed):
        """A kill leaves the folder as it is, with a journal tail. A proper stop ends it with a snapshot."""
        path = self._folder.path
        if killed:
            path = shutil.copytree(path, path.with_name(f"{path.name}k"))
        self.close()
        self._folder = StateFolder(path)
        saved = self._folder.recover(self.setup)
        self.exchange = self._open(now_ns)
        self.exchange.resume(saved.market)
        self._begin(now_ns)

    def close(self):
        self._journal.close()
        self._folder.close()

    def _begin(self, now_ns):
        self._clock = now_ns, 0, 0
        self._folder.begin(self._state())
        self._journal = Journal(self._folder, self._state, _complain)
        self.exchange.engine.steps = []

    def _state(self):
        self.market.events = []
        return Saved(self.market, {}, self._clock, {})


def _complain(text):
    raise AssertionError(text)


class Log:
    """What a wire log would hold, with one run of sequence numbers for each direction."""

    def __init__(self):
        self.entries, self._numbers = [], {}

    def add(self, begin_string, sender, target, stamp, fields):
        number = self._numbers[sender, target] = self._numbers.get((sender, target), 0) + 1
        kind, _, body = fields.partition(SOH)
        head = f"{kind}|49={sender}|56={target}|34={number}|52={stamp}|".replace("|", SOH)
        text = frame(begin_string, head + body).decode("latin-1")
        self.entries.append(Logged("simulation.log", len(self.entries) + 1, text, parse(text)))
        return self.entries[-1].message
