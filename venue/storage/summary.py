"""`venue state`: what a folder holds, and a copy of it. Both work while a venue runs on it, and change nothing."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from venue.reference.times import iso_time
from venue.storage import files, format_1, schema
from venue.storage.database import connect, copy_to
from venue.storage.errors import StateError
from venue.storage.folder import check_folder, explaining
from venue.storage.manifest import DATABASE, read_manifest
from venue.storage.migration import migrate
from venue.storage.tables.orders import IS_FINISHED

_OPEN_WORKFLOWS = {
    "trade_request": "trade requests",
    "timed_cross": "crosses",
    "improve": "Improves",
    "off_book_entry": "off-book entries",
    "enlight_negotiation": "EnLight negotiations",
    "block_auction": "block auctions",
    "transfer": "transfers",
    "give_up": "give-ups",
}
_SESSIONS = """
    SELECT sessions.*, next_inbound, next_outbound, (
        SELECT coalesce(sum(last_seq_num - first_seq_num + 1), 0) FROM sent
        WHERE sent.comp_id = next_numbers.comp_id AND sent.resets = next_numbers.resets
    ) AS kept
    FROM next_numbers JOIN sessions ON sessions.id = session_id ORDER BY sessions.id
"""


def describe(folder: Path, backup: Path | None = None) -> list[str]:
    """Lines for a person. With `backup`, that file gets the very state that they describe. Raises StateError."""
    with explaining(folder, "read"):
        if not folder.is_dir():
            raise StateError(f"there is no folder {folder}; give the one that venue serve has as --state")
        lock = files.try_lock(folder)
        if lock is not None:
            os.close(lock)
        notes: list[str] = []
        with _opened(folder, notes, is_running=lock is None) as (number, connection):
            lines = [*_outline(folder, number, connection, is_running=lock is None), *_contents(connection), *notes]
            if backup:
                _back_up(connection, backup, folder)
                lines.append(f"Backed up to {backup}. To restore it, copy it into an empty folder as {DATABASE}.")
    return lines


@contextmanager
def _opened(folder: Path, notes: list[str], *, is_running: bool) -> Iterator[tuple[int, sqlite3.Connection]]:
    number = check_folder(folder, notes, is_running=is_running)
    if number is None:
        raise StateError(f"{folder} holds no market; give the folder that venue serve has as --state")
    connection = migrate(folder, []).connection if number == 1 else connect(folder / DATABASE, writable=False)
    with closing(connection):
        # One snapshot for all that follows.
        connection.execute("BEGIN")
        if not connection.execute("SELECT batch FROM market").fetchall():
            raise StateError(f"{folder} holds no market yet")
        yield number, connection


def _outline(folder: Path, number: int, connection: sqlite3.Connection, *, is_running: bool) -> Iterator[str]:
    settings = {row["name"]: row["value"] for row in connection.execute("SELECT * FROM settings")}
    manifest = read_manifest(folder)
    if is_running:
        status = "in use by a running venue"
    elif number == 1:
        status = "not in use"
    else:
        status = (
            "stopped properly" if manifest and manifest.crc32 is not None else "not in use, and not stopped properly"
        )
    size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 2**20
    migrates = "; the next start migrates it" if number < schema.latest_format() else ""
    (clock_ns,) = connection.execute("SELECT max(clock_ns, time_ns) FROM market").fetchone()
    yield f"Folder       {folder}, {size_mb:.1f} MB, {status}"
    yield f"Written by   venue {format_1.RELEASE if number == 1 else settings['release']}, format {number}{migrates}"
    yield f"Market       {settings['comp_id']}, rulebook {settings['rulebook']}"
    yield f"Time         {iso_time(clock_ns)}, {settings['clock']} clock"


def _contents(connection: sqlite3.Connection) -> Iterator[str]:
    def count(rows: str) -> str:
        return f"{connection.execute(f'SELECT count(*) FROM {rows}').fetchone()[0]:,}"

    products = connection.execute("SELECT symbol, phase FROM products WHERE is_listed ORDER BY rowid")
    live = f"orders WHERE NOT {IS_FINISHED}"
    kinds = dict(map(tuple, connection.execute("SELECT kind, count(*) FROM workflows GROUP BY kind")))
    workflows = [f"{words} {kinds[kind]:,}" for kind, words in _OPEN_WORKFLOWS.items() if kind in kinds]
    first_day, last_day = connection.execute("SELECT min(day), max(day) FROM trades").fetchone()
    yield f"Products     {', '.join(f'{symbol} ({phase})' for symbol, phase in products)}"
    yield f"Instruments  {count('books WHERE NOT is_expired')} listed, {count('books WHERE is_expired')} expired"
    yield f"Orders       {count(f'{live} AND NOT is_quote')} live, {count(f'orders WHERE {IS_FINISHED}')} finished"
    yield f"Quote sides  {count(f'{live} AND is_quote')} live"
    yield f"Trades       {count('trades')}" + (f", from {first_day} to {last_day}" if first_day else "")
    yield f"Workflows    {', '.join(workflows) or 'none'}"
    yield "Sessions"
    for row in connection.execute(_SESSIONS):
        who = f"{row['comp_id']:<12} firm {row['firm']:<10} {row['dialect']:<5}"
        numbers = f"next in {row['next_inbound']}, next out {row['next_outbound']}, {row['kept']:,} kept for resend"
        yield f"  {who}  {numbers}" + (", guest" if row["is_guest"] else "")


def _back_up(connection: sqlite3.Connection, target: Path, folder: Path) -> None:
    """It replaces an earlier backup, and no other file."""
    try:
        if target.resolve().parent == folder.resolve():
            raise StateError(f"the backup {target} would lie in the state folder; give a file elsewhere")
        if target.exists() and not _is_backup(target):
            raise StateError(f"{target} exists, and is no earlier backup; give another file")
        copy_to(connection, target)
    except (OSError, sqlite3.Error) as error:
        raise StateError(f"cannot write the backup {target}: {getattr(error, 'strerror', error)}") from None


def _is_backup(path: Path) -> bool:
    if not path.is_file() or (path.name == DATABASE and read_manifest(path.parent)):
        return False
    try:
        with closing(connect(path, writable=False)) as connection:
            return schema.is_ours(connection)
    except sqlite3.DatabaseError:
        return False
