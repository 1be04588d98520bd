"""`venue check`: one pass over a log, under the setup and the edition that apply to it."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain

from venue.conformance.checker import Checker
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.disk_store import DiskStore
from venue.conformance.checks.tracking import Context, Orders
from venue.conformance.checks.validation.dictionaries import STOCK, Dictionaries
from venue.conformance.checks.venues import Scope
from venue.conformance.dating import Dating
from venue.conformance.findings import Result
from venue.conformance.logs.entries import LogError, Logged, Remark
from venue.conformance.runs import as_one, recorded_in, split_at_changes
from venue.conformance.sessions import Lookahead
from venue.engine.model.commands import RequestTrade
from venue.fix import recording
from venue.reference.amendment import extended
from venue.reference.rulebook.editions import AUTO
from venue.reference.setup import Setup

_STORE_BUFFER_BYTES = 1 << 16


def check_log(
    entries: Iterable[Logged | Remark],
    files: list[str],
    setup: Setup,
    *,
    configured: bool = False,
    rulebook: str | None = None,
    venue: str | None = None,
    firms: Mapping[str, str] | None = None,
    dictionaries: Dictionaries | None = STOCK,
    protocol_only: bool = False,
) -> Result:
    """`setup` gives the edition and the products; if `configured`, also each session's firm, unless `firms` does.

    Without `configured`, the venue's own wire log supplies its setup, and without `rulebook` also its edition.
    If `rulebook` is AUTO, each message is judged by the edition of its day. Without `dictionaries`, none is validated.
    """
    stream = iter(entries)
    first = next(stream, None)
    whole = chain([first] if first else [], stream)
    recorded = recorded_in(first)
    is_own = isinstance(recorded, recording.Start) and not configured
    dating = Dating() if rulebook == AUTO else None
    scope = Scope.EUREX if configured or is_own or rulebook else Scope.AS_THE_LOG_SHOWS
    check = _Check(
        files=files,
        setup=setup,
        configured=configured or is_own,
        follows_log=is_own,
        keeps_edition=bool(rulebook),
        dating=dating,
        venue=venue,
        firms=firms or {},
        dictionaries=dictionaries,
        scope=Scope.PROTOCOL_ONLY if protocol_only else scope,
    )
    parts = split_at_changes(whole) if is_own else [whole]
    result = as_one([check.run(part) for part in parts])
    if dating:
        dating.explain(result, "each message was judged by the edition of its day")
        result.rulebook = ", ".join(edition.name for edition in dating.spans)
    if venue is not None and venue not in str(result.facts["venue"]).split(", "):
        raise LogError(f"--venue {venue} is no CompID of this log; its venue seems to be {result.facts['venue']}")
    return result


@dataclass(frozen=True, slots=True)
class _Check:
    files: list[str]
    setup: Setup
    configured: bool
    # Whether the settings come from the log's own lines; and whether the user's edition stands even so.
    follows_log: bool
    keeps_edition: bool
    dating: Dating | None
    venue: str | None
    firms: Mapping[str, str]
    dictionaries: Dictionaries | None
    scope: Scope

    def run(self, entries: Iterator[Logged | Remark]) -> Result:
        first = next(entries, None)
        recorded = recorded_in(first)
        setup = self.setup
        if self.follows_log and isinstance(recorded, recording.Start):
            setup = replace(recorded.setup, edition=setup.edition) if self.keeps_edition else recorded.setup
        result = Result("check", self.files, setup.edition.name)
        firms = {session.comp_id: session.firm for session in setup.sessions if self.configured} | dict(self.firms)
        with tempfile.TemporaryFile(buffering=_STORE_BUFFER_BYTES) as file:
            store = DiskStore(file)
            ahead = Lookahead(chain([first] if first else [], entries))
            checker = Checker(
                Context(FindingCollector(result, setup.edition, store), Orders(store)),
                setup,
                self.configured,
                self.venue,
                firms,
                ahead=ahead,
                dictionaries=self.dictionaries,
                scope=self.scope,
            )
            if isinstance(recorded, recording.Start) and recorded.continued:
                checker.join(recorded)
            dating = self.dating
            for entry in ahead:
                if isinstance(entry, Logged):
                    if dating and (edition := dating.see(entry)):
                        checker.judge_by(edition)
                    checker.take(entry)
                    continue
                action = recorded if entry is first else recorded_in(entry, setup)
                if dating and isinstance(action, recording.Start):
                    dating.named = action.setup.edition
                if entry is not first:
                    setup = self._follow(action, checker, setup)
            checker.finish()
        return result

    def _follow(self, action: recording.Action | None, checker: Checker, setup: Setup) -> Setup:
        """Returns the settings that hold after this line of the venue's own."""
        if isinstance(action, recording.Reset):
            checker.forget_orders()
            if action.setup:
                checker.change_market(replace(action.setup, edition=setup.edition))
        elif isinstance(action, recording.Reload) and self.follows_log:
            setup = extended(setup, action.setup)
            checker.extend_market(setup)
        elif isinstance(action, recording.Guest):
            # So that later lines which name it can be read.
            setup = replace(setup, sessions=(*setup.sessions, setup.guest(action.comp_id, action.dialect)))
        elif isinstance(action, recording.Submit) and isinstance(action.command, RequestTrade):
            checker.note_trade_request(action.command.session.firm, action.time_ns)
        elif isinstance(action, recording.Start):
            if not action.resumed:
                checker.forget_orders()
            if self.follows_log and not action.continued:
                setup = replace(action.setup, edition=setup.edition)
                if not action.resumed:
                    checker.change_market(setup)
                checker.extend_market(setup)
        return setup
