"""The exchange without sockets, twice: one that is stored and restarted, and a twin that is only disconnected."""

import subprocess
from contextlib import closing

from tests.support.stored import assert_stored
from venue.conformance.logs import Logged
from venue.engine.model.commands import Disconnect
from venue.engine.services.positions.ledger import catch_up
from venue.fix.codec import SOH, frame, parse
from venue.fix.exchange import Exchange
from venue.storage.database import Database, connect
from venue.storage.folder import StateFolder
from venue.storage.kept import KeptMarket
from venue.storage.tables.market import ClockPosition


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

    def log_on(self, comp_id, now_ns, release):
        self.exchange.log_on(comp_id, now_ns, release)

    def lose_connections(self, now_ns):
        for comp_id in self.exchange.connected:
            self.exchange.dialects[comp_id].log_out()
        self.exchange.connected.clear()
        for session, own in sorted(self.market.sessions.items(), key=lambda item: item[0].comp_id):
            # A restart cancels quotes in the order of their ids.
            sides = sorted((order for one in own.quotes.values() for order in one.values()), key=lambda one: one.id)
            own.quotes = {}
            for order in sides:
                own.quotes.setdefault(order.book, {})[order.side] = order
            if own.live or own.quotes:
                self.exchange.submit(Disconnect(session), now_ns)


class StoredRig(Rig):
    def __init__(self, setup, path):
        super().__init__(setup)
        self._open_folder(path)

    def log_on(self, comp_id, now_ns, release):
        super().log_on(comp_id, now_ns, release)
        if release:
            self._kept.store.write_release(self.exchange.dialects[comp_id].session, release)

    def store(self, now_ns):
        self._kept.commit(self.market, ClockPosition(now_ns, 0, 0))

    def assert_holds(self, market):
        """Read by a connection of its own, which sees only what has been committed."""
        with closing(connect(self._folder.database_path, writable=False)) as connection:
            # Trades are booked when somebody looks, and the twin is looked at all the time.
            assert_stored(market, Database(connection), prepare=catch_up)

    def restart(self, now_ns, killed):
        """A kill leaves the folder as it is, with the latest batches in the write-ahead log."""
        path = self._folder.path
        if killed:
            path = path.with_name(f"{path.name}k")
            # By another process, as closing a file here would drop SQLite's locks on it.
            subprocess.run(["cp", "-r", self._folder.path, path], check=True)
        self.close()
        self._open_folder(path)
        self.exchange = self._open(now_ns)
        self.exchange.resume(self._kept.restored.market)
        self.exchange.resume_releases(self._kept.store.releases)
        self._kept.restored.relisting.apply()

    def close(self):
        self._kept.close()
        self._folder.close()

    def _open_folder(self, path):
        self._folder = StateFolder(path)
        self._kept = KeptMarket(self._folder, self.setup)
        self._kept.begin(_complain)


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
