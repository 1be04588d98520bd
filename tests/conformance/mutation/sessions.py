"""Sound sessions: a story of the simulation, as each client's own FIX engine would have logged it."""

import random
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from tests.simulation.queries import query
from tests.simulation.rig import Log, Rig
from tests.simulation.story import Story
from tests.simulation.world import World, setup_of
from venue.conformance.check import check_log
from venue.conformance.logs import Logged
from venue.fix import tags as tag
from venue.fix.codec import SOH, parse
from venue.reference.setup import Setup

VENUE = "XEUR"
QUESTIONS_PERCENT = 8
# Our Text(58) starts with a code, and perhaps a clause in brackets.
_OUR_CODE = re.compile(r"^[A-Z][A-Z_]{3,}\b:?( \[[^]]*\])? ?")


class Session(NamedTuple):
    """Each message is a list of (tag, value), without BodyLength(9) and CheckSum(10)."""

    seed: int
    client: str
    dialect: str
    setup: Setup
    messages: list


class _PlainWorld(World):
    """One venue that is never restarted or compared, which is many times faster."""

    def __init__(self, seed, folder):
        self.random = random.Random(seed)
        self.setup = setup_of(seed, self.random, folder)
        self.is_old = "2007" in self.setup.edition.name
        self.now_ns, self.log, self.received = self.setup.start_ns, Log(), defaultdict(list)
        self.dialects = {session.comp_id: session.dialect for session in self.setup.sessions}
        self.twin = Rig(self.setup)
        self.rigs = (self.twin,)
        self._log_on()

    def restart(self):
        """The clients stay connected throughout."""

    def log_out(self):
        for comp_id in self.dialects:
            for inbound in (True, False):
                self._record(comp_id, f"35=5{SOH}", inbound)

    def _settle(self, logging_on=False):
        sent, self.twin.sent = self.twin.sent, []
        for comp_id, text in sent:
            message = self._record(comp_id, text, inbound=False)
            self.received[message[tag.MSG_TYPE]].append((comp_id, message))


class _AskingStory(Story):
    def perhaps_restart(self, percent):
        """A question takes the restart's place."""
        if self.chance(QUESTIONS_PERCENT):
            who, fields = query(self.world, self.random)
            self.world.send(who, fields.replace("=q|", f"={self.name()}|"))


def sessions_of(seed, steps):
    with tempfile.TemporaryDirectory() as folder:
        world = _PlainWorld(seed, Path(folder))
    _AskingStory(world).run(steps)
    world.log_out()
    by_client = defaultdict(list)
    for entry in world.log.entries:
        sender, target = entry.message[tag.SENDER_COMP_ID], entry.message[tag.TARGET_COMP_ID]
        by_client[target if sender == VENUE else sender].append(_plain(entry.message))
    return [Session(seed, who, world.dialects[who], world.setup, messages) for who, messages in by_client.items()]


def _plain(message):
    return [
        (number, (_OUR_CODE.sub("", value) or "no") if number == tag.TEXT else value)
        for number, value in message.pairs
        if number not in (tag.BODY_LENGTH, tag.CHECK_SUM)
    ]


def logged(fields, line):
    """With a true BodyLength(9) and CheckSum(10)."""
    begin, *rest = (f"{number}={value}{SOH}" for number, value in fields)
    body = "".join(rest)
    text = f"{begin}9={len(body)}{SOH}{body}"
    text += f"10={sum(text.encode('latin-1')) % 256:03}{SOH}"
    return Logged("session.log", line, text, parse(text))


def verdict(session, entries):
    """As `venue check --rulebook EDITION`: the checker gets no settings, and is not told which end is the venue."""
    return check_log(entries, ["session.log"], session.setup)
