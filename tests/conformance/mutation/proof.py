"""Runs `venue check` on a sample of the changes, and keeps the score."""

import random
from collections import Counter
from dataclasses import dataclass, field

from tests.conformance.mutation.changes import changed_log, changes_of
from tests.conformance.mutation.consistency import Consistency
from tests.conformance.mutation.sessions import VENUE, logged, sessions_of, verdict
from venue.conformance.dialects import field_name
from venue.conformance.findings import Party, Severity
from venue.fix import tags as tag


@dataclass
class Score:
    # Changes that make a log inconsistent, by kind.
    tried: Counter = field(default_factory=Counter)
    found: Counter = field(default_factory=Counter)
    exempt: Counter = field(default_factory=Counter)
    # By message type, field and kind; with one example each.
    missed: Counter = field(default_factory=Counter)
    examples: dict = field(default_factory=dict)
    false_errors: list = field(default_factory=list)

    @property
    def percent(self):
        return 100 * self.found.total() / self.tried.total()


def prove(seeds, *, steps, percent):
    score = Score()
    for seed in seeds:
        dice = random.Random(seed)
        for session in sessions_of(seed, steps):
            sound = [logged(fields, line) for line, fields in enumerate(session.messages, 1)]
            result = verdict(session, sound)
            score.false_errors += [
                f"seed {seed} {session.client} line {one.line}: {one.code} {one.party}: {one.text}"
                for one in result.findings
                if _is_false(one, session)
            ]
            consistency, known = Consistency(session), _causes(result)
            for change in changes_of(session):
                if dice.random() * 100 >= percent:
                    continue
                if exemption := consistency.exemption(change):
                    score.exempt[exemption] += 1
                    continue
                entries = changed_log(session, sound, change, dice)
                _count(score, session, change, entries, is_found=bool(_causes(verdict(session, entries)) - known))
    return score


def _causes(result):
    """Without lines and sentences, as a finding that has only moved or quotes the new value is no new one."""
    return Counter((finding.code, finding.severity, finding.party) for finding in result.findings)


def _is_false(finding, session):
    """The venue must get no finding at all. The story's clients break Eurex's rules on purpose, but never FIX's."""
    if finding.party is not Party.CLIENT:
        return True
    return finding.severity is Severity.ERROR and not (finding.rule or _is_refused(session, finding.line))


def _is_refused(session, line):
    answers = (dict(fields) for fields in session.messages[line : line + 3])
    return any(
        one[tag.MSG_TYPE] in ("j", "9", "AG") or one.get(tag.EXEC_TYPE) == "8" or one.get(tag.QUOTE_STATUS) == "5"
        for one in answers
    )


def _count(score, session, change, entries, *, is_found):
    kind = f"{change.kind}, renumbered" if change.renumbered else str(change.kind)
    score.tried[kind] += 1
    score.found[kind] += is_found
    if is_found:
        return
    fields = session.messages[change.index]
    head = dict(fields)
    what = f"{'venue' if head[tag.SENDER_COMP_ID] == VENUE else 'client'} 35={head[tag.MSG_TYPE]}"
    if change.place is not None:
        number = fields[change.place][0]
        what += f" {field_name(number, session.dialect)}({number})"
    miss = f"{what} {kind}"
    score.missed[miss] += 1
    was = "" if change.place is None else f" was {fields[change.place][1]}"
    shown = entries[min(change.index, len(entries) - 1)].message if was else "|".join(f"{n}={v}" for n, v in fields)
    score.examples.setdefault(miss, f"seed {session.seed} {session.client} line {change.index + 1}{was}: {shown}")
