"""A few seeds of the order books against the reference; scripts/simulate --books runs many."""

import re
from collections import Counter
from pathlib import Path

import pytest

from tests.simulation.books import SESSIONS, SYMBOL, BookStory
from venue.engine.model.commands import Halt
from venue.engine.model.terms import SelfMatchInstruction, Side, Terms
from venue.reference.products.prices import UNIT

SEEDS, STEPS = range(80), 200
# What the stories must reach, as the reference counts it.
FEATURES = {
    "orders": (
        "netting", "stop triggered", "market order set off", "self-match prevented", "auction-only order trades",
        "auction-only order waits again", "NOT_IN_PHASE", "NO_OPPOSITE_ORDER", "STOP_PRICE", "QUOTE_CROSSED",
    ),
    "crosses": (
        "cross covered", "pre-arranged trade covered", "cross flagged", "cross covered in a spread",
        "cross covered under deferral", "trade request open at midnight", "CROSS_NO_REQUEST", "CROSS_TOO_EARLY",
        "CROSS_TOO_LATE", "CROSS_OVER_QUANTITY",
    ),
    "Improve": (
        "Improve executes", "Improve of two firms", "Improve in a spread", "Improve meets a market order",
        "Improve breaches the range", "simple order follows a better price", "simple order shares with an older one",
        "first side of an Improve times out", "deletion ends the first side of an Improve",
        "announced Improve outlives a deletion", "halt ends an Improve", "interruption ends an Improve",
        "change of phase ends an Improve", "IMPROVE_LOCKED", "IMPROVE_OWN_ORDERS", "IMPROVE_PRICE",
    ),
    "deferral": (
        "deferred order trades", "deferred order finds nothing", "cancel deferred", "replace deferred",
        "deferred order meets the book before a mass cancel", "deferred order meets a halt",
        "interruption meets a deferred order", "QUOTE_EXECUTABLE",
    ),
    "interruptions and halts": (
        "breach in one instrument", "breach in a whole product", "breach on a path", "interruption within a mass quote",
        "stop triggered into an interruption", "interruption ends a spread's quote",
        "closing auction takes over an interruption", "halt suspends an interruption",
        "halt suspends an auction with auction-only orders",
    ),
    "self-match instructions": (
        "self-match between firms", "self-match instruction by time", "self-match before a level is allocated",
        *(f"self-match: {instruction}" for instruction in SelfMatchInstruction),
    ),
    "2026-11": ("stop within the book", "stop overtakes one of the other side", "price outside the static range"),
    "spreads": (
        "spread trades directly", "spread order trades at a reopening", "path of spreads alone",
        "path with a price that a future cannot have", "market order ahead of a path", "market order on a path",
        *(f"{what} takes a path of {sides}" for what in ("future", "spread") for sides in (2, 3)),
        *(f"direct and synthetic at one price, by {priority}" for priority in ("direct", "synthetic", "pro_rata")),
    ),
}  # fmt: skip


def reached_in(seeds):
    reached = Counter()
    for seed in seeds:
        try:
            reached += BookStory(seed).run(STEPS).market.reached
        except AssertionError as error:
            pytest.fail(f"scripts/simulate --books --first {seed} --seeds 1 --steps {STEPS}\n{error}")
    return reached


def test_the_engine_agrees_with_the_reference_in_a_few_stories():
    reached = reached_in([*SEEDS[:16], *SEEDS[-8:]])

    assert [subject for subject, listed in FEATURES.items() if not any(reached[what] for what in listed)] == []


@pytest.mark.long
def test_the_engine_agrees_with_the_reference_where_features_meet():
    reached = reached_in(SEEDS)

    assert [what for listed in FEATURES.values() for what in listed if not reached[what]] == []


def test_the_reference_takes_nothing_from_the_venue_but_the_calendar():
    text = "".join(path.read_text() for path in Path(__file__).with_name("reference").glob("*.py"))
    imported = set(re.findall(r"^ *(?:from|import) ((?:venue|tests)[\w.]*)", text, re.MULTILINE))

    outside = {name for name in imported if not name.startswith("tests.simulation.reference")}
    assert outside == {"venue.reference.listing.calendar"}


TAMPERINGS = {
    "orders": lambda market: setattr(market.orders[0], "open", 4),
    "queues": lambda market: market.orders.reverse(),
    "phases": lambda market: setattr(market.products[SYMBOL], "phase", "pre_trading"),
    "last prices": lambda market: setattr(market.books[1], "last", UNIT),
    "violations": lambda market: market.violations.append(("CROSS_NO_REQUEST", "A")),
}


@pytest.fixture
def story():
    """With two bids at one price."""
    story = BookStory(0)
    for session in SESSIONS[:2]:
        bid(story, session)
    return story


def bid(story, session):
    story.enter(session, story.setup.instruments[0], Terms(Side.BUY, 5, UNIT))


@pytest.mark.parametrize("what", TAMPERINGS)
def test_a_difference_is_noticed(story, what):
    TAMPERINGS[what](story.market)
    with pytest.raises(AssertionError, match=f"{what} differ"):
        story.send(Halt(SYMBOL, False))


def test_an_order_that_should_have_been_refused_is_noticed(story):
    story.market.products[SYMBOL].halted = True
    with pytest.raises(AssertionError, match="venue None, reference NOT_IN_PHASE"):
        bid(story, SESSIONS[0])
