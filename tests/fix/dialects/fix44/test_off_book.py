"""Off-book trades from entry to cancellation, over FIX."""

import pytest

from tests.support.floor import Floor, shown, validated
from tests.support.off_book import BOND, OPTION, SETTINGS, allocations, answer, ask, entry, offer, outcome, side, trade
from tests.support.t7 import LOG_ON
from venue.engine.model.events import TradeConfirmed
from venue.engine.services.off_book.commands import CancelOffBookTrade
from venue.fix.dialects.t7.dialect import T7
from venue.fix.dialects.t7.off_book import back_office_reports
from venue.fix.tables import TABLES
from venue.reference.participants import Session
from venue.reference.plain import Codec, by_name

MINUTE_MS = 60_000


@pytest.fixture
def floor():
    return Floor(SETTINGS)


def test_a_block_is_executed_once_both_have_confirmed_and_makes_no_price(floor):
    for_alpha, for_bravo = offer(floor, entry(buy=side(1, "ALPHA", "1=SECRET")))
    assert shown([for_alpha, for_bravo], 856, 54, 1) == ["856=1|54=1|1=SECRET", "856=1|54=2"]
    assert shown(floor.send("ALPHA", answer(for_alpha)), 35, 150) == ["35=AR|150=0"]
    answers = floor.send("BRAVO", answer(for_bravo, booking="1=B7|528=A|77=C"))
    assert shown(answers[1:], 150, 828, 54, 32, 31, 1, 528, 77) == ["150=F|828=1|54=2|32=100|31=100|1=B7|528=A|77=C"]
    assert shown(floor.take("ALPHA"), 150, 818) == [f"150=F|818={for_alpha[818]}"]
    assert shown(floor.take("COPY"), 35, 150, 797) == ["35=AE|150=F|797=Y"]
    assert floor.take("THIRD") == []
    assert floor.exchange.engine.market.books["11"].prices.last is None


def agreed(time):
    return entry(f"828=1|768=1|769=20221205-{time}|770=1")


def clients(first, second):
    return entry(buy=side(1, "ALPHA", allocations(first, second)), quantity=200)


