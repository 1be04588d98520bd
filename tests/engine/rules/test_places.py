"""Every place where an order can be, against everything that ends or suspends orders.

In each case alpha has one order or quote side, a1, in FRONT or in a strategy on it.
"""

from dataclasses import replace

import pytest

from tests.support.market import BACK, DEFERRAL_NS, EXPIRIES, FRONT, FUTURE, VOLATILITY, Market, stop
from venue.engine.model import commands
from venue.engine.model.book import Place
from venue.engine.model.events import OrderReport, QuoteRemoved, QuotesCancelled
from venue.engine.model.terms import AuctionOnly, Validity
from venue.reference.products.contracts import Instrument, PathPriority
from venue.reference.rulebook.editions import DEFAULT_EDITION, NOVEMBER_2026

OTHER = Instrument(41, replace(FUTURE, symbol="ANY"), EXPIRIES[0])


class QuickMarket(Market):
    is_shadowed = False


def in_its_auction(market, terms):
    market.enter_phase("intraday_auction")
    market.alpha.buy(1, "99", auction_only=AuctionOnly.ALL, **terms)


def deferred(market, terms):
    market.beta.sell(1, "99", validity=Validity.GTC)
    market.alpha.buy(2, "99", **terms)


def change_pending(market, terms):
    market.alpha.buy(2, "98", **terms)
    market.beta.sell(1, "99", validity=Validity.GTC)
    market.alpha.replace("a1", 2, "99")


def withdrawn(market, _):
    market.alpha.quote(bid=(1, "99"))
    market.alpha.withdraw_quotes()


def for_the_day(terms):
    """A cross has no longer validity."""
    return terms | {"validity": Validity.DAY}


def of_other_product(market):
    strategy = market.strategy((1, OTHER.id), (-1, 1))
    assert market.engine.market.books[strategy.id].product.symbol == "ANY"
    return strategy


