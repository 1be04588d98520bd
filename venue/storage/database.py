"""The connection, and the statements that wait for the next commit."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from venue.storage import files, schema

Row = Sequence[Any]

_CACHE_KIB = 32 * 1024
# A checkpoint stops the venue for some milliseconds, so they are rarer than SQLite's default of 1,000 pages.
CHECKPOINT_PAGES = 8000
_BUSY_TIMEOUT_S = 0.2


def connect(path: Path | None, *, writable: bool = True, ignoring_log: bool = False) -> sqlite3.Connection:
    """Without a path, an empty database in memory. Closing a read-only connection leaves the files as they were."""
    options = f"mode={'rw' if writable else 'ro'}&immutable={int(ignoring_log)}"
    address = f"{path.resolve().as_uri()}?{options}" if path else ":memory:"
    connection = sqlite3.connect(address, timeout=_BUSY_TIMEOUT_S, isolation_level=None, uri=True)
    connection.row_factory = sqlite3.Row
    return connection


def copy_to(connection: sqlite3.Connection, path: Path) -> None:
    """Write the whole database as one file that needs no log beside it."""
    with files.replacing(path) as temporary, closing(connect(temporary)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")
        connection.backup(copy)
        copy.execute("PRAGMA journal_mode = MEMORY")


@cache
def insert_into(table: str, columns: tuple[str, ...], key: str | None = None) -> str:
    """A row with the same key is replaced. With `key` it keeps its place in the table, which is then an order."""
    head = f"INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    if key is None:
        return f"INSERT OR REPLACE {head}"
    updates = ", ".join(f"{name} = excluded.{name}" for name in columns)
    return f"INSERT {head} ON CONFLICT ({key}) DO UPDATE SET {updates}"


class Database:
    """Reading sees what has been committed, and nothing that is only queued."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self._queued: list[tuple[str, Sequence[Row]]] = []

    @classmethod
    def in_memory(cls) -> "Database":
        """With the tables of the first format."""
        database = cls(connect(None))
        schema.create(database.connection)
        return database

    def write_to(self, path: Path, *, sync: bool) -> None:
        """Go on with this file. With `sync`, each commit waits for the disk."""
        connection = connect(path)
        try:
            if connection.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
                # So that a kill during the switch leaves no rollback journal, which a reader could not undo.
                connection.execute("PRAGMA journal_mode = MEMORY")
                connection.execute("PRAGMA journal_mode = WAL")
            connection.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
            connection.execute(f"PRAGMA fullfsync = {'ON' if sync else 'OFF'}")
            connection.execute("PRAGMA secure_delete = OFF")
            connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            connection.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}")
        except sqlite3.Error:
            connection.close()
            raise
        self.connection.close()
        self.connection = connection

    def read(self, query: str, *values: object) -> sqlite3.Cursor:
        return self.connection.execute(query, values)

    def queue(self, statement: str, rows: Sequence[Row] = ((),)) -> None:
        """Run it once for each row, at the next commit."""
        if rows:
            self._queued.append((statement, rows))

    def queue_row(self, table: str, row: Mapping[str, object], key: str | None = None) -> None:
        """By column name. The busiest tables use `queue` and a prepared statement, which is quicker."""
        self._queued.append((insert_into(table, tuple(row), key), [tuple(row.values())]))

    @property
    def has_queued(self) -> bool:
        return bool(self._queued)

    def begin(self) -> None:
        if not self.connection.in_transaction:
            self.connection.execute("BEGIN IMMEDIATE")

    def commit(self) -> None:
        """All that is queued, or nothing. After an error it all stays queued."""
        cursor = self.connection.cursor()
        try:
            self.begin()
            for statement, rows in self._queued:
                cursor.executemany(statement, rows)
            cursor.execute("COMMIT")
        except BaseException:
            with suppress(sqlite3.Error):
                self.connection.rollback()
            raise
        self._queued.clear()
