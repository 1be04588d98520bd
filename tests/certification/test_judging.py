"""What fails an OMS although every step saw what it waited for."""

import itertools

import pytest

from tests.certification.scripted import ScriptedOms, altering, reasons
from tests.support.wire import utc_now
from venue.fix import tags as tag

BUY = "buy 10 FDAX @ 14000 as o1"
FILL = {"market": "sell 4 FDAX @ 14000"}
CHAIN = ["buy 10 FDAX @ 14000 gtc as o1", "replace o1 8", "cancel o1"]
ORDER = {35: "D", 11: "extra", 55: "FDAX", 54: 1, 38: 10, 40: 2, 44: 14000, 60: utc_now()}
SELF_MATCH_ID = tag.MATCH_INST_CROSS_ID


def on_fill(message):
    class Reacting(ScriptedOms):
        def book(self, report):
            super().book(report)
            if report[150] == "F":
                self.send({key: report[34] if value == "ours" else value for key, value in message.items()})

    return Reacting()


def test_the_scripted_oms_is_sound():
    assert reasons(ScriptedOms(), CHAIN, [BUY, FILL, {"ask": "filled", "of": "o1", "equals": 4}]) == ["", ""]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (ORDER | {60: None}, "no message that the venue rejects"),
        (ORDER, "new order that nobody asked for, in message"),
        ({35: "F", 11: "x", 41: "c1", 55: "FDAX", 54: 1, 38: 10}, "cancel order that nobody asked for"),
        ({35: "3", 45: "ours"}, "our sound ExecutionReport(8)"),
        ({35: "j", 45: "ours", 372: "8", 380: 3}, "but got a BusinessMessageReject(j)"),
        ({35: "5"}, "a Logout that nobody asked for"),
        ({35: "4", 36: 50}, "a SequenceReset without GapFillFlag(123)=Y"),
    ],
)
def test_an_unasked_message_after_the_last_step_fails(message, cause):
    timed = message | ({60: utc_now()} if message[35] in "DF" else {})
    sent = {key: value for key, value in timed.items() if message.get(key, "") is not None}

    assert cause in reasons(on_fill(sent), [BUY, FILL])[0]


@pytest.mark.parametrize(
    "query", [{35: "H", 11: "c1", 55: "FDAX", 54: 1}, {35: "1", 112: "mine"}, {35: "e", 324: "q", 55: "FDAX", 263: 0}]
)
def test_queries_are_harmless(query):
    assert reasons(on_fill(query), [BUY, FILL, "cancel o1"]) == [""]


@pytest.mark.parametrize("moment", ["do_begin", "do_order"])
def test_a_late_request_fails_the_scenario_that_provoked_it(moment):
    class Late(ScriptedOms):
        async def tell(self, request):
            if f"do_{request['action']}" == moment and "c1" in self.names:
                self.send(ORDER | {60: utc_now()})
            return await super().tell(request)

    first, second = reasons(Late(), [BUY], ["sell 1 FGBL @ 140 as o1"], after_wrong_request=5)

    assert (first.partition(", in message")[0], second) == (
        "after the last step: expected no further request, but got new order that nobody asked for",
        "",
    )


@pytest.mark.parametrize("steps", [[BUY, {"quiet": True, "seconds": 0.1}], [{"oms": BUY, "seconds": 0.1}]])
def test_a_retry_shows_because_the_step_really_waits(steps):
    class Impatient(ScriptedOms):
        async def do_order(self, request):
            await super().do_order(request)
            self.later(0.05, self.send, self.orders["o1"] | {11: "again"})

    assert "nobody asked for" in reasons(Impatient(), steps, second=1)[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"D": {528: "A"}}, "capacity own, but got agent"),
        ({"D": {529: "5"}}, "capacity own, but got market_making"),
        ({"D": {77: "C"}}, "position effect open, but got close"),
        ({"D": {453: 1, 448: "OTHER", 447: "D", 452: 17}}, "contra firm none, but got OTHER"),
        ({"D": {60: "20200101-09:00:00"}}, "TransactTime(60)"),
        ({"D": {1: "A1"}, "G": {1: None}}, "keep the order's account A1, but it leaves that out"),
        ({"D": {1: "A1"}, "G": {1: "A2"}}, "keep the order's account A1, but got A2"),
        ({"D": {SELF_MATCH_ID: 9}, "G": {SELF_MATCH_ID: None}}, "keep the order's self match id 9"),
        ({"G": {59: None}}, "keep the order's validity gtc"),
        ({"G": {528: "A"}}, "keep the order's capacity own, but got agent"),
        ({"F": {54: 2}}, "side buy, but got sell"),
        ({"F": {55: "FGBL"}}, "but got FGBL"),
        ({"F": {38: 10}}, "OrderQty(38)"),
        ({"F": {41: "c1"}}, "OrigClOrdID(41) c2, the order's last accepted ClOrdID, but got c1"),
    ],
)
def test_each_field_is_judged(changes, cause):
    assert cause in reasons(altering(**changes), CHAIN)[0]


