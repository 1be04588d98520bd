"""Give-up on entry, and who is told of changes to accounts, in each dialect."""

import pytest

from tests.fix.dialects.fix44.test_positions import AGENT, deal, give_up, take_up
from tests.support import off_book, t7
from tests.support.floor import shown
from venue.engine.model.terms import Capacity, InstrumentRef
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy
from venue.engine.services.positions import commands
from venue.engine.services.positions.state import Account

pytestmark = pytest.mark.rule("2007 4.4(7)")
TO_EARS = "453=1|448=EARS|447=D|452=14"
MINUTE = 60_000


def by_route(floor, command, *fields):
    return floor.submit(command(None, "", *fields))


def revise(floor, remedy):
    floor.advance(31 * MINUTE)
    floor.submit(ApplyForMistrade(1, "ALPHA", Remedy(remedy)))


def test_fix44_names_the_firm_with_role_14(floor):
    floor.order("BRAVO", "s", "sell", 2, "100")

    new, fill, pending = floor.order("ALPHA", "b", "buy", 2, "100", f"528=A|{TO_EARS}")

    assert shown([new, fill], 448, 452) == ["448=EARS|452=14"] * 2
    assert shown([pending], 35, 70, 87, 793) == [f"35=P|70={fill[17]}|87=3|793=1"]
    assert shown(floor.take("EARS"), 35, 70, 17, 53) == [f"35=J|70=1|17={fill[17]}|53=2"]
    take_up(floor, 1)
    assert shown(floor.take("ALPHA"), 70, 87) == [f"70={fill[17]}|87=0"]


def test_a_side_of_an_improve_is_given_up(floor):
    sides = f"552=2|54=1|11=e|{TO_EARS}|38=10|528=A|54=2|11=s|453=1|448=K|447=D|452=3|38=10|528=A"
    floor.send("ALPHA", f"35=s|548=x|549=2|550=1|{sides}|55=OIDX|48=21|60=@|40=2|44=10")
    floor.advance(150)

    assert shown(floor.take("EARS")[-1:], 35, 54, 53) == ["35=J|54=1|53=10"]


@pytest.mark.parametrize(
    "message",
    [
        f"35=S|117=q|{TO_EARS}|55=IDX|132=99|134=1",
        off_book.entry(buy=f"54=1|37=NONE|{TO_EARS}|528=A"),
        off_book.entry(buy=off_book.side(1, "ALPHA", off_book.allocations(("EARS", 14, 100)))),
        "35=R|131=r|146=1|55=IDX|54=1|38=100|453=2|448=BRAVO|447=D|452=35|448=EARS|447=D|452=14",
    ],
    ids=["quote", "block", "allocation of a block", "EnLight"],
)
def test_what_is_no_order_cannot_be_marked(floor, message):
    (answer,) = floor.send("ALPHA", message)

    assert "(PartyRole 14) cannot be combined with a quote or an off-book trade" in answer[58]


@pytest.mark.parametrize(("name", "offers"), [("EARS", ["35=J|53=2"]), ("OLD", []), ("A_BANK", [])])
def test_fix42_names_another_firm_of_the_venue_in_clearing_firm(floor, name, offers):
    floor.order("BRAVO", "s", "sell", 2, "100")

    _, fill, *news = floor.order("OLD", "b", "buy", 2, "100", f"47=A|439={name}")

    assert shown(floor.take("EARS"), 35, 53) == offers
    assert fill.get(439) == (name if offers else None)
    told = "give-up 1 of trade 3 (buy 2 IDX 202303 at 100) from OLD to EARS is pending"
    assert [message[58].partition("] ")[2] for message in news] == [told] * len(offers)


def test_t7_names_the_firm_with_role_96():
    floor = t7.t7_floor()
    floor.order("BRAVO", "s", "sell", 2, "100")
    parties = "453=3|448=7|447=D|452=36|448=K|447=D|452=3|448=CHARLIE|447=D|452=96"

    (fill,) = floor.send("LF", t7.order("b", 1, 2, 100, parties=parties, capacity=1))

    assert fill.pairs.count((452, "96")) == 1
    assert shown(floor.take("CHARLIE"), 35, 53) == ["35=J|53=2"]