BOND_LEG = "711=1|311=DE0001|879=1000000"
ENTRIES = [
    ("ALPHA", entry(quantity=99), "OFF_BOOK_MINIMUM"),
    ("ALPHA", clients(("C1", 3, 100), ("C2", 3, 100)), "accepted"),
    ("ALPHA", clients(("C1", 3, 101), ("C2", 3, 99)), "OFF_BOOK_MINIMUM"),
    ("ALPHA", clients(("C1", 3, 101), ("C1", 3, 99)), "accepted"),
    ("ALPHA", clients(("C1", 3, 100), ("C2", 3, 101)), "OFF_BOOK_UNBALANCED"),
    ("ALPHA", entry(price=110), "accepted"),
    ("ALPHA", entry(price=110.5), "OFF_BOOK_PRICE"),
    ("ALPHA", agreed("08:45:00"), "accepted"),
    ("ALPHA", agreed("08:44:59.999"), "OFF_BOOK_LATE"),
    ("ALPHA", agreed("09:01:00"), "accepted"),
    ("ALPHA", agreed("09:01:01"), "OFF_BOOK_FIELD"),
    ("STANDARD", agreed("08:55:00"), "accepted"),
    ("STANDARD", agreed("08:54:59.999"), "OFF_BOOK_LATE"),
    ("STANDARD", entry(sell=side(2, "THIRD")), "OFF_BOOK_NOT_AUTHORISED"),
    ("STANDARD", entry(sell=side(2, "STANDARD")), "OFF_BOOK_NOT_AUTHORISED"),
    ("STANDARD", entry("828=1007"), "OFF_BOOK_FIELD"),
    ("THIRD", entry(), "OFF_BOOK_NOT_AUTHORISED"),
    ("ALPHA", entry(sell=side(2, "NOBODY")), "OFF_BOOK_PARTY"),
    ("ALPHA", entry(sell=side(2, "ALPHA")), "OFF_BOOK_SAME_OWNER"),
    ("ALPHA", entry(sell=side(2, "ALPHA", allocations(("C1", 3, 100)))), "accepted"),
    ("ALPHA", entry("828=1006"), "OFF_BOOK_FIELD"),
    ("ALPHA", entry(f"828=2|829=1001|{BOND_LEG}|810=99", on=BOND), "accepted"),
    ("ALPHA", entry(f"828=1001|{BOND_LEG}", on=BOND), "OFF_BOOK_FIELD"),
    ("ALPHA", entry(f"828=1001|{BOND_LEG}|810=99"), "OFF_BOOK_NOT_ELIGIBLE"),
    ("ALPHA", entry(f"828=1002|{BOND_LEG}"), "accepted"),
    ("ALPHA", entry(f"828=1002|218=1.5|{BOND_LEG}|883=98.5"), "accepted"),
    ("ALPHA", entry(f"828=1002|218=1|{BOND_LEG}|883=98.5"), "OFF_BOOK_PRICE"),
    ("ALPHA", entry(f"828=1002|218=1|{BOND_LEG}"), "OFF_BOOK_FIELD"),
    ("ALPHA", entry(f"828=12|{BOND_LEG}|542=20271205"), "accepted"),
    ("ALPHA", entry(f"828=12|{BOND_LEG}"), "OFF_BOOK_FIELD"),
    ("ALPHA", entry("828=1004|711=1|311=IDX|810=99"), "accepted"),
    ("ALPHA", entry("828=1004"), "OFF_BOOK_FIELD"),
    ("ALPHA", entry("828=1004|711=1|311=IDX|810=99", on=BOND), "OFF_BOOK_NOT_ELIGIBLE"),
    ("ALPHA", entry("828=50|820=c"), "OFF_BOOK_NOT_AUTHORISED"),
    ("PRESS", entry("828=50|820=c", sell=side(2, "PRESS")), "OFF_BOOK_NOT_AUTHORISED"),
]


@pytest.mark.rule("4.1", "4.3(1)", "4.4(1)")
@pytest.mark.parametrize(("sender", "message", "expected"), ENTRIES, ids=range(len(ENTRIES)))
def test_the_conditions_of_an_entry(floor, sender, message, expected):
    assert outcome(floor.send(sender, message)) == expected


def test_an_id_serves_one_entry(floor):
    offer(floor)
    assert outcome(floor.send("ALPHA", entry())) == "DUPLICATE_ORDER_ID"


@pytest.mark.rule("4.4(2)")
@pytest.mark.parametrize(("late_ms", "expected"), [(0, ["150=0", "150=F"]), (1, ["150=4", "150=8"])])
def test_fifteen_minutes_to_confirm(floor, late_ms, expected):
    for_alpha, for_bravo = offer(floor)
    floor.send("ALPHA", answer(for_alpha))
    floor.advance(15 * MINUTE_MS + late_ms)
    assert shown(floor.send("BRAVO", answer(for_bravo)), 150) == expected


@pytest.mark.rule("4.4(3)")
def test_all_of_many_parties_must_confirm_and_one_does_so_automatically(floor):
    sellers = side(2, "BRAVO", allocations(("BRAVO", 1, 100), ("THIRD", 1, 100), ("AUTO", 1, 100)))
    firms = ("ALPHA", "BRAVO", "THIRD")
    for firm, alleged in zip(firms, offer(floor, entry(sell=sellers, quantity=300), firms=firms), strict=True):
        assert floor.take("AUTO") == []
        floor.send(firm, answer(alleged))
    assert shown(floor.take("AUTO") + floor.take("ALPHA"), 150, 32) == ["150=F|32=100", "150=F|32=300"]


