"""Contracts 1, 2, 3 and 4 expire in that order, and settled at 100. `spread(1, 2)` buys 1 and sells 2."""

from collections import Counter
from itertools import combinations, product

import pytest

from tests.support.flows import SpreadFlow
from tests.support.market import BACK, DEFERRAL_NS, VOLATILITY, Market, accepted, phase, quoted, stop, triggered
from venue.engine.matching.spread_graph import graph_of
from venue.engine.matching.synthetic import implied
from venue.engine.model.commands import NewOrder
from venue.engine.model.events import OrderReport, Trade
from venue.engine.model.terms import InstrumentRef, Side, Validity
from venue.reference.products.contracts import Allocation, PathPriority, Phase
from venue.reference.products.prices import UNIT, format_price
from venue.reference.rulebook.editions import EDITIONS

THIRD, FOURTH = InstrumentRef("3"), InstrumentRef("4")


def curve(path_priority=PathPriority.DIRECT, **settings):
    return Market(expiries=4, path_priority=path_priority, **settings)


def offer_front_through(market, node, quantity, spread_price="1", price="100"):
    market.beta.sell(quantity, spread_price, instrument=market.spread(1, node))
    market.gamma.sell(quantity, price, instrument=InstrumentRef(str(node)))


@pytest.mark.rule("2.4(8)")
def test_a_spread_order_trades_against_its_legs():
    market = curve()
    market.beta.sell(5, "101")
    market.gamma.buy(3, "99.5", instrument=BACK)

    told = market.alpha.buy(4, "2", instrument=market.spread(1, 2))

    assert (told.fills("a1"), told.fills("b1"), told.fills("g1")) == (["3@1.5"], ["3@101"], ["3@99.5"])
    assert told.legs("a1") == ["+3 of 1@101", "-3 of 2@99.5"]


@pytest.mark.rule("2.4(8)")
def test_a_contract_order_trades_against_a_spread_and_the_other_leg():
    market = curve()
    offer_front_through(market, 2, 3, "-0.5")

    told = market.alpha.buy(5, "100")

    assert (told.fills("a1"), told.fills("b1"), told.fills("g1")) == (["3@99.5"], ["3@-0.5"], ["3@100"])
    assert told.legs("b1") == ["-3 of 1@99.5", "+3 of 2@100"]
    assert market.bids == ["2@100"]


@pytest.mark.rule("2.5(2)")
def test_a_path_has_at_most_three_sides():
    market = curve()
    for pair in ((1, 2), (2, 3), (3, 4)):
        market.beta.sell(1, "1", instrument=market.spread(*pair))
    market.gamma.sell(1, "90", instrument=FOURTH)

    assert market.alpha.buy(1, "110", validity=Validity.IOC).fills("a1") == []
    market.gamma.sell(1, "90", instrument=THIRD)
    assert market.alpha.buy(1, "110").fills("a2") == ["1@92"]


def test_a_product_without_a_path_priority_has_no_synthetic_matching():
    market = curve(None)
    offer_front_through(market, 2, 1)

    assert market.alpha.buy(1, "105") == [accepted("a1")]
    assert graph_of(market.engine.market, market.book) is None


@pytest.mark.rule("2.5(2)")
@pytest.mark.parametrize(
    ("priority", "direct", "synthetic"),
    [(PathPriority.DIRECT, 6, 2), (PathPriority.SYNTHETIC, 0, 8), (PathPriority.PRO_RATA, 2, 6)],
)
def test_path_priority_shares_an_order_among_paths_at_one_price(priority, direct, synthetic):
    market = curve(priority)
    offer_front_through(market, 2, 18)
    market.beta.sell(6, "101")

    told = market.alpha.buy(8, "101")

    assert told.fills("a1") == ["8@101"]
    assert (told.fills("b2"), told.fills("b1")) == ([f"{direct}@101"] if direct else [], [f"{synthetic}@1"])


@pytest.mark.rule("2.5(2)")
def test_a_better_price_goes_before_any_path_priority():
    market = curve()
    offer_front_through(market, 2, 2, "0.9")
    market.beta.sell(2, "101")

    assert market.alpha.buy(3, "101").fills("a1") == ["2@100.9", "1@101"]


@pytest.mark.rule("2.5(2)")
def test_among_equal_paths_the_nearest_expiry_goes_first():
    market = curve()
    offer_front_through(market, 3, 2)
    offer_front_through(market, 2, 2)

    told = market.alpha.buy(3, "101")

    assert (told.fills("g2"), told.fills("g1")) == (["2@100"], ["1@100"])


