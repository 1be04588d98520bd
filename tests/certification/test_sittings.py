"""Attended runs in this process: questions, what is left in the OMS, saving and resuming."""

import asyncio
import json
import time
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.support.wire import FRAME, utc_now
from venue.certification.attended.person import Person
from venue.certification.attended.saved_run import DEFAULT_PATH, ProgressError
from venue.certification.attended.sitting import Sitting
from venue.certification.pace import Pace
from venue.certification.scenarios.contract_names import contracts_in
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario, Step
from venue.certification.standalone import own_venue, with_oms
from venue.cli import app
from venue.engine.core import Engine
from venue.fix.codec import SOH, frame, parse
from venue.reference.resources import resource_path
from venue.settings import load_settings

SETTINGS = resource_path("sessions/certification.toml")
SETUP = load_settings(SETTINGS)
STEPS = [
    Step(oms="buy 5 FDAX @ 14000 as o1"),
    Step(market="sell 2 FDAX @ 14000"),
    Step(ask="status", of="o1", equals="open"),
    Step(ask="average_price", of="o1", equals="14000"),
    Step(ask="position", of="FDAX", equals=2),
]
RIGHT = "Partially filled 14,000.00 long 2"


def scenario(name, steps=STEPS):
    return Scenario(name, name, "2.4(1)", tags=[], needs=[], dialects=None, edition=[], tolerate=[], steps=steps)


