"""A few seeds of the whole-venue simulation; scripts/simulate runs many."""

from collections import Counter

import pytest

from tests.simulation.story import Story, simulate
from tests.simulation.world import World
from venue.engine.core import COMMAND_RULES
from venue.engine.model.commands import QueryOrder
from venue.engine.model.market import Market
from venue.engine.services.mistrades.commands import CancelExOfficio

# Between them they reach every edition, every allocation and all that is listed below.
SEEDS, STEPS = (2, 3, 4, 5, 6, 15), 250
# Reading the database back is most of the cost. The script does it after every command.
READ_BACK_EVERY = 10
OPEN_AT_A_RESTART = (
    *("book order", "stop order", "waiting order", "improve order", "deferred order", "spread order"),
    *("off_book_deadline", "enlight_deadline", "block_auction_deadline", "request_lapses", "give_ups", "transfers"),
    *("improve_times_out", "cross order", "cross_wait_ends"),
)
# By dialect, MsgType and ExecType: fills, replaces, triggers, busts, corrections and off-book trades.
SENT = ("fix44 8 F", "fix42 8 2", "t7 8 F", "fix44 8 5", "t7 8 L", "fix44 8 H", "fix44 8 G", "fix44 AE F", "t7 AE")
# Under 2026-11, from Text(58).
NEWER = ("CROSS_ORDER_ADDED", "market-wide id")
# To queries: of an order, a book, an instrument, a product, the listing, trades and positions.
ANSWERS = [f"answer 35={kind}" for kind in ("8", "W", "f", "h", "y", "AQ", "AO")]


def test_every_edition_agrees_with_the_reference_its_twin_and_the_check(tmp_path_factory):
    worlds = [simulate(seed, STEPS, tmp_path_factory.mktemp("seed"), READ_BACK_EVERY) for seed in SEEDS]
    seen = sum((world.seen for world in worlds), Counter())
    stored = [f"{source} with {what}" for source in ("stop", "kill") for what in OPEN_AT_A_RESTART]

    assert len({world.edition for world in worlds}) == 6
    assert [what for what in (*stored, *SENT, *ANSWERS, *NEWER) if not seen[what]] == []
    assert min(world.comparison.fills for world in worlds) > 20


@pytest.fixture
def story(tmp_path):
    story = Story(World(0, tmp_path))
    yield story
    story.world.stored.close()


def order(story, who, side, instrument=1):
    story.world.send(who, f"{story.head(who, 'D', instrument, side)}|38=5|40=2|44=100")


def test_a_lost_priority_is_noticed(story):
    order(story, "ALPHA", 1)
    order(story, "THIRD", 1)
    story.world.comparison.reference.market.orders.reverse()
    with pytest.raises(AssertionError, match="fills differ"):
        order(story, "BRAVO", 2)


def test_state_that_a_restart_loses_is_noticed(story):
    story.world.stored.market.counters.order += 1
    with pytest.raises(AssertionError, match="differs from its twin"):
        order(story, "ALPHA", 1)


def test_a_query_that_changes_something_is_noticed(story, monkeypatch):
    def status_and_a_new_rank(market, command):
        status(market, command)
        market.next_rank()

    status = COMMAND_RULES[QueryOrder]
    monkeypatch.setitem(COMMAND_RULES, QueryOrder, status_and_a_new_rank)
    monkeypatch.setattr("tests.simulation.world.query", lambda *_: ("ALPHA", "35=H|11=n1|55=REF|54=1"))
    with pytest.raises(AssertionError, match=r"stored market differs in \.rank"):
        order(story, "ALPHA", 1)


def test_a_report_that_a_dialect_drops_is_noticed(story, monkeypatch):
    order(story, "THIRD", 1)
    for rig in (story.world.stored, story.world.twin):
        monkeypatch.setattr(rig.exchange.dialects["THIRD"], "write", lambda events, request: [])
    with pytest.raises(AssertionError, match="no message went to THIRD"):
        order(story, "BRAVO", 2)


def test_a_change_that_is_not_stored_is_noticed(story, monkeypatch):
    order(story, "ALPHA", 1)
    monkeypatch.setattr(Market, "touch_book", lambda market, book: None)
    with pytest.raises(AssertionError, match=r"stored market differs in \.books.*prices\.last"):
        order(story, "BRAVO", 2)


def test_an_attribute_that_no_table_has_is_noticed(story):
    story.world.market.books["1"].new_state = 1
    with pytest.raises(AssertionError, match=r"stored market differs in \.books"):
        order(story, "ALPHA", 1)


def test_a_wrong_report_is_noticed(story):
    order(story, "ALPHA", 1)
    entries = story.world.log.entries
    del entries[next(index for index, entry in enumerate(entries) if entry.message[35] == "8")]
    order(story, "BRAVO", 2)
    assert story.world.venue_faults()


def test_a_pending_t7_cancel_outlives_a_restart(story):
    order(story, "BRAVO", 2, 31)
    order(story, "LF", 1, 31)
    story.world.send("BRAVO", f"{story.head('BRAVO', 'F', 31, 2)}|41=n1")
    story.world.send("LF", f"{story.head('LF', 'F', 31, 1)}|41=n2")
    story.world.restart()
    story.world.advance(3)
    assert [message[378] for who, message in story.world.received["8"] if who == "LF"][-1] == "199"


def test_a_bust_of_the_direct_half_of_a_spread_fill(story):
    world = story.world
    world.send("BRAVO", "35=D|11=a|55=IDX|48=19|54=2|38=5|40=2|44=0|60=@")
    world.send("THIRD", "35=D|11=b|55=IDX|48=11|54=2|38=5|40=2|44=100|60=@")
    world.send("THIRD", "35=D|11=c|55=IDX|48=12|54=1|38=5|40=2|44=100|60=@")
    world.send("ALPHA", "35=D|11=d|55=IDX|48=19|54=1|38=10|40=2|44=0|60=@")
    world.submit(CancelExOfficio(next(trade.id for trade in world.market.trades if trade.instrument.legs)))
    assert [fault.text for fault in world.venue_faults()] == []
