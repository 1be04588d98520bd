"""What a sound OMS may do differently from ours."""

import asyncio

import pytest

from tests.certification.scripted import ScriptedOms, altering, certify, reasons
from venue.certification.attended.person import Person
from venue.certification.scenarios.profile import Profile
from venue.fix import tags as tag

BUY = "buy 10 FDAX @ 14000 as o1"
CHAIN = [BUY, "replace o1 8", "replace o1 @ 13999", "cancel o1", {"ask": "status", "of": "o1", "equals": "cancelled"}]
FILLED = [BUY, {"market": "sell 4 FDAX @ 14000"}, {"ask": "filled", "of": "o1", "equals": 4}]
HALT = {"exchange": "products/FDAX/halt", "body": {"halted": True}}
LOST = [{"fault": "ignore_inbound"}, BUY, {"expect": "35=D|43=Y"}, {"ask": "status", "of": "o1", "equals": "open"}]


class BooksLate(ScriptedOms):
    def book(self, report):
        self.later(0.02, super().book, report)


def test_a_value_is_asked_again_until_it_is_booked():
    assert reasons(BooksLate(), FILLED) == [""]


def test_the_next_request_does_not_overtake_the_booking():
    assert reasons(BooksLate(), CHAIN, first_booking=0.05) == [""]


@pytest.mark.parametrize("says_so", [True, False])
def test_an_oms_that_is_not_ready_after_its_logon_is_told_again(says_so):
    class NotReady(ScriptedOms):
        is_ready = False

        async def do_order(self, request):
            if self.is_ready:
                return await super().do_order(request)
            self.is_ready = True
            self.send({35: "e", 324: "own", 55: "FDAX", 263: 0})
            self.shown["o1"] = {"status": "rejected"}
            return {"error": "not ready"} if says_so else {}

    assert reasons(NotReady(), FILLED, getting_ready=60, before_asking=0) == [""]


def test_an_error_that_lasts_fails():
    class Broken(ScriptedOms):
        async def do_order(self, _):
            return {"error": "no such book"}

    assert reasons(Broken(), [BUY], patience=0) == [f"expected {BUY}, but the hook reports: no such book"]


@pytest.mark.parametrize(
    "changes",
    [
        {"D": {1: "HOUSE"}},
        {"D": {tag.MATCH_INST_CROSS_ID: 99}},
        {"D": {453: 1, 448: "DESK", 447: "D", 452: 3}},
        {"F": {37: "NONE"}},
    ],
)
def test_house_defaults_pass(changes):
    assert reasons(altering(**changes), CHAIN) == [""]


def test_an_oms_that_cannot_switch_capacity_may_have_either():
    assert reasons(altering(D={528: "A"}), CHAIN, profile=Profile(supports=["cancel", "replace"])) == [""]


def test_a_house_self_match_id_may_take_the_place_of_a_named_one():
    assert reasons(altering(D={tag.MATCH_INST_CROSS_ID: 99}), [BUY], ["buy 1 FDAX @ 14000 smp 7 as o1"]) == ["", ""]


def test_a_house_self_match_id_ends_a_cross_and_the_report_says_so():
    steps = ["sell 10 FDAX @ 14000 as s", BUY, {"ask": "filled", "of": "o1", "equals": 10}]

    report = certify(altering(D={tag.MATCH_INST_CROSS_ID: 99}), steps)

    assert (report.verdict, report.cut_short) == (
        "passed",
        {"s1": "the OMS's own self-match id 99 prevented the trade"},
    )
    assert "1 cut short" in report.headline


def test_a_house_self_match_id_does_not_end_a_scenario_that_means_the_trade_to_be_prevented():
    orders = ["sell 10 FDAX @ 14000 smp 7 as s", "buy 4 FDAX @ 14000 smp 7 as o1"]

    report = certify(altering(D={tag.MATCH_INST_CROSS_ID: 99}), [*orders, {"ask": "filled", "of": "o1", "equals": 4}])

    assert (report.verdict, report.cut_short) == ("failed", {})


@pytest.mark.parametrize("reaction", ["resends", "gives up", "enters it anew"])
def test_a_lost_order_may_be_gap_filled(reaction):
    class Stale(ScriptedOms):
        def resend(self, number):
            self.gap_fill(number)
            if reaction == "enters it anew" and self.sent[number][35] == "D":
                self.later(0, self.request, "o1", self.sent[number] | {11: "anew"})

    report = certify(ScriptedOms() if reaction == "resends" else Stale(), LOST, after_run=0.05)

    assert (report.verdict, bool(report.cut_short)) == ("passed", reaction == "gives up")


def test_789_takes_the_place_of_a_resend_request():
    class Recovers(ScriptedOms):
        def send(self, message, number=None):
            super().send(message | ({789: self.next_in} if message[35] == "A" else {}), number)

    steps = [BUY, "logout", FILLED[1], "logon", {"expect": "35=2"}, FILLED[2]]

    assert reasons(Recovers(), steps) == [""]


