"""A fingerprint of each message by its number, to recognise a double, and a resend that differs."""

from array import array
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter

from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag

_REMEMBERED = 1 << 18
_MAX_SKIPPED = 1000
_UNKNOWN = 0
# What a resend must repeat. Engines rebuild the rest, and may write it differently.
_TERMS = (
    *(tag.MSG_TYPE, tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID, tag.ORDER_ID, tag.EXEC_ID, tag.EXEC_TYPE, tag.ORD_STATUS),
    *(tag.SYMBOL, tag.SECURITY_ID, tag.SIDE, tag.ORDER_QTY, tag.ORD_TYPE, tag.PRICE, tag.TIME_IN_FORCE, tag.ACCOUNT),
    *(tag.LAST_QTY, tag.LAST_PX, tag.CUM_QTY, tag.LEAVES_QTY, tag.QUOTE_ID, tag.TRADE_REPORT_ID, tag.TEST_REQ_ID),
)


_Picker = Callable[[list[str]], object]


@lru_cache(maxsize=1024)
def _pickers(layout: tuple[int, ...]) -> tuple[_Picker, _Picker]:
    """From a message's values: its terms, and its stamp, which is its time, type and id."""
    named_by = tag.EXEC_ID if tag.EXEC_ID in layout else tag.CL_ORD_ID

    def picker(numbers: tuple[int, ...]) -> _Picker:
        positions = [layout.index(number) for number in numbers if number in layout]
        return itemgetter(*positions) if positions else len

    return picker(_TERMS), picker((tag.SENDING_TIME, tag.MSG_TYPE, named_by))


class Memory:
    def __init__(self) -> None:
        self._terms = array("q")
        self._stamps = array("q")
        self._first = 0

    def forget(self) -> None:
        del self._terms[:], self._stamps[:]

    def keep(self, number: int, entry: Logged) -> None:
        held = len(self._stamps)
        if self._first + held != number or held >= _REMEMBERED:
            self._make_room(number)
        message = entry.message
        terms, stamp = _pickers(message.tags)
        values = message.field_values
        self._terms.append(_UNKNOWN if entry.cut or entry.masked else hash(terms(values)))
        self._stamps.append(hash(stamp(values)))

    def is_double(self, number: int, entry: Logged) -> bool:
        """A gateway may log a message again after it has rewritten some terms."""
        position = number - self._first
        _, stamp = _pickers(entry.message.tags)
        return 0 <= position < len(self._stamps) and self._stamps[position] == hash(stamp(entry.message.field_values))

    def differs(self, number: int, entry: Logged) -> bool:
        """Whether the message that first had this number is known, and said something else."""
        position = number - self._first
        if entry.cut or entry.masked or not 0 <= position < len(self._terms):
            return False
        terms, _ = _pickers(entry.message.tags)
        return self._terms[position] not in (_UNKNOWN, hash(terms(entry.message.field_values)))

    def _make_room(self, number: int) -> None:
        skipped = number - self._first - len(self._stamps)
        if not 0 <= skipped <= _MAX_SKIPPED:
            self.forget()
            self._first = number
            return
        dropped = _REMEMBERED // 2 if len(self._stamps) >= _REMEMBERED else 0
        self._first += dropped
        for column in (self._terms, self._stamps):
            del column[:dropped]
            column.extend([_UNKNOWN] * skipped)
