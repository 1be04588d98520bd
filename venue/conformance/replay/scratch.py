"""Lists and maps in a temporary database, so that memory does not grow with the log."""

import pickle
import sqlite3
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any, Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

_CACHE_KB = 16_000
_ROWS_AT_ONCE = 1000
RECENT_KEYS = 2000


class Scratch:
    """A short log stays in the cache. SQLite deletes the file when it is closed, or the process ends."""

    def __init__(self) -> None:
        self.database = sqlite3.connect("")
        self.database.executescript(f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -{_CACHE_KB}")
        self._numbers = count()

    def new_table(self, definition: str) -> str:
        name = f"table_{next(self._numbers)}"
        self.database.execute(f"CREATE TABLE {name} {definition}")
        return name

    def close(self) -> None:
        self.database.close()


class Recent(Generic[Key, Value]):
    """A map of the keys that were set last: at least `size` of them, and at most twice as many."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._newer: dict[Key, Value] = {}
        self._older: dict[Key, Value] = {}

    def __setitem__(self, key: Key, value: Value) -> None:
        self._newer[key] = value
        if len(self._newer) >= self._size:
            self._let_go(self._older)
            self._older = self._newer
            self._newer = {}

    def get(self, key: Key) -> Value | None:
        value = self._newer.get(key)
        return self._older.get(key) if value is None else value

    def __bool__(self) -> bool:
        return bool(self._newer or self._older)

    def _let_go(self, items: dict[Key, Value]) -> None:
        pass


class DiskMap(Recent[Key, Value]):
    """Forgets nothing. A key is a number or a tuple of plain values, and no value is None."""

    def __init__(self, scratch: Scratch) -> None:
        super().__init__(RECENT_KEYS)
        self._database = scratch.database
        self._table = scratch.new_table("(key PRIMARY KEY, value) WITHOUT ROWID")
        self._select = f"SELECT value FROM {self._table} WHERE key = ?"
        self._has_rows = False

    def get(self, key: Key) -> Value | None:
        value = super().get(key)
        if value is None and self._has_rows and (row := self._database.execute(self._select, (_text(key),)).fetchone()):
            value = pickle.loads(row[0])
        return value

    def _let_go(self, items: dict[Key, Value]) -> None:
        rows = [(_text(key), pickle.dumps(value)) for key, value in items.items()]
        self._database.executemany(f"INSERT OR REPLACE INTO {self._table} VALUES (?, ?)", rows)
        self._has_rows |= bool(rows)


class DiskList:
    """Values in the order in which they came. Those that were filed under a key can be read back together."""

    def __init__(self, scratch: Scratch) -> None:
        self._database = scratch.database
        self._table = scratch.new_table("(place INTEGER PRIMARY KEY, key, is_last, value)")
        self._waiting: list[tuple[int, str | None, bool, bytes]] = []
        self._length = 0
        self._is_indexed = False

    def append(self, value: Any, key: tuple[str, ...] | None = None, *, sorts_last: bool = False) -> None:
        self._waiting.append((self._length, _text(key) if key else None, sorts_last, pickle.dumps(value)))
        self._length += 1
        if len(self._waiting) >= _ROWS_AT_ONCE:
            self._write()

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, place: int) -> Any:
        return next(self._values("WHERE place = ?", place))

    def __iter__(self) -> Iterator[Any]:
        return self._values("ORDER BY place")

    def under(self, key: tuple[str, ...]) -> Iterator[Any]:
        self._index()
        return self._values("WHERE key = ? ORDER BY is_last, place", _text(key))

    def first_of_each_key(self) -> Iterator[tuple[int, Any]]:
        """Each with its place, in their order."""
        self._index()
        firsts = f"SELECT min(place) FROM {self._table} GROUP BY key"
        rows = self._database.execute(
            f"SELECT place, value FROM {self._table} WHERE place IN ({firsts}) ORDER BY place"
        )
        return ((place, pickle.loads(value)) for place, value in rows)

    def _values(self, condition: str, *parameters: object) -> Iterator[Any]:
        self._write()
        rows = self._database.execute(f"SELECT value FROM {self._table} {condition}", parameters)
        return (pickle.loads(value) for (value,) in rows)

    def _index(self) -> None:
        self._write()
        if not self._is_indexed:
            self._database.execute(f"CREATE INDEX {self._table}_keys ON {self._table} (key, is_last)")
            self._is_indexed = True

    def _write(self) -> None:
        if self._waiting:
            self._database.executemany(f"INSERT INTO {self._table} VALUES (?, ?, ?, ?)", self._waiting)
            self._waiting = []


def _text(key: Hashable) -> str:
    return ascii(tuple(key) if isinstance(key, tuple) else key)
