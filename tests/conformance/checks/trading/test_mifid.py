from dataclasses import replace

import pytest

from tests.support.floor import Floor
from tests.support.logs import DEMO, Story
from tests.support.t7 import LOG_ON, SETTINGS, flow, order
from venue.client.composers import composer_for
from venue.client.language import parse_action
from venue.fix.codec import SOH
from venue.reference.rulebook.editions import EDITIONS
from venue.sample_oms.dialects.t7 import T7
from venue.sample_oms.instruction import Connection, Instruction

USER = "448=7|447=D|452=36"
EXECUTION = "448=8|447=P|452=12|2376=22"
DECISION = "448=9|447=P|452=122|2376=24"
CLIENT = "448=55|447=P|452=3"
FDAX = "55=FDAX|48=1|22=M"


def group(*parties):
    return "|".join([f"453={len(parties)}", *parties])


def warnings(fields, rulebook="2026-11", **options):
    result = Story().client(fields.strip("|")).check(setup=replace(DEMO, edition=EDITIONS[rulebook]), **options)
    found = [one for one in result.findings if one.code == "MIFID_ID"]
    assert {(one.severity, one.party) for one in found} <= {("warning", "client")}
    return [one.about for one in found]


@pytest.mark.parametrize(
    ("capacity", "parties", "due"),
    [
        (5, [EXECUTION, DECISION], None),
        (1, [EXECUTION, CLIENT], None),
        (1, [CLIENT], "execution id (452=12) is missing"),
        (6, [EXECUTION], "investment decision id (452=122) is missing"),
        (5, ["448=8|447=D|452=12|2376=22", DECISION], "execution id (452=12) is not marked as a short code"),
        (5, [EXECUTION, "448=9|447=P|452=122"], "investment decision id (452=122) has no PartyRoleQualifier(2376)"),
        (1, [EXECUTION, "448=FUND|447=P|452=3"], "client id (452=3) is marked as a short code, but is no number"),
    ],
)
def test_doubtful_mifid_id_is_a_warning_under_2026_alone(capacity, parties, due):
    fields = order("a", 1, 1, 14000, on=FDAX, parties=group(USER, *parties), capacity=capacity)

    assert [about[: len(due or "")] for about in warnings(fields)] == ([due] if due else [])
    assert warnings(fields, "2022-12") == warnings(fields, protocol_only=True) == []


def test_each_side_of_a_cross_is_judged_by_its_own_parties():
    sides = f"552=2|{group(EXECUTION)}|54=1|1815=1|{group(DECISION)}|54=2|1815=5"
    fields = f"35=U29|1116=1|1117=7|1118=D|1119=36|{sides}|{FDAX}|44=14000|38=1|2672=1|28771=2"

    assert warnings(fields) == ["client id (452=3) is missing", "execution id (452=12) is missing"]


def test_venue_takes_an_order_without_mifid_ids():
    floor = Floor(SETTINGS, "2026-11")
    floor.send("LF", LOG_ON)

    assert flow(floor.send("LF", order("a", 1, 1, 99))) == ["0 0 101"]


@pytest.mark.parametrize(
    "line",
    [
        "buy 1 FDAX @ 14000",
        "buy 1 FDAX @ 14000 client FUND",
        "buy 1 FDAX @ 14000 mm",
        "improve buy 100 FDAX @ 14000 client FUND",
        "timedcross buy 10 FDAX @ 14000",
    ],
)
def test_our_client_sends_the_ids_in_release_15_alone(line):
    old, new = (
        composer_for("t7", user="7", release=release).compose(parse_action(line), "1").replace(SOH, "|")
        for release in ("12.0", "15.0")
    )

    assert "|452=12|" not in old
    assert "|448=7|447=P|452=12|2376=24|" in new
    assert warnings(new) == []


@pytest.mark.parametrize(("capacity", "client"), [("own_account", None), ("market_making", None), ("agent", "FUND")])
def test_the_sample_oms_sends_the_ids_in_release_15_alone(capacity, client):
    connection = Connection(host="", port=0, comp_id="LF", target_comp_id="XEUR", dialect="t7", dictionary="", user="7")
    terms = Instruction("order", side="buy", quantity=1, symbol="FDAX", price="14000", capacity=capacity, client=client)
    old, new = (
        str(T7(replace(connection, release=release)).new_order("a", terms)).replace(SOH, "|")
        for release in ("12.0", "15.0")
    )

    assert "execution id (452=12) is missing" in warnings(old)
    assert warnings(new) == []
