"""Finding some values of a tracked collection without a walk over all. An index is never stored: it follows them."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence, ValuesView
from typing import Any

from venue.engine.model.tracking import Key, Tracked, Value

_NONE: dict[Any, Any] = {}


class Index(dict[Hashable, dict[Key, Value]]):
    """The values under each label, in the order in which they got it. A label without values is left out."""

    def __init__(self, labels_of: Callable[[Key, Value], Sequence[Hashable]]) -> None:
        self._labels_of = labels_of
        self._labels: dict[Key, Sequence[Hashable]] = {}

    def under(self, label: Hashable) -> ValuesView[Value]:
        return self.get(label, _NONE).values()

    def oldest(self, label: Hashable) -> Value | None:
        return next(iter(self.under(label)), None)

    def newest(self, label: Hashable) -> Value | None:
        return next(reversed(self.get(label, _NONE).values()), None)

    def file(self, key: Key, value: Value) -> None:
        labels = self._labels_of(key, value)
        if labels != self._labels.get(key, labels):
            self.drop(key)
        self._labels[key] = labels
        for label in labels:
            if label not in self:
                # A plain dict would slow down as values leave from its front.
                self[label] = OrderedDict()
            self[label][key] = value

    def drop(self, key: Key) -> None:
        for label in set(self._labels.pop(key)):
            del self[label][key]
            if not self[label]:
                del self[label]


class Indexed(Tracked[Key, Value]):
    """A value's labels are worked out when it is set, and again when it is touched."""

    def __init__(self) -> None:
        super().__init__()
        self._indexes: list[Index[Key, Value]] = []

    def index(self, labels_of: Callable[[Key, Value], Sequence[Hashable]]) -> Index[Key, Value]:
        """Call it while the collection is empty."""
        self._indexes.append(Index(labels_of))
        return self._indexes[-1]

    def touch(self, key: Key) -> None:
        super().touch(key)
        for index in self._indexes:
            index.file(key, self._items[key])

    def __delitem__(self, key: Key) -> None:
        super().__delitem__(key)
        for index in self._indexes:
            index.drop(key)
