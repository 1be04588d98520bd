"""A venue may add parties or leave some out. It must not alter one."""

from venue.conformance.checks.answers.comparing import blame_venue
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage
from venue.reference.codes import logs as catalogue_logs

_PARTS = (tag.PARTY_ID, tag.PARTY_ID_SOURCE, tag.PARTY_ROLE)
_ID_FIELD = f"{SOH}{tag.PARTY_ID}="
_ROLE_FIELD = f"{SOH}{tag.PARTY_ROLE}="
# PartyRole(452): the other side, which changes from fill to fill.
_CONTRA = frozenset({"17", "18", "37", "39"})


def hold_parties(collector: FindingCollector, earlier: Logged, later: Logged) -> None:
    if tag.PARTY_ID not in earlier.message or _text_of(earlier) in later.text or earlier.masked or later.masked:
        return
    before = _parties(earlier.message)
    after = _parties(later.message)
    for gone in sorted(before - after):
        for new in sorted(after - before):
            is_altered = sum(one == other for one, other in zip(gone, new, strict=True)) == len(_PARTS) - 1
            if is_altered and _CONTRA.isdisjoint((gone[-1], new[-1])):
                order = later.message.get(tag.CL_ORD_ID, later.message.get(tag.ORDER_ID))
                refusal = catalogue_logs.PARTY_ALTERED(order=order, party="/".join(new), due="/".join(gone))
                blame_venue(collector, refusal, later, earlier, about="NoPartyIDs(453)", severity=Severity.WARNING)
                return


def _text_of(entry: Logged) -> str:
    text = entry.text
    end = text.find(SOH, text.rfind(_ROLE_FIELD) + 1)
    return text[text.find(_ID_FIELD) : end + 1]


def _parties(message: FixMessage) -> set[tuple[str, ...]]:
    parties: list[dict[int, str]] = []
    for number, value in message.pairs:
        if number == tag.PARTY_ID:
            parties.append({})
        if number in _PARTS and parties:
            parties[-1][number] = value
    return {tuple(party[part] for part in _PARTS) for party in parties if len(party) == len(_PARTS)}
