"""Certification under the edition 2026-11, and in FIX LF 15.0."""

import asyncio
from dataclasses import replace
from pathlib import Path

import pytest

from tests.certification.demo import certify_in_process
from tests.certification.scripted import SETUP, ScriptedOms, reasons
from tests.support.wire import utc_now
from venue.certification.operators import start
from venue.fix.codec import SOH
from venue.reference.rulebook.editions import EDITIONS
from venue.sample_oms.oms import Oms

EDITION = "2026-11"


def failures(report):
    assert report.scenarios
    return {one.name: one.reason for one in report.scenarios if one.status != "passed"}


@pytest.mark.parametrize(
    ("rulebook", "knows_releases", "spoken"),
    [(EDITION, True, ("15.0", "t7-15.0")), (EDITION, False, ("12.0", "t7")), ("2022-12", True, ("12.0", "t7"))],
)
def test_start_names_a_dictionary_that_fits_the_release_which_the_hook_speaks(rulebook, knows_releases, spoken):
    heard = set()

    class Listening(Oms):
        def __init__(self, connection, *others):
            super().__init__(
                connection if knows_releases else replace(connection, release="12.0", dictionaries={}), *others
            )

        def on_message(self, session, message):
            own = self.session(session)
            heard.add((own.dialect.logon().get(1408), Path(own.quickfix_settings()["DataDictionary"]).stem))
            super().on_message(session, message)

    assert failures(certify_in_process("order-limit", oms=Listening, rulebook=rulebook, dialect="t7")) == {}
    assert heard == {spoken}


def test_the_sample_oms_passes_in_release_15_where_the_rule_or_the_layout_differs():
    names = ("order-stop", "eurex-self-match-default", "eurex-improve-alone")
    report = certify_in_process(*names, rulebook=EDITION, dialect="t7")

    assert (len(report.scenarios), failures(report)) == (len(names), {})


def test_a_hook_that_does_not_know_the_edition_is_started_with_the_one_before():
    class Older(ScriptedOms):
        async def do_start(self, request):
            return {} if request["rulebook"] == "2022-12" else {"error": "unknown rulebook"}

    assert asyncio.run(start(Older(), {"rulebook": EDITION})) == {}
    assert asyncio.run(start(Older(), {"rulebook": "2021-11"})) == {"error": "unknown rulebook"}


class CrossesInOne(ScriptedOms):
    """Answers `cross` with one NewOrderCross(s), in which `wrong` replaces one text with another."""

    def __init__(self, *, is_client=False, wrong=("", "")):
        super().__init__()
        self.is_client, self.wrong = is_client, wrong

    async def do_cross(self, request):
        self.names |= {"b": "x.buy", "s": "x.sell"}
        sides = "552=2|54=1|11=b|38=10|528=P|54=2|11=s|38=10|528=P"
        body = f"1|549=2|550=1|{sides}|55=FDAX|60={utc_now()}|40=2|44={request['price']}|28771=1"
        self.send({35: "s", 548: body.replace(*self.wrong).replace("|", SOH)})

    def book(self, report):
        if report[150] != "L":
            super().book(report)


CROSS = [
    {"market": "sell 3 FDAX @ 13999"},
    "cross 10 FDAX @ 14000 as x",
    {"ask": "filled", "of": "x.buy", "equals": "10"},
    {"ask": "filled", "of": "x.sell", "equals": "7"},
]
SETUP_2026 = replace(SETUP, edition=EDITIONS[EDITION])


@pytest.mark.parametrize("is_client", [False, True])
def test_a_cross_may_be_entered_as_one_request(is_client):
    assert reasons(CrossesInOne(is_client=is_client), CROSS, setup=SETUP_2026) == [""]


@pytest.mark.parametrize(
    ("is_client", "wrong", "words"),
    [
        (False, ("38=10", "38=9"), "expected quantity 10, but got 9"),
        (True, ("44=14000", "44=14001"), "expected price 14000, but got 14001"),
        (True, ("55=FDAX", "55=FDAX|48=1002|22=8"), "expected instrument"),
        (False, ("54=2", "54=1"), "but got no sell side"),
    ],
)
def test_a_cross_in_one_request_must_have_the_terms_that_were_asked_for(is_client, wrong, words):
    assert words in reasons(CrossesInOne(is_client=is_client, wrong=wrong), CROSS, setup=SETUP_2026)[0]


def test_a_cross_in_one_request_fails_under_an_older_edition_and_names_the_newer():
    assert "--rulebook 2026-11" in reasons(CrossesInOne(), CROSS)[0]


def test_a_cross_in_one_request_may_be_refused_by_a_fault():
    steps = [{"fault": "reject"}, {"oms": "cross 10 FDAX @ 14000 as x", "rejected": "INJECTED_REJECT"}]
    assert reasons(CrossesInOne(), steps, setup=SETUP_2026) == [""]
