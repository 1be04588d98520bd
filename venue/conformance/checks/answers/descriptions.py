"""A SecurityID(48) names one instrument, so the venue must describe it in the same way throughout."""

from venue.conformance.checks.answers.comparing import blame_venue, first_difference
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.dialects import field_label
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.reference.codes import logs as catalogue_logs

_DETAILS = (
    tag.MATURITY_MONTH_YEAR,
    tag.MATURITY_DAY,
    tag.PUT_OR_CALL,
    tag.STRIKE_PRICE,
    tag.SECURITY_TYPE,
    tag.PRODUCT_COMPLEX,
)
_DESCRIPTION = (tag.SYMBOL, *_DETAILS)
_NAME_AND_DESCRIPTION = (tag.SECURITY_ID, tag.SECURITY_ID_SOURCE, *_DESCRIPTION)
_MAX_KEPT = 5000


class Descriptions:
    def __init__(self, collector: FindingCollector) -> None:
        self._collector = collector
        self._judged: set[tuple[object, ...]] = set()
        # The first message that gave an instrument this field.
        self._first: dict[tuple[Stream, str, str | None, int], Logged] = {}
        # Clients that have named an instrument without a source, and the first source that each sender gave.
        self._without_source: set[Stream] = set()
        self._with_source: dict[Stream, Logged] = {}

    def see(self, venue: Stream, entry: Logged, *, is_refusal: bool) -> None:
        """A refusal may repeat the client's own mistake, so nothing is learnt from it."""
        message = entry.message
        seen = (venue, *map(message.get, _NAME_AND_DESCRIPTION))
        if seen in self._judged or message.tags.count(tag.SECURITY_ID) != 1 or entry.masked:
            return
        if len(self._judged) >= _MAX_KEPT:
            self.forget()
        if not is_refusal:
            self._judged.add(seen)
        self._hold_source(venue, entry, is_refusal=is_refusal)
        for number in _DETAILS if is_refusal else _DESCRIPTION:
            key = venue, message[tag.SECURITY_ID], message.get(tag.SECURITY_ID_SOURCE), number
            first = self._first.get(key)
            if first is None and number in message and not is_refusal:
                self._first[key] = entry
            elif first and first_difference(first, entry, (number,)):
                refusal = catalogue_logs.REDESCRIBED(
                    id=message[tag.SECURITY_ID],
                    field=field_label(number),
                    value=message[number],
                    due=first.message[number],
                )
                blame_venue(
                    self._collector, refusal, entry, first, about=field_label(number), severity=Severity.WARNING
                )
                return

    def request(self, client: Stream, entry: Logged) -> None:
        """A client that gives the source of its ids is told once when it does not."""
        message = entry.message
        if tag.SECURITY_ID_SOURCE in message:
            self._with_source.setdefault(client, entry)
        elif client not in self._without_source:
            self._without_source.add(client)
            earlier = self._with_source.get(client)
            if earlier and not entry.cut:
                due = earlier.message[tag.SECURITY_ID_SOURCE]
                refusal = catalogue_logs.SOURCE_LOST(id=message[tag.SECURITY_ID], due=due)
                self._collector.warn(
                    refusal, entry, Party.CLIENT, client.sender, about=field_label(tag.SECURITY_ID_SOURCE)
                )

    def _hold_source(self, venue: Stream, entry: Logged, *, is_refusal: bool) -> None:
        """Not where the venue may only be repeating a request that had none."""
        if tag.SECURITY_ID_SOURCE in entry.message:
            self._with_source.setdefault(venue, entry)
            return
        earlier = self._with_source.get(venue)
        # A refusal may repeat another session's order, or name the instrument of a quote by its id alone.
        is_own_order = tag.EXEC_ID in entry.message and tag.ON_BEHALF_OF_COMP_ID not in entry.message
        if earlier and venue.peer not in self._without_source and (is_own_order or not is_refusal) and not entry.cut:
            field = field_label(tag.SECURITY_ID_SOURCE)
            due = earlier.message[tag.SECURITY_ID_SOURCE]
            refusal = catalogue_logs.SOURCE_LOST(id=entry.message[tag.SECURITY_ID], due=due)
            blame_venue(self._collector, refusal, entry, earlier, about=field, severity=Severity.WARNING)

    def forget(self) -> None:
        self._judged.clear()
        self._first.clear()
