"""The report, from outcomes that are written down here: no run is needed."""

import json
from xml.etree.ElementTree import fromstring

import pytest

from venue import __version__
from venue.certification.context import brief
from venue.certification.judging.explaining import POSITION, cited_in, explaining
from venue.certification.outcome import Attempt, Certification, Identity, ScenarioOutcome, Seen, Status, StepOutcome
from venue.certification.reports import render
from venue.conformance.findings import Finding, Party, Result, Severity
from venue.fix.codec import parse

FORMATS = ("text", "json", "junit", "html")
PASSED, FAILED = Status.PASSED, Status.FAILED


def seen(line, fields):
    """The OMS sends requests and Heartbeats, and the venue the rest."""
    from_oms = fields[3] in "DFG0A"
    return Seen(line, from_oms, f"8=FIX.4.4|9=0|{fields}|".replace("|", "\x01"))


# o1 is entered, replaced and filled in part; o2 is entered and filled.
STORY = [
    StepOutcome("buy as o1", PASSED, subject="o1", messages=[seen(1, "35=D|11=A"), seen(2, "35=8|11=A|37=1|150=0")]),
    StepOutcome("buy as o2", PASSED, subject="o2", messages=[seen(3, "35=D|11=1"), seen(4, "35=8|11=1|37=2|32=0")]),
    StepOutcome("replace o1", PASSED, subject="o1", messages=[seen(5, "35=G|11=C|41=A"), seen(6, "35=8|11=C|37=1")]),
    StepOutcome("sell", PASSED, messages=[seen(7, "35=8|37=1|150=F|32=10"), seen(8, "35=8|11=1|37=2|150=F|32=3")]),
]
SYNC = [seen(9, "35=1|112=sync1"), seen(10, "35=0|112=sync1")]


def outcome(name="one", *statuses, rule="3.3(2)", **more):
    scenario = ScenarioOutcome(name, f"Title of {name}", rule, **more)
    for status in statuses or [PASSED]:
        scenario.begin_attempt([*STORY, StepOutcome("ask", status, subject="o2", messages=SYNC)])
        scenario.status, scenario.reason = status, "" if status is PASSED else "it shows 0"
    return scenario


def run(*scenarios, rulebook="2022-12", **more):
    return Certification(
        rulebook, "fix44", "OMS", "2023-01-02T09:00:00Z", False, list(scenarios or [outcome()]), **more
    )


def test_a_whole_run_is_a_plain_pass_whatever_the_dialect_rules_out():
    report = run(not_applicable={"two": "it is for t7"}, out_of_scope=["two"])

    assert report.headline == "venue certify PASSED: 1 passed"
    assert json.loads(render(report, "json"))["partial"] is False


@pytest.mark.parametrize(
    ("gap", "said"),
    [
        ({"not_selected": 3}, "3 not selected"),
        ({"excluded": ["two"]}, "1 excluded"),
        ({"not_applicable": {"two": "the OMS does not support ioc"}}, "1 not applicable to this OMS or its market"),
        ({"replaced": ["one"]}, "1 replaced by the user's own"),
        ({"shortened": ["one"]}, "1 run without some steps"),
    ],
)
def test_a_partial_run_is_no_plain_pass(gap, said):
    report = run(**gap)

    assert (report.verdict, report.headline) == ("passed", f"venue certify PARTIAL PASS: 1 passed; {said}")
    assert all("partial pass" in render(report, form).lower() for form in FORMATS)


def test_a_waived_failure_is_shown_and_fails_nothing():
    error = Finding("OVERFILL", Severity.ERROR, None, "traffic", 7, "too much", Party.CLIENT)
    waived = outcome("two", FAILED, waiver="Due in 4.3", lines=range(5, 9))
    report = run(
        outcome(), waived, waived={"two": "Due in 4.3"}, traffic=Result("check", [], "2022-12", findings=[error])
    )

    assert report.headline == "venue certify PARTIAL PASS: 1 passed, 1 failed but waived; 1 waived"
    assert all("Due in 4.3" in render(report, form) and "it shows 0" in render(report, form) for form in FORMATS)
    suite = fromstring(render(report, "junit"))
    assert (suite.get("failures"), suite.get("skipped")) == ("0", "1")
    error.line = 9
    assert report.verdict == "failed"


