"""Leaving findings out at the user's word: all of a code, or those that a baseline file already knows."""

import json
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, PositiveInt, ValidationError

from venue.conformance.findings import NOT_DECIDABLE, Cause, Finding, Result, count_of


class BaselineError(Exception):
    """The text is one line that names the file and the cause."""


class KnownCause(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    code: str
    kind: Literal["error", "warning"]
    party: Literal["client", "venue", "unknown"]
    about: str = ""
    count: PositiveInt
    # Where a log has more than `count`, those with these sentences are the known ones.
    sentences: list[str] = []


class Baseline(BaseModel):
    model_config = ConfigDict(extra="forbid")

    known: list[KnownCause]


def ignore_codes(result: Result, codes: Collection[str]) -> None:
    for findings in (result.findings, result.not_decidable):
        for finding in findings:
            if finding.code in codes:
                result.ignored[finding.code] += 1 + finding.repeats
        findings[:] = [finding for finding in findings if finding.code not in codes]


def leave_out_known(result: Result, baseline: Baseline) -> None:
    """Ids and lines differ from run to run, so a cause is known as often as the baseline counts it."""
    found = result.by_cause()
    gone: set[int] = set()
    for known in baseline.known:
        sentences = set(known.sentences)
        findings = found.get(Cause(known.code, known.kind, known.party, known.about), [])
        left = known.count
        for finding in sorted(findings, key=lambda finding: finding.text not in sentences):
            covered = 0 if id(finding) in gone else min(left, 1 + finding.repeats)
            left -= covered
            result.known += Counter({finding.code: covered})
            if covered > finding.repeats:
                gone.add(id(finding))
            else:
                finding.repeats -= covered
    result.findings = [finding for finding in result.findings if id(finding) not in gone]


def read_baseline(path: Path) -> Baseline:
    try:
        # From bytes, the json module detects UTF-16 and a byte-order mark, as a shell on Windows writes them.
        return Baseline.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise BaselineError(f"{path}: cannot be read: {error.strerror}; --write-baseline makes one") from error
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "the file"
        raise BaselineError(f"{path}: is no baseline from --write-baseline: {where}: {first['msg']}") from error
    except (ValueError, RecursionError) as error:
        raise BaselineError(f"{path}: is no baseline, as it is not JSON: {error}") from error


def write_baseline(path: Path, result: Result) -> None:
    causes = sorted(result.by_cause().items(), key=lambda item: item[0])
    known = [_entry(cause, findings) for cause, findings in causes if cause.kind != NOT_DECIDABLE]
    try:
        path.write_text(json.dumps({"known": known}, indent=2) + "\n", encoding="utf-8")
    except OSError as error:
        raise BaselineError(f"cannot write the baseline to {path}: {error.strerror}") from error


def _entry(cause: Cause, findings: list[Finding]) -> dict[str, object]:
    sentences = sorted({finding.text for finding in findings})
    return cause._asdict() | {"count": count_of(findings), "sentences": sentences}
