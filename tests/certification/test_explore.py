"""Exploration: the search, the shrinking, the saved file and the reports."""

import asyncio
import json
import shlex
import signal
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from tests.certification.demo import SampleInProcess, run_keeping_signals
from tests.certification.scripted import NO_PAUSES, SETUP, ScriptedOms
from venue.certification import reports
from venue.certification.exploration import reduction
from venue.certification.exploration.moves import Look, Tell, Trade
from venue.certification.exploration.palette import plainer
from venue.certification.exploration.run import explore
from venue.certification.exploration.saving import keep
from venue.certification.exploration.search import Budget
from venue.certification.exploration.shrinking import shrink, simplify
from venue.certification.exploration.source import Source
from venue.certification.exploration.stage import Haste
from venue.certification.exploration.symptoms import symptom_of
from venue.certification.operators import OperatorGoneError
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario_files import read_scenario
from venue.cli import app
from venue.cli.explore import Display
from venue.sample_oms.bugs import BUGS
from venue.sample_oms.hook import Hook
from venue.sample_oms.oms import Oms

_PACE = replace(NO_PAUSES, patience=0.03, reconnect=0)
_FRANKFURT = ZoneInfo("Europe/Berlin")
_MOVES = [
    Tell("buy 3 FDAX @ 13990 as o1"),
    Tell("buy 7 FDAX @ 14000 gtc as o2"),
    Tell("replace o1 4"),
    Trade("sell 5 FDAX @ 14000"),
    Tell("cancel o1"),
    Look("filled", "o2"),
]


class _Fixed(Source):
    def moves(self, number):
        return _MOVES


class _Oms(ScriptedOms):
    """Shows one contract too many as filled, in the plays that `is_wrong_in` picks."""

    def __init__(self, is_wrong_in=lambda play: False):
        super().__init__()
        self._is_wrong_in = is_wrong_in
        self.plays = 0

    async def do_begin(self, request):
        self.plays += 1
        await super().do_begin(request)

    async def do_ask(self, request):
        value = self.shown.get(request["of"], {}).get(request["what"])
        if request["what"] == "filled" and int(value):
            value = int(value) + self._is_wrong_in(self.plays)
        return {"value": value}


def _explore(operator, sessions=3, source=None, pace=_PACE):
    source = source or _Fixed(7, SETUP, Profile())
    quiet = Display(lambda _: None)
    venue = {"host": "127.0.0.1", "port": 0, "timeout_s": 10, "log": None, "pace": pace}
    return run_keeping_signals(explore(source, Budget(sessions=sessions), operator, quiet, lambda _: None, **venue))


@pytest.fixture(scope="module")
def found():
    return _explore(_Oms(lambda play: play >= 2))


def test_a_failure_is_shrunk_to_the_steps_that_it_needs(found):
    assert [step.oms or step.market or step.ask for step in found.failure.scenario.steps] == [
        "buy 7 FDAX @ 14000 as o2",
        "sell 5 FDAX @ 14000",
        "filled",
    ]
    assert found.headline == "venue certify --explore FAILED: seed 7, session 2 failed; shrunk from 6 steps to 3"
    assert found.scenarios[0].reason == "expected the OMS to show filled 5 for o2, but it shows 6"


def test_an_order_keeps_only_the_words_that_the_failure_needs():
    async def still_fails(moves):
        return any(isinstance(move, Tell) and " gtc " in move.line for move in moves)

    moves = [Tell("buy 7 FDAX @ 14000 boc gtc client FUND as o1"), Trade("sell 5 FDAX @ 14000")]
    assert asyncio.run(simplify(moves, plainer, still_fails)) == [Tell("buy 7 FDAX @ 14000 gtc as o1"), moves[1]]


def test_the_saved_file_has_those_steps_and_overwrites_nothing(found, tmp_path):
    taken = tmp_path / "explored-7-2.toml"
    taken.write_text("mine")
    keep(found, tmp_path, ["--hook", "my hook"], str)
    path = tmp_path / "explored-7-2-2.toml"
    assert taken.read_text() == "mine"
    assert read_scenario(path).steps == found.failure.scenario.steps
    command = ["venue", "certify", "--hook", "my hook", "--scenarios", str(path), "explored-7-2-2"]
    assert shlex.split(found.failure.command) == command


def test_a_failure_that_cannot_be_saved_is_still_reported(found, tmp_path):
    (tmp_path / "file").touch()
    report = replace(found, failure=replace(found.failure, file="", command=""))
    keep(report, tmp_path / "file" / "folder", [], str)
    assert "Not saved:" in reports.render(report, "text")


@pytest.mark.parametrize("form", ["text", "json", "junit", "html"])
def test_no_report_reads_as_a_certification(found, form):
    clean = replace(found, failure=None, scenarios=[])
    assert "but it shows 6" in reports.render(found, form)
    text = reports.render(clean, form)
    assert "nothing found" in text.lower()
    assert not any(words in text for words in ("PASSED", "OMS certification", "Certification of", "Coverage"))
    if form == "json":
        assert json.loads(text)["partial"]
    if form == "junit":
        assert ElementTree.fromstring(reports.render(found, form)).get("failures") == "2"


def test_a_failure_that_does_not_come_again_is_reported_as_such():
    report = _explore(_Oms(lambda play: play == 1))
    assert (report.verdict, report.failure.standing, len(report.failure.scenario.steps)) == (
        "failed",
        "not repeated",
        6,
    )