def test_no_firm_touches_what_is_not_its_own(floor):
    for_alpha, for_bravo = offer(floor)
    assert outcome(floor.send("THIRD", answer(for_bravo))) == "UNKNOWN_ENTRY"
    assert outcome(floor.send("THIRD", answer(for_bravo, 3))) == "UNKNOWN_ENTRY"
    assert outcome(floor.send("ALPHA", answer(for_bravo))) == "OFF_BOOK_NOT_ALLEGED"
    assert outcome(floor.send("BRAVO", ask(f"487=1|881={for_alpha[818]}"))) == "OFF_BOOK_NOT_AUTHORISED"
    assert shown(floor.send("THIRD", "35=AD|568=q|569=2"), 35, 748) == ["35=AQ|748=0"]
    assert shown(floor.send("BRAVO", "35=AD|568=q|569=2")[1:], 571) == [f"571={for_bravo[571]}"]


@pytest.mark.parametrize("change", [{"price": 101}, {"quantity": 101}, {"on": "55=IDX|48=12"}])
def test_a_confirmation_must_restate_the_deal(floor, change):
    assert outcome(floor.send("BRAVO", answer(offer(floor)[1], **change))) == "OFF_BOOK_MISMATCH"


@pytest.mark.rule("4.9")
@pytest.mark.parametrize(("seller", "refused"), [("ALPHA", True), ("BRAVO", False)])
def test_a_confirmation_cannot_bring_in_the_other_sides_client_of_the_same_firm(floor, seller, refused):
    own = floor.send("ALPHA", entry(buy=side(1, "ALPHA", allocations(("C1", 3, 100))), sell=side(2, seller)))
    (alleged,) = (one for one in own + floor.take("BRAVO") if one.get(54) == "2")
    message = answer(alleged, booking="453=1|448=C1|447=D|452=3")
    assert ("OFF_BOOK_SAME_OWNER" in floor.send(seller, message)[0].get(58, "")) is refused


def test_a_party_declines_and_the_enterer_deletes(floor):
    floor.send("BRAVO", answer(offer(floor)[1], 3))
    assert shown(floor.take("ALPHA"), 856, 58) == ["856=6|58=OFF_BOOK_DELETED [4.4] a firm declined"]
    _, for_bravo = offer(floor, entry(reference="second"))
    floor.send("ALPHA", ask("487=1|572=second"))
    assert shown(floor.send("BRAVO", answer(for_bravo)), 150) == ["150=4", "150=8"]


@pytest.mark.rule("4.2")
def test_the_end_of_the_period_deletes_entries(floor):
    offer(floor, entry(on=BOND))
    floor.advance(10 * MINUTE_MS - 1)
    assert floor.take("BRAVO") == []
    floor.advance(1)
    assert floor.take("BRAVO")[0][58].startswith("OFF_BOOK_DELETED [4.2]")
    floor.take("ALPHA")
    assert outcome(floor.send("ALPHA", entry(reference="late", on=BOND))) == "OFF_BOOK_CLOSED"


@pytest.mark.rule("4.6")
@pytest.mark.parametrize(("provider", "number"), [("STANDARD", "1"), ("QUALIFIED", "1007")])
def test_a_provider_enters_and_hears_the_outcome_but_never_confirms(floor, provider, number):
    assert shown([trade(floor, by=provider)], 828, 829) == [f"828=1|829={number}"]
    assert shown(floor.take(provider), 35, 571, 150) == ["35=AR|571=e|150=F"]
    alleged, _ = offer(floor, entry(reference="second"), provider)
    assert outcome(floor.send(provider, answer(alleged))) == "OFF_BOOK_NOT_AUTHORISED"


@pytest.mark.rule("4.3(5)")
def test_a_vola_trade_rests_on_an_options_trade_of_the_same_firms_and_underlying(floor):
    options, futures = trade(floor, entry(on=OPTION, price=10))[880], trade(floor, entry(reference="f"))[880]
    vola = f"829=1000|820={options}"
    for wrong in (
        entry(f"829=1000|820={futures}", "v"),
        entry(vola, "v", on=BOND),
        entry(vola, "v", sell=side(2, "THIRD")),
    ):
        assert outcome(floor.send("ALPHA", wrong)) == "OFF_BOOK_LINK"
    assert shown([trade(floor, entry(vola, "v"))], 828, 829) == ["829=1000"]


