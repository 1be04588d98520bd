"""The market and its sessions in one database: what a start reads, and what each batch adds."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from venue import __version__
from venue.engine.model.market import Market
from venue.reference.amendment import label
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup
from venue.storage.database import Database
from venue.storage.relisting import Relisting
from venue.storage.stored_market import StoredMarket
from venue.storage.tables.listings import as_first_listed
from venue.storage.tables.market import ClockPosition
from venue.storage.tables.routing import RoutingTable
from venue.storage.tables.sessions import SequenceTable, SessionChange, SessionTable


class Restored(NamedTuple):
    market: Market
    clock: ClockPosition
    had_manual_clock: bool
    relisting: Relisting


class Store:
    """It only queues rows. Whoever owns the database commits them."""

    def __init__(self, database: Database, setup: Setup) -> None:
        self.database = database
        self.setup = setup = as_first_listed(database, setup)
        self._settings = {row["name"]: row["value"] for row in database.read("SELECT * FROM settings")}
        self._sessions = SessionTable(database, setup)
        self.sequences = SequenceTable(database)
        self.routing = RoutingTable(database)
        self._market = StoredMarket(database, setup, self._sessions)
        self.guests = self._sessions.guests
        # That of each session's latest Logon, in a dialect with releases.
        self.releases = self._sessions.releases

    @property
    def batch(self) -> int:
        """The number of the last batch that was queued."""
        return self._market.row.batch

    def restore(self) -> Restored | None:
        """None for a new database."""
        if not self.batch:
            if self._settings:
                raise LookupError("the table market is empty")
            return None
        market, clock = self._market.read()
        now = self._present_settings()
        general_changes = [
            f"{name} was {self._settings[name]} and is now {now[name]}"
            for name in ("rulebook", "comp_id")
            if self._settings[name] != now[name]
        ]
        relisting = Relisting(market, self._market, self.guests, general_changes)
        return Restored(market, clock, self._settings["clock"] == "manual", relisting)

    def write_settings(self) -> None:
        """Once for each run, before its first batch."""
        for name, value in self._present_settings().items():
            self.database.queue_row("settings", {"name": name, "value": value})
        has_new_venue = self._settings.get("comp_id") not in (None, self.setup.comp_id)
        self.database.queue("UPDATE sessions SET is_guest = 0")
        for session in (*self.setup.sessions, *self.guests):
            session_id = self._sessions.write(session, is_guest=session in self.guests)
            self.sequences.open(session.comp_id, session_id, has_new_venue=has_new_venue)

    def add_guest(self, session: Session) -> None:
        self.sequences.open(session.comp_id, self._sessions.write(session, is_guest=True))

    def write_release(self, session: Session, release: str) -> None:
        self._sessions.write_release(session, release)

    def extend(self, setup: Setup, new_sessions: Iterable[Session]) -> None:
        """The settings were reloaded. Their new instruments come with the next batch."""
        self.setup = setup
        self._market.listings.follow_settings(setup)
        for session in new_sessions:
            self.sequences.open(session.comp_id, self._sessions.write(session, is_guest=False))

    def clashes(self, sessions: Collection[Session], instruments: Iterable[Instrument]) -> Iterator[str]:
        """Why these cannot join a running venue, for what is still kept of earlier runs."""
        with_orders = {one.comp_id for one in self._market.sessions_with_orders()} if sessions else set()
        for session in sessions:
            if session.comp_id in with_orders:
                yield f"session {session.comp_id} comes back, and only a start reads its earlier orders"
        for one in instruments:
            earlier = self._market.listings.instruments.get(one.id)
            if earlier and (trade_id := self._market.trades.first_in(one.id)):
                yield f"{label(one)} takes the id of {earlier.name}, in which trade {trade_id} is still kept"

    def write_batch(self, market: Market, clock: ClockPosition, sessions: Iterable[SessionChange] = ()) -> None:
        self._market.write(market)
        self.sequences.write(sessions)
        self._market.row.write(market, clock)

    def _present_settings(self) -> dict[str, str]:
        setup = self.setup
        clock = "manual" if setup.manual_clock else "wall"
        return {"release": __version__, "rulebook": setup.edition.name, "comp_id": setup.comp_id, "clock": clock}
