"""The values that a hook is asked for although no step asks."""

import re

import pytest

from tests.certification.scripted import ScriptedOms, reasons

ORDER = "buy 10 FDAX @ 14000 as o1"
FILL = {"market": "sell 4 FDAX @ 14000"}


class ShowsAll(ScriptedOms):
    """`bent` has answers to give in place of the true ones, by question and the order's status."""

    def __init__(self, **bent):
        super().__init__()
        self.bent = bent
        self.asked = []

    def book(self, report):
        super().book(report)
        numbers = {"open": 151, "quantity": 38, "price": 44, "average_price": 6}
        self.shown[self.names[report[11]]] |= {what: report[number] for what, number in numbers.items()}

    async def do_ask(self, request):
        what, order = request["what"], self.shown["o1"]
        self.asked.append((what, request["of"]))
        value = order["filled"] if what == "position" else order[what]
        return self.bent.get(f"{what}_{order['status']}", {"value": str(value)})


def test_every_value_is_asked_for():
    oms = ShowsAll()
    assert reasons(oms, [ORDER, FILL]) == [""]
    of_order = {(what, "o1") for what in ("status", "filled", "open", "quantity", "price", "average_price")}
    assert set(oms.asked) == of_order | {("position", "FDAX")}


@pytest.mark.parametrize(
    ("what", "right"),
    [("status", "cancelled"), ("filled", 4), ("open", 0), ("quantity", 10), ("price", 14000), ("average_price", 14000)],
)
def test_a_wrong_value_fails_with_its_report(what, right):
    oms = ShowsAll(**{f"{what}_cancelled": {"value": "7"}})
    [reason] = reasons(oms, [ORDER, FILL, "cancel o1"], patience=0.02)
    wanted = f"expected the OMS to show {what.replace('_', ' ')} {right} for o1 after the report in message"
    assert re.fullmatch(rf"{wanted} \d+, but it shows 7", reason)


def test_a_value_that_a_later_report_mends_still_fails():
    [reason] = reasons(ShowsAll(open_open={"value": "10"}), [ORDER, FILL, "cancel o1"], patience=0.02)
    assert "open 6 for o1" in reason


def test_a_position_must_not_show_in_another_month():
    class KnowsJune(ShowsAll):
        def alter(self, message):
            return message | ({48: 1002, 22: 8} if message[38] == 1 else {})

    found = reasons(KnowsJune(), ["buy 1 FDAX/1002 @ 14000 as o1"], [ORDER, FILL], patience=0.02)
    assert found[0] == ""
    assert "position 0 for FDAX/1002 where it has not traded in this scenario, but it shows 4" in found[1]


@pytest.mark.parametrize("answer", [{"value": "6"}, {"unsupported": True}, {"error": "no such order"}])
def test_an_ended_order_may_show_what_was_open_or_nothing(answer):
    assert reasons(ShowsAll(open_cancelled=answer), [ORDER, FILL, "cancel o1"], patience=0.02) == [""]


def test_a_report_that_is_held_back_counts_once_it_has_come():
    steps = [ORDER, {"fault": "delay", "body": {"ms": 5000}}, FILL, {"advance_ms": 1}]
    oms = ShowsAll()
    assert reasons(oms, steps, patience=0.02) == [""]
    assert ("average_price", "o1") in oms.asked