def test_a_basket_trades_as_a_whole_and_can_then_be_substituted_in(floor):
    basket = "829=1010|820=b1|711=1|311=X|810=99"
    substitution = entry(f"855=1|{basket}", "s")
    assert outcome(floor.send("ALPHA", substitution)) == "OFF_BOOK_LINK"
    first, second = offer(floor, entry(basket, "1")), offer(floor, entry(basket, "2", on="55=IDX|48=12"))
    for firm, alleged in (("ALPHA", first[0]), ("BRAVO", first[1]), ("ALPHA", second[0])):
        assert len(floor.send(firm, answer(alleged))) == 1
    assert shown(floor.send("BRAVO", answer(second[1]))[1:], 150, 48) == ["150=F|48=11", "150=F|48=12"]
    floor.take("ALPHA")
    assert shown([trade(floor, substitution)], 829, 855) == ["829=1010|855=1"]


def cycle(floor, opened):
    closing = entry("828=50|820=c", "1", side(1, "ALPHA", "77=C"), side(2, "BRAVO", "77=C"))
    orders = [offer(floor, one, "PRESS") for one in (closing, entry("828=50|820=c", "2", quantity=opened))]
    return [pair for order in orders for pair in zip(("ALPHA", "BRAVO"), order, strict=True)]


RELEASE = ask("487=3|820=c")


@pytest.mark.rule("4.7")
def test_a_cycle_needs_every_confirmation_and_the_release_and_is_not_cancelled_on_request(floor):
    waiting = cycle(floor, 99)
    floor.advance(60 * MINUTE_MS)
    for firm, alleged in waiting:
        assert len(floor.send(firm, answer(alleged))) == 1
    assert outcome(floor.send("ALPHA", RELEASE)) == "OFF_BOOK_NOT_AUTHORISED"
    assert shown(floor.send("PRESS", RELEASE), 150) == ["150=0", "150=F", "150=F"]
    trades = floor.take("ALPHA")
    assert shown(trades, 829, 32, 77) == ["829=50|32=100|77=C", "829=50|32=99|77=O"]
    assert outcome(floor.send("ALPHA", ask(f"856=6|880={trades[0][880]}"))) == "OFF_BOOK_CANCEL_REFUSED"


@pytest.mark.rule("4.3(8)")
def test_a_cycle_must_lower_the_notional(floor):
    cycle(floor, 100)
    assert outcome(floor.send("PRESS", RELEASE)) == "OFF_BOOK_CYCLE"


def test_a_released_cycle_that_lacks_a_confirmation_ends_with_the_day(floor):
    for firm, alleged in cycle(floor, 99)[:-1]:
        floor.send(firm, answer(alleged))
    floor.send("PRESS", RELEASE)
    assert outcome(floor.send("PRESS", entry("828=50|820=c", "3"))) == "OFF_BOOK_CYCLE"
    floor.advance(14 * 60 * MINUTE_MS - 1)
    assert floor.take("PRESS") == []
    floor.advance(1)
    assert shown(floor.take("PRESS"), 571, 150) == ["571=1|150=4", "571=2|150=4"]
    assert floor.exchange.engine.market.trades[:] == []


@pytest.mark.rule("4.10.1")
@pytest.mark.parametrize(("after_ms", "expected"), [(-1, ["150=6", "150=H"]), (0, ["150=8"])])
def test_all_firms_may_cancel_until_post_trading_ends(floor, after_ms, expected):
    wish = ask(f"856=6|880={trade(floor, entry(on=BOND))[880]}", BOND)
    assert outcome(floor.send("THIRD", wish)) == "UNKNOWN_TRADE"
    for _ in range(2):
        assert shown(floor.send("ALPHA", wish), 150) == ["150=6"]
    assert shown(floor.take("BRAVO"), 35, 150) == ["35=AE|150=6"]
    floor.advance(20 * MINUTE_MS + after_ms)
    assert shown(floor.send("BRAVO", wish), 150) == expected


