"""ALPHA gives its client's trades up to GAMMA. It is Monday 5 December 2022."""

import pytest

from tests.support.accounts import CALL, CLIENT, CLOSING, Clearing, to_firms
from tests.support.market import BACK, DEFERRAL_NS, rejected, stop
from venue.engine.model.terms import Capacity
from venue.engine.services.mistrades.commands import ApplyForMistrade
from venue.engine.services.positions import checks, give_ups
from venue.reference.products.contracts import PathPriority
from venue.reference.rulebook.editions import EDITIONS

pytestmark = pytest.mark.rule("2007 4.4(7)")
NOT_PENDING = [rejected("UNKNOWN_TRANSFER")]
NOT_ALLOWED = [rejected("GIVE_UP_NOT_ALLOWED")]
MARKED = CLIENT | {"take_up_firm": "GAMMA"}


def both(what):
    return [f"ALPHA: give-up {what}", f"GAMMA: give-up {what}"]


@pytest.mark.parametrize("into", ["P", "A", "A:Z"])
def test_the_trade_and_its_premium_pass_on_take_up(market, into):
    assert market.give_up(market.deal(-2, "10", CALL, **CLIENT)) == both("pending -2@10")
    assert market.held() == ["A:X 0 2 500"]

    assert market.answer_give_up(into=into) == both("done -2@10")
    assert (market.held(), market.held("GAMMA")) == ([], [f"{into} 0 2 500"])
    assert market.answer_give_up() == NOT_PENDING


def test_what_cannot_be_given_up(market):
    fill = market.deal(5, **CLIENT)

    assert market.give_up(fill, "ALPHA") == market.give_up(fill, "NOBODY") == [rejected("UNKNOWN_FIRM")]
    assert market.give_up(fill, quantity=4) == market.give_up(fill, quantity=6) == NOT_ALLOWED
    assert market.give_up(fill, by="BETA") == [rejected("UNKNOWN_BOOKING")]
    assert market.give_up(fill, quantity=5) == both("pending +5@100")
    assert market.give_up(fill, "BETA") == market.adjust(fill, "P") == [rejected("GIVE_UP_PENDING")]


def test_only_the_named_firm_takes_it_up_and_not_into_m(market):
    market.give_up(market.deal(5, **CLIENT))

    assert market.answer_give_up("ALPHA") == market.answer_give_up("BETA") == NOT_PENDING
    assert market.answer_give_up("BETA", accept=False) == market.answer_give_up(number=2) == NOT_PENDING
    assert market.answer_give_up("BETA", accept=False).text.endswith("firm BETA to decline or withdraw it")
    assert market.answer_give_up(into="M") == [rejected("TRANSFER_NOT_ALLOWED")]
    assert market.answer_give_up(into="P:X") == [rejected("INVALID_ADJUSTMENT")]
    market.enter_phase("closed")
    assert market.answer_give_up() == [rejected("NOT_IN_PHASE")]
    assert market.held() == ["A:X 5 0"]


@pytest.mark.parametrize(("firm", "action"), [("GAMMA", "declined"), ("ALPHA", "withdrew")])
def test_either_firm_ends_it_and_it_can_be_offered_again(market, firm, action):
    fill = market.deal(5, **CLIENT)
    market.give_up(fill)

    assert market.answer_give_up(firm, accept=False) == both(f"ended +5@100 (firm {firm} {action} the give-up)")
    assert market.give_up(fill) == both("pending +5@100")


@pytest.mark.parametrize(
    ("edition", "start", "last_day", "next_day"),
    [("2022-12", "08", "12", "13"), ("pre-2007", "08", "09", "10"), ("2022-12", "15", "16", "17")],
    ids=["over a weekend", "one day", "until expiry"],
)
def test_it_lapses_after_its_last_day(edition, start, last_day, next_day):
    market = Clearing(edition=EDITIONS[edition], start=f"2022-12-{start} 10:00")
    market.give_up(market.deal(5, **CLIENT))

    assert to_firms(market.advance_to(f"2022-12-{last_day} 23:59")) == []
    told = market.advance_to(f"2022-12-{next_day} 00:00")

    assert to_firms(told) == both(f"ended +5@100 (the give-up was not confirmed by the end of 2022-12-{last_day})")


def test_a_firm_has_room_for_so_many_pending_give_ups(market, monkeypatch):
    monkeypatch.setattr(checks, "MAX_PENDING", 1)

    assert market.give_up(market.deal(1, **CLIENT)) == both("pending +1@100")
    assert market.give_up(market.deal(1, **CLIENT)) == [rejected("LIMIT_REACHED")]


@pytest.mark.parametrize("edition", EDITIONS)
def test_each_fill_of_a_marked_order_is_offered_at_once(edition):
    market = Clearing(edition=EDITIONS[edition])
    market.beta.sell(2, "99")

    assert market.alpha.buy(5, "100", **MARKED)[-2:] == both("pending +2@99")
    assert to_firms(market.beta.sell(3, "100")) == both("pending +3@100")
    market.answer_give_up(number=2)
    assert (market.held(), market.held("GAMMA")) == (["A:X 2 0"], ["P 3 0"])


@pytest.mark.parametrize(
    ("marks", "code"),
    [
        ({"capacity": Capacity.OWN}, "GIVE_UP_NOT_ALLOWED"),
        ({"capacity": Capacity.MARKET_MAKING}, "GIVE_UP_NOT_ALLOWED"),
        (CLOSING, "GIVE_UP_NOT_ALLOWED"),
        ({"take_up_firm": "ALPHA"}, "UNKNOWN_FIRM"),
        ({"take_up_firm": "NOBODY"}, "UNKNOWN_FIRM"),
    ],
)
def test_a_mark_that_cannot_be_honoured_refuses_the_order_or_its_replace(market, marks, code):
    market.alpha.buy(1, "100", **MARKED)

    assert market.alpha.replace("a1", 1, "100", **marks) == [rejected(code)]
    assert market.alpha.buy(1, "100", **MARKED | marks) == [rejected(code)]