@pytest.mark.parametrize("says_so", [True, False])
def test_an_order_may_be_blocked_during_a_halt_and_the_next_scenario_is_open(says_so):
    class Blocks(ScriptedOms):
        is_halted = False

        def receive(self, message):
            super().receive(message)
            if message[35] == "f":
                self.is_halted = message[326] == "2"

        async def do_begin(self, request):
            await super().do_begin(request)
            self.send({35: "e", 324: next(self.ids), 55: "FDAX", 48: 1001, 22: 8, 263: 1})

        async def do_order(self, request):
            if not self.is_halted:
                return await super().do_order(request)
            if says_so:
                return {"error": "halted"}
            self.shown["o1"] = {"status": "rejected"}
            return {}

    halted = [
        {"quiet": True},
        HALT,
        {"oms": BUY, "rejected": "NOT_IN_PHASE"},
        {"ask": "status", "of": "o1", "equals": "rejected"},
    ]

    first, second = certify(Blocks(), halted, FILLED, getting_ready=0, before_asking=0).scenarios

    assert (first.reason, second.reason) == ("", "")
    assert first.steps[2].detail.startswith("The OMS itself refused")


def test_a_person_can_say_that_the_oms_has_refused():
    person = Person(lambda _: None)

    class Attended(ScriptedOms):
        attended = True
        await_refusal = person.await_refusal

        async def do_order(self, _):
            self.later(0, person.hear, "Refused\n")

    assert reasons(Attended(), [HALT, {"oms": BUY, "rejected": "NOT_IN_PHASE"}]) == [""]


def test_only_an_order_that_the_oms_has_refused_may_be_missing():
    person = Person(lambda _: None)

    class Attended(ScriptedOms):
        attended = True
        await_refusal = person.await_refusal

        async def do_order(self, _):
            self.later(0, person.hear, "refused")

        async def do_ask(self, _):
            return {"value": "nothing"}

    refused = [HALT, {"oms": BUY, "rejected": "NOT_IN_PHASE"}, {"ask": "status", "of": "o1", "equals": "rejected"}]

    assert reasons(Attended(), refused) == [""]
    assert "shows nothing" in reasons(Attended(), [*refused, {"ask": "position", "of": "FDAX", "equals": 0}])[0]


def test_an_oms_cannot_refuse_what_only_a_fault_would_refuse():
    class Refuses(ScriptedOms):
        async def do_order(self, _):
            return {"error": "no"}

    steps = [{"fault": "reject"}, {"oms": BUY, "rejected": "INJECTED_REJECT"}]

    assert "the hook reports: no" in reasons(Refuses(), steps, patience=0)[0]


def test_a_reconnect_may_take_longer_than_a_step():
    class Slow(ScriptedOms):
        async def tell(self, request):
            if request["action"] != "logon" or not self.line:
                return await super().tell(request)
            self.later(0.6, asyncio.ensure_future, self.do_logon(request))
            return {}

    assert reasons(Slow(), [{"fault": "disconnect"}, "logon"], timeout_s=0.5) == [""]


class SlowToSeeLogout(ScriptedOms):
    is_up = False

    async def do_logon(self, request):
        if not self.is_up:
            self.is_up = True
            await super().do_logon(request)

    def receive(self, message):
        super().receive(message)
        if message[35] == "5":
            self.later(0.03, setattr, self, "is_up", False)


def test_an_oms_is_not_told_to_log_on_before_it_has_seen_the_logout():
    assert reasons(SlowToSeeLogout(), ["logout", "logon"], after_logout=0.2) == [""]


def test_nor_is_it_after_a_failed_scenario():
    wrong = ["buy 10 FDAX @ 14000 as o1", {"ask": "filled", "of": "o1", "equals": 4}]

    first, second = reasons(SlowToSeeLogout(), wrong, ["buy 1 FDAX @ 14000 as o1"], after_logout=0.2, patience=0)

    assert "to show filled 4" in first
    assert not second


def test_an_oms_that_stays_away_after_the_venue_s_logout_is_stopped_and_started():
    class StaysAway(ScriptedOms):
        is_started = False

        async def do_logon(self, request):
            if not self.is_started:
                self.is_started = True
                await super().do_logon(request)

        async def do_logout(self, _):
            self.is_started = False

        def receive(self, message):
            if message[35] == "5":
                self.send({35: "5"})
            super().receive(message)

    steps = [{"send": "35=5"}, {"expect": "35=5"}, {"fault": "disconnect"}, "logon", "buy 1 FDAX @ 14000 as o1"]

    assert reasons(StaysAway(), steps, timeout_s=1, reconnect=0) == [""]


def test_an_oms_that_heeds_a_stop_may_refuse_orders_and_is_released_before_the_next_scenario():
    class Heeds(ScriptedOms):
        is_stopped = False

        def receive(self, message):
            if message[35] == "B":
                self.is_stopped = message[tag.HEADLINE] != "STOP_RELEASED"
            super().receive(message)

        async def do_order(self, request):
            return {"error": "the firm is stopped"} if self.is_stopped else await super().do_order(request)

    stop = {"exchange": "firms/OMSFIRM/stop", "body": {"stopped": True, "by": "clearer"}}
    assert reasons(Heeds(), [stop, {"oms": BUY, "rejected": "FIRM_STOPPED"}], FILLED, timeout_s=2) == ["", ""]
