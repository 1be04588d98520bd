"""A later part of a rotated wire log, read without the part before it."""

from dataclasses import replace

from venue.conformance.checks.collector import MAX_HISTORY
from venue.conformance.checks.sequence.logons import NO_LOGON
from venue.conformance.findings import Finding, Party, Result
from venue.fix import tags as tag
from venue.fix.codec import parse
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal

# These hold a report against what its order was before. Sums within one report, such as an overfill, need no past.
_NEED_THE_PAST = frozenset({"ID_MISMATCH", "ILLEGAL_STATUS", "LEG_MISMATCH", "TERMS_MISMATCH", "UNREQUESTED_REPORT"})
_ENTRIES = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE,
        MsgType.NEW_ORDER_MULTILEG,
        MsgType.NEW_ORDER_CROSS,
        MsgType.QUOTE,
        MsgType.MASS_QUOTE,
    }
)
# OrdRejReason(103)
_DUPLICATE_ORDER = "6"


def doubt_what_began_earlier(result: Result) -> None:
    """What the earlier part may explain becomes not decidable."""
    certain = []
    for finding in result.findings:
        if doubt := _doubt(finding):
            result.not_decidable.append(
                replace(finding, code=doubt.code, text=doubt.sentence, rule=None, party=Party.UNKNOWN, about="")
            )
        else:
            certain.append(finding)
    result.findings = certain


def _doubt(finding: Finding) -> Refusal | None:
    if finding.code in _NEED_THE_PAST and _is_of_older_order(finding):
        return catalogue_logs.OLDER_THAN_PART(what=finding.text)
    # The log was truncated between a Logon and its answer.
    if finding.about == NO_LOGON:
        return catalogue_logs.LOGON_BEFORE_PART(what=finding.text)
    return None


def _is_of_older_order(finding: Finding) -> bool:
    # A finding about the first report of an order has that alone.
    texts = [evidence.text for evidence in finding.history] or filter(None, [finding.message])
    history = list(map(parse, texts))
    # A history that was cut to its latest messages does not show how it began.
    if not 0 < len(history) < MAX_HISTORY:
        return False
    is_id_taken = any(message.get(tag.ORD_REJ_REASON) == _DUPLICATE_ORDER for message in history)
    return is_id_taken or history[0].get(tag.MSG_TYPE) not in _ENTRIES