SCENARIOS = [scenario("first"), scenario("second"), scenario("third")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Tester:
    """A person, and an OMS that answers TestRequests and sends the order when it is told to."""

    __test__ = False

    def __init__(self, setup=SETUP, scenarios=SCENARIOS, path=None, *, types_ahead=True):
        self.said = asyncio.Queue()
        self.reports = []
        self.log = None
        self.person = Person(self.said.put_nowait, types_ahead=types_ahead)
        self.sitting = Sitting(setup, scenarios, self.person, self._on_progress, self.said.put_nowait, path)
        self.sitting.choose(self.sitting.select([], Profile()))
        self._number = 0

    @asynccontextmanager
    async def at_work(self):
        venue = own_venue(self.sitting.market, self.person, lambda _: None, host="127.0.0.1", port=0, log=self.log)
        async with asyncio.timeout(20), venue as (live, connection):
            self.running = asyncio.create_task(
                self.sitting.run(live, connection, timeout_s=20, pace=Pace().scaled(0.01))
            )
            reader, self._writer = await asyncio.open_connection("127.0.0.1", connection["port"])
            listening = asyncio.create_task(self._listen(reader))
            self._send("A", "98=0|108=30|141=Y")
            yield self
            self.report = await self.running
        await listening
        self._writer.close()

    async def until(self, words):
        while words not in (text := await self.said.get()):
            pass
        return text

    async def answer(self, words, line):
        text = await self.until(words)
        self.person.hear(line)
        return text

    def _on_progress(self, _, step):
        if step and step.text.startswith("Make the OMS send"):
            self._send("D", f"11=o{self._number}|48=1001|54=1|38=5|40=2|44=14000|60={utc_now()}")

    def _send(self, kind, fields):
        self._number += 1
        text = f"35={kind}|49=OMS|56=XEUR|34={self._number}|52={utc_now()}|{fields}|"
        self._writer.write(frame("FIX.4.4", text.replace("|", SOH)))

    async def _listen(self, reader):
        buffer = b""
        while data := await reader.read(65536):
            buffer += data
            while found := FRAME.search(buffer):
                message, buffer = parse(found[0].decode("latin-1")), buffer[found.end() :]
                if message[35] == "1":
                    self._send("0", f"112={message[112]}")
                elif message[35] == "8":
                    self.reports.append(message)
                elif message[35] == "5":
                    self._send("5", "58=bye")


def sit(tester, *dialogue):
    async def run():
        async with tester.at_work():
            return [await tester.answer(words, line) for words, line in dialogue]

    return asyncio.run(run())


def results(tester):
    return [(one.status, one.attempts) for one in tester.report.scenarios]


@pytest.fixture
def saved():
    sit(Tester(), ("3-5/5", RIGHT), ("3-5/5", "q"))
    return DEFAULT_PATH


def test_one_question_for_three_values_and_no_order_stays_live():
    tester = Tester(scenarios=SCENARIOS[:2])

    said = sit(
        tester,
        ("3-5/5", "New 14,000 2"),
        ("two ways", "New 14.000,00 2"),
        ("3-5/5", "open"),
        ("4-5/5", "14000; 2"),
    )

    assert "status of o1; average price of o1; change of position in FDAX" in said[0]
    assert results(tester) == [("passed", 1), ("passed", 1)]
    assert [(one[39], one[151]) for one in tester.reports] == [("0", "5"), ("1", "3"), ("4", "0")] * 2


def test_a_question_says_by_which_ids_the_oms_knows_the_order():
    said = sit(Tester(scenarios=SCENARIOS[:1]), ("o1 has", ""), ("FDAX means", RIGHT))

    assert said[0].strip() == "o1 has first ClOrdID(11) o1 and OrderID(37) 1."
    assert said[1].endswith("id 1001.")


def test_at_a_terminal_a_stray_line_answers_nothing_and_passes_over_no_failure():
    tester = Tester(scenarios=SCENARIOS[:1], types_ahead=False)

    sit(
        tester,
        ("Point the OMS", "filled"),
        ("Nothing is asked", ""),
        ("3-5/5", "r"),
        ("3-5/5", "New 14000 3"),
        ("Type r", "again"),
        ("Type r", "r"),
        ("3-5/5", RIGHT),
    )

    assert results(tester) == [("passed", 3)]
    assert tester.report.scenarios[0].earlier[0].reason == "started again by the operator"


def test_a_new_run_points_only_to_progress_that_it_could_resume(saved):
    saved.write_text("[]")

    [said] = sit(Tester(), (" ", "q"))

    assert said.startswith("Point the OMS")


def test_a_later_sitting_keeps_passes_offers_failures_and_repeats_no_id():
    first = Tester()
    sit(first, ("3-5/5", RIGHT), ("3-5/5", "New 14000 short 2"), ("Type r", ""), ("3-5/5", "q"))
    later = Tester(load_settings(SETTINGS))
    later.sitting.resume(DEFAULT_PATH)
    later.log = Path("wire.log")

    sit(later, ("Type r", "r"), ("3-5/5", RIGHT), ("3-5/5", RIGHT))

    assert results(later) == [("passed", 1), ("passed", 2), ("passed", 1)]
    kept, retried, _ = later.report.scenarios
    assert kept.steps[0].messages == first.report.scenarios[0].steps[0].messages != []
    assert "but it shows -2" in retried.earlier[0].reason
    assert retried.lines.start > kept.lines.stop
    assert (later.report.started, len(later.report.resumed)) == (first.report.started, 1)
    assert not {one[17] for one in first.reports} & {one[17] for one in later.reports}
    assert sorted(Path().iterdir()) == [DEFAULT_PATH, later.log]
    assert "replay PASSED" in CliRunner().invoke(app, ["replay", "wire.log"]).output


def test_a_run_is_resumed_when_the_contracts_have_rolled(saved, monkeypatch):
    now_ns = time.time_ns
    monkeypatch.setattr(time, "time_ns", lambda: now_ns() + 100 * 86_400 * 10**9)
    setup = load_settings(SETTINGS)
    sitting = Tester(setup).sitting

    sitting.resume(saved)

    assert setup.instruments[0].expiry > SETUP.instruments[0].expiry
    assert [one.name for one in sitting.selection.chosen] == ["first", "second", "third"]


def test_a_new_run_leaves_other_progress_alone(saved):
    before = saved.read_bytes()

    said = sit(Tester(), ("the last one", ""), ("3-5/5", RIGHT), ("is saved in", "q"))

    assert "--resume certification-progress-2.json" in said[-1]
    assert saved.read_bytes() == before
    with pytest.raises(ProgressError, match="exists; go on with it by --resume"):
        Tester(path=saved)


def test_progress_of_another_run_is_refused_with_the_cause(saved):
    for cause, tester in {
        "--dialect fix44, and this run has fix42": Tester(with_oms(SETUP, dialect="fix42")),
        "--rulebook 2022-12, and this run has 2007": Tester(load_settings(SETTINGS, rulebook="2007-11")),
        "other settings": Tester(replace(SETUP, comp_id="ELSE")),
        "third is gone": Tester(scenarios=SCENARIOS[:2]),
        "third has changed": Tester(scenarios=[*SCENARIOS[:2], scenario("third", STEPS[:3])]),
    }.items():
        with pytest.raises(ProgressError, match=cause):
            tester.sitting.resume(saved)
    sitting = Tester().sitting
    with pytest.raises(ProgressError, match="another choice of scenarios"):
        sitting.resume(saved, sitting.select(["first"], Profile()))


def test_a_damaged_file_is_refused_with_the_cause(saved):
    text, sitting = saved.read_text(), Tester().sitting
    for cause, content in {
        "not complete JSON": text[:-40],
        "does not match its checksum": text.replace("not reached", "passed"),
        "has format 2, and this venue reads format 1": json.dumps(json.loads(text) | {"format": 2}),
        "no progress file": "[]",
    }.items():
        saved.write_text(content)
        with pytest.raises(ProgressError, match=cause):
            sitting.resume(saved)


def test_contracts_are_named_in_full():
    market = Engine(SETUP, time.time_ns()).market
    expiry = {one.id: one.expiry for one in SETUP.instruments}

    assert contracts_in("buy 1 OESX/5003 @ 50", market) == [f"OESX call 4000, expiry {expiry[5003]}, id 5003"]
    assert contracts_in("buy 1 FGBL/3101 @ 0", market) == [
        f"FGBL calendar spread, id 3101 (+1 FGBL future, expiry {expiry[3001]}, id 3001; "
        f"-1 FGBL future, expiry {expiry[3002]}, id 3002)"
    ]
    assert contracts_in("buy 1 NONE @ 50", market) == []
