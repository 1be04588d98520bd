"""`venue replay`: run a log's client messages again, and compare the answers with the recorded ones."""

import sqlite3
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property

from venue.conformance.dating import Dating
from venue.conformance.findings import Result, count_of
from venue.conformance.logs import LogError, Note, read_logs
from venue.conformance.reading_notes import add_notes
from venue.conformance.replay.compare import compare
from venue.conformance.replay.foreign import run_foreign
from venue.conformance.replay.foreign_transcript import ForeignTranscript
from venue.conformance.replay.interleaving import interleaved
from venue.conformance.replay.meter import Meter
from venue.conformance.replay.outcomes import contrast
from venue.conformance.replay.own import run_own
from venue.conformance.replay.remote import RemoteError, Target, run_remote
from venue.conformance.replay.restarts import UnknownMarketError
from venue.conformance.replay.run import Run
from venue.conformance.replay.scratch import Scratch
from venue.conformance.replay.stored_log import StoredLog
from venue.reference.rulebook.editions import Edition
from venue.reference.setup import Setup

__all__ = ["RemoteError", "Target", "replay_logs"]


def replay_logs(
    paths: Sequence[str],
    *,
    setup: Setup | None = None,
    edition: Edition | None = None,
    by_date: bool = False,
    against: Edition | None = None,
    venue: str | None = None,
    ignored: Collection[int] = (),
    target: Target | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Result:
    """`setup` and `edition` take the place of recorded ones; `by_date` lets the log's dates choose the edition.

    With `against`, the run is compared with one under that edition, and not with the log.
    Raises LogError or RemoteError.
    """
    meter = Meter(progress, runs=2 if against else 1)
    notes: list[Note] = []
    dating = Dating() if by_date else None
    try:
        with closing(Scratch()) as scratch:
            log = StoredLog(scratch, meter, venue)
            log.read(read_logs(paths, meter.note_reading, notes), dating)
            if in_step := interleaved(log):
                log = StoredLog(scratch, meter, venue)
                log.read(in_step)
            runner = _Runner(log, setup, target)
            run = runner.run_under(dating.first_of((), list(log.files)) if dating else edition)
            result = _judge(run, runner.run_under(against) if against else None, ignored, dating)
    except sqlite3.OperationalError as error:
        raise LogError(f"the replay's temporary file cannot be written: {error}; TMPDIR names its folder") from None
    meter.finish()
    if not (target or against) and result.passed and not result.facts["answers compared"]:
        why = result.not_decidable[0].text if run.transcript.last_answers and result.not_decidable else None
        advice = why or "add the venue's messages, or use --to"
        raise LogError(f"{', '.join(log.files)}: there is no answer to compare; {advice}")
    if in_step:
        result.assumptions.append("The log's two directions were out of step, and were merged by SendingTime(52).")
    add_notes(result, notes)
    return result


class _Runner:
    def __init__(self, log: StoredLog, setup: Setup | None, target: Target | None) -> None:
        self._log = log
        self._setup = setup
        self._target = target

    def run_under(self, edition: Edition | None) -> Run:
        def adjust(recorded: Setup) -> Setup:
            chosen = self._setup or recorded
            return replace(chosen, edition=edition or chosen.edition)

        if self._target:
            return run_remote(self._transcript, self._target, adjust(Setup((), ())).edition.name)
        if not self._log.has_remarks:
            return run_foreign(self._transcript, adjust(Setup((), ())))
        try:
            return self._run_own(adjust)
        except UnknownMarketError as error:
            run = run_foreign(self._transcript, error.setup)
            run.assumptions.insert(0, f"{error}. So this log is replayed like another venue's, and less strictly.")
            return run

    def _run_own(self, adjust: Callable[[Setup], Setup]) -> Run:
        run = run_own(self._log, adjust)
        if run.has_unclear_restart and (differences := _count_differences(run)):
            resumed = run_own(self._log, adjust, assume_state=True)
            if _count_differences(resumed) < differences:
                resumed.assumptions.append("At each restart the venue went on with a state folder.")
                return resumed
        return run

    @cached_property
    def _transcript(self) -> ForeignTranscript:
        transcript = ForeignTranscript(self._log, by_comp_id=self._target is not None)
        if not transcript.first_requests:
            hint = "name the venue's CompID with --venue" if transcript.unplaced else "`venue check` can still judge it"
            raise LogError(f"{', '.join(self._log.files)}: there is no request from a client to replay; {hint}")
        return transcript


def _count_differences(run: Run) -> int:
    return count_of(_judge(run, other=None, ignored=(), dating=None).findings)


def _judge(run: Run, other: Run | None, ignored: Collection[int], dating: Dating | None) -> Result:
    log = run.transcript.log
    result = Result(
        command="replay",
        files=list(log.files),
        rulebook=run.rulebook,
        messages=log.by_type.total(),
        by_type=dict(log.by_type),
        assumptions=run.assumptions,
    )
    result.facts["venue"] = ", ".join(run.transcript.venues)
    if dating:
        dating.explain(result, f"all of it was replayed under {run.rulebook}; replay the parts apart")
    if other:
        _contrast(run, other, result)
    else:
        compare(run, ignored, result)
    run.transcript.dialects.label(result)
    # These are fields of the JSON report.
    skipped = {
        "repeats skipped": run.transcript.repeated,
        "of unknown direction": run.transcript.unplaced,
        "requests turned away at the door": run.transcript.refused_early,
        "answers never delivered": run.undelivered,
    }
    result.facts |= {name: count for name, count in skipped.items() if count}
    return result


def _contrast(run: Run, other: Run, result: Result) -> None:
    if run.rulebook == other.rulebook:
        raise LogError(f"both runs would be under {run.rulebook}; name another edition with --rulebook or --against")
    contrast(run, other, result)
    if not (result.facts["orders compared"] or result.not_decidable):
        raise LogError(f"{', '.join(result.files)}: there is no order to compare")
    result.assumptions += [f"Under {other.rulebook}: {one}" for one in other.assumptions if one not in run.assumptions]
    if not run.exact:
        result.assumptions.append("The rest of the market is taken to act as recorded under both editions.")
