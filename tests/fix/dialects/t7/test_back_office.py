"""What a back office books by: the order's clearing data, and ids that are numbers.

After each step the floor reads the market back from a database, which shows that all of it survives a restart.
"""

import pytest

from tests.support.floor import Floor, shown
from tests.support.t7 import IDX, LOG_ON, ROOT, SETTINGS, USER, order, t7_floor
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.fix.codec import parse

PARTIES = (
    "453=6|448=7|447=D|452=36|448=55|447=P|452=3|448=BRAVO|447=D|452=96|448=flex|447=D|452=38"
    "|448=8|447=P|452=12|2376=22|448=9|447=P|452=122|2376=24"
)
CLEARING = "1=A1|25007=one|25008=two|25009=three|1031=Y"
FLAGS = "1724=5|2593=1|2594=3|2595=Y"


@pytest.fixture
def floor():
    return t7_floor()


def booked(floor):
    return [message for message in floor.take("OFFICE") if message[35] == "AE"]


def values(message, number):
    return [value for key, value in message.pairs if key == number]


def parties(message):
    return {one[452]: (one[448], one[447], one.get(2376)) for one in message.group(453, (448, 447, 452, 2376))}


def enter_agency_order(floor):
    floor.send("LF", order("a", 1, 2, 100, f"{CLEARING}|{FLAGS}", parties=PARTIES, capacity=1))


def test_trade_report_has_the_clearing_data_and_the_parties_of_the_order(floor):
    enter_agency_order(floor)
    floor.order("CHARLIE", "s", "sell", 1, 100)

    (report,) = booked(floor)

    assert shown([report], 1, 25007, 25008, 25009, 1031, 1724, 2593, 2594, 2595) == [f"{CLEARING}|{FLAGS}"]
    assert parties(report) == {
        "1": ("ALPHA", "D", None),
        "55": ("LF", "D", None),
        "36": ("7", "D", None),
        "3": ("55", "P", None),
        "96": ("BRAVO", "D", None),
        "38": ("flex", "D", None),
        "12": ("8", "P", "22"),
        "122": ("9", "P", "24"),
    }


@pytest.mark.parametrize(("firm", "capacity", "offers"), [("BRAVO", 1, 1), ("BRAVO", 5, 0), ("A_BANK", 1, 0)])
def test_take_up_firm_is_reported_also_where_nothing_can_be_given_up(floor, firm, capacity, offers):
    floor.send("LF", order("a", 1, 1, 99, parties=PARTIES.replace("BRAVO", firm), capacity=capacity))
    floor.send("LF", order("b", 1, 1, 100, "41=a", kind="G", capacity=capacity))
    floor.order("CHARLIE", "s", "sell", 1, 100)

    (report,) = booked(floor)

    assert (parties(report)["96"][0], values(report, 452).count("96")) == (firm, 1)
    assert shown(floor.take("BRAVO"), 35) == ["35=J"] * offers


def test_replace_keeps_the_clearing_data_that_it_does_not_name_but_not_the_flags(floor):
    enter_agency_order(floor)
    other_account = "453=2|448=7|447=D|452=36|448=other|447=D|452=38"
    floor.send("LF", order("b", 1, 2, 101, "41=a|25008=new", kind="G", parties=other_account, capacity=1))
    floor.order("CHARLIE", "s", "sell", 1, 101)

    (report,) = booked(floor)

    assert shown([report], 1, 25007, 25008, 25009, 1031, 1724, 2593) == ["1=A1|25007=one|25008=new|25009=three|1031=Y"]
    assert [parties(report)[role][0] for role in ("3", "96", "38", "12")] == ["55", "BRAVO", "other", "8"]


def test_reversal_has_the_clearing_data_of_the_fill_and_not_of_a_later_replace(floor):
    floor.send("LF", order("a", 1, 2, 100, "25007=first"))
    floor.order("CHARLIE", "s", "sell", 1, 100)
    floor.send("LF", order("b", 1, 2, 99, "41=a|25007=second", kind="G"))
    floor.take("OFFICE")

    floor.submit(CancelExOfficio(1))

    assert shown(booked(floor), 856, 25007) == ["856=7|25007=first"]


def test_handling_instruction_of_several_characters_is_taken_and_not_sent_back(floor):
    (answer,) = floor.exchange.dialects["LF"].read(parse(f"{order('a', 1, 1, 100)}1031=ADD|".replace("|", "\x01")))
    floor.submit(answer)

    assert shown(floor.take("LF"), 150, 1031) == ["150=0"]