def test_the_daily_report_marks_off_book_trades_and_their_cancellation(floor):
    floor.order("ALPHA", "a", "buy", 1, 100, on="55=IDX|48=11")
    floor.order("BRAVO", "b", "sell", 1, 100, on="55=IDX|48=11")
    floor.take("ALPHA")
    made = trade(floor)
    floor.submit(CancelOffBookTrade(int(made[880])))
    assert shown(floor.take("BRAVO"), 856, 572) == [f"856=7|572={made[571]}"]
    assert shown(floor.send("BRAVO", "35=AD|568=q|569=0"), 748, 828, 150, 54, 880, 912) == [
        "748=3",
        "748=3|828=0|150=F|54=2|880=1|912=N",
        "748=3|828=1|150=F|54=2|880=2|912=N",
        "748=3|828=1|150=H|54=2|880=2|912=Y",
    ]
    for firm, query, count in (("BRAVO", "828=0", 1), ("BRAVO", "580=1|75=20221202", 0), ("THIRD", "", 0)):
        assert len(floor.send(firm, f"35=AD|568=q|569=1|{query}")) == 1 + count
    assert shown(floor.send("BRAVO", "35=AD|568=q|569=3"), 750) == ["750=2"]


def test_t7_speaks_its_own_numbers_and_books_a_strategy_leg_by_leg(floor):
    events = []
    floor.exchange.observers.append(lambda _, caused: events.extend(caused))
    floor.send("LFX", LOG_ON)
    legs = "555=2|600=IDX|602=11|623=1|624=1|600=IDX|602=12|623=1|624=2"
    spread = floor.send("AUTO", f"35=c|320=s|321=1|{legs}")[0][48]
    firms = {"buy": side(1, "LF"), "sell": side(2, "AUTO")}
    assert outcome(floor.send("LFX", entry(quantity=1, **firms))) == "OFF_BOOK_MINIMUM"
    _, alleged = floor.send("LFX", entry("828=1004|711=1|311=IDX|810=99", **firms))
    assert shown(floor.send("LFX", answer(alleged))[1:], 150, 828) == ["150=F|828=1004"]
    _, alleged = floor.send("LFX", entry("828=1", "2", on=f"55=IDX|48={spread}", price=-1, **firms))
    made = floor.send("LFX", answer(alleged))[-1]
    events += floor.submit(CancelOffBookTrade(int(made[880])))
    confirmed = [one for one in events if isinstance(one, TradeConfirmed) and one.session.firm == "LF"]
    office = T7(confirmed[0].session, floor.exchange.engine)
    booked = [validated(TABLES["t7"], text) for one in confirmed for text in back_office_reports(office, one)]
    assert shown(booked[1:3], 880, 1003, 2489) == [
        "880=100000002|1003=100000002|2489=2",
        "880=200000002|1003=200000002|2489=2",
    ]
    assert shown(booked, 828, 1011, 856, 48, 54) == [
        "828=1004|1011=201|856=0|48=11|54=1",
        "828=1|1011=201|856=0|48=11|54=1",
        "828=1|1011=201|856=0|48=12|54=2",
        "828=1|1011=201|856=7|48=11|54=1",
        "828=1|1011=201|856=7|48=12|54=2",
    ]
    assert shown(floor.send("LFX", "35=AD|568=q|569=0|828=1004"), 35) == ["35=AE", "35=AQ", "35=AE"]


def test_commands_survive_being_recorded(floor):
    commands = []
    codec = Codec({Session: by_name(Session, "comp_id", {one.comp_id: one for one in floor.setup.sessions})})
    floor.exchange.observers.append(lambda command, _: commands.append(command))
    floor.send("ALPHA", ask(f"856=6|880={trade(floor, entry(f'828=12|{BOND_LEG}|542=20271205'))[880]}"))
    assert len(commands) == 4
    assert [codec.read(type(one), codec.write(one)) for one in commands] == commands
