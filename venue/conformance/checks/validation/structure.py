"""What a message's tags alone show: fields that are missing, foreign, repeated or out of place."""

from venue.conformance.checks.validation.dictionaries import Block, Dictionary
from venue.conformance.checks.validation.flaws import Flaw
from venue.conformance.findings import Severity
from venue.fix import tags as tag
from venue.fix.codec import DATA_FIELDS
from venue.reference.codes import validation as codes
from venue.reference.codes.reasons import Refusal

# The log reader judges these.
FRAME = (tag.BEGIN_STRING, tag.BODY_LENGTH, tag.CHECK_SUM)
_LENGTH_OF = {data: length for length, data in DATA_FIELDS.items()}


class Structure:
    """One walk through the tags. A tag that the message type lacks is passed over, and ends no group."""

    def __init__(self, dictionary: Dictionary, msg_type: str, tags: tuple[int, ...]) -> None:
        self._dictionary = dictionary
        self._label = dictionary.label
        self._name = dictionary.message_label(msg_type)
        self._tags = tags
        self._whole = dictionary.message(msg_type)
        # What two sides often agree on is an error only by the dictionary that they agreed on.
        self._by_agreement = Severity.ERROR if dictionary.is_agreed else Severity.WARNING
        self._flaws: dict[int, Flaw] = {}
        # The places of the fields that the message type has, and how many of them have been walked.
        self.known = [place for place, number in enumerate(tags) if self._whole.has(number)]
        self._walked = 0
        # By the place of a counter, how many entries follow it.
        self.counts: dict[int, int] = {}
        if msg_type in dictionary.definitions.messages:
            self._note_foreign(msg_type)
        self._walk_message()
        self._check_sections()
        self._check_data_lengths()

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        return tuple(self._flaws.values())

    def _note(self, number: int, severity: Severity, refusal: Refusal) -> None:
        """One flaw for each field or group."""
        self._flaws.setdefault(number, Flaw(severity, refusal, self._label(number)))

    def _note_foreign(self, msg_type: str) -> None:
        any_release = self._dictionary.any_release
        for number in self._tags:
            is_of_other_release = any_release and any_release.message(msg_type).has(number)
            is_judged = number < tag.FIRST_USER_DEFINED or is_of_other_release
            if is_judged and not self._whole.has(number) and number not in FRAME:
                where = self._dictionary.name
                where = f"{self._name} in {where}" if number in self._dictionary.fields else where
                self._note(number, self._by_agreement, codes.FOREIGN_FIELD(field=self._label(number), where=where))

    def _walk_message(self) -> None:
        whole = self._whole
        seen: set[int] = set()
        split: set[int] = set()
        widened: set[int] = set()
        while self._walked < len(self.known):
            place = self.known[self._walked]
            number = self._tags[place]
            self._walked += 1
            if number not in whole.places:
                self._note_outside(number, whole.nested[number])
                split.add(whole.nested[number])
                continue
            before = self._tags[self.known[self._walked - 2]]
            if number in seen and before not in whole.places and whole.nested[before] in split:
                # It comes again with each entry, so the two sides have made it a part of the group.
                widened.add(whole.nested[before])
            elif number in seen:
                # Any foreign tag before it may be the counter of a group that the dictionary lacks.
                severity = self._by_agreement if place >= self._walked else Severity.ERROR
                self._note(number, severity, codes.REPEATED_FIELD(field=self._label(number)))
            seen.add(number)
            if number in whole.groups:
                self._walk_group(place, whole.groups[number], (whole,))
        for counter in widened:
            self._flaws[counter] = self._flaws[counter]._replace(severity=self._by_agreement)
        for number in whole.required:
            if number not in seen and number not in FRAME:
                self._flaws.pop(number, None)
                self._note(number, Severity.ERROR, codes.REQUIRED(needer=self._name, field=self._label(number)))

    def _note_outside(self, number: int, counter: int) -> None:
        outside = codes.OUTSIDE_GROUP(field=self._label(number), group=self._label(counter))
        if counter in self._tags:
            # That explains whatever else seems wrong with the group.
            self.counts = {
                place: count
                for place, count in self.counts.items()
                if counter not in (self._tags[place], self._whole.nested.get(self._tags[place]))
            }
            self._flaws.pop(counter, None)
        self._note(counter, Severity.ERROR if counter in self._tags else self._by_agreement, outside)

    def _walk_group(self, counter_place: int, group: Block, outer: tuple[Block, ...]) -> None:
        counter = self._tags[counter_place]
        first = next(iter(group.places))
        # A side of T7's EnterCLIPRequest(U29) opens with its parties, which it may lack.
        opens_freely = counter == tag.NO_SIDES and first in group.groups and first not in group.required
        entries: list[list[int]] = []
        is_countable = True
        while self._walked < len(self.known):
            place = self.known[self._walked]
            number = self._tags[place]
            if number not in group.places:
                if number not in group.nested or any(number in block.places for block in outer):
                    break
                self._walked += 1
                self._note_outside(number, group.nested[number])
                continue
            lacks_start = number != first and (not entries or number in entries[-1])
            is_early = number != first and not lacks_start and group.places[number] < group.places[entries[-1][-1]]
            if (lacks_start or is_early) and any(number in block.places for block in outer):
                break
            starts_later = opens_freely and (lacks_start or (is_early and _is_past_end(number, entries[-1], group)))
            if lacks_start and not opens_freely:
                is_countable = False
                self._flaws.pop(counter, None)
                start = codes.GROUP_START(
                    group=self._label(counter), first=self._label(first), field=self._label(number)
                )
                self._note(counter, Severity.ERROR, start)
            elif is_early and not starts_later and self._dictionary.orders_entries:
                names = {"field": self._label(number), "other": self._label(entries[-1][-1])}
                self._note(counter, self._by_agreement, codes.GROUP_ORDER(group=self._label(counter), **names))
            if lacks_start or starts_later or number == first:
                entries.append([])
            entries[-1].append(number)
            self._walked += 1
            if number in group.groups:
                self._walk_group(place, group.groups[number], (*outer, group))
        if is_countable:
            self.counts[counter_place] = len(entries)
            for number in group.required:
                if any(number not in entry for entry in entries):
                    needer = f"each entry of {self._label(counter)}"
                    self._note(counter, Severity.ERROR, codes.REQUIRED(needer=needer, field=self._label(number)))

    def _check_sections(self) -> None:
        tags = self._tags
        if tag.MSG_TYPE in tags and any(number not in FRAME for number in tags[: tags.index(tag.MSG_TYPE)]):
            where = "third, after BodyLength(9)"
            self._note(tag.MSG_TYPE, Severity.ERROR, codes.OUT_OF_ORDER(field=self._label(tag.MSG_TYPE), where=where))
            return
        header = self._dictionary.header
        trailer = self._dictionary.trailer
        body = None
        signature = None
        for number in (tags[place] for place in self.known if tags[place] not in FRAME):
            if trailer.has(number):
                signature = number
            elif signature or (body and header.has(number)):
                where = f"before {self._label(signature or body or number)}"
                where = where if signature else f"in the header, {where}"
                self._note(number, Severity.ERROR, codes.OUT_OF_ORDER(field=self._label(number), where=where))
                return
            elif not header.has(number):
                body = body or number

    def _check_data_lengths(self) -> None:
        for place in self.known:
            length = _LENGTH_OF.get(self._tags[place])
            if length and self._tags[place - 1] != length:
                field = f"{self._label(length)} just before it"
                self._note(
                    length, self._by_agreement, codes.REQUIRED(needer=self._label(self._tags[place]), field=field)
                )


def _is_past_end(number: int, entry: list[int], group: Block) -> bool:
    """Whether the entry is complete, and the field belongs ahead of all that the next one requires."""
    return all(other in entry and group.places[number] < group.places[other] for other in group.required)
