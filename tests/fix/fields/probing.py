"""Varies one field of a sound message at a time, and sees whether the venue's commands or answers change."""

import functools
from collections import defaultdict
from typing import NamedTuple

from tests.fix.fields.market import open_floor
from tests.support.floor import STAMP
from venue.engine.model.events import Rejected
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.dialects.common.feed import Feed

# For a field without a list of values. None of them is in a sample.
_VALUES_BY_TYPE = {
    "Boolean": ("Y", "N"),
    "Char": ("X",),
    "LocalMktDate": ("20230102",),
    "MonthYear": ("202309",),
    "UTCTimestamp": ("20221205-08:59:58",),
    **dict.fromkeys(("Int", "Qty", "Price", "PriceOffset", "Amt", "Float", "Percentage", "DayOfMonth"), ("8",)),
}
_ANY_TEXT = ("THIRD",)
# Free text of which only some words mean something.
_WORDS = {"SecuritySubType": ("strip",), "OptAttribute": ("1",), "LegOptAttribute": ("1",), "LegSide": ("1", "2")}
# Optional in the dictionary, but without them the other fields of an entry cannot show an effect.
_NEEDED = (tag.LEG_SECURITY_ID, tag.LEG_SIDE, tag.ALLOC_QTY)
# How an answer says no, or that nothing fits the request.
_REFUSALS = {(35, "j"), (35, "Y"), (297, "5"), (560, "1"), (326, "20"), (340, "6"), (323, "5"), (750, "2"), (729, "2")}
_REFUSALS |= {(323, "6"), (748, "0"), (728, "2")}
REFUSED = "refused"


class Slot(NamedTuple):
    name: str
    required: bool
    # For a group's counter, the slots of an entry by tag, in the dictionary's order.
    entry: dict


class Finding(NamedTuple):
    """What one field does in one kind of request."""

    # The counters of the groups that it stands in.
    groups: tuple[int, ...]
    has_effect: bool
    # Of a field with a list of values: all of them, and the sets of those that are taken and do the same.
    values: frozenset[str]
    alike: frozenset[frozenset[str | None]]


@functools.cache
def _layout(tables, msg_type):
    definitions = tables.definitions
    numbers = {field.name: number for number, field in definitions.fields.items()}

    def slots(members, *, required=True):
        found = {}
        for member in members:
            if member.is_component:
                found |= slots(definitions.components[member.name], required=required and member.required)
            else:
                found[numbers[member.name]] = Slot(member.name, required and member.required, slots(member.entry))
        return found

    return slots(definitions.messages[msg_type])


def _read_entry(pairs, slots):
    """Takes one entry off the front of `pairs`, as values by tag. A group's value is the list of its entries."""
    entry = {}
    while pairs and pairs[0][0] in slots and pairs[0][0] not in entry:
        number, value = pairs.pop(0)
        members = slots[number].entry
        entry[number] = [_read_entry(pairs, members) for _ in range(int(value))] if members else value
    return entry


def _pairs(entry, slots):
    pairs = []
    for number in sorted(entry, key=list(slots).index):
        if members := slots[number].entry:
            pairs.append((number, str(len(entry[number]))))
            for inner in entry[number]:
                pairs += _pairs(inner, members)
        else:
            pairs.append((number, entry[number]))
    return pairs


def _places(slots, path=()):
    for number, slot in slots.items():
        yield from _places(slot.entry, (*path, number)) if slot.entry else [(path, number, slots)]