PLACES = {
    "limit": (Place.BOOK, lambda m, terms: m.alpha.buy(1, "99", **terms)),
    "market": (Place.BOOK, lambda m, terms: m.alpha.buy(1, **terms)),
    "oco": (Place.BOOK, lambda m, terms: m.alpha.buy(1, "99", **stop("105", "oco"), **terms)),
    "stop": (Place.STOP, lambda m, terms: m.alpha.buy(1, **stop("105"), **terms)),
    "waiting": (Place.WAITING, lambda m, terms: m.alpha.buy(1, "99", auction_only=AuctionOnly.ALL, **terms)),
    "in_auction": (Place.BOOK, in_its_auction),
    "deferred": (Place.DEFERRED, deferred),
    "changing": (Place.BOOK, change_pending),
    "spread": (Place.BOOK, lambda m, terms: m.alpha.buy(1, "-1", instrument=m.spread(1, 2), **terms)),
    "inter_product": (Place.BOOK, lambda m, terms: m.alpha.buy(1, "-1", instrument=of_other_product(m), **terms)),
    "first_side": (
        Place.IMPROVE,
        lambda m, terms: m.alpha.improve(5, "100", only="ensured", ensured={"contra_firm": "BETA", **terms}),
    ),
    "announced": (Place.IMPROVE, lambda m, terms: m.alpha.improve(5, "100", ensured=terms, simple=terms)),
    "cross": (Place.CROSS, lambda m, terms: m.alpha.cross(5, "100", **for_the_day(terms))),
    "half_cross": (Place.CROSS, lambda m, terms: m.alpha.cross(5, "100", contra_firm="BETA", **for_the_day(terms))),
    "quote": (Place.BOOK, lambda m, _: m.alpha.quote(bid=(1, "99"))),
    "spread_quote": (Place.BOOK, lambda m, _: m.alpha.quote(bid=(1, "-1"), instrument=m.spread(1, 2))),
    "withdrawn": (Place.WITHDRAWN, withdrawn),
}
ENDERS = {
    "cancel": lambda m: m.alpha.cancel("a1"),
    "mass": lambda m: m.alpha.mass_cancel(),
    "quotes": lambda m: m.alpha.cancel_quotes(),
    "firm": lambda m: m.send(commands.CancelFirm("ALPHA")),
    "logout": lambda m: m.alpha.disconnect(),
    "technical": lambda m: m.send(commands.TechnicalInterruption("FUT")),
    "volatility": lambda m: m.interrupt(FRONT),
    "halt": lambda m: m.halt(),
    "auction": lambda m: m.enter_phase("closing_auction"),
    "close": lambda m: m.enter_phase("closed"),
    "midnight": lambda m: m.advance(ms=5),
}
# E: it ends at once. L: it ends later, when the deferral is over. A dash: it stays.
NON_PERSISTENT_DAY = """
                cancel  mass  quotes  firm  logout  technical  volatility  halt  auction  close  midnight
limit           E       E     -       E     E       E          E           E     -        E      E
market          E       E     -       E     E       E          E           E     -        E      E
oco             E       E     -       E     E       E          E           E     -        E      E
stop            E       E     -       E     E       E          E           E     -        E      E
waiting         E       E     -       E     E       E          E           E     -        E      E
in_auction      E       E     -       E     E       E          -           E     -        E      E
deferred        L       L     -       L     L       E          E           E     -        E      E
changing        L       E     -       E     E       E          E           E     -        E      E
spread          E       E     -       E     E       E          E           E     -        E      E
inter_product   E       E     -       E     E       E          E           E     -        E      E
first_side      E       E     -       E     E       E          E           E     E        E      E
announced       -       -     -       -     -       -          E           E     E        E      E
cross           E       E     -       E     E       E          E           E     E        E      E
half_cross      E       E     -       E     E       E          E           E     E        E      E
quote           -       -     E       E     E       E          E           E     -        E      E
spread_quote    -       -     E       E     E       E          E           E     -        E      E
withdrawn       -       -     E       E     E       E          E           E     -        E      E
"""
PERSISTENT_GTC = """
                cancel  mass  quotes  firm  logout  technical  volatility  halt  auction  close  midnight
limit           E       E     -       E     -       -          -           -     -        -      -
market          E       E     -       E     -       -          -           -     -        -      -
oco             E       E     -       E     -       -          -           -     -        -      -
stop            E       E     -       E     -       -          -           -     -        -      -
waiting         E       E     -       E     -       -          -           -     -        -      -
in_auction      E       E     -       E     -       -          -           -     -        -      -
deferred        L       L     -       L     -       -          -           -     -        -      -
changing        L       E     -       E     -       -          -           -     -        -      -
spread          E       E     -       E     -       -          -           -     -        -      -
inter_product   E       E     -       E     -       -          -           -     -        -      -
first_side      E       E     -       E     -       -          E           E     E        E      -
announced       -       -     -       -     -       -          E           E     E        E      E
cross           E       E     -       E     -       -          E           E     E        E      E
half_cross      E       E     -       E     -       -          E           E     E        E      E
"""
LASTING = {"validity": Validity.GTC}


def rows(table):
    heads, *lines = (line.split() for line in table.strip().splitlines())
    return {place: dict(zip(heads, marks, strict=True)) for place, *marks in lines}


def put(place, terms, start):
    where, enter = PLACES[place]
    edition = NOVEMBER_2026 if where is Place.CROSS else DEFAULT_EDITION
    market = QuickMarket(start=start, edition=edition, more_instruments=[OTHER], deferral_ns=DEFERRAL_NS)
    enter(market, terms)
    order = next(order for order in market.engine.market.orders.values() if order.cl_ord_id == "a1")
    assert order.place is where
    return market, order


def is_told_of_the_end(order, told):
    return any(
        isinstance(event, QuoteRemoved | QuotesCancelled)
        if order.is_quote
        else isinstance(event, OrderReport) and event.order_id == order.id and event.open == 0
        for event in told.events
    )


