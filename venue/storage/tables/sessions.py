"""Who trades, and what they get: `sessions`, `releases`, `sequences`, `sent`, the resets and `logon_routing`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from venue.reference.house import HOUSE_SESSIONS
from venue.reference.participants import Session
from venue.reference.setup import Setup
from venue.storage.database import Database, insert_into

_WRITE_SESSION = insert_into("sessions", ("id", "comp_id", "firm", "trader", "dialect", "is_guest"))
_UPDATE_SEQUENCE = "UPDATE sequences SET next_inbound = ?, next_outbound = ?, resets = ? WHERE comp_id = ?"
_WRITE_SENT = insert_into("sent", ("comp_id", "resets", "first_seq_num", "last_seq_num", "next_inbound", "frames"))
_STALE_SENT = "SELECT rowid FROM sent WHERE comp_id = ? AND resets < ? LIMIT ?"
# A row holds the messages of one batch, so this many are deleted in a few milliseconds.
_ROWS_PRUNED_AT_ONCE = 200


class Sent(NamedTuple):
    """Whole frames, with the numbers from `first` up to but not including `end`."""

    first: int
    end: int
    frames: bytes


class SessionChange(NamedTuple):
    comp_id: str
    next_inbound: int
    # The sequence numbers began again, before `sent`.
    restarted: bool
    sent: Sent


@dataclass(slots=True)
class SequenceNumbers:
    session_id: int
    next_inbound: int = 1
    next_outbound: int = 1
    # Only messages that were sent under the present count can be sent again.
    resets: int = 0


def _identity(session: Session) -> tuple[str, str, str]:
    return session.comp_id, session.firm, session.dialect


class SessionTable:
    """A CompID that comes back with another firm or dialect is another session, so old trades keep their firm."""

    def __init__(self, database: Database, setup: Setup) -> None:
        self._database = database
        rows = database.read("SELECT * FROM sessions ORDER BY id").fetchall()
        taken = {setup.comp_id, *(name for session in setup.sessions for name in (session.comp_id, session.firm))}
        self.guests = [
            setup.guest(row["comp_id"], row["dialect"])
            for row in rows
            if row["is_guest"] and row["comp_id"] not in taken
        ]
        present = {_identity(session): session for session in (*HOUSE_SESSIONS, *setup.sessions, *self.guests)}
        self.by_id: dict[int, Session] = {}
        for row in rows:
            stored = Session(row["comp_id"], row["firm"], row["trader"], row["dialect"])
            self.by_id[row["id"]] = present.get(_identity(stored), stored)
        self._ids = {session: session_id for session_id, session in self.by_id.items()}
        self.releases = {self.by_id[row["session_id"]]: row["name"] for row in database.read("SELECT * FROM releases")}

    def id_of(self, session: Session) -> int:
        return self._ids.get(session) or self.write(session, is_guest=False)

    def write(self, session: Session, *, is_guest: bool) -> int:
        same = (session_id for session_id, known in self.by_id.items() if _identity(known) == _identity(session))
        session_id = self._ids[session] = next(same, len(self.by_id) + 1)
        self.by_id[session_id] = session
        row = (session_id, session.comp_id, session.firm, session.trader, session.dialect, is_guest)
        self._database.queue(_WRITE_SESSION, [row])
        return session_id

    def write_release(self, session: Session, release: str) -> None:
        if self.releases.get(session) != release:
            self.releases[session] = release
            self._database.queue_row("releases", {"session_id": self.id_of(session), "name": release})


class SequenceTable:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.numbers = {
            row["comp_id"]: SequenceNumbers(row["session_id"], row["next_inbound"], row["next_outbound"], row["resets"])
            for row in database.read("SELECT * FROM next_numbers")
        }
        self._to_prune = set(self.numbers)
        self._counting_since_ns = {
            row["comp_id"]: int(row["counting_since_ns"]) for row in database.read("SELECT * FROM daily_resets")
        }
        # Both by CompID, as they were at the start.
        self.operator_resets_ns = {
            row["comp_id"]: int(row["time_ns"]) for row in database.read("SELECT * FROM operator_resets")
        }
        self.logon_routing = {row["comp_id"]: row["fields"] for row in database.read("SELECT * FROM logon_routing")}

    def counting_since(self, comp_id: str, *, default_ns: int) -> int:
        """The real time of the session's last daily reset. For one that is new to the setting, the default is kept."""
        if comp_id not in self._counting_since_ns:
            self.note_daily_reset(comp_id, default_ns)
        return self._counting_since_ns[comp_id]

    def note_daily_reset(self, comp_id: str, time_ns: int) -> None:
        self._counting_since_ns[comp_id] = time_ns
        self._database.queue_row("daily_resets", {"comp_id": comp_id, "counting_since_ns": time_ns})

    def note_operator_reset(self, comp_id: str, time_ns: int) -> None:
        self._database.queue_row("operator_resets", {"comp_id": comp_id, "time_ns": time_ns})

    def note_logon_routing(self, comp_id: str, routing: str) -> None:
        self._database.queue_row("logon_routing", {"comp_id": comp_id, "fields": routing})

    def open(self, comp_id: str, session_id: int, *, has_new_venue: bool = False) -> None:
        """The numbers go on. But what was sent to another firm, or in other words, is not sent again."""
        numbers = self.numbers.setdefault(comp_id, SequenceNumbers(session_id))
        if numbers.session_id != session_id or has_new_venue:
            numbers.session_id = session_id
            numbers.resets += 1
        row = {
            "comp_id": comp_id,
            "session_id": session_id,
            "next_inbound": numbers.next_inbound,
            "next_outbound": numbers.next_outbound,
            "resets": numbers.resets,
        }
        self._database.queue_row("sequences", row)

    def write(self, changes: Iterable[SessionChange]) -> None:
        for comp_id, next_inbound, restarted, sent in changes:
            numbers = self.numbers[comp_id]
            numbers.next_inbound = next_inbound
            numbers.next_outbound = sent.end
            if restarted:
                numbers.resets += 1
                self._to_prune.add(comp_id)
            # A later row of `sent` overrides `sequences`, which saves most batches a page.
            if restarted or not sent.frames:
                self._database.queue(_UPDATE_SEQUENCE, [(next_inbound, sent.end, numbers.resets, comp_id)])
            if sent.frames:
                # sqlite3 binds a bytearray several times quicker than bytes.
                row = (comp_id, numbers.resets, sent.first, sent.end - 1, next_inbound, bytearray(sent.frames))
                self._database.queue(_WRITE_SENT, [row])

    def sent(self, comp_id: str, first: int, end: int) -> Iterator[Sent]:
        """The batches that hold the numbers from `first` up to but not including `end`."""
        query = (
            "SELECT * FROM sent WHERE comp_id = ? AND resets = ? AND last_seq_num >= ? ORDER BY last_seq_num LIMIT 1"
        )
        # One at a time, as there are commits between them.
        while first < end and (
            rows := self._database.read(query, comp_id, self.numbers[comp_id].resets, first).fetchall()
        ):
            sent = Sent(rows[0]["first_seq_num"], rows[0]["last_seq_num"] + 1, rows[0]["frames"])
            yield sent
            first = sent.end

    def prune(self) -> None:
        """Delete some of what was sent before a reset. All at once could hold up the Logon for seconds."""
        for comp_id in list(self._to_prune):
            stale = (comp_id, self.numbers[comp_id].resets, _ROWS_PRUNED_AT_ONCE)
            if self._database.read(_STALE_SENT, *stale).fetchall():
                self._database.queue(f"DELETE FROM sent WHERE rowid IN ({_STALE_SENT})", [stale])
                return
            self._to_prune.remove(comp_id)
