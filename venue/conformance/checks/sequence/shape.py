"""At the end of the log: what was left out of each session, and the findings that this explains."""

from venue.conformance.checks.sequence.stream import Stream
from venue.conformance.findings import Finding, Severity
from venue.fix import tags as tag
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.times import SECOND_NS

# An engine that ignores so many gaps would not last a day, so the log is the likelier cause.
_TOO_MANY_GAPS = 3


def judge_shape(client: Stream, *, is_alone: bool) -> list[Finding]:
    """Say what the log hides of the session, and soften findings accordingly. Returns those to be withdrawn."""
    ends = (client, client.peer)
    for end in ends:
        end.gaps.give_up()
        end.logons.finish(is_alone=is_alone)
    _say_clocks(client)
    gap_findings = [finding for end in ends for finding in end.gaps.unasked_findings]
    withdrawn = []
    left_out = _left_out(client)
    if left_out:
        firsts = [end.gaps.first_unasked for end in ends if end.gaps.first_unasked]
        count = sum(end.gaps.unasked_numbers for end in ends)
        refusal = catalogue_logs.LOG_FILTERED(sender=client.sender, count=count, left_out=left_out)
        client.collector.undecidable(refusal, min(firsts, key=lambda entry: entry.line), client.sender)
        withdrawn += gap_findings
    elif all(end.gaps.unasked for end in ends) or any(end.gaps.unasked >= _TOO_MANY_GAPS for end in ends):
        for finding in gap_findings:
            finding.severity = Severity.WARNING
    is_extract = bool(left_out) or not any(end.session_messages for end in ends)
    is_one_way = not all(end.messages for end in ends)
    for end in ends:
        for finding, soften in end.conditional if is_extract or is_one_way else ():
            if not soften:
                withdrawn.append(finding)
            elif is_extract or finding not in end.findings or not end.logons.count:
                # A direction that has its Logons shows its own session faults without the other.
                finding.severity = Severity.WARNING
    return withdrawn


def starts_midway(client: Stream) -> bool:
    firsts = [end.first for end in (client, client.peer) if end.first and end.joined_at_s is not None]
    return any(first.message.get(tag.MSG_TYPE) != MsgType.LOGON for first in firsts) and not client.logons.count


def _left_out(client: Stream) -> str | None:
    """What a filter seems to have taken out. One message that is missing from a whole session is no filter."""
    ends = (client, client.peer)
    gaps = sum(end.gaps.unasked for end in ends)
    if not gaps:
        return None
    if not any(end.session_messages for end in ends):
        return "the session messages, and perhaps others"
    if sum(end.gaps.unasked_numbers for end in ends) < 2:
        return None
    in_both = all(end.gaps.unasked for end in ends)
    if not any(end.heartbeats for end in ends):
        if sum(end.gaps.fitting_heartbeats for end in ends) == gaps:
            return "the Heartbeats"
        if in_both:
            return "the Heartbeats, and perhaps others"
    is_one_way = not all(end.messages for end in ends)
    return "some messages" if gaps >= _TOO_MANY_GAPS and (in_both or is_one_way) else None


def _say_clocks(client: Stream) -> None:
    for end in (client, client.peer):
        # A lead of less than a second may as well be a slow line.
        if end.first and not 0 <= end.lead_ns <= SECOND_NS:
            refusal = catalogue_logs.TWO_CLOCKS(
                sender=end.sender,
                peer=end.peer.sender,
                amount=f"{abs(end.lead_ns) / SECOND_NS:.3f} s",
                way="ahead of" if end.lead_ns > 0 else "behind",
            )
            end.collector.undecidable(refusal, end.first, client.sender)
