"""Runs the manual's `fix` blocks on the demo market. Those of one page follow on from each other.

CLIENT1 > 35=D|11=o1|...                       the session sends this
CLIENT1 < 35=8|58=MASS_CANCEL ...              its next message has these fields; `...` is any text
(150 ms later)
(the exchange cancels trade 1)
(only CLIENT1 and CLIENT3 are shown)           until the next new market; else every answer must be shown
(new market, edition 2007-11)
(new market, with session COPY1: firm = "ALPHA", trader = "A9", drop_copy = true)
"""

import re
from typing import NamedTuple

from tests.support.floor import Floor
from tests.support.manual import ROOT
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.fix.codec import SOH, FixMessage, parse

EXAMPLE = re.compile(r"^```fix\n(.*?)^```", re.S | re.M)
_NEW_MARKET = re.compile(r"\(new market(?:, edition (\S+))?(?:, with session (\w+): (.*))?\)")


class ExampleMessage(NamedTuple):
    # The name of the session's dictionary.
    dialect: str
    taken: bool
    fields: FixMessage


class ExampleRun:
    """One page's examples, run to their end. `messages` has all that went either way, in full."""

    def __init__(self, page, folder):
        self.messages = []
        self._folder = folder
        self._floor = None
        self._shown = set()
        lines = "".join(EXAMPLE.findall(page.read_text())).splitlines()
        if not _NEW_MARKET.fullmatch(lines[0]):
            self._open_market()
        for line in lines:
            self._follow(line)
        self._check_all_shown("the end")

    def _follow(self, line):
        if market := _NEW_MARKET.fullmatch(line):
            if self._floor:
                self._check_all_shown(line)
            self._open_market(*market.groups())
        elif only := re.fullmatch(r"\(only (\w+) and (\w+) are shown\)", line):
            self._check_all_shown(line)
            self._shown = set(only.groups())
        elif wait := re.fullmatch(r"\((\d+) ms later\)", line):
            self._floor.advance(int(wait[1]))
        elif bust := re.fullmatch(r"\(the exchange cancels trade (\d+)\)", line):
            self._floor.submit(CancelExOfficio(trade_id=int(bust[1])))
        else:
            comp_id, direction, fields = line.split(" ", 2)
            {">": self._send, "<": self._receive}[direction](comp_id, fields)

    def _open_market(self, edition=None, comp_id=None, keys=""):
        demo = (ROOT / "sessions" / "demo.toml").read_text()
        settings = demo.replace('mode = "wall"', 'mode = "manual"\nstart = 2026-12-01T09:00:00Z')
        if comp_id:
            settings += "\n".join(["\n[[sessions]]", f'comp_id = "{comp_id}"', *keys.split(", ")])
        (self._folder / "demo.toml").write_text(settings)
        self._floor = Floor(self._folder / "demo.toml", rulebook=edition)
        self._shown = set(self._floor.inboxes)
        for session in self._shown:
            for message in self._floor.take(session):
                self._note(session, message, taken=False)

    def _send(self, comp_id, fields):
        self._check_all_shown(fields)
        self._floor.inboxes[comp_id] = self._floor.send(comp_id, fields)
        self._note(comp_id, parse(fields.replace("|", SOH) + SOH), taken=True)

    def _receive(self, comp_id, fields):
        assert self._floor.inboxes[comp_id], f"{comp_id} does not get {fields}"
        received = self._floor.inboxes[comp_id].pop(0)
        pairs = [f"{tag}={value}" for tag, value in received.pairs]
        for field in fields.split("|"):
            pattern = re.escape(field).replace(r"\.\.\.", ".*")
            assert any(re.fullmatch(pattern, pair) for pair in pairs), f"{field} of {fields}: got {'|'.join(pairs)}"
        self._note(comp_id, received, taken=False)

    def _note(self, comp_id, message, *, taken):
        self.messages.append(
            ExampleMessage(self._floor.exchange.dialects[comp_id].tables.name.removesuffix("-any"), taken, message)
        )

    def _check_all_shown(self, before):
        left_out = {
            comp_id: inbox for comp_id, inbox in self._floor.inboxes.items() if inbox and comp_id in self._shown
        }
        assert not left_out, f"the example leaves out an answer before {before}: {left_out}"