@pytest.mark.parametrize(
    ("waived", "other", "verdict"),
    [(FAILED, FAILED, "failed"), (Status.SKIPPED, PASSED, "passed"), (Status.NOT_REACHED, PASSED, "incomplete")],
)
def test_a_waiver_excuses_only_its_own_scenario_once_tried(waived, other, verdict):
    assert run(outcome("one", other), outcome("two", waived, waiver="why")).verdict == verdict


def test_a_run_in_which_nothing_has_passed_is_no_pass():
    assert run(outcome("one", FAILED, waiver="why")).verdict == "incomplete"


def test_every_attempt_is_kept_with_its_messages():
    report = run(outcome("one", FAILED, PASSED))

    assert report.headline == "venue certify PASSED AFTER RETRIES: 1 passed (1 only on a retry)"
    assert all("it shows 0" in render(report, form) for form in FORMATS)
    (scenario,) = json.loads(render(report, "json"))["scenarios"]
    (first,) = scenario["earlier_attempts"]
    assert (scenario["status"], scenario["attempts"], first["status"]) == ("passed", 2, "failed")
    assert first["steps"][0]["messages"][0] == {"line": 1, "from": "oms", "text": "8=FIX.4.4|9=0|35=D|11=A|"}
    assert [one["line"] for step in first["steps"] for one in step["messages"] if one.get("explains")] == [3, 4, 8]


@pytest.mark.parametrize("form", FORMATS)
def test_the_report_names_what_was_tested(form):
    named = render(run(identity=Identity("Acme", "4.2.1", "Kim"), digest="sha256:abc"), form)
    unnamed = render(run(), form)

    assert [word for word in ("Acme", "4.2.1", "Kim", __version__, "sha256:abc") if word not in named] == []
    assert ('"tester": null' if form == "json" else "not given") in unnamed
    assert "sample OMS" not in unnamed


def test_the_user_s_names_go_before_the_hook_s_but_cannot_hide_the_sample():
    identity = Identity(oms="Acme")

    identity.learn({"name": "Sample", "version": 3, "sample": True, "bug": "overfills", "tester": ["no", "text"]})

    assert identity == Identity("Acme", "3", "", is_sample=True, bug="overfills")
    assert all("sample OMS, with the bug overfills" in render(run(identity=identity), form) for form in FORMATS)


@pytest.mark.parametrize(
    ("command", "is_sample", "bug"),
    [
        ("python -m venue.sample_oms", True, ""),
        ("env X=1 python venue/sample_oms --bug=crosses-early", True, "crosses-early"),
        ("python my_sample_oms.py --bug x", False, ""),
    ],
)
def test_the_sample_is_known_by_its_command(command, is_sample, bug):
    identity = Identity()

    identity.recognise(command)

    assert (identity.is_sample, identity.bug) == (is_sample, bug)


@pytest.mark.parametrize(
    ("subject", "reason", "lines"),
    [
        ("o1", "it shows 0", [1, 2, 5, 6, 7]),
        # Its ClOrdID is the other's OrderID, which must not link them.
        ("o2", "it shows 0", [3, 4, 8]),
        (POSITION, "it shows 0", [7, 8]),
        (None, "OVERFILL in message 3: too much", [3, 4, 8]),
    ],
)
def test_a_failure_is_explained_by_the_messages_of_its_order(subject, reason, lines):
    failed = [StepOutcome("ask", FAILED, subject=subject, messages=SYNC)] if subject else []

    assert [message.line for message in explaining(Attempt(FAILED, reason, [*STORY, *failed]))] == lines


def test_a_line_is_cited_within_its_session():
    first, copy = seen(1, "35=D|11=A"), seen(1, "35=D|11=B")._replace(session="DROP")

    assert cited_in("on session DROP: an order in message 1", [first, copy]) == [copy]
    assert cited_in("an order in message 1", [first, copy]) == [first]


def test_a_reason_quotes_no_password():
    assert brief(parse("8=FIX.4.4\x0135=A\x01554=abc\x01108=30\x01")).endswith("554=***|108=30")


