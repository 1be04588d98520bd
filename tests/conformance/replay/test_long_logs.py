"""What a long log needs, tried on short ones by making each bound tiny."""

import gc
from pathlib import Path

import pytest

from tests.conformance.replay.test_unasked import Log
from venue.conformance.checks import collector
from venue.conformance.findings import count_of
from venue.conformance.replay import forgetting, meter, replay_logs, scratch, timeline
from venue.conformance.replay.items import TimelineItem
from venue.engine.model.book import Order

HERE = Path(__file__).parent


@pytest.fixture(autouse=True)
def tiny_bounds(monkeypatch):
    monkeypatch.setattr(scratch, "RECENT_KEYS", 1)
    monkeypatch.setattr(forgetting, "STEPS_PER_SWEEP", 1)
    monkeypatch.setattr(timeline, "LOOK_AHEAD", 4)


@pytest.fixture
def log(tmp_path):
    return Log(tmp_path / "fix.log")


@pytest.mark.parametrize("name", ["wire-log-1.log", "wire-log-1-order-states.log"])
def test_a_wire_log_replays_exactly_from_disk(name):
    assert replay_logs([str(HERE / name)]).findings == []


def test_a_forgotten_order_still_holds_its_id_and_is_too_late_to_cancel(log):
    log.order("a").later().fill("a")
    for number in range(5):
        log.order(f"other{number}")
    log.ask("35=F|11=c|41=a|55=ZZ|54=1").report("c", "41=a|150=4|39=4|151=0|14=0")
    log.order("b").later().fill("b").order("b")

    assert [finding.about.partition("a reject ")[2] for finding in log.replay().findings] == [
        "(TOO_LATE) in the replay",
        "(DUPLICATE_ORDER_ID) in the replay",
    ]


def test_neither_messages_nor_finished_orders_pile_up(log, monkeypatch):
    def count_now(done, total):
        if total * 0.7 < done < total * 0.75 and not counts:
            counts.append(count_held())

    def count_held():
        gc.collect()
        return sum(type(one) in (Order, TimelineItem) for one in gc.get_objects())

    monkeypatch.setattr(meter, "_ITEMS_PER_REPORT", 1)
    for number in range(60):
        log.order(f"a{number}").fill(f"a{number}")
    assert log.found() == []
    counts, before = [], count_held()

    replay_logs([str(log.path)], progress=count_now)

    # Two stages that look 4 messages ahead, against more than 150 messages and 100 orders so far.
    assert counts[0] - before < 20


def test_progress_rises_through_all_passes_to_the_end(log, monkeypatch):
    monkeypatch.setattr(meter, "_ITEMS_PER_REPORT", 1)
    log.order("a").order("b").order("c").replay()
    shares = []

    replay_logs([str(log.path)], progress=lambda done, total: shares.append(done / total))

    assert shares == sorted(shares)
    assert (shares[0] < 0.1, len(set(shares)) > 10, shares[-1]) == (True, True, 1)


def test_differences_beyond_the_cap_are_counted_by_cause(log, monkeypatch):
    monkeypatch.setattr(collector, "MAX_KEPT_PER_CODE", 2)
    for number in range(5):
        log.send(f"a{number}").report(f"a{number}", "150=0|39=0|151=9|14=0")
    log.send("b").report("b", "150=0|39=0|151=10|14=1")

    causes = log.replay().by_cause()

    assert {cause.about: count_of(found) for cause, found in causes.items()} == {"LeavesQty(151)": 5, "CumQty(14)": 1}
