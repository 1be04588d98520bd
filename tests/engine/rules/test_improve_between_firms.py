"""Alpha sends the execution-ensured buy of an Improve, and beta the simple sell."""

import pytest

from tests.engine.rules.test_improve import ensured_half, simple_half
from tests.support.market import BACK, FRONT, accepted, announced, rejected
from venue.engine.model.commands import EnterImprove, ImproveSide
from venue.engine.model.events import Announcement, AnnouncementKind
from venue.engine.model.terms import Side
from venue.reference.times import MILLISECOND_NS

MISMATCH = [rejected("IMPROVE_MISMATCH")]


@pytest.mark.rule("2.7(1)")
@pytest.mark.parametrize(
    ("instrument", "ensured_side", "says"),
    [(BACK, Side.BUY, "the same instrument"), (FRONT, Side.SELL, "the same execution-ensured side")],
)
def test_the_firms_must_agree(market, instrument, ensured_side, says):
    ensured_half(market)
    sides = (ImproveSide("other", market.terms(Side.SELL, 100, "100", contra_firm="ALPHA")),)

    told = market.send(EnterImprove(market.beta.session, "x", instrument, market.side(ensured_side), sides))

    assert told == MISMATCH
    assert says in told.text
    assert simple_half(market) == [accepted("b1"), announced("improve")]


@pytest.mark.rule("2.7(1)")
def test_only_the_simple_order_has_a_furthest_price(market):
    assert ensured_half(market, furthest="99") == MISMATCH


@pytest.mark.rule("2.7(2)")
def test_sides_pair_only_with_the_same_id_and_between_the_firms_that_name_each_other(market):
    ensured_half(market)

    assert simple_half(market, cross_id="y") == [accepted("b1")]
    assert market.gamma.improve(100, "100", only="simple", simple={"contra_firm": "ALPHA"}) == [accepted("g1")]
    assert market.colleague.improve(100, "100", only="simple", simple={"contra_firm": "ALPHA"}) == MISMATCH


@pytest.mark.rule("2.7(1)")
def test_a_firm_is_told_of_its_own_order_in_the_book_but_not_the_other_firm_s_names(market):
    ensured_half(market)
    market.alpha.buy(1, "90")

    told = simple_half(market)

    assert told == [rejected("IMPROVE_OWN_ORDERS")]
    assert "a2" not in told.text
    assert "A1" not in told.text
    assert "trader A1 has order a2" in ensured_half(market, cross_id="y").text


@pytest.mark.rule("2.7(3)")
def test_the_announcement_shows_the_ensured_order_to_all_but_the_two_firms(market):
    simple_half(market)
    market.advance(s=1)

    assert ensured_half(market).events[-1] == Announcement(
        kind=AnnouncementKind.IMPROVE,
        number=1,
        firms=frozenset({"ALPHA", "BETA"}),
        instrument=market.book.instrument,
        quantity=100,
        time_ns=market.now_ns,
        side=market.side(Side.BUY),
        price=market.price("100"),
        until_ns=market.now_ns + 150 * MILLISECOND_NS,
    )


def test_the_two_orders_of_one_firm_need_two_ids(market):
    sides = tuple(ImproveSide("same", market.terms(side, 100, "100")) for side in Side)

    assert market.send(EnterImprove(market.alpha.session, "x", FRONT, Side.BUY, sides)) == [
        rejected("DUPLICATE_ORDER_ID")
    ]


@pytest.mark.rule("2.7(2)")
def test_a_side_finds_its_other_half_behind_another_improve(market):
    market.gamma.improve(100, "100", cross_id="older")
    ensured_half(market)

    assert simple_half(market) == [accepted("b1"), announced("improve")]
