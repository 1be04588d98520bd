"""Whether two messages say the same in a field, and telling the venue where they do not."""

from collections.abc import Iterable

from venue.conformance.checks.collector import NO_HISTORY, FindingCollector
from venue.conformance.checks.tracking import amount
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.reference.codes.reasons import Refusal

_NO_VALUE = frozenset({"", "-", "[N/A]", "NONE"})


def first_difference(earlier: Logged, later: Logged, numbers: Iterable[int]) -> int | None:
    """Where the earlier message has a field several times, as for several instruments, any of its values will do."""
    one, other = earlier.message, later.message
    for number in numbers:
        value = other.get(number)
        if value is None or one.get(number, value) == value or number in earlier.masked or number in later.masked:
            continue
        given = [text for each, text in one.pairs if each == number]
        if not any(same_value(number, text, value) for text in given) and not _is_other_naming(number, one, other):
            return number
    return None


def same_value(number: int, one: str, other: str) -> bool:
    if one == other or one in _NO_VALUE or other in _NO_VALUE:
        return True
    if number == tag.MATURITY_MONTH_YEAR:
        # It may go on with a day or a week.
        return one.startswith(other) or other.startswith(one)
    if number == tag.SYMBOL:
        # T7 names a product by its code or by its number.
        return one.isdigit() != other.isdigit()
    return amount(one) is not None and amount(one) == amount(other)


def _is_other_naming(number: int, one: FixMessage, other: FixMessage) -> bool:
    """A venue may answer an ISIN with its own id of the instrument."""
    both = (tag.SECURITY_ID, tag.SECURITY_ID_SOURCE)
    return number in both and all(one.get(each) != other.get(each) for each in both)


def blame_venue(
    collector: FindingCollector,
    refusal: Refusal,
    entry: Logged,
    earlier: Logged | None,
    *,
    about: str,
    severity: Severity = Severity.ERROR,
) -> None:
    """Not if the message, or this field of the earlier one, has just been found wrong: one fault is one finding."""
    for one in collector.result.findings[-20:]:
        if one.message == entry.text or (earlier and one.message == earlier.text and about in one.about):
            return
    history = collector.remember(collector.remember(NO_HISTORY, earlier) if earlier else NO_HISTORY, entry)
    client = entry.message.get(tag.TARGET_COMP_ID, "")
    collector.add(severity, refusal, entry, Party.VENUE, client, history, about=about)
