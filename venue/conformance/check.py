"""`venue check`: one pass over a log, under the setup and the edition that apply to it."""

import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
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
from venue.conformance.rotation import sessions_at_rotation
from venue.conformance.sessions import Lookahead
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
    dating = Dating() if rulebook == AUTO else None
    first = next(stream, None)
    recorded = _recorded(first) if isinstance(first, Remark) else None
    follows_log = isinstance(recorded, recording.Start) and not configured
    if isinstance(recorded, recording.Start) and follows_log:
        setup = replace(recorded.setup, edition=setup.edition) if rulebook else recorded.setup
        configured = True
    result = Result("check", files, setup.edition.name)
    known = {session.comp_id: session.firm for session in setup.sessions if configured} | dict(firms or {})
    scope = Scope.EUREX if configured or rulebook else Scope.AS_THE_LOG_SHOWS
    with tempfile.TemporaryFile(buffering=_STORE_BUFFER_BYTES) as file:
        store = DiskStore(file)
        ahead = Lookahead(chain([first] if first else [], stream))
        checker = Checker(
            Context(FindingCollector(result, setup.edition, store), Orders(store)),
            setup,
            configured,
            venue,
            known,
            ahead=ahead,
            dictionaries=dictionaries,
            scope=Scope.PROTOCOL_ONLY if protocol_only else scope,
        )
        checker.join(sessions_at_rotation(recorded))
        for entry in ahead:
            if isinstance(entry, Logged):
                if dating and (edition := dating.see(entry)):
                    checker.judge_by(edition)
                checker.take(entry)
            elif isinstance(action := _recorded(entry, setup), recording.Start | recording.Reset):
                if not (isinstance(action, recording.Start) and action.resumed):
                    checker.forget_orders()
                if dating and isinstance(action, recording.Start):
                    dating.named = action.setup.edition
                if isinstance(action, recording.Reset) and action.setup:
                    checker.change_market(replace(action.setup, edition=setup.edition))
            elif isinstance(action, recording.Reload) and follows_log:
                setup = extended(setup, action.setup)
                checker.extend_market(setup)
        checker.finish()
    if dating:
        dating.explain(result, "each message was judged by the edition of its day")
        result.rulebook = ", ".join(edition.name for edition in dating.spans)
    if venue is not None and venue not in str(result.facts["venue"]).split(", "):
        raise LogError(f"--venue {venue} is no CompID of this log; its venue seems to be {result.facts['venue']}")
    return result


def _recorded(remark: Remark, setup: Setup | None = None) -> recording.Action | None:
    """The checks need none of these lines, so one that cannot be read is passed over."""
    try:
        return recording.read_remark(remark.text, setup)
    except recording.RecordingError:
        return None
