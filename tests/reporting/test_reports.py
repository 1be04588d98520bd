import json
from xml.etree import ElementTree

import pytest
import typer

from venue.cli.output import Format, finish
from venue.conformance.findings import Evidence, Finding, Party, Result, Severity
from venue.reporting import FORMATS, render

ORDER = "8=FIX.4.4|35=D|11=a|54=1|38=10|44=100|60=20221205-09:00:00.412|".replace("|", "\x01")
FILL = "8=FIX.4.4|35=8|11=a|150=F|39=2|32=12|14=12|554=hunter2|58=<script>\x1b[2J\x9b\x00|".replace("|", "\x01")


def sample():
    history = [Evidence("a.log", 3, ORDER), Evidence("a.log", 9, FILL)]
    return Result(
        "check",
        ["a.log"],
        "2022-12",
        messages=12,
        by_type={"D": 3, "8": 9},
        facts={"venue": "XEUR"},
        findings=[
            *(Finding("GAP", Severity.WARNING, None, "a.log", line, "a gap \udcff\uffff") for line in range(20, 27)),
            Finding("GAP", Severity.WARNING, None, "a.log", 27, "a gap", repeats=100),
            Finding("OVERFILL", Severity.ERROR, "2.5", "a.log", 9, "12 of 10 \x07", Party.VENUE, "OMS", FILL, history),
        ],
        not_decidable=[Finding("PHASE", Severity.ERROR, None, "a.log", 4, "the phase is not shown", repeats=2)],
        assumptions=["XEUR is the <b>venue</b>"],
    )


@pytest.mark.parametrize("report_format", FORMATS)
def test_no_password_and_no_control_character(report_format):
    report = render(sample(), report_format)

    assert "OVERFILL" in report
    assert "hunter2" not in report
    assert report.replace("\n", "").isprintable()


def test_text():
    report = render(sample(), "text")

    assert report.startswith("venue check FAILED: 1 error, 108 warnings, 3 not decidable, in 12 messages\n")
    assert "a.log:9  (rule 2.5, venue at fault, session OMS)" in report
    assert "MsgType(35)=8 [ExecutionReport]" in report
    assert "... and 103 more" in report
    assert report.index("OVERFILL:") < report.index("GAP:") < report.index("PHASE:")
    assert [line.split()[1] for line in report.splitlines() if line.startswith("    >")] == ["9"]


def test_json():
    report = json.loads(render(sample(), "json"))

    assert (report["messages"], report["venue"], report["omitted"]) == (12, "XEUR", {"GAP": 100})
    assert report["counts"] == {"errors": 1, "warnings": 108, "not_decidable": 3}
    assert report["findings"][-1].items() >= {"severity": "error", "rule": "2.5", "line": 9, "party": "venue"}.items()


@pytest.mark.parametrize(
    ("result", "counts"), [(sample(), ["12", "1", "2"]), (Result("check", ["a.log"], "2022-12"), ["1", "0", "0"])]
)
def test_junit(result, counts):
    suite = ElementTree.fromstring(render(result, "junit").encode())[0]

    assert [suite.get(name) for name in ("tests", "failures", "skipped")] == counts


def test_html_keeps_text_as_text_and_loads_nothing():
    page = render(sample(), "html")

    assert "&lt;script&gt;" in page
    assert [part for part in ("<script", "<b>venue", "src=", "<link", "url(", "://") if part in page] == []


def test_finish_writes_the_file_and_fails(tmp_path):
    with pytest.raises(typer.Exit) as ended:
        finish(sample(), Format.JSON, tmp_path / "report.json")

    assert ended.value.exit_code == 1
    assert json.loads((tmp_path / "report.json").read_text())["passed"] is False


@pytest.mark.parametrize(("name", "words"), [("none/report", "No such file"), ("a.log", "is a log that was read")])
def test_finish_refuses_a_bad_output(tmp_path, capsys, name, words):
    log = tmp_path / "a.log"
    log.write_text("kept")

    with pytest.raises(SystemExit, match="2"):
        finish(Result("check", [str(log)], "2022-12"), Format.TEXT, tmp_path / name)

    assert words in capsys.readouterr().err
    assert log.read_text() == "kept"