def test_a_self_match_id_must_not_stick():
    class Sticky(ScriptedOms):
        def alter(self, message):
            return message | {SELF_MATCH_ID: 7}

    (reason,) = reasons(Sticky(), ["buy 1 FDAX @ 13990 smp 7 as s", BUY])

    assert "no self match id, but got 7, which was named for an earlier order" in reason


class CountsAfresh(ScriptedOms):
    at = "begin"

    async def tell(self, request):
        if request["action"] == self.at:
            self.ids = (f"c{number}" for number in itertools.count(1))
        return await super().tell(request)


def test_only_a_hook_without_knows_may_count_afresh_at_begin():
    class Knowing(CountsAfresh):
        async def do_start(self, request):
            await super().do_start(request)
            return {"knows": []}

    assert reasons(CountsAfresh(), CHAIN, CHAIN) == ["", ""]
    reason = reasons(Knowing(), [BUY], [BUY])[1]
    assert "but got c1, which was already used" in reason
    assert reason.endswith("in s1")


def test_ids_must_not_start_again_at_a_logon():
    oms = CountsAfresh()
    oms.at = "logon"

    assert "expected a new ClOrdID" in reasons(oms, [BUY], ["logout", "logon", BUY])[1]


def test_a_value_that_is_right_only_until_the_report_is_booked_fails():
    class BooksWrongly(ScriptedOms):
        def receive(self, message):
            super().receive(message)
            if message[35] == "9":
                self.later(0.02, self.shown["o1"].update, {"status": "cancelled"})

    refused = [BUY, {"fault": "reject"}, {"oms": "cancel o1", "rejected": "INJECTED_REJECT"}]
    steps = [*refused, {"ask": "status", "of": "o1", "equals": "open"}]

    (reason,) = reasons(BooksWrongly(), steps, first_booking=0.1, patience=0.15)

    assert "status open for o1, but it shows cancelled" in reason


def test_a_reconnect_must_not_reset():
    class Resets(ScriptedOms):
        async def do_logon(self, request):
            await super().do_logon(request | {"reset": True})

    assert "without 141=Y" in reasons(Resets(), [BUY, {"fault": "disconnect"}, "logon"])[0]


def quoting(sides):
    class Quoting(ScriptedOms):
        async def do_quote(self, _):
            self.send({35: "S", 117: "q1", 55: "FDAX"} | sides)

    return Quoting()


@pytest.mark.parametrize(
    ("offer", "reason"),
    [
        ({135: 0}, ""),
        ({133: 14010, 135: 0}, ""),
        ({}, "expected entry 1 sell quantity 0, but got none"),
        ({133: 14010, 135: 2}, "expected entry 1 sell quantity 0, but got 2"),
    ],
)
def test_a_deleted_side_of_a_quote_needs_its_size_and_no_price(offer, reason):
    (found,) = reasons(quoting({132: 13990, 134: 3} | offer), ["quote FDAX 3@13990 0@14010"])

    assert found.partition(" (message")[0] == reason


def test_a_wrong_value_names_each_fault_before_it():
    steps = [{"fault": "split"}, {"fault": "duplicate"}, {"fault": "clear"}, BUY]

    (reason,) = reasons(ScriptedOms(), [*steps, {"ask": "filled", "of": "o1", "equals": 4}], patience=0)

    assert reason.endswith("this follows the fault split and the fault duplicate")