@pytest.mark.rule("2.5(2)")
def test_each_side_of_a_path_shares_by_the_allocation_of_its_product():
    market = curve(allocation=Allocation.PRO_RATA)
    offer_front_through(market, 2, 10)
    market.gamma.sell(30, "100", instrument=BACK)

    told = market.alpha.buy(8, "101")

    assert (told.fills("g1"), told.fills("g2")) == (["2@100"], ["6@100"])


def test_a_synthetic_trade_sets_the_last_price_and_triggers_stops():
    market = curve()
    market.colleague.buy(1, instrument=BACK, **stop("100"))
    offer_front_through(market, 2, 1)

    assert triggered("c1") in market.alpha.buy(1, "101")
    assert market.book.prices.last == 101 * UNIT


def test_a_synthetic_price_beyond_the_volatility_range_interrupts_and_no_leg_trades():
    market = curve(volatility=VOLATILITY)
    market.trade_at("100")
    offer_front_through(market, 2, 1, "4")

    assert market.alpha.buy(1, "104") == [accepted("a1"), phase("volatility_auction")]


def test_a_market_that_is_synthetically_crossed_after_an_auction_is_resolved():
    market = curve()
    spread = market.spread(1, 2)
    market.enter_phase("opening_auction")
    market.alpha.buy(2, "3", instrument=spread)
    market.beta.sell(2, "101")
    market.gamma.buy(2, "100", instrument=BACK)

    assert market.enter_phase("continuous").fills("a1") == ["2@1"]


def test_the_implied_price_has_the_quantity_of_all_best_paths():
    market = curve()
    offer_front_through(market, 2, 2)
    offer_front_through(market, 3, 5)
    offer_front_through(market, 4, 9, "2")

    assert implied(market.engine.market, market.book, Side.SELL) == (101 * UNIT, 7)
    assert implied(market.engine.market, market.book, Side.BUY) is None


def exposure(book, side):
    legs = [(leg.instrument.id, leg.ratio) for leg in book.instrument.legs] or [(book.instrument.id, 1)]
    return Counter({contract: side * ratio for contract, ratio in legs})


def search_best_price(books, book, side):
    """Try every choice of up to three books and their sides, and keep those that deliver just what the order wants."""
    wanted, prices = exposure(book, side), []
    for size in (1, 2, 3):
        for chosen in combinations(books, size):
            for sides in product(*([s for s in Side if one.sides[s.opposite].levels] for one in chosen)):
                held = Counter()
                for one, taken in zip(chosen, sides, strict=True):
                    held.update(exposure(one, taken))
                if {n: v for n, v in held.items() if v} == wanted and (size == 1 or book not in chosen):
                    prices.append(sum(s * one.sides[s.opposite].best for one, s in zip(chosen, sides, strict=True)))
    return side * min(prices) if prices else None


def check_conserved_and_within_limits(events):
    position, cash = Counter(), 0
    for report in (event for event in events if isinstance(event, OrderReport) and event.fill):
        fill, terms = report.fill, report.terms
        if terms.price is not None and terms.cross_id is None:
            assert terms.side * (terms.price - fill.price) >= 0
        legs = [(leg.instrument.id, leg.side * leg.quantity, leg.price) for leg in fill.legs]
        if legs:
            assert sum(quantity * price for _, quantity, price in legs) == terms.side * fill.quantity * fill.price
        for contract, quantity, price in legs or [(report.instrument.id, terms.side * fill.quantity, fill.price)]:
            position[contract] += quantity
            cash += quantity * price
    assert (set(position.values()) | {0}, cash) == ({0}, 0)
    for made in (event for event in events if isinstance(event, Trade)):
        assert [sum(part.quantity for part in made.parts if part.side is side) for side in Side] == [made.quantity] * 2


@pytest.mark.rule("2.5(2)")
@pytest.mark.parametrize("seed", [0, 4, 8])
def test_the_first_fill_has_the_best_price_of_a_search_of_all_paths(seed):
    flow = SpreadFlow(seed, volatility=None, deferral_ns=0, schedule=())
    market, chance, synthetic = flow.market, flow.random, 0
    books = list(market.engine.market.books.values())
    for number in range(150):
        book, side = chance.choice(books), chance.choice(list(Side))
        limit = (chance.randint(-6, 6) - 2 * side) * UNIT // 2 + (0 if book.legs else 100 * UNIT)
        best, direct = search_best_price(books, book, side), book.sides[side.opposite].best
        terms = market.terms(side, chance.randint(1, 9), format_price(limit))
        # One firm buys each book and another sells it, so that the cross rule stays out of the way.
        session = (market.beta if side is Side.BUY else market.gamma).session
        told = market.send(NewOrder(session, str(number), InstrumentRef(str(book.instrument.id)), terms))

        reached = best is not None and side * (limit - best) >= 0
        assert [fill.split("@")[1] for fill in told.fills(str(number))[:1]] == ([format_price(best)] if reached else [])
        check_conserved_and_within_limits(told.events)
        synthetic += reached and best != direct
    assert synthetic > 10


