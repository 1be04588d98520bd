"""A wire log in which the venue was restarted under other rules, or with a session of another dialect or firm.

No order outlasts such a change, even with a state folder. So the parts are checked apart, and get one report.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from venue.conformance.findings import Result
from venue.conformance.logs.entries import Logged, Remark
from venue.fix import recording
from venue.reference.setup import Setup

_UNKNOWN_VENUE = "unknown"


def recorded_in(entry: Logged | Remark | None, setup: Setup | None = None) -> recording.Action | None:
    """The checks need none of these lines, so one that cannot be read is passed over."""
    try:
        return recording.read_remark(entry.text, setup) if isinstance(entry, Remark) else None
    except recording.RecordingError:
        return None


def split_at_changes(entries: Iterable[Logged | Remark]) -> Iterator[Iterator[Logged | Remark]]:
    """Each part must be read to its end before the next is taken."""
    number = 0
    edition = ""
    sessions: dict[str, tuple[str, str]] = {}

    def part_of(entry: Logged | Remark) -> int:
        nonlocal number, edition
        # Most remarks have no settings, and are not worth reading twice.
        action = recorded_in(entry) if isinstance(entry, Remark) and '"setup"' in entry.text else None
        if isinstance(action, recording.Start | recording.Reload):
            now = {one.comp_id: (one.dialect, one.firm) for one in action.setup.sessions}
            has_changed_session = any(sessions[one] != now[one] for one in sessions.keys() & now.keys())
            if isinstance(action, recording.Start) and (has_changed_session or action.setup.edition.name != edition):
                number, edition = number + 1, action.setup.edition.name
                sessions.clear()
            sessions.update(now)
        return number

    return (part for _, part in groupby(entries, part_of))


def as_one(parts: Sequence[Result]) -> Result:
    if len(parts) == 1:
        return parts[0]
    dialects = sorted({name for part in parts for name in part.dialects})
    venues = [name for part in parts for name in str(part.facts["venue"]).split(", ") if name != _UNKNOWN_VENUE]
    facts: dict[str, str | int] = {
        "venue": ", ".join(dict.fromkeys(venues)) or _UNKNOWN_VENUE,
        "sessions": sum(int(part.facts["sessions"]) for part in parts),
        "dialect": ", ".join(dialects),
    }
    apart = f"The venue was restarted with another edition, dialect or firm. The log is judged in {len(parts)} parts."
    return replace(
        parts[0],
        rulebook=", ".join(dict.fromkeys(part.rulebook for part in parts)),
        messages=sum(part.messages for part in parts),
        by_type=dict(sum((Counter(part.by_type) for part in parts), Counter[str]()).most_common()),
        facts=parts[0].facts | facts,
        findings=[finding for part in parts for finding in part.findings],
        not_decidable=[doubt for part in parts for doubt in part.not_decidable],
        dialects=dialects,
        assumptions=[apart, *dict.fromkeys(one for part in parts for one in part.assumptions)],
    )
