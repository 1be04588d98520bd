"""A stream of entries in which what comes next can be looked at, and put in another order."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from venue.conformance.logs.entries import Logged, Remark

WINDOW = 200


class Lookahead:
    def __init__(self, entries: Iterable[Logged | Remark]) -> None:
        self._source = iter(entries)
        self._held: deque[Logged | Remark] = deque()

    def __iter__(self) -> Iterator[Logged | Remark]:
        held = self._held
        # Reading many and then judging many is quicker than taking turns, as each loop stays in the processor's cache.
        self.upcoming()
        while held:
            yield held.popleft()
            if not held:
                self.upcoming()

    def upcoming(self) -> Iterator[Logged]:
        """The messages among the next WINDOW entries."""
        self._held.extend(islice(self._source, max(WINDOW - len(self._held), 0)))
        return (entry for entry in self._held if isinstance(entry, Logged))

    def take_through(self, last: Logged) -> list[Logged | Remark]:
        """Remove the entries up to `last`, which `upcoming` gave."""
        taken = [self._held.popleft()]
        while taken[-1] is not last:
            taken.append(self._held.popleft())
        return taken

    def put_back(self, entries: Sequence[Logged | Remark]) -> None:
        self._held.extendleft(reversed(entries))