@pytest.mark.parametrize(("seed", "edition"), list(enumerate([*EDITIONS, *EDITIONS])))
def test_legs_are_conserved_and_no_book_stays_crossed_in_any_flow(seed, edition):
    flow = SpreadFlow(seed, edition=EDITIONS[edition])
    market = flow.market.engine.market
    for events in flow.steps(400):
        check_conserved_and_within_limits(events)
        for book in market.books.values():
            offer = implied(market, book, Side.SELL)
            if book.phase is Phase.CONTINUOUS and book.bids.levels:
                assert all(book.bids.best < price for price in (*book.asks.levels, *(offer or ())[:1]))


@pytest.mark.rule("2.4(1)", "2.5(2)")
@pytest.mark.parametrize(("spread_price", "fills"), [("0.25", ["1@101"]), ("0.2", ["1@100.2"]), ("-100", ["1@101"])])
def test_a_path_is_passed_over_if_it_gives_the_future_a_price_off_its_tick_or_not_above_zero(spread_price, fills):
    market = curve(strategy_tick=UNIT // 20)
    offer_front_through(market, 2, 1, spread_price)
    market.beta.sell(1, "101")

    assert market.alpha.buy(1, "101").fills("a1") == fills


@pytest.mark.rule("2.4(1)", "2.5(2)")
def test_a_contract_on_the_way_must_get_a_valid_price_too():
    market = curve(strategy_tick=UNIT // 20)
    market.beta.sell(1, "0.25", instrument=market.spread(1, 2))
    market.beta.sell(1, "0.75", instrument=market.spread(2, 3))
    market.gamma.sell(1, "100", instrument=THIRD)

    assert implied(market.engine.market, market.book, Side.SELL) is None
    assert market.alpha.buy(1, "101").trades == []


@pytest.mark.rule("2.4(1)", "2.5(2)")
@pytest.mark.parametrize(("price", "legs"), [("60", ["+1 of 1@120.1", "-1 of 3@0.1"]), ("0.25", [])])
def test_a_path_of_spreads_alone_gives_valid_prices_or_does_not_trade(price, legs):
    market = curve(strategy_tick=UNIT // 20)
    market.beta.sell(1, price, instrument=market.spread(1, 2))
    market.gamma.sell(1, price, instrument=market.spread(2, 3))

    assert market.alpha.buy(1, "120", instrument=market.spread(1, 3)).legs("a1") == legs


@pytest.mark.rule("2.5(4)")
@pytest.mark.parametrize("priority", PathPriority)
@pytest.mark.parametrize("direct_ask", [None, "101", "102"])
def test_a_resting_market_order_goes_before_a_path_at_that_paths_price(priority, direct_ask):
    market = curve(priority)
    market.colleague.sell(2)
    offer_front_through(market, 2, 5)
    if direct_ask:
        market.gamma.sell(5, direct_ask)

    told = market.beta.buy(2, "102")

    assert (told.fills("c1"), told.fills("b1")) == (["2@101"], [])


@pytest.mark.rule("1.5")
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_path_interrupts_every_future_that_it_would_take_out_of_range(mirrored):
    market = curve(volatility=VOLATILITY, mirrored=mirrored)
    market.trade_at("100")
    market.beta.sell(1, "100", instrument=BACK)
    market.gamma.buy(1, "100", instrument=BACK)
    market.beta.sell(1, "104")
    market.gamma.buy(1, "104", instrument=BACK)

    # The spread's price is 0, which a mirrored market reflects from 200.
    told = market.alpha.buy(1, "200" if mirrored else "0", instrument=market.spread(1, 2))

    assert (told.trades, market.phases[:3]) == ([], ["volatility_auction", "volatility_auction", "continuous"])


@pytest.mark.rule("2.4(7)")
def test_a_smaller_size_does_not_make_a_quote_executable():
    """The better bid is off the futures' tick, so no path reaches the quote behind it."""
    market = curve(strategy_tick=UNIT // 20, deferral_ns=DEFERRAL_NS)
    spread = market.spread(1, 2)
    market.alpha.quote(bid=(9, "1"), instrument=spread)
    market.colleague.buy(1, "1.05", instrument=spread)
    market.gamma.buy(5, "100", instrument=BACK)
    market.beta.sell(5, "101")

    assert market.alpha.quote(bid=(3, "1"), instrument=spread) == [quoted()]
