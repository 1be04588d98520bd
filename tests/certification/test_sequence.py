"""Both sessions of a run through the OMS's client side, in each form of the report."""

import json
import re

from venue.certification.judging.explaining import explaining
from venue.certification.outcome import Certification, ScenarioOutcome, Seen, Status, StepOutcome
from venue.certification.reports import render
from venue.certification.reports.sequence import stages


def client(order, line, fields):
    text = f"8=FIX.4.2|9=0|{fields}|".replace("|", "\x01")
    return Seen(line, fields.startswith("35=8"), text, "CLI", order, is_client=True)


def exchange(order, line, fields):
    return Seen(line, fields[3] in "D0", f"8=FIX.4.4|9=0|{fields}|".replace("|", "\x01"), order=order)


def failed_run(text="late"):
    """The client hears 5 of a fill of 4. At the exchange, o2 has the ClOrdID that o1 has at the client."""
    first = [exchange(2, 1, "35=D|11=R"), exchange(3, 2, "35=8|11=R|37=7|150=0"), client(1, 1, "35=D|11=A|54=1|38=10")]
    second = [exchange(5, 3, "35=D|11=A"), client(4, 2, "35=D|11=B"), exchange(6, 4, "35=1|112=sync1")]
    fill = [exchange(7, 5, "35=8|11=R|37=7|150=F|32=4"), client(8, 3, f"35=8|11=A|150=1|32=5|31=99|58={text}")]
    scenario = ScenarioOutcome("one", "A fill", "2.5")
    scenario.begin_attempt(
        [
            StepOutcome(f"buy {text}", Status.PASSED, subject="o1", messages=first),
            StepOutcome("buy", Status.PASSED, subject="o2", messages=second),
            StepOutcome("sell", Status.FAILED, messages=fill),
            StepOutcome("ask"),
        ]
    )
    scenario.status, scenario.reason = Status.FAILED, "expected 4 as in message 5, but got 5 in message CLI:3"
    return Certification("2022-12", "fix44", "OMS", "2023-01-02T09:00:00Z", False, [scenario])


def test_the_sessions_are_merged_and_the_failed_order_is_marked_in_both():
    shown = stages(failed_run().scenarios[0].all_attempts[-1], "fix44")
    arrows = [arrow for stage in shown for arrow in stage.arrows]

    assert [stage.number for stage in shown] == [1, 2, 3]
    assert [(one.message.place, *one.ends, one.points_right, one.explains, one.is_cited) for one in arrows] == [
        ("CLI:1", "client", "OMS", True, True, False),
        ("1", "OMS", "exchange", True, True, False),
        ("2", "exchange", "OMS", False, True, False),
        ("CLI:2", "client", "OMS", True, False, False),
        ("3", "OMS", "exchange", True, False, False),
        ("5", "exchange", "OMS", False, True, True),
        ("CLI:3", "OMS", "client", False, True, True),
    ]
    assert arrows[-1].summary == ["partial fill", "last 5", "at 99", "id A", "text late"]


def test_the_page_has_one_diagram_and_escapes_what_others_wrote():
    page = render(failed_run('"><script>\x1b'), "html")

    assert page.count('class="sequence"') == 1
    assert page.count('<details class="client left explains cited">') == 1
    assert "<script>" not in page
    assert "\x1b" not in page


def test_text_and_json_say_who_sent_each_message():
    report = failed_run()
    steps = json.loads(render(report, "json"))["scenarios"][0]["steps"]

    assert [(one["from"], one.get("to")) for one in steps[0]["messages"]] == [
        ("client", "oms"),
        ("oms", None),
        ("venue", None),
    ]
    assert (steps[2]["messages"][1]["to"], steps[2]["messages"][1]["session"]) == ("client", "CLI")
    assert re.findall(r"(\S+) +(\w+ > \w+)", render(report, "text"))[-2:] == [
        ("5", "exchange > OMS"),
        ("CLI:3", "OMS > client"),
    ]
    assert len(explaining(report.scenarios[0].all_attempts[-1])) == 5
