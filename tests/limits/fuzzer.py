"""Damaged conversations, and messages made up from the dictionaries.

For a longer run: `python -m tests.limits.fuzzer ROUNDS`.
"""

import random
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

from tests.limits.traffic import CONVERSATIONS, Memory, write_settings
from tests.support.floor import STAMP, Floor, validated
from venue.fix.codec import FixMessage, frame, join, parse
from venue.fix.framing import Framer, FramingError

# Many made-up messages are invalid, and each type must get through once.
_TRIES = 50
_WHOLE = ["0", "1", "2", "3", "7", "100", "-1", "999999999", "2147483647"]
_DECIMAL = [*_WHOLE, "99.5", "101", "0.000000001", "-0", "5.", "9" * 12, "9" * 13, "9" * 400]
_TEXT = [
    *_DECIMAL,
    "IDX",
    "OIDX",
    "11",
    "21",
    "ALPHA",
    "BRAVO",
    "ALL",
    "[N/A]",
    " ",
    "a=b",
    "{x}%s",
    "\x7f\n",
    "x" * 129,
]
_DATES = ["20221205", "20280317", "00000000", "99991231", "20220231", "202803"]
_BY_TYPE = {
    **dict.fromkeys(["INT", "SEQNUM", "LENGTH", "NUMINGROUP", "DAYOFMONTH"], _WHOLE),
    **dict.fromkeys(["PRICE", "QTY", "AMT", "FLOAT", "PRICEOFFSET", "PERCENTAGE"], _DECIMAL),
    **dict.fromkeys(["LOCALMKTDATE", "MONTHYEAR", "UTCDATE", "UTCDATEONLY"], _DATES),
    "UTCTIMESTAMP": [STAMP, "99991231-23:59:60", "00010101-00:00:00", "20220231-09:00:00.000"],
    "UTCTIMEONLY": ["09:00:00"],
    "BOOLEAN": ["Y", "N"],
    "CHAR": ["1", "A", "~"],
}


class Fuzzer(Floor):
    """Floor validates every answer. What QuickFIX would reject is not sent, as it never reaches a dialect."""

    def __init__(self, settings, rulebook, seed, release="12.0"):
        self.memory, self.chance, self.sent, self._number = Memory(), random.Random(seed), Counter(), 0
        super().__init__(settings, rulebook)
        for comp_id in self.inboxes:
            self.exchange.log_on(comp_id, release=release)

    def _deliver(self, comp_id, fields):
        assert "INTERNAL_ERROR" not in fields, fields
        super()._deliver(comp_id, fields)
        self.memory.note(comp_id, self.inboxes[comp_id].pop())

    def play_round(self):
        for steps in CONVERSATIONS.values():
            self._number += 1
            for step in steps:
                if isinstance(step, int):
                    self.advance(step)
                    continue
                comp_id, pairs = step[0], parse(self.memory.fill(*step, self._number, self.now_ns)).pairs
                for _ in range(self.chance.randrange(3)):
                    self._offer(comp_id, self._mutated(comp_id, pairs))
                self._offer(comp_id, pairs)
        for comp_id in ("ALPHA", "OLD", "LF", "LFX"):
            definitions = self._tables(comp_id).definitions
            for kind in self.exchange.dialects[comp_id].readers:
                for _ in range(_TRIES):
                    self._offer(comp_id, [(35, kind), *self._made_up(comp_id, definitions.messages[kind])])
                    if self.sent[self._tables(comp_id).name, kind]:
                        break
        self.advance(self.chance.choice([1, 1000, 100_000]))

    def _tables(self, comp_id):
        return self.exchange.dialects[comp_id].tables

    def _offer(self, comp_id, pairs):
        tables = self._tables(comp_id)
        # As in the server, the framing keeps a data field of the wrong length from QuickFIX.
        if isinstance(next(Framer().feed(frame(tables.begin_string, join(pairs)))), FramingError):
            return
        try:
            message = validated(tables, join(pairs))
        except AssertionError:
            return
        if self.chance.random() < 0.1 and (
            texts := [tag for tag in (1, 11, 55, 58, 117, 131, 448, 571) if tag in message]
        ):
            accented = self.chance.choice(texts)
            message = FixMessage.of((tag, value + "\xe9" * (tag == accented)) for tag, value in message.pairs)
        self.sent[tables.name, message[35]] += 1
        try:
            self.exchange.receive(comp_id, message, self.now_ns)
        except Exception as error:
            error.add_note(f"after {comp_id} sent {message!r}")
            raise

    def _value(self, comp_id, tag, wild=0.0):
        field = self._tables(comp_id).definitions.fields[tag]
        # Within a group, QuickFIX lets any text through.
        if self.chance.random() < wild:
            return self.chance.choice(_TEXT)
        if field.values:
            return self.chance.choice(list(field.values))
        known = self.memory.latest[comp_id].get(str(tag))
        return known if known and self.chance.random() < 0.5 else self.chance.choice(_BY_TYPE.get(field.type, _TEXT))

    def _mutated(self, comp_id, pairs):
        pairs, chance, tables = list(pairs), self.chance, self._tables(comp_id)
        for _ in range(chance.choice([1, 1, 2, 3])):
            at, action = chance.randrange(1, len(pairs)), chance.random()
            if action < 0.5:
                pairs[at] = pairs[at][0], self._value(comp_id, pairs[at][0], wild=0.3)
            elif action < 0.7 and len(pairs) > 2:
                del pairs[at]
            else:
                tag = chance.choice(sorted(tables.message_tags(pairs[0][1])))
                pairs.insert(chance.choice([at, len(pairs)]), (tag, self._value(comp_id, tag)))
        return pairs

    def _made_up(self, comp_id, layout, *, is_entry=False):
        definitions = self._tables(comp_id).definitions
        tags = _tags_by_name(self._tables(comp_id))
        for position, member in enumerate(layout):
            is_first = is_entry and position == 0
            if not (member.required or is_first or self.chance.random() < 0.15):
                continue
            if member.is_component:
                yield from self._made_up(comp_id, definitions.components[member.name], is_entry=is_first)
            elif member.entry:
                count = self.chance.choice([1, 1, 2])
                yield tags[member.name], count
                for _ in range(count):
                    yield from self._made_up(comp_id, member.entry, is_entry=True)
            elif definitions.fields[tags[member.name]].type not in ("DATA", "LENGTH"):
                yield tags[member.name], self._value(comp_id, tags[member.name], wild=0.1 * is_entry)


@cache
def _tags_by_name(tables):
    return {field.name: tag for tag, field in tables.definitions.fields.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(sys.argv[1]) // 10):
            rulebook = ["2026-11", "2022-12", "2007-11", "2019-05"][seed // 2 % 4]
            fuzzer = Fuzzer(write_settings(Path(folder)), rulebook, seed, release=["12.0", "15.0"][seed % 2])
            for _ in range(10):
                fuzzer.play_round()
            print(f"seed {seed}: {fuzzer.sent.total()} messages")
