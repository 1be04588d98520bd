"""`--rulebook auto`: the edition that a log's dates call for, and the sentence that says why."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from venue.conformance.dialects import transact_time
from venue.conformance.findings import Result
from venue.conformance.logs import LogError, Logged, Remark
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.timestamps import parse_timestamp
from venue.reference.rulebook.editions import DECEMBER_2022, NOVEMBER_2026, Edition, edition_on
from venue.reference.times import frankfurt_date

# From this day on, the changes that make up the edition of 2026 came into force one by one.
_FIRST_CHANGE = date(2023, 11, 20)
# Frankfurt's day changes on a full hour of UTC, so the start of a timestamp settles the date.
_TO_THE_HOUR = len("20221205-09")


class Dating:
    def __init__(self) -> None:
        # In the order of the log, each edition with the first and last day that called for it.
        self.spans: dict[Edition, tuple[date, date]] = {}
        self._hour: str | None = None
        # The edition that our own wire log names, and those of the spans that were chosen by that name.
        self.named: Edition | None = None
        self._by_name: set[Edition] = set()

    def see_remark(self, remark: Remark) -> None:
        # Most remarks are no start, and one that cannot be read is reported by whoever needs it.
        if '"start"' in remark.text:
            with suppress(recording.RecordingError):
                if isinstance(action := recording.read_remark(remark.text, None), recording.Start):
                    self.named = action.setup.edition

    def see(self, entry: Logged) -> Edition | None:
        """The edition of this message's day. None if it has no date, or is of the same hour as the one before."""
        if stamp := recording.read_prefix(entry.prefix):
            time_ns = stamp.time_ns
        else:
            text = entry.message.get(tag.SENDING_TIME) or transact_time(entry.message) or ""
            if text[:_TO_THE_HOUR] == self._hour or not (moment := parse_timestamp(text)):
                return None
            self._hour = text[:_TO_THE_HOUR]
            time_ns = moment.ns
        day = frankfurt_date(time_ns)
        edition = edition_on(day)
        if stamp and self.named and self.named is not edition and NOVEMBER_2026 in (edition, self.named):
            # A venue on today's clock runs the default edition, so here the date says nothing about its rules.
            edition = self.named
            self._by_name.add(edition)
        first, last = self.spans.get(edition, (day, day))
        self.spans[edition] = min(first, day), max(last, day)
        return edition

    def first_of(self, entries: Iterable[Logged | Remark], files: list[str]) -> Edition:
        for entry in entries:
            if isinstance(entry, Logged):
                self.see(entry)
        self._require_a_date(files)
        return next(iter(self.spans))

    def explain(self, result: Result, if_spanning: str) -> None:
        self._require_a_date(result.files)
        parts = [
            f"{edition.name} for messages dated {first}" + (f" to {last}" if last != first else "")
            for edition, (first, last) in self.spans.items()
        ]
        if len(parts) > 1:
            parts.append(f"the log spans a change of rules: {if_spanning}")
        how = "as the venue's own log names it" if self._by_name else "by the log's dates"
        result.facts = {"rulebook_chosen": f"{how}: {'; '.join(parts)}"} | result.facts
        if self.named is None:
            result.assumptions += self._doubts()

    def _doubts(self) -> list[str]:
        old, new = DECEMBER_2022, NOVEMBER_2026
        if new in self.spans:
            return [f"The log's venue is taken to follow {new.name}. This emulator by default does not; for a log of "
                    f"that, give --rulebook {old.name}."]  # fmt: skip
        if old in self.spans and self.spans[old][1] >= _FIRST_CHANGE:
            return [f"Some changes of {new.name} were already in force on these dates; try --rulebook {new.name} too."]
        return []

    def _require_a_date(self, files: list[str]) -> None:
        if not self.spans:
            raise LogError(f"{', '.join(files)}: no message has a readable date; name an edition with --rulebook")
