"""Each condition of an entry, from both sides of its boundary. IDX settled at 100 and 101, and its interval is 10."""

import pytest

from tests.support.floor import Floor, code, shown
from tests.support.off_book import (
    BOND,
    IDX,
    OPTION,
    SETTINGS,
    allocations,
    answer,
    ask,
    edited,
    entry,
    offer,
    outcome,
    side,
    strategy,
    trade,
)
from venue.engine.services.off_book import entries
from venue.engine.services.off_book.commands import CancelOffBookTrade

ACCEPTED, PRICE, FIELD = "accepted", "OFF_BOOK_PRICE", "OFF_BOOK_FIELD"
BASKET = "829=1010|820=b|711=1|311=X|810=99"
SPREAD, STRIP = (("IDX", 11, 1), ("IDX", 12, 2)), (("IDX", 11, 1), ("IDX", 12, 1))


def opened(settings=SETTINGS, rulebook=None):
    return Floor(settings, rulebook, is_shadowed=False)


def outcomes_at(floor, prices, on=IDX):
    return [outcome(floor.send("ALPHA", entry(reference=f"at{price}", price=price, on=on))) for price in prices]


@pytest.mark.rule("4.1")
@pytest.mark.parametrize(
    ("last", "legs", "low", "high"),
    [(None, (), 90, 110), (104, (), 94, 114), (None, SPREAD, -11, 9), (104, STRIP, -8, 12)],
)
def test_the_interval_includes_both_ends_and_follows_the_last_price(last, legs, low, high):
    floor = opened()
    if last:
        floor.order("THIRD", "b", "buy", 1, last, on=IDX)
        floor.order("AUTO", "s", "sell", 1, last, on=IDX)
    on = strategy(floor, *legs) if legs else IDX

    assert outcomes_at(floor, (low - 0.5, low, high, high + 0.5), on) == [PRICE, ACCEPTED, ACCEPTED, PRICE]
    assert floor.send("ALPHA", entry(price=50, on=on))[0][58].endswith(f"{low} to {high}")


def test_any_price_above_zero_will_do_without_an_interval_or_a_price_to_lay_it_around(tmp_path):
    unsettled = opened(edited(tmp_path, {', settlement = "100"': ""}))

    assert outcomes_at(opened(), (-1, 0, 1, 9999), BOND) == [PRICE, PRICE, ACCEPTED, ACCEPTED]
    assert outcomes_at(unsettled, [500]) == outcomes_at(unsettled, [400], strategy(unsettled, *SPREAD)) == [ACCEPTED]


def test_the_off_book_tick_replaces_that_of_the_book(tmp_path):
    finer = opened(edited(tmp_path, {'price_range = "10"': 'tick = "0.1"'}))

    assert outcomes_at(opened(), (100.1, 100.5)) == outcomes_at(finer, (100.05, 100.1)) == [PRICE, ACCEPTED]


@pytest.mark.rule("4.1")
def test_a_price_that_would_take_a_leg_to_zero_is_refused(tmp_path):
    floor = opened(edited(tmp_path, {'price_range = "10"': ""}))

    assert outcomes_at(floor, (-100, -99.5), strategy(floor, *STRIP)) == [PRICE, ACCEPTED]


def test_a_product_may_keep_its_strategies_on_the_book(tmp_path):
    floor = opened(edited(tmp_path, {'price_range = "10"': "strategies = false"}))

    assert outcomes_at(floor, [1], strategy(floor, *SPREAD)) == ["OFF_BOOK_NOT_ELIGIBLE"]
    assert outcomes_at(floor, [100]) == [ACCEPTED]


def test_a_type_for_futures_takes_no_spread_of_them():
    floor = opened()
    message = entry("828=1004|711=1|311=IDX|810=99", on=strategy(floor, *SPREAD), price=1)

    assert outcome(floor.send("ALPHA", message)) == "OFF_BOOK_NOT_ELIGIBLE"


def test_unnamed_clients_are_not_added_up_but_a_firms_own_accounts_are():
    halves = "78=2|79=X|80=50|79=Y|80=50"

    assert outcome(opened().send("ALPHA", entry(buy=side(1, "ALPHA", halves)))) == ACCEPTED
    assert outcome(opened().send("ALPHA", entry(buy=side(1, "ALPHA", f"528=A|{halves}")))) == "OFF_BOOK_MINIMUM"