def test_a_replace_adds_keeps_or_changes_the_mark(market):
    market.alpha.buy(9, "100", **CLIENT)
    takers = []
    for number, change in enumerate([{}, {"take_up_firm": "GAMMA"}, {}, {"take_up_firm": "BETA"}], 1):
        market.alpha.replace(f"a{number}", 9, "100", **change)
        takers.append([line.split(":")[0] for line in to_firms(market.beta.sell(1, "100"))[1:]])

    assert takers == [[], ["GAMMA"], ["GAMMA"], ["BETA"]]


def test_a_fill_is_offered_however_it_comes_about():
    market = Clearing()
    market.alpha.improve(10, "100", ensured=MARKED)
    assert to_firms(market.advance(ms=150)) == both("pending +10@100")

    market.alpha.buy(2, None, **stop("101"), **MARKED)
    market.beta.sell(3, "101")
    market.gamma.buy(1, "99")
    assert to_firms(market.gamma.buy(1, "101")) == both("pending +2@101")

    market.enter_phase("opening_auction")
    market.alpha.buy(3, "102", **MARKED)
    market.beta.sell(3, "102")
    assert to_firms(market.enter_phase("continuous")) == both("pending +3@102")

    slow = Clearing(deferral_ns=DEFERRAL_NS)
    slow.beta.sell(4, "100")
    slow.alpha.buy(4, "100", **MARKED)
    assert to_firms(slow.advance(ns=DEFERRAL_NS)) == both("pending +4@100")


@pytest.mark.parametrize("synthetic", [False, True])
def test_a_strategy_is_offered_leg_by_leg(synthetic):
    market = Clearing(path_priority=PathPriority.DIRECT)
    spread = market.spread(1, 2)
    if synthetic:
        market.beta.sell(2, "100")
        market.beta.buy(2, "100", instrument=BACK)
    else:
        market.beta.sell(2, "0", instrument=spread)

    told = market.alpha.buy(2, "0", instrument=spread, **MARKED)

    assert sorted(to_firms(told)) == sorted(both("pending +2@100") + both("pending -2@100"))


@pytest.mark.rule("2.9.8")
def test_a_bust_ends_a_pending_give_up(market):
    market.deal(5, **MARKED)

    assert to_firms(market.bust()) == both("ended +5@100 (trade 3 no longer stands, so its give-up is void)")
    assert give_ups.pending(market.engine.market) == []
    assert to_firms(market.advance_to("2022-12-09 10:00")) == []


@pytest.mark.rule("2.9.8")
def test_a_correction_renews_a_pending_offer(market):
    market.deal(300, "105", **MARKED)

    assert to_firms(market.correct()) == both(
        "pending +300@102 (105 becomes 102: the reference price 100 plus the range of 2)"
    )
    assert market.answer_give_up() == both("done +300@102")


@pytest.mark.rule("2.9.8")
@pytest.mark.parametrize(("revise", "price", "left"), [("bust", None, []), ("correct", 12, ["P 100 0 -30000"])])
def test_the_firm_that_holds_a_part_is_told_of_its_revision(market, revise, price, left):
    market.separate(market.deal(300, "15", CALL, **CLIENT), 100, 200)
    market.give_up("3/1")
    market.answer_give_up()

    (line,) = to_firms(getattr(market, revise)())

    assert line.startswith(f"GAMMA: 100 now at {price} (")
    assert market.held("GAMMA") == left


def test_of_a_chain_of_give_ups_the_last_holder_is_told(market):
    fill = market.deal(5, **MARKED)
    market.answer_give_up(into="A:Z")
    market.give_up(fill, "BETA", by="GAMMA")
    market.answer_give_up("BETA", number=2)

    assert to_firms(market.bust()) == ["BETA: 5 now at None (the exchange cancelled trade 1 of its own accord)"]


@pytest.mark.rule("2.9.10")
def test_an_assumed_leg_leaves_the_firm_that_took_it_up_and_not_the_other_side():
    market = Clearing(path_priority=PathPriority.DIRECT)
    market.alpha.sell(2, "5", instrument=market.spread(1, 2), **CLIENT | {"take_up_firm": "BETA"})
    market.beta.sell(2, "100", instrument=BACK, **CLIENT | {"take_up_firm": "ALPHA"})
    offers = [event for event in market.gamma.buy(2, "105").events if hasattr(event, "give_up")]
    for offer in offers[1::2]:
        market.answer_give_up(offer.firm, number=offer.give_up.id)

    told = market.send(ApplyForMistrade(1, "GAMMA", assume_leg=True))

    assert [line.split(" (")[0] for line in to_firms(told)] == ["BETA: 2 now at None"] * 2
    assert (market.held(), market.held("BETA"), market.held("GAMMA")) == (["P 0 2"], [], ["P 2 0"])


def test_a_corrected_leg_is_also_named_by_the_id_of_its_correction():
    market = Clearing(path_priority=PathPriority.DIRECT)
    market.alpha.sell(300, "5", instrument=market.spread(1, 2))
    market.beta.sell(300, "100", instrument=BACK)
    market.gamma.buy(300, "105")

    reports = [event.report for event in market.correct(1, "GAMMA").events if hasattr(event, "report")]

    assert market.adjust(str(reports[-1].exec_id), "A") == ["ALPHA: A 0 300"]