def outcome(market, order, ender):
    told = ENDERS[ender](market)
    mark = "E"
    if not order.ended and ender in ("cancel", "mass", "firm", "logout"):
        told = market.advance(ns=DEFERRAL_NS)
        mark = "L"
    assert (order in order.book.orders()) == (not order.ended)
    assert not order.ended or is_told_of_the_end(order, told)
    return mark if order.ended else "-"


def test_the_tables_have_every_place_and_everything_that_ends_orders():
    # Triggered orders and those in line are there only within a command. The last tests here catch them.
    assert {where for where, _ in PLACES.values()} == set(Place) - {Place.INCOMING, Place.TRIGGERED, Place.IN_LINE}
    assert rows(NON_PERSISTENT_DAY).keys() == PLACES.keys()
    assert rows(NON_PERSISTENT_DAY)["limit"].keys() == rows(PERSISTENT_GTC)["limit"].keys() == ENDERS.keys()


@pytest.mark.rule("1.5", "2.4(3)", "2.4(7)", "2.4(9)", "2.7(2)", "2.10", "3.1(5)")
@pytest.mark.parametrize(
    ("place", "terms", "expected"),
    [
        *(pytest.param(place, {"persistent": False}, row, id=place) for place, row in rows(NON_PERSISTENT_DAY).items()),
        *(pytest.param(place, LASTING, row, id=f"{place}_gtc") for place, row in rows(PERSISTENT_GTC).items()),
    ],
)
def test_what_ends_an_order_in_each_place(place, terms, expected):
    def start(ender):
        return "2022-12-05 23:59:59.995" if ender == "midnight" else "2022-12-05 10:00"

    assert {ender: outcome(*put(place, terms, start(ender)), ender) for ender in ENDERS} == expected


@pytest.mark.rule("3.3(2)")
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("ender", ["close", "midnight"])
def test_the_last_trading_day_ends_an_order_in_every_place(place, ender):
    assert outcome(*put(place, LASTING, "2022-12-16 23:59:59.995"), ender) == "E"


@pytest.mark.rule("2.10")
@pytest.mark.parametrize(
    "place", sorted(rows(PERSISTENT_GTC).keys() - {"first_side", "announced", "cross", "half_cross"})
)
def test_what_a_halt_spares_does_not_trade_until_it_is_lifted(place):
    market, order = put(place, LASTING, "2022-12-05 10:00")
    market.halt()

    assert market.advance(s=60).trades == []
    assert not order.ended
    assert bool(market.halt(False).trades) == (place == "deferred")


@pytest.mark.rule("1.5", "3.4(2)")
def test_an_interruption_ends_a_triggered_stop_that_waits_for_its_turn():
    market = Market(volatility=VOLATILITY)
    market.trade_at("100")
    market.beta.sell(1, "110")
    market.gamma.buy(1, "110", **stop("101", "stop_limit"))
    market.alpha.buy(1, **stop("101"), persistent=False)

    told = market.trade_at("101")

    assert told[-3:] == ["triggered a1", "phase volatility_auction", "cancelled a1 VOLATILITY_INTERRUPTION"]


@pytest.mark.rule("1.5", "3.8(1)")
def test_an_interruption_ends_a_spread_order_that_waits_for_its_turn_at_a_reopening():
    market = Market(volatility=VOLATILITY, path_priority=PathPriority.DIRECT)
    market.trade_at("100")
    market.enter_phase("intraday_auction")
    market.beta.sell(1, "110")
    market.beta.buy(1, "100", instrument=BACK)
    market.gamma.buy(1, "10", instrument=market.spread(1, 2))
    market.alpha.sell(1, "10", instrument=market.spread(1, 2), persistent=False)

    told = market.enter_phase("continuous")

    assert told == ["phase continuous", "phase volatility_auction", "cancelled a1 VOLATILITY_INTERRUPTION"]
