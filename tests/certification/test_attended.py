"""A person at the terminal, with a plain socket as the OMS."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support.wire import Connection, utc_now

SCENARIO = """title = "<b>One order</b>"
rule = "2.4(1)"
steps = [
  { oms = "buy 5 FDAX @ 14000 as o1" },
  { market = "sell 2 FDAX @ 14000" },
  { ask = "open", of = "o1", equals = 3 },
]
"""


class Run:
    def __init__(self, folder, *options):
        for name in ("first", "second"):
            (folder / f"{name}.toml").write_text(SCENARIO)
        command = [
            sys.executable,
            "-m",
            "venue",
            "certify",
            "first",
            "second",
            "--scenarios",
            folder,
            "--fix-port",
            "0",
        ]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen([*command, *options], text=True, cwd=folder, **pipes)
        self.oms = Connection(int(re.search(r":(\d+),", self.read_until("Point the OMS"))[1]), "OMS").log_on()
        self.url = self.read_until("in a browser at").split()[-1]
        self.orders = 0

    def read_until(self, words):
        while words not in (line := self.process.stderr.readline()):
            assert line, f"the run ended before: {words}"
        return line

    def type(self, line):
        self.process.stdin.write(line + "\n")
        self.process.stdin.flush()

    def buy(self, quantity):
        self.read_until("Make the OMS send: buy 5 FDAX")
        self.orders += 1
        self.oms.send(f"35=D|11=o{self.orders}|48=1001|54=1|38={quantity}|40=2|44=14000.0|60={utc_now()}")

    def heartbeat(self):
        while (message := self.oms.receive())[35] != "1":
            pass
        self.oms.send(f"35=0|112={message[112]}")

    def answer(self, value):
        self.heartbeat()
        self.type(value)

    def report(self):
        report = self.process.communicate()[0]
        self.oms.close()
        return report


def test_failure_can_be_retried_and_a_skip_is_no_pass(tmp_path):
    run = Run(tmp_path, "--format", "json")
    run.buy(6)
    assert "expected quantity 5, but got 6" in run.read_until("FAILED")
    run.type("r")
    run.buy(5)
    run.answer("3.0")
    run.heartbeat()
    run.read_until("second:")
    run.type("s")

    report = json.loads(run.report())

    assert [(one["status"], one["attempts"]) for one in report["scenarios"]] == [("passed", 2), ("skipped", 1)]
    assert (report["verdict"], run.process.returncode) == ("incomplete", 1)
    assert [message["from"] for message in report["scenarios"][0]["steps"][0]["messages"]] == ["oms", "venue"]


@pytest.mark.parametrize("report_format", ["junit", "html", "text"])
def test_wrong_answer_then_quit_in_each_format(tmp_path, report_format):
    run = Run(tmp_path, "--format", report_format)
    run.buy(5)
    run.answer("5")
    run.read_until("Type r")
    run.type("q")

    report = run.report()

    assert "expected the OMS to show open 3 for o1, but it shows 5" in report
    if report_format == "junit":
        assert [ElementTree.fromstring(report).get(key) for key in ("tests", "failures", "skipped")] == ["3", "2", "1"]
    else:
        assert ("<b>One" in report, "not reached" in report) == (report_format == "text", True)


def test_time_out_says_what_was_expected_and_what_came(tmp_path):
    run = Run(tmp_path, "--timeout", "2")
    run.read_until("Make the OMS send")
    run.oms.send("35=1|112=hello")

    assert "expected buy 5 FDAX @ 14000 as o1; the OMS sent 35=1|34=2|112=hello" in run.read_until(
        "timed out after 2 s"
    )
    run.type("q")
    assert "FAILED" in run.report()


@pytest.mark.parametrize(
    ("program", "said"), [("pass", "ended"), ("input(); print('hello')", "wrote a line that is no JSON")]
)
def test_broken_hook_reaches_nothing(program, said):
    hook = f'{sys.executable} -c "{program}"'
    command = [sys.executable, "-m", "venue", "certify", "order-limit", "--fix-port", "0", "--hook", hook]

    done = subprocess.run(command, capture_output=True, text=True, check=False)

    assert (done.returncode, "INCOMPLETE: 1 not reached" in done.stdout, f"the hook {said}" in done.stdout) == (
        1,
        True,
        True,
    )
