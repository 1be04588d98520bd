"""A fingerprint of each message by its number, to tell a double from a reused number, and a resend from a forgery."""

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


@lru_cache(maxsize=1024)
def _terms_of(layout: tuple[int, ...]) -> Callable[[list[str]], object]:
    return itemgetter(*[layout.index(number) for number in _TERMS if number in layout] or [0])


def _terms(entry: Logged) -> int:
    message = entry.message
    return hash(_terms_of(message.tags)(message.field_values)) if message else _UNKNOWN


class Memory:
    def __init__(self) -> None:
        self._terms = array("q")
        self._stamps = array("q")
        self._first = 0

    def forget(self) -> None:
        del self._terms[:], self._stamps[:]

    def keep(self, number: int, entry: Logged, time: str) -> None:
        held = len(self._stamps)
        if self._first + held != number or held >= _REMEMBERED:
            self._make_room(number)
        self._terms.append(_UNKNOWN if entry.cut or entry.masked else _terms(entry))
        get = entry.message.get
        self._stamps.append(hash((time, get(tag.MSG_TYPE), get(tag.CL_ORD_ID), get(tag.EXEC_ID))))

    def is_double(self, number: int, entry: Logged) -> bool:
        """A gateway may log a message again after it has rewritten some terms."""
        position = number - self._first
        get = entry.message.get
        stamp = get(tag.SENDING_TIME, ""), get(tag.MSG_TYPE), get(tag.CL_ORD_ID), get(tag.EXEC_ID)
        return 0 <= position < len(self._stamps) and self._stamps[position] == hash(stamp)

    def differs(self, number: int, entry: Logged) -> bool:
        """Whether the message that first had this number is known, and said something else."""
        position = number - self._first
        if entry.cut or entry.masked or not 0 <= position < len(self._terms):
            return False
        return self._terms[position] not in (_UNKNOWN, _terms(entry))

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