@pytest.mark.parametrize(
    ("remedy", "expected"), [("cancel", "487=1|856=7|150=H|31=110"), ("correct", "487=2|856=5|150=G|31=105")]
)
def test_a_fix44_holder_gets_a_trade_report(floor, remedy, expected):
    fill = deal(floor, "buy", 101, AGENT, price="110")
    take_up(floor, give_up(floor, fill, 101)[793])
    revise(floor, remedy)

    (report,) = floor.take("EARS")

    assert shown([report], 487, 856, 150, 31) == [expected]
    assert shown([report], 35, 572, 830, 880, 54, 32, 1) == [f"35=AE|572={fill}|830=GIVE_UP|880=1|54=1|32=101|1=P"]


@pytest.mark.parametrize(("remedy", "expected"), [("cancel", "35=P|87=1"), ("correct", "35=J|71=1|72=1|6=105")])
def test_a_firm_that_has_not_answered_yet_is_told(floor, remedy, expected):
    give_up(floor, deal(floor, "buy", 101, AGENT, price="110"), 101)
    floor.take("EARS")
    revise(floor, remedy)

    assert shown(floor.take("EARS"), 35, 87, 71, 72, 6) == [expected]


def test_a_fix42_firm_hears_of_its_accounts_as_news(floor):
    fill = deal(floor, "buy", 5, AGENT)
    own = Account("OLD", Capacity.OWN)
    by_route(floor, commands.GiveUpTrade, "ALPHA", fill, "OLD")
    by_route(floor, commands.AnswerGiveUp, own, 1, True)
    by_route(floor, commands.SeparateTrade, "OLD", fill, (2, 3))
    by_route(floor, commands.AdjustTrade, "OLD", "3/1", Account("OLD", Capacity.AGENT), None)
    by_route(floor, commands.TransferPosition, Account("BRAVO", Capacity.OWN), own, InstrumentRef("11"), 0, 1)
    floor.submit(CancelExOfficio(1))

    cancelled = "was cancelled: the exchange cancelled trade 1 of its own accord"
    assert [message[58].partition("] ")[2] for message in floor.take("OLD")] == [
        "give-up 1 of trade 3 (buy 5 IDX 202303 at 100) from ALPHA to OLD is pending",
        "give-up 1 of trade 3 (buy 5 IDX 202303 at 100) from ALPHA to OLD is done",
        "trade 3 was separated into 3/1 of 2, 3/2 of 3",
        "after an adjustment, account A is long 2 and short 0 in IDX 202303",
        "transfer 3 of 0 long and 1 short in IDX 202303 from BRAVO to OLD P is pending",
        f"trade 3/1 (buy 2 IDX 202303 at 100) in account A {cancelled}",
        f"trade 3/2 (buy 3 IDX 202303 at 100) in account P {cancelled}",
    ]


def test_a_t7_holder_and_its_back_office_get_a_reversal():
    floor = t7.t7_floor()
    floor.order("BRAVO", "s", "sell", 2, "100")
    floor.order("CHARLIE", "b", "buy", 2, "100", "528=A|453=1|448=ALPHA|447=D|452=14")
    by_route(floor, commands.AnswerGiveUp, Account("ALPHA", Capacity.OWN), 1, True)
    floor.submit(CancelExOfficio(1))

    for comp_id in ("LF", "OFFICE"):
        assert shown(floor.take(comp_id), 35, 856, 830, 1126, 54, 32) == ["35=AE|856=7|830=2|1126=1|54=1|32=2"]


def test_fix44_is_told_of_what_a_route_did(floor):
    fill = deal(floor, "buy", 5)
    by_route(floor, commands.SeparateTrade, "ALPHA", fill, (2, 3))
    by_route(floor, commands.AdjustTrade, "ALPHA", "3/1", Account("ALPHA", Capacity.AGENT), None)

    assert shown(floor.take("ALPHA"), 35, 70, 78, 709, 1, 704) == ["35=P|70=3|78=2", "35=AM|709=3|1=A|704=2"]


@pytest.mark.parametrize(("kind", "expected"), [("265=1", "35=X|279=2|278=T2|270=110"), ("265=0", "35=W|270=100")])
def test_market_data_withdraws_a_busted_trade(floor, kind, expected):
    deal(floor, "buy", 1)
    deal(floor, "buy", 1, price="110")
    floor.send("EARS", f"35=V|262=m|263=1|264=0|{kind}|267=1|269=2|146=1|55=IDX|48=11")
    floor.submit(CancelExOfficio(2))

    assert shown(floor.take("EARS"), 35, 279, 278, 270) == [expected]