def test_what_a_side_says_of_its_firms_booking_does_not_reach_another_firm():
    sellers = side(2, "BRAVO", "77=C|" + allocations(("BRAVO", 1, 100), ("THIRD", 1, 100)))
    alleged = offer(opened(), entry(sell=sellers, quantity=200), firms=("BRAVO", "THIRD"))

    assert shown(alleged, 77) == ["77=C", "77=O"]


@pytest.mark.parametrize(("buyers", "expected"), [(98, ACCEPTED), (99, "OFF_BOOK_PARTY")])
def test_an_entry_has_at_most_99_shares(buyers, expected):
    buy = side(1, "ALPHA", allocations(*[("K", 3, 100)] * buyers))

    assert outcome(opened().send("THIRD", entry(buy=buy, sell=side(2, "THIRD"), quantity=100 * buyers))) == expected


def test_open_entries_are_limited_for_each_session(monkeypatch):
    monkeypatch.setattr(entries, "MAX_OPEN_ENTRIES", 2)
    floor = opened()

    assert outcomes_at(floor, (100, 101, 102)) == [ACCEPTED, ACCEPTED, "LIMIT_REACHED"]
    assert outcome(floor.send("STANDARD", entry())) == ACCEPTED


@pytest.mark.parametrize(
    "fields",
    [
        "828=1|572=earlier",
        "828=1|881=1",
        "828=1|880=1",
        "828=1|855=1",
        f"{BASKET}|855=2",
        "829=1000",
        "828=1004|711=2|311=X|810=99|311=Y|810=98",
        "828=1002|711=1|311=X|879=0",
        "828=1|218=1|711=1|311=X|883=99",
    ],
)
def test_an_entry_with_a_field_that_would_not_be_honoured_or_without_one_that_it_needs(fields):
    assert outcome(opened().send("ALPHA", entry(fields))) == FIELD


@pytest.mark.rule("4.3(5)")
@pytest.mark.parametrize(("options", "expected"), [(59, "OFF_BOOK_LINK"), (60, ACCEPTED)])
def test_the_options_trade_of_a_vola_trade_has_its_own_minimum(tmp_path, options, expected):
    floor = opened(edited(tmp_path, {"block = 50": "block = 50, vola = 60"}))
    link = trade(floor, entry(on=OPTION, price=10, quantity=options))[880]

    assert outcome(floor.send("ALPHA", entry(f"829=1000|820={link}", "v"))) == expected


@pytest.mark.rule("4.3(5)")
def test_a_vola_trade_falls_with_its_options_trade():
    floor = opened()
    link = trade(floor, entry(on=OPTION, price=10))[880]
    _, for_bravo = offer(floor, entry(f"829=1000|820={link}", "v"))
    floor.submit(CancelOffBookTrade(int(link)))
    floor.take("ALPHA"), floor.take("BRAVO")

    assert outcome(floor.send("BRAVO", answer(for_bravo))) == "OFF_BOOK_LINK"
    assert outcome(floor.send("ALPHA", entry(f"829=1000|820={link}", "w"))) == "OFF_BOOK_LINK"


@pytest.mark.rule("4.6")
@pytest.mark.parametrize(
    "message",
    [
        f"35=D|11=a|{IDX}|54=1|38=1|40=2|44=100|60=@",
        f"35=S|117=q|{IDX}|132=99|134=1",
        f"35=R|131=r|146=1|{IDX}|54=1|38=300|453=1|448=BRAVO|447=D|452=35",
    ],
)
def test_a_provider_neither_trades_on_the_book_nor_negotiates(message):
    floor = opened()

    assert [(one[35], code(one)) for one in floor.send("STANDARD", message)] == [("j", "NOT_AUTHORISED")]
    assert not floor.exchange.engine.market.orders


@pytest.mark.rule("2019 4.3", "2019 4.6")
@pytest.mark.parametrize(
    ("sender", "fields", "in_2021", "in_2019"),
    [
        ("STANDARD", "828=1|768=1|769=20221205-08:45:00", "OFF_BOOK_LATE", ACCEPTED),
        ("STANDARD", "828=1|768=1|769=20221205-08:44:59", "OFF_BOOK_LATE", "OFF_BOOK_LATE"),
        ("QUALIFIED", "828=1007", ACCEPTED, FIELD),
        ("PRESS", "828=50|820=c", ACCEPTED, "OFF_BOOK_NOT_ELIGIBLE"),
        ("ALPHA", BASKET, ACCEPTED, ACCEPTED),
    ],
)
def test_2019_had_one_kind_of_provider_and_no_compression(sender, fields, in_2021, in_2019):
    ended = [outcome(opened(rulebook=name).send(sender, entry(fields))) for name in ("2021-11", "2019-05")]

    assert ended == [in_2021, in_2019]


