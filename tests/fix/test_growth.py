"""Work that grows with the market shows as function calls, which need no clock. The benchmark has the times."""

import sys

import pytest

from tests.support.floor import SETTINGS, Floor, code, shown
from venue.engine.rules.risk.state import SetRiskLimit
from venue.fix.codec import SOH, parse
from venue.fix.tables import FIX44
from venue.reference.codes.reasons import Refusal
from venue.reference.risk import Authority, RiskLimit

SMALL, LARGE = 8, 80


def order(floor, side, price, quantity=1):
    """Past the floor's own checks, which look at the whole market."""
    market = floor.exchange.engine.market
    fields = f"35=D|11=o{market.counters.order}|55=IDX|54={side}|38={quantity}|40=2|44={price}|60=20221205-09:00:00|"
    floor.exchange.receive("ALPHA" if side == 1 else "BRAVO", parse(fields.replace("|", SOH)), floor.now_ns)


def subscribe(floor, types, instrument=11, depth=0):
    listed = "".join(f"269={one}|" for one in types)
    asked = f"262=m{instrument}|263=1|264={depth}|265=1|267={len(types)}|{listed}146=1|55=[N/A]|48={instrument}"
    assert shown(floor.send("EARS", f"35=V|{asked}"), 35) == ["35=W"]


def ladder(levels, *sides, settings=SETTINGS, phase=None):
    floor = Floor(settings, is_shadowed=False)
    floor.exchange._send, deliver = lambda *_: None, floor.exchange._send
    if phase:
        floor.phase(phase)
    for side in sides:
        for price in range(100, 100 + levels):
            order(floor, side, price)
    floor.exchange._send = deliver
    return floor


def calls(floor, *terms):
    counted = []
    floor.exchange._send = lambda *_: None
    sys.setprofile(lambda _frame, event, _: counted.append(event) if event == "call" else None)
    try:
        order(floor, *terms)
    finally:
        sys.setprofile(None)
    return len(counted)


def beside_full_depth(levels):
    floor = ladder(levels, 1)
    subscribe(floor, "012")
    return floor


def beside_indicative_price(levels):
    floor = ladder(levels, 1, 2, phase="opening_auction")
    subscribe(floor, "4")
    return floor


def under_risk_limit(levels):
    floor = ladder(levels, 1)
    floor.submit(SetRiskLimit("ALPHA", RiskLimit(symbol="IDX", by=Authority.FIRM, long=1000)))
    return floor


@pytest.mark.parametrize("prepare", [beside_full_depth, beside_indicative_price, under_risk_limit])
def test_an_order_costs_no_more_in_a_larger_book(prepare):
    small, large = (calls(prepare(levels), 1, 500) for levels in (SMALL, LARGE))
    assert large < 1.2 * small


def test_a_subscriber_to_another_product_costs_an_order_one_call():
    alone, watched = ladder(1, 1), ladder(1, 1)
    subscribe(watched, "012", instrument=21)
    subscribe(watched, "012", instrument=22)
    for floor in alone, watched:
        order(floor, 1, 100)
    assert calls(watched, 1, 100) <= calls(alone, 1, 100) + 1


def test_each_level_of_a_sweep_beside_a_spread_costs_the_same(tmp_path):
    settings = tmp_path / "venue.toml"
    settings.write_text(SETTINGS.read_text().replace('tick = "0.5"', 'tick = "0.5"\npath_priority = "direct"'))

    def per_level(levels):
        floor = ladder(levels, 2, settings=settings)
        legs = "600=IDX|602=11|603=8|623=1|624=1|600=IDX|602=12|603=8|623=1|624=2"
        assert shown(floor.send("ALPHA", f"35=c|320=s|321=1|555=2|{legs}"), 323) == ["323=1"]
        # The spread's leg is swept too, so each step has to find its next level.
        for price in range(100, 100 + levels):
            floor.order("BRAVO", f"b{price}", "sell", 1, price, on="55=IDX|48=12|22=8")
        floor.order("BRAVO", "s", "sell", levels, "1", on="55=IDX|48=900001|22=8")
        count = calls(floor, 1, 500, 2 * levels)
        assert not any(own.live for own in floor.exchange.engine.market.sessions.values())
        return count / levels

    assert per_level(40) < 1.1 * per_level(4)


def test_levels_leave_the_view_and_come_into_it():
    floor = ladder(4, 1)
    subscribe(floor, "0", depth=2)
    order(floor, 1, 104)
    order(floor, 1, 101)
    order(floor, 2, 103, quantity=2)

    updates = [update.group(268, FIX44.group_members("X", 268)) for update in floor.take("EARS")]

    assert [shown(entries, 279, 270, 271) for entries in updates] == [
        ["279=2|270=102", "279=0|270=104|271=1"],
        ["279=2|270=104", "279=2|270=103", "279=0|270=102|271=1", "279=0|270=101|271=2"],
    ]


def test_a_close_words_its_cause_once_for_each_session(monkeypatch):
    floor = ladder(SMALL, 1)
    worded, word = [], Refusal.text
    monkeypatch.setattr(Refusal, "text", lambda *both: worded.append(both) or word(*both))
    floor.phase("closed")
    assert [code(report) for report in floor.inboxes["ALPHA"]] == ["VALIDITY_ENDED"] * SMALL
    assert len(worded) == len([inbox for inbox in floor.inboxes.values() if inbox])