def trade_a_spread(floor):
    legs = "555=2|600=IDX|602=11|609=1|623=1|624=1|600=IDX|602=12|609=1|623=1|624=2"
    (defined,) = floor.send("LF", f"35=c|{USER}|55=IDX|320=c|321=1|{legs}")
    terms = f"{USER}|55=IDX|48={defined[48]}|22=M|1868=1|1869=1|1870=0|38=1|40=2|44=1|1815=5"
    floor.send("LFX", f"35=AB|{terms}|11=s|54=2|555=2|2680=P1|564=O|2680=P1|564=O")
    (fill,) = floor.send("LF", f"35=AB|{terms}|11=b|54=1|555=2|2680=P1|564=O|2680=P2|564=C|25007=ref")
    return fill


def test_each_leg_has_its_own_ids_and_a_link_to_the_strategy(floor):
    fill = trade_a_spread(floor)

    legs = booked(floor)

    assert shown(legs, 48, 54, 1, 77, 25007, 880, 1003, 1851) == [
        "48=11|54=1|1=P1|77=O|25007=ref|880=100000001|1003=100000001|1851=1",
        "48=12|54=2|1=P2|77=C|25007=ref|880=200000001|1003=200000001|1851=1",
    ]
    assert set(shown(legs, 1649, 1650, 28587, 28586)) == {f"1649=500|1650={fill[48]}|28587=5|28586=1"}
    fill_id = int(fill[527])
    assert values(fill, 1893) == [leg[1506] for leg in legs] == [str(100_000_000 + fill_id), str(200_000_000 + fill_id)]


def test_reversal_of_a_strategy_names_each_leg_by_its_own_id(floor):
    trade_a_spread(floor)
    floor.take("OFFICE")

    floor.submit(CancelExOfficio(1))

    assert shown(booked(floor), 856, 1126, 1851) == ["856=7|1126=100000001|1851=1", "856=7|1126=200000001|1851=1"]


def test_legs_of_an_improve_are_booked_to_their_own_accounts(floor):
    spread = trade_a_spread(floor)[48]
    floor.take("OFFICE")
    sides = f"552=2|453=1|448=55|447=P|452=3|979=1|54=1|1815=1|77=O|{USER}|979=2|54=2|1815=5|77=O"
    legs = "1829=4|25153=1|564=O|2680=A1|25153=1|564=O|2680=A2|25153=2|564=O|2680=P1|25153=2|564=O|2680=P2"
    floor.send("LF", f"35=U29|{ROOT}|{sides}|{legs}|55=IDX|48={spread}|22=M|44=1|38=1|2672=1|28771=2")

    floor.advance(150)

    assert sorted(shown(booked(floor), 1, 48)) == ["1=A1|48=11", "1=A2|48=12", "1=P1|48=11", "1=P2|48=12"]


def test_product_without_a_segment_id_gets_a_number_by_which_it_can_be_traded():
    floor = Floor(SETTINGS)
    given, made_up = (message[1300] for message in floor.take("LF2") if message[35] == "h")
    floor.send("LF2", LOG_ON)

    answers = floor.send("LF2", order("a", 1, 1, 99, on=f"55={made_up}"))

    assert (given, len(made_up), made_up.isdigit()) == ("500", 7, True)
    assert shown(answers, 150, 48) == ["150=0|48=31"]


def test_sponsored_access_is_told_only_to_a_back_office_whose_release_has_it(floor):
    floor.exchange.log_on("LF", release="15.0")
    floor.send("LF", order("a", 1, 2, 100, "1724=105"))
    floor.order("CHARLIE", "s1", "sell", 1, 100)
    floor.exchange.log_on("OFFICE", release="15.0")
    floor.order("CHARLIE", "s2", "sell", 1, 100)

    assert [report.get(1724) for report in booked(floor)] == [None, "105"]


def test_stop_of_a_sponsored_unit_is_refused_as_a_message_that_the_venue_does_not_take(floor):
    answers = floor.send("LF", f"35=U34|{USER}|1461=1|1462=5|1463=D|1464=59|32328=t|1533=0|2329=1")

    assert shown(answers, 35, 372, 379, 380) == ["35=j|372=U34|379=t|380=3"]


@pytest.mark.parametrize(
    ("side", "boundary", "left"),
    [(1, 98, [97, 101, 102, 103]), (2, 102, [97, 98, 99, 103]), (1, 100, [97, 98, 99, 101, 102, 103])],
)
def test_price_of_a_mass_cancel_is_a_boundary(floor, side, boundary, left):
    for price in (97, 98, 99, 101, 102, 103):
        floor.send("LF", order(price, 1 if price < 100 else 2, 1, price))

    floor.send("LF", f"35=UCA|{USER}|{IDX}|11=m|1374=7|54={side}|44={boundary}")

    assert sorted(int(one.cl_ord_id) for one in floor.exchange.engine.market.books["11"].resting()) == left