def test_what_fails_only_in_haste_is_not_taken_for_the_failure(monkeypatch):
    class SlowUnlessReplacing(_Oms):
        """Really wrong only after a replace. Without one, each fill is wrong when it is first asked for."""

        async def do_begin(self, request):
            self.has_replaced, self.asks = False, 0
            await super().do_begin(request)

        async def do_replace(self, request):
            self.has_replaced = True
            await super().do_replace(request)

        async def do_ask(self, request):
            right = await super().do_ask(request)
            self.asks += right["value"] == 5
            return {"value": 6} if right["value"] == 5 and (self.has_replaced or self.asks <= 4) else right

    monkeypatch.setattr(reduction, "_HASTES", (Haste(0, 10), None))
    report = _explore(SlowUnlessReplacing(), pace=replace(_PACE, patience=0.15, most_booking=0))
    assert report.failure.standing == "shrunk"
    assert "replace o1 4" in [step.oms for step in report.failure.scenario.steps]


def test_an_oms_that_dies_in_a_session_has_failed_it():
    class Dying(_Oms):
        async def do_cancel(self, request):
            raise OperatorGoneError("the hook ended when it was told cancel")

    report = _explore(Dying())
    assert (report.verdict, report.failure.standing, report.passed) == ("failed", "unconfirmed", 0)


def test_ctrl_c_gives_a_report_that_is_no_pass():
    class Interrupted(_Oms):
        async def do_cancel(self, request):
            if self.plays == 2:
                signal.raise_signal(signal.SIGINT)
            await super().do_cancel(request)

    assert _explore(Interrupted()).headline == "venue certify --explore INCOMPLETE: seed 7, 1 session passed"


def test_a_step_that_the_hook_cannot_do_is_no_pass():
    class NoReplace(_Oms):
        async def do_replace(self, request):
            return {"unsupported": True}

    assert _explore(NoReplace(), sessions=2).tally == "seed 7, 0 sessions passed, 2 skipped"


def test_a_session_keeps_nothing_of_the_traffic_before_it(found):
    assert max(message.line for step in found.scenarios[0].steps for message in step.messages) < 20


def test_a_long_run_stays_out_of_the_last_hour_of_the_day():
    class Late(_Oms):
        def attach(self, context):
            self.clock, self.starts = context.venue.clock, []

        async def do_begin(self, request):
            self.clock.restart(replace(SETUP, start_ns=_at("23:30")))
            await super().do_begin(request)

        async def do_order(self, request):
            self.starts.append(self.clock.now_ns())
            await super().do_order(request)

    oms = Late()
    assert _explore(oms, sessions=1, source=_Fixed(7, replace(SETUP, start_ns=_at("12:00")), Profile())).passed == 1
    assert _at("12:00") <= oms.starts[0] < _at("12:05")


def _at(time_of_day):
    return (
        int(
            datetime.fromisoformat(f"{datetime.now(_FRANKFURT).date()} {time_of_day}")
            .replace(tzinfo=_FRANKFURT)
            .timestamp()
        )
        * 10**9
    )


@pytest.mark.parametrize(("oms", "verdict"), [(Oms, "passed"), (BUGS["reuses-id"].oms, "failed")])
def test_generated_sessions_on_the_sample_oms(oms, verdict, tmp_path):
    operator = SampleInProcess(Hook(oms, tmp_path))
    report = _explore(operator, source=Source(1, SETUP, Profile()), pace=replace(_PACE, patience=1, after_logout=0.03))
    assert report.verdict == verdict, report.stopped or report.failure
    assert verdict == "passed" or len(report.failure.scenario.steps) == 2


def test_shrinking_drops_two_that_can_only_go_together():
    async def still_fails(items):
        return {3, 17} <= set(items) and (5 in items) == (12 in items)

    assert asyncio.run(shrink(range(20), still_fails)) == [3, 17]


@pytest.mark.parametrize(
    ("one", "same", "other"),
    [
        (
            "expected the OMS to show position 4 for FDAX, but it shows 8; this follows the fault duplicate",
            "expected the OMS to show position -1 for FGBL/3002 after the report in message 9, but it shows -2",
            "expected the OMS to show filled 4 for o1, but it shows 8",
        ),
        (
            "expected the request to be accepted, but the venue refused it: UNKNOWN_ORDER no order 1 (message 4)",
            "expected TOO_LATE, but the venue refused it: UNKNOWN_ORDER no order 22 (message 14)",
            "expected TOO_LATE, but the venue refused it: DUPLICATE_ORDER_ID 22 (message 14)",
        ),
        (
            "expected quantity 8, but got 4 (message 7)",
            "after the last step: expected quantity 3, but got 1 (message 12)",
            "expected validity gtc, but got day (message 7)",
        ),
        (
            "bust not passed on: the client has not heard of the bust of 1 at 139.95 (message 21) on order a-31",
            "bust not passed on: the client has not heard of a second bust (message 9)",
            "fill not passed on: the client has not heard of the fill of 1 at 139.95 (message 21) on order a-31",
        ),
        (
            "timed out after 10 s: expected cancel o3; the OMS sent nothing",
            "timed out after 1 s: expected cancel o1; the OMS sent 35=0",
            "timed out after 10 s: expected 35=2; the OMS sent nothing",
        ),
    ],
)
def test_failures_are_the_same_whatever_their_orders_and_numbers(one, same, other):
    assert symptom_of(one) == symptom_of(same) != symptom_of(other)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--explore", "--explore runs unattended"),
        ("--demo --seed 0", "--seed goes only with --explore"),
        ("--explore --demo --tag orders", "takes no --tag"),
        (f"--explore --demo --save {shlex.quote(__file__)}", "is a file"),
        (f"--explore --demo --save {shlex.quote(__file__)}/found/today", "is a file"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, words):
    result = CliRunner().invoke(app, ["certify", *shlex.split(options)])
    assert (result.exit_code, words in result.output) == (2, True)
