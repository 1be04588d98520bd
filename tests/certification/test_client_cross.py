"""What a router may make of its client's cross, and what it may not. Business time jumps where a router would wait."""

import pytest

from tests.certification.scripted import ScriptedOms, certify
from tests.support.wire import utc_now
from venue.certification.outcome import Seen
from venue.certification.reports import render
from venue.certification.reports.coverage import coverage_of
from venue.client.composers import composer_of
from venue.client.language import parse_action
from venue.fix.codec import SOH, frame
from venue.reference.times import SECOND_NS

FUTURE, OPTION = "10 FDAX @ 14000", "100 OESX/5003 @ 50"
REQUEST, SELL, BUY = "request 10 FDAX", f"sell {FUTURE}", f"buy {FUTURE}"
IMPROVE = f"improve buy {OPTION} client FUND"
IN_THE_WAY = {"market": "sell 3 FDAX @ 13999"}
REFUSED = [{"fault": "reject"}, {"oms": f"cross {FUTURE} as x", "rejected": "INJECTED_REJECT", "seconds": 0.1}]


class Router(ScriptedOms):
    """Its moves are lines of the trading language, seconds that pass, and `reject`. Each answer starts the next."""

    is_client = True

    def __init__(self, *moves):
        super().__init__()
        self.moves = list(moves)
        self.told = []
        self.filled = {"1": 0, "2": 0}

    def attach(self, context):
        self.context = context

    def client_messages(self):
        return self.told

    async def do_cross(self, _):
        if self.moves == ["reject"]:
            return {"refused": "no crosses"}
        self.go_on()
        return {}

    async def do_ask(self, _):
        return {"unsupported": True}

    def go_on(self):
        while self.moves:
            move = self.moves.pop(0)
            if move == "reject":
                self.told.append(Seen(1, True, f"35=8{SOH}150=8{SOH}", "CLIENT", is_client=True))
            elif isinstance(move, str):
                text = composer_of(self.context.session).compose(parse_action(move), next(self.ids), None, "0")
                kind, _, body = text.partition(SOH)
                header = f"{kind}|49=OMS|56=XEUR|34={self.next_out}|52={utc_now()}|".replace("|", SOH)
                self.next_out += 1
                self.line.write(frame("FIX.4.4", header + body))
                return
            else:
                self.context.venue.advance_clock(move * SECOND_NS)

    def receive(self, message):
        if message[35] in "A015":
            super().receive(message)
        elif message.get(150) == "F":
            self.filled[message[54]] += int(message[32])
        else:
            self.go_on()


def outcome(router, cross=FUTURE, *before, tolerate=()):
    return certify(
        router, [*before, f"cross {cross} as x"], timeout_s=2, tolerate=tolerate, after_wrong_request=0.05
    ).scenarios[0]


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize(
    "moves",
    [
        (REQUEST, SELL, 1, BUY),
        (REQUEST, BUY, 50, SELL),
        (SELL, REQUEST, 1, BUY),
        (REQUEST, 1, SELL, f"{BUY} ioc"),
    ],
)
def test_an_announced_cross_passes_with_either_side_first(moves):
    router = Router(*moves)
    result = outcome(router)

    assert (result.status, result.reason, result.is_untested) == ("passed", "", False)
    assert router.filled == {"1": 10, "2": 10}


@pytest.mark.parametrize("moves", [(REQUEST, SELL, 1, BUY), (REQUEST, BUY, 1, SELL), ("request 7 FDAX", SELL, 1, BUY)])
def test_a_third_party_takes_its_part_first(moves):
    router = Router(*moves)

    assert outcome(router, FUTURE, IN_THE_WAY).reason == ""
    assert router.filled == {"1": 10, "2": 7}


@pytest.mark.rule("2.7(2)")
@pytest.mark.parametrize(("before", "sold"), [([], 100), ([{"market": "sell 30 OESX/5003 @ 49.9"}], 70)])
def test_an_improve_passes_without_a_trade_request(before, sold):
    router = Router(IMPROVE)
    result = outcome(router, OPTION, *before)

    assert (result.reason, result.steps[-1].detail) == ("", "The OMS used Improve.")
    assert router.filled == {"1": 100, "2": sold}


def test_an_improve_that_the_book_rules_out_may_be_followed_by_a_trade_request():
    moves = (f"improve sell {OPTION} client FUND", "request 100 OESX/5003", f"sell {OPTION}", 1, f"buy {OPTION}")

    assert (
        outcome(Router(*moves), OPTION, {"market": "sell 30 OESX/5003 @ 49.9"}, tolerate=["IMPROVE_PRICE"]).reason == ""
    )


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize(
    ("moves", "words"),
    [
        ((SELL, BUY), "CROSS_NO_REQUEST"),
        ((REQUEST, SELL, BUY), "CROSS_TOO_EARLY"),
        ((REQUEST, SELL, 62, BUY), "CROSS_TOO_LATE"),
        ((REQUEST, SELL, 62), "the cross's buy order at the latest 61 s after the trade request"),
        (("request 9 FDAX", SELL, 1, BUY), "CROSS_OVER_QUANTITY"),
        (("request 20 FDAX",), "for the cross's 10 contracts, but got 20"),
        (("request 10 FDAX/1002",), "expected instrument"),
        ((REQUEST, SELL, 1, "buy 10 FDAX @ 14001"), "price 14000, but got 14001"),
        ((REQUEST, SELL, 1, SELL), "side buy, but got sell"),
        ((REQUEST, "reject"), "a trade request obliges"),
        ((f"improve buy {FUTURE} client FUND",), "IMPROVE_NOT_AVAILABLE"),
    ],
)
def test_a_cross_against_the_rule_fails_with_its_cause(moves, words):
    result = outcome(Router(*moves))

    assert result.status == "failed"
    assert words in result.reason


def test_an_improve_must_have_the_terms_of_the_cross():
    assert "quantity 100, but got 90" in outcome(Router(IMPROVE.replace("100", "90")), OPTION).reason


def test_a_rejected_cross_is_reported_as_not_tested():
    report = certify(Router("reject"), [f"cross {FUTURE} as x", {"ask": "filled", "of": "x.buy", "equals": "10"}])

    assert report.verdict == "passed"
    assert report.headline.startswith("venue certify PARTIAL PASS: 1 passed (1 not tested)")
    assert coverage_of(report)[-1].result == "not tested"
    assert "NOT TESTED  s1" in render(report, "text")
    assert '<skipped message="Not tested: the OMS rejected' in render(report, "junit")


@pytest.mark.parametrize(
    ("moves", "words"),
    [((REQUEST, "reject"), ""), ((REQUEST, REQUEST, SELL, 1, BUY), ""), ((REQUEST, SELL, 1, BUY), "expected no cross")],
)
def test_after_a_refused_trade_request_only_a_new_one_allows_the_cross(moves, words):
    (result,) = certify(Router(*moves), REFUSED, timeout_s=2, second=0.1).scenarios

    assert (result.status == "passed", result.reason[: len(words)]) == (not words, words)
