"""One flaw gives one finding, though several checks may stumble over it."""

from venue.conformance.findings import Finding, Result, Severity
from venue.reference.codes import catalogue, logs, validation
from venue.reference.codes.index import codes_of

_OF_FORM = codes_of(validation)
# What an entry check says. A cross or an Improve that the venue refuses is one finding already.
_OF_ENTRY = {
    reason.code
    for reason in (
        catalogue.BAD_TEXT, catalogue.UNSUPPORTED_VALUE, catalogue.BAD_QUANTITY, catalogue.OFF_TICK, catalogue.MISSING,
        catalogue.NOT_POSITIVE, catalogue.UNMARKED, catalogue.PAST_EXPIRY, catalogue.QUOTE_CROSSED, catalogue.BAD_LEGS,
    )
}  # fmt: skip
# Fields that a finding follows from, though its sentence does not name them.
_RESTS_ON = {
    logs.CUM_QTY_MISMATCH.code: ("ExecType(150)", "LastQty(32)", "LastShares(32)"),
    logs.EMPTY_FILL.code: ("LastShares(32)",),
}


def drop_overlaps(result: Result) -> None:
    by_message: dict[tuple[str, int, str | None], list[Finding]] = {}
    for finding in result.findings:
        by_message.setdefault((finding.file, finding.line, finding.message), []).append(finding)
    result.findings = [
        finding
        for finding in result.findings
        # One that stands for others as well must stay.
        if finding.repeats
        or not any(_covers(other, finding) for other in by_message[finding.file, finding.line, finding.message])
    ]


def _covers(one: Finding, other: Finding) -> bool:
    if other.code == logs.REJECTED.code:
        return one.severity is Severity.ERROR and (one.code in _OF_FORM or one.code in _OF_ENTRY)
    if (one.code in _OF_FORM) == (other.code in _OF_FORM):
        return False
    of_form, of_meaning = (one, other) if one.code in _OF_FORM else (other, one)
    is_named = of_form.about and (of_form.about in of_meaning.about or of_form.about in of_meaning.text)
    if not (is_named or (of_form.severity is Severity.ERROR and of_form.about in _RESTS_ON.get(of_meaning.code, ()))):
        return False
    form_wins = of_form.severity is Severity.ERROR or of_meaning.severity is not Severity.ERROR
    return (one is of_form) == form_wins