@pytest.mark.rule("2019 4.3")
@pytest.mark.parametrize(("rulebook", "expected"), [("2021-11", ACCEPTED), ("2019-05", "OFF_BOOK_NOT_ELIGIBLE")])
def test_a_basket_of_2019_holds_outright_futures(rulebook, expected):
    floor = opened(rulebook=rulebook)

    assert outcome(floor.send("ALPHA", entry(BASKET, on=strategy(floor, *SPREAD), price=1))) == expected


@pytest.mark.rule("4.3(8)")
@pytest.mark.parametrize(("spreads", "expected"), [(49, ACCEPTED), (50, "OFF_BOOK_CYCLE")])
def test_the_notional_of_a_strategy_is_that_of_its_legs(spreads, expected):
    """100 closed at 100.5 are as much as 50 spreads with legs at 100 and 101."""
    floor = opened()
    offer(floor, entry("828=50|820=c", "1", side(1, "ALPHA", "77=C"), side(2, "BRAVO", "77=C"), price=100.5), "PRESS")
    offer(floor, entry("828=50|820=c", "2", on=strategy(floor, *SPREAD), price=-1, quantity=spreads), "PRESS")

    assert outcome(floor.send("PRESS", ask("487=3|820=c"))) == expected


@pytest.mark.rule("4.7")
def test_a_cycle_is_released_once_even_if_it_closes_nothing_here():
    floor = opened()
    offer(floor, entry("828=50|820=c"), "PRESS")
    releases = ("487=3", "487=3|820=other", "487=3|820=c", "487=3|820=c")

    assert [outcome(floor.send("PRESS", ask(one))) for one in releases] == [
        "MISSING_FIELD",
        "UNKNOWN_ENTRY",
        ACCEPTED,
        "OFF_BOOK_CYCLE",
    ]


@pytest.mark.rule("4.3(8)")
@pytest.mark.parametrize(("opened_here", "expected"), [(39, ACCEPTED), (40, "OFF_BOOK_CYCLE")])
def test_the_notional_counts_each_products_multiplier(tmp_path, opened_here, expected):
    """At the same price, one BOND with its multiplier of 1000 is as much as 40 IDX with 25."""
    floor = opened(edited(tmp_path, {"efp_f = 1, vola = 1 }": "compression = 1 }"}))
    closing = side(1, "ALPHA", "77=C"), side(2, "BRAVO", "77=C")
    offer(floor, entry("828=50|820=c", "1", *closing, on=BOND, quantity=1), "PRESS")
    offer(floor, entry("828=50|820=c", "2", quantity=opened_here), "PRESS")

    assert outcome(floor.send("PRESS", ask("487=3|820=c"))) == expected


def test_the_oldest_basket_is_forgotten_when_there_are_too_many(monkeypatch):
    monkeypatch.setattr(entries, "MAX_BASKETS", 2)
    floor = opened()
    baskets = [BASKET.replace("820=b", f"820={name}") for name in "xyz"]
    for number, basket in enumerate(baskets):
        trade(floor, entry(basket, f"b{number}"))
    substitutions = [entry(f"855=1|{basket}", f"s{number}") for number, basket in enumerate(baskets)]

    assert [outcome(floor.send("ALPHA", one)) for one in substitutions] == ["OFF_BOOK_LINK", ACCEPTED, ACCEPTED]


@pytest.mark.rule("4.2")
def test_off_book_hours_begin_at_their_first_moment(tmp_path):
    floor = opened(edited(tmp_path, {'trading = "08:00"': 'trading = "10:01"'}))
    floor.advance(59_999)
    early = outcomes_at(floor, [100], BOND)
    floor.advance(1)

    assert early + outcomes_at(floor, [100], BOND) == ["OFF_BOOK_CLOSED", ACCEPTED]


def test_a_product_without_off_book_terms_says_so(tmp_path):
    floor = opened(edited(tmp_path, {"off_book = { minimums = { block = 50 } }": ""}))

    assert floor.send("ALPHA", entry(on=OPTION, price=10))[0][58].endswith("it has no off-book trading")