@pytest.mark.parametrize("status", [FAILED, PASSED], ids=["during a step", "after the last"])
def test_a_request_that_nobody_asked_for_is_explained_by_what_provoked_it(status):
    refused = StepOutcome("buy", PASSED, subject="o1", messages=[seen(1, "35=D|11=A"), seen(2, "35=8|11=A|150=8")])
    steps = [refused, StepOutcome("quiet", status, messages=[*SYNC, seen(11, "35=D|11=B")])]

    assert [message.line for message in explaining(Attempt(FAILED, "an order in message 11", steps))] == [1, 2, 11]


def test_a_missing_reaction_is_explained_by_what_called_for_it():
    steps = [StepOutcome("send", PASSED, messages=[seen(1, "35=1|112=T")]), StepOutcome("expect", FAILED)]

    assert [message.line for message in explaining(Attempt(FAILED, "timed out", steps))] == [1]


def test_coverage_has_titles_and_the_untested_clauses():
    report = run(outcome(), outcome("two", FAILED, rule="3.6"), rules={"gtc": "3.3(2)", "logon": "FIX: Logon"})

    rows = {row["rule"]: (row["title"], row["result"]) for row in json.loads(render(report, "json"))["clauses"]}

    assert rows["3.3(2)"] == ("Limit orders and their validity", "partly tested")
    assert rows["3.6"] == ("Book-or-cancel orders", "failed")
    assert rows["2.8"] == ("Objections to a confirmation", "not tested")
    assert rows["FIX: Logon"] == ("", "not tested")
    assert list(rows).index("2.9.9") < list(rows).index("2.10")
    assert all("Objections" in render(report, form) for form in FORMATS)


def test_coverage_is_that_of_the_edition():
    rows = {row["rule"]: row["title"] for row in json.loads(render(run(rulebook="2007-11"), "json"))["clauses"]}

    assert rows["2.3(3)"] == "The trade request and its window"
    assert not any("Improve" in title for title in rows.values())


def test_users_text_stays_text_and_passwords_stay_out():
    text = '"><b>\x1b[2J\x00\udc80'
    scenario = outcome(text, FAILED, FAILED, rule=text, waiver=text)
    scenario.reason = text
    scenario.steps.append(
        StepOutcome(text, FAILED, messages=[seen(11, f"35=A|554=hunter2|58={text}"), Seen(12, True, "")])
    )
    report = run(scenario, identity=Identity(text, text, text, True, text), waived={text: text}, excluded=[text])

    reports = {form: render(report, form) for form in FORMATS}

    assert not any(word in one for one in reports.values() for word in ("\x1b", "\x00", "\udc80", "hunter2"))
    assert '"><b>' not in reports["html"]
    assert fromstring(reports["junit"]).find("*/property[@name='Tester']").get("value") == r'"><b>\x1b[2J\x00\udc80'
    assert json.loads(reports["json"])["tester"] == text


def test_each_role_has_a_line_of_its_own():
    report = run(casting=["front_future: IX", "back_future: IY"])

    assert "  Instruments:   front_future: IX\n                 back_future: IY\n" in render(report, "text")
    assert "<dd>front_future: IX<br>back_future: IY</dd>" in render(report, "html")
    assert 'value="front_future: IX; back_future: IY"' in render(report, "junit")


def test_json_tells_what_no_oms_could_run_from_what_this_one_could_not():
    report = run(not_applicable={"two": "it is for t7", "three": "the OMS does not support ioc"}, out_of_scope=["two"])

    assert json.loads(render(report, "json"))["out_of_scope"] == ["two"]


@pytest.mark.parametrize("form", FORMATS)
def test_the_report_says_what_the_edition_of_2026_rests_on(form):
    texts = [render(run(rulebook=name), form) for name in ("2026-11", "2022-12")]

    assert ["a second-hand summary" in text for text in texts] == [True, False]


@pytest.mark.parametrize("form", FORMATS)
def test_warning_in_the_traffic_is_shown_and_fails_nothing(form):
    finding = Finding("MIFID_ID", Severity.WARNING, None, "traffic", 1, "the execution id is missing", Party.CLIENT)
    report = run(traffic=Result("check", [], "2026-11", findings=[finding, finding]))

    assert report.verdict == "passed"
    assert "the execution id is missing" in render(report, form)
