"""One seed's venue. Every action goes to the stored venue and to its twin, which must send the same bytes.

The twin alone is watched, and asked a question after each action. So if a restart or a query changes anything, the two
part ways: in what they send, or in the market that is read back from the database.
"""

import random
import re
from collections import Counter, defaultdict
from datetime import UTC, datetime
from pathlib import Path
from string import Template

from tests.simulation.comparison import Comparison
from tests.simulation.invariants import Invariants
from tests.simulation.queries import query
from tests.simulation.rig import Log, Rig, StoredRig
from tests.simulation.watch import watch
from tests.support.t7 import LOG_ON
from venue.conformance.check import check_log
from venue.engine.services.positions.state import Accounts
from venue.fix.codec import SOH, frame, parse
from venue.reference.products.contracts import Phase
from venue.settings import load_settings

EDITIONS = ("2022-12", "2021-11", "2007-11", "2026-11", "2019-05", "pre-2007", "2022-12")
ALLOCATIONS = ("time", "pro_rata", "time_pro_rata")
# In Text(58), what only the edition 2026-11 brings about.
_NEWER_CAUSES = re.compile(r"cancel passive|cancel aggressive|market-wide id|^CROSS_ORDER_ADDED")


def setup_of(seed, dice, folder):
    edition, allocation = EDITIONS[seed % len(EDITIONS)], ALLOCATIONS[(seed + seed // 21) % 3]
    choices = {
        "allocation": allocation,
        "reference_allocation": "time" if "2007" in edition else allocation,
        "path_priority": dice.choice(("direct", "synthetic", "pro_rata")),
        "cross_trades": dice.choice(("flag", "reject")),
    }
    settings = folder / "venue.toml"
    settings.write_text(Template(Path(__file__).with_name("venue.toml").read_text()).substitute(choices))
    return load_settings(settings, rulebook=edition)


class World:
    """`seen` counts what the seed has reached, so that a test can tell that nothing was left out."""

    def __init__(self, seed, folder, read_back_every=1):
        self.read_back_every, self._actions, self._questions = read_back_every, 0, random.Random(seed)
        self.random = random.Random(seed)
        self.setup = setup_of(seed, self.random, folder)
        self.edition = self.setup.edition.name
        self.is_old = "2007" in self.edition
        self.now_ns, self.log, self.seen = self.setup.start_ns, Log(), Counter()
        self.dialects = {session.comp_id: session.dialect for session in self.setup.sessions}
        # (CompID, message), by message type.
        self.received = defaultdict(list)
        # By OrderID(37).
        self._entered_after_the_close = set()
        predicted = [one for one in self.setup.instruments if one.product.symbol == "REF"]
        self.comparison = Comparison(self.setup, predicted, self.now_ns)
        self.stored, self.twin = StoredRig(self.setup, folder / "state"), Rig(self.setup)
        self.rigs = (self.stored, self.twin)
        self.invariants = Invariants(self.market)
        watch(self.twin.exchange.engine, self.invariants, self.comparison)
        self._log_on()

    @property
    def market(self):
        return self.twin.market

    @property
    def is_new(self):
        return self.setup.edition.name == "2026-11"

    @property
    def stamp(self):
        return f"{datetime.fromtimestamp(self.now_ns // 10**9, UTC):%Y%m%d-%H:%M:%S}.{self.now_ns // 10**6 % 1000:03}"

    def send(self, comp_id, fields):
        message = self._record(comp_id, self._wire(fields), inbound=True)
        for rig in self.rigs:
            rig.exchange.receive(comp_id, message, self.now_ns)
        self._settle()

    def submit(self, command):
        for rig in self.rigs:
            rig.exchange.submit(command, self.now_ns)
        self._settle()

    def advance(self, ms):
        self.now_ns += ms * 10**6
        for rig in self.rigs:
            rig.exchange.advance(self.now_ns)
        self._settle()

    def restart(self):
        killed = self.random.random() < 0.5
        self.seen.update(f"{'kill' if killed else 'stop'} with {what}" for what in self._open_business())
        self.read_back()
        self.stored.restart(self.now_ns, killed)
        self.stored.lose_connections(self.now_ns)
        self.twin.lose_connections(self.now_ns)
        # A t7 session learns what is left from the restatement at its next logon.
        self.invariants.sessions_owed -= {comp_id for comp_id, dialect in self.dialects.items() if dialect == "t7"}
        self._settle()
        self._log_on()

    def read_back(self):
        self.stored.assert_holds(self.market)

    def venue_faults(self):
        result = check_log(self.log.entries, ["simulation.log"], self.setup, configured=True, venue="XEUR")
        # A gap is blamed on the side that ignores it, but here only the venue can have made one.
        faults = [finding for finding in result.findings if finding.party != "client" or finding.code == "SEQUENCE_GAP"]
        return [finding for finding in faults if not self._is_doubt_about_next_day_s_order(finding)]

    def _is_doubt_about_next_day_s_order(self, finding):
        """A day order that is entered after the close is for the next day, which a log does not show."""
        is_doubt = (finding.code, finding.severity) == ("VALIDITY_IGNORED", "warning")
        return is_doubt and parse(finding.message)[37] in self._entered_after_the_close

    def _note_entry(self, report):
        is_entry = report[35] == "8" and report[150] in ("0", "5") and report[37].isdigit()
        order = self.market.orders.get(int(report[37])) if is_entry else None
        if order and order.book.phase is Phase.POST_TRADING:
            self._entered_after_the_close.add(report[37])

    def _open_business(self):
        market = self.market
        yield from {timer.due.value for timer in market.timers}
        yield from {f"{order.place} order" for own in market.sessions.values() for order in own.live}
        yield from {"spread order" for own in market.sessions.values() for o in own.live if o.book.instrument.legs}
        yield from (name for name in ("give_ups", "transfers") if getattr(Accounts.of(market), name))

    def _log_on(self):
        for comp_id in self.dialects:
            # No heartbeats are due, as there is no session layer to send them.
            release = self._release_of(comp_id)
            own = f"1408={release}|1685=0" if release else ""
            for inbound in (True, False):
                self._record(comp_id, self._wire(f"35=A|98=0|108=0|{own}"), inbound)
            for rig in self.rigs:
                rig.log_on(comp_id, self.now_ns, release)
            self._settle(logging_on=True)
            if self.dialects[comp_id] == "t7":
                self.send(comp_id, LOG_ON)

    def _release_of(self, comp_id):
        """One session keeps to the older release, whatever the edition."""
        if self.dialects[comp_id] != "t7":
            return None
        return "15.0" if self.is_new and comp_id != "LFX" else "12.0"

    def _wire(self, fields):
        return "".join(part + SOH for part in fields.replace("@", self.stamp).split("|") if part)

    def _record(self, comp_id, text, inbound):
        ends = (comp_id, "XEUR") if inbound else ("XEUR", comp_id)
        return self.log.add(self.twin.exchange.dialects[comp_id].tables.begin_string, *ends, self.stamp, text)

    def _settle(self, logging_on=False):
        self.stored.store(self.now_ns)
        sent, expected = self.stored.sent, self.twin.sent
        self.stored.sent, self.twin.sent = [], []
        # A t7 session's first logon to a restarted venue has its orders restated once more.
        compared = [one for one in sent if one in expected or not (logging_on and _is_restatement(one[1]))]
        assert compared == expected, _difference(compared, expected)
        self._check_delivered({comp_id for comp_id, _ in sent})
        self._ask_twin()
        self._actions += 1
        if self._actions % self.read_back_every == 0:
            self.read_back()
        for comp_id, text in sent:
            message = self._record(comp_id, text, inbound=False)
            self.received[message[35]].append((comp_id, message))
            self._note_entry(message)
            self.seen[f"{self.dialects[comp_id]} {message[35]} {message.get(150, '')}".strip()] += 1
            if cause := _NEWER_CAUSES.search(message.get(58, "")):
                self.seen[cause[0]] += 1

    def _check_delivered(self, addressed):
        """What the engine has told a session or a firm must also leave its dialect as a message."""
        firms = {session.firm for session in self.setup.sessions if session.comp_id in addressed}
        missed = (self.invariants.sessions_owed - addressed) | (self.invariants.firms_owed - firms)
        assert not missed, f"no message went to {', '.join(sorted(missed))}, whose order or position changed"
        self.invariants.sessions_owed.clear()
        self.invariants.firms_owed.clear()

    def _ask_twin(self):
        who, fields = query(self, self._questions)
        exchange = self.twin.exchange
        message = parse(frame(exchange.dialects[who].tables.begin_string, self._wire(fields)).decode("latin-1"))
        # An answer may take an ExecID of its own. That alone is put back.
        last_exec_id = self.market.counters.execution
        exchange.receive(who, message, self.now_ns)
        self.market.counters.execution = last_exec_id
        answers, self.twin.sent = self.twin.sent, []
        assert {comp_id for comp_id, _ in answers} == {who}, f"{fields} of {who} was answered with {answers}"
        self.seen[f"answer {answers[0][1].partition(SOH)[0]}"] += 1


def _is_restatement(text):
    return text.startswith(f"35=h{SOH}") or f"{SOH}378=1{SOH}" in text


def _difference(sent, expected):
    lines = [f"restarted {who} {text}" for who, text in sent if (who, text) not in expected]
    lines += [f"twin      {who} {text}" for who, text in expected if (who, text) not in sent]
    return "\n".join(["the restarted venue differs from its twin, which is queried", *lines]).replace(SOH, "|")