class Prober:
    """Of one sample. It reads every variant against the same market, and only then sends the sample itself."""

    def __init__(self, floor, session, sample):
        self._floor = floor
        self._session = session
        self._sample = sample
        self._dialect = floor.exchange.dialects[session]
        self._fields = self._dialect.tables.definitions.fields
        self._head, *pairs = parse(sample.replace("@", STAMP).replace("|", "\x01") + "\x01").pairs
        self._slots = _layout(self._dialect.tables, self._head[1])
        self._tree = _read_entry(pairs, self._slots)
        assert not pairs, f"{sample} has {pairs} out of place"
        self._read = functools.cache(self._read)

    def findings(self):
        variants = {(path, number): self._variants(path, number, slots) for path, number, slots in _places(self._slots)}
        readings = {place: [self._read(pairs) for pairs in found.values()] for place, found in variants.items()}
        answer = functools.cache(self._send_sample())
        for (path, number), found in variants.items():
            outcomes = readings[path, number]
            if len(found) == 1:
                continue  # The dictionary leaves no choice.
            if outcomes.count(REFUSED) == len(outcomes):
                assert path, f"{self._sample} is refused"
                continue  # No entry of its group is taken.
            if outcomes.count(outcomes[0]) == len(outcomes):
                # The commands are the same, but an answer may repeat the field.
                outcomes = list(map(answer, found.values()))
            yield number, self._finding(path, number, dict(zip(found, outcomes, strict=True)))

    def _finding(self, path, number, outcomes):
        seen = list(outcomes.values())
        taken = {value: outcome for value, outcome in outcomes.items() if outcome != REFUSED}
        alike = {frozenset(value for value in taken if taken[value] == outcome) for outcome in taken.values()}
        values = frozenset(self._listed_values(number))
        return Finding(
            groups=path,
            has_effect=seen.count(seen[0]) < len(seen),
            values=values,
            alike=frozenset(one for one in alike if values and len(one) > 1),
        )

    def _listed_values(self, number):
        """The dictionary leaves the roles of nested parties open, but they are those of PartyRole(452)."""
        field = self._fields[number]
        return field.values or (self._fields[tag.PARTY_ROLE].values if field.name.endswith("PartyRole") else ())

    def _values(self, number):
        field = self._fields[number]
        return (
            tuple(self._listed_values(number)) or _WORDS.get(field.name) or _VALUES_BY_TYPE.get(field.type, _ANY_TEXT)
        )

    def _least_entry(self, slots):
        needed = [number for number, slot in slots.items() if slot.required or number in _NEEDED]
        return {number: self._values(number)[0] for number in (next(iter(slots)), *needed)}

    def _variants(self, path, number, slots):
        """The message's fields for each value of this one. Under None it is absent, if the sample can do without."""
        opener = next(iter(slots))
        role = next((one for one, slot in slots.items() if slot.name.endswith("PartyRole")), None)
        # A party is a name in a role, so each role gets an entry of its own, ahead of the sample's.
        is_party = role is not None and number in (opener, role)
        tree = dict(self._tree)
        entry, entry_slots = tree, self._slots
        without = None
        for counter in path:
            entries = [dict(one) for one in entry.get(counter, ())]
            entry_slots = entry_slots[counter].entry
            if counter == path[-1] and (is_party or (number == opener and not entries)):
                without = _pairs(tree, self._slots)
            if not entries or (is_party and counter == path[-1]):
                entries.insert(0, self._least_entry(entry_slots))
            entry[counter] = entries
            # The last entry, as a reader may well look no further than the first.
            entry = entries[0 if is_party and counter == path[-1] else -1]
        varied = role if is_party else number
        stated = entry.get(varied) if without is None else None
        entry[varied] = None
        pairs = _pairs(tree, self._slots)
        at = pairs.index((varied, None))
        before, after = tuple(pairs[:at]), tuple(pairs[at + 1 :])
        variants = {} if stated else {None: tuple(without or before + after)}
        for value in (*filter(None, [stated]), *self._values(varied)):
            variants[value] = (*before, (varied, value), *after)
        return variants

    def _read(self, pairs):
        dialect = self._dialect
        users = set(getattr(dialect, "users", ()))
        dialect.feed = feed = Feed()
        requests = dialect.read(FixMessage.of((self._head, *pairs)))
        logged_on, dialect.users = getattr(dialect, "users", set()), users
        if any(map(_is_refused, requests)):
            return REFUSED
        depth = [(one.types, one.depth, one.incremental) for one in feed.depth.values()]
        return [(type(request), request) for request in requests], len(feed), depth, logged_on

    def _send_sample(self):
        """Returns what the session is told of the sample's events, had they come of a given variant."""
        events = []
        self._dialect.feed = Feed()
        self._floor.exchange.observers.append(lambda _, caused: events.extend(caused))
        answers = self._floor.send(self._session, self._sample)
        assert answers, f"{self._sample} is not answered"
        assert not any(isinstance(event, Rejected) for event in events), answers
        assert not any(_REFUSALS & answer.items() for answer in answers), answers
        own = [event for event in events if getattr(event, "session", None) is self._dialect.session]
        return lambda pairs: self._dialect.write(own, FixMessage.of((self._head, *pairs)))


def _is_refused(request):
    if isinstance(request, str):
        return not _REFUSALS.isdisjoint(parse(request).items())
    return any(getattr(part, "flaw", None) for part in (request, *getattr(request, "entries", ())))


def _alike_in_both(these, those):
    return frozenset(one & other for one in these for other in those if len(one & other) > 1)


def findings_of(request):
    """By tag. A field or value has an effect if it has one in any of the request's samples."""
    found = defaultdict(list)
    for sample in request.samples:
        floor = open_floor(request.rulebook)
        for session, message in request.before:
            floor.send(session, message)
        for number, finding in Prober(floor, request.session, sample).findings():
            found[number].append(finding)
    return {
        number: each[0]._replace(
            has_effect=any(one.has_effect for one in each),
            alike=functools.reduce(_alike_in_both, (one.alike for one in each)),
        )
        for number, each in found.items()
    }
