"""What takes the place of a request that may have been sent before, as docs/order-states.md has it."""

import pytest

from tests.support.market import BACK, FRONT, Market, mass_cancelled, rejected
from venue.engine.model.commands import (
    CancelOrder,
    EnterImprove,
    ImproveSide,
    MassCancel,
    NewOrder,
    OrderRef,
    QueryOrder,
    ReplaceOrder,
)
from venue.engine.model.terms import InstrumentRef, Side
from venue.engine.rules.orders import deletions
from venue.engine.rules.orders.resends import in_place_of


@pytest.fixture
def market():
    return Market()


def again(market, command):
    return in_place_of(market.engine.market, command)


def status_of(who, *cl_ord_ids):
    return [QueryOrder(who.session, OrderRef(cl_ord_id)) for cl_ord_id in cl_ord_ids]


def order(who, cl_ord_id, side=Side.BUY, instrument=FRONT):
    return NewOrder(who.session, cl_ord_id, instrument, who.market.terms(side, 1, "99"))


def test_an_order_gets_its_status_only_if_its_own_session_has_entered_it(market):
    market.alpha.buy(1, "99")
    market.alpha.buy(1, "99.01")

    assert again(market, order(market.alpha, "a1")) == status_of(market.alpha, "a1")
    assert again(market, order(market.alpha, "a1", Side.SELL)) == status_of(market.alpha, "a1")
    for new in (order(market.alpha, "a2"), order(market.alpha, "a3"), order(market.colleague, "a1")):
        assert again(market, new) == [new]


def test_an_id_that_is_free_again_means_the_old_order_only_on_its_side_and_instrument(market):
    alpha = market.alpha
    alpha.buy(1, "99")
    market.advance_to("2022-12-06 10:00")

    assert again(market, order(alpha, "a1")) == status_of(alpha, "a1")
    for changed in ({"side": Side.SELL}, {"instrument": BACK}, {"instrument": InstrumentRef("99")}):
        assert again(market, order(alpha, "a1", **changed)) == [order(alpha, "a1", **changed)]


def test_an_improve_gets_the_status_of_each_side_if_both_are_known(market):
    market.alpha.improve(1, "100")

    def improve(*cl_ord_ids):
        sides = (ImproveSide(one, market.terms(side, 1, "100")) for one, side in zip(cl_ord_ids, Side, strict=True))
        return EnterImprove(market.alpha.session, "x", FRONT, Side.BUY, tuple(sides))

    assert again(market, improve("a1", "a2")) == status_of(market.alpha, "a1", "a2")
    assert again(market, improve("a1", "new")) == [improve("a1", "new")]


def test_a_change_gets_the_status_only_if_it_was_made_to_the_order_that_it_names(market):
    alpha = market.alpha
    alpha.buy(1, "99")
    alpha.replace("a1", 2, "99")
    alpha.cancel("a2")
    alpha.buy(1, "99")
    replacing = ReplaceOrder(alpha.session, "a2", OrderRef("a1"), FRONT, market.terms(Side.BUY, 2, "99"))

    assert again(market, replacing) == status_of(alpha, "a2")
    assert again(market, CancelOrder(alpha.session, "a3", OrderRef("a2"))) == status_of(alpha, "a3")
    for cl_ord_id, named in (("a3", "a4"), ("a3", "unknown"), ("new", "a4"), ("new", "unknown"), ("a4", "a4")):
        cancel = CancelOrder(alpha.session, cl_ord_id, OrderRef(named))
        assert again(market, cancel) == [cancel]


def test_a_colleague_s_change_is_known_by_the_order_id_when_the_owner_s_id_has_moved_on(market):
    market.alpha.buy(1, "99")
    change = ReplaceOrder(market.colleague.session, "c1", OrderRef("a1", "1"), FRONT, market.terms(Side.BUY, 2, "99"))
    market.send(change)
    market.alpha.replace("a1", 3, "99")

    assert again(market, change) == status_of(market.colleague, "c1")


def test_a_mass_cancel_is_refused_while_it_is_among_the_latest_of_the_day(market, monkeypatch):
    monkeypatch.setattr(deletions, "MAX_REMEMBERED_MASS_CANCELS", 2)
    oldest, older, latest = (MassCancel(market.alpha.session, name) for name in "xyz")
    for command in (oldest, older, latest):
        market.send(command)
    market.alpha.buy(1, "99")

    assert market.send(*again(market, older)) == [rejected("DUPLICATE_ORDER_ID")]
    assert market.bids == ["1@99"]
    assert again(market, oldest) == [oldest]
    assert market.send(*again(market, latest._replace(session=market.beta.session))) == [mass_cancelled(0)]
    market.advance_to("2022-12-06 00:00")
    assert again(market, latest) == [latest]
