"""Work that grows with the market shows as function calls, which need no clock. The benchmark has the times."""

import sys

import pytest

from tests.support import off_book, t7
from tests.support.floor import SETTINGS, Floor, code, shown
from venue.engine.rules.risk.state import SetRiskLimit
from venue.fix.codec import SOH, parse
from venue.fix.tables import FIX44
from venue.reference.codes.reasons import Refusal
from venue.reference.risk import Authority, RiskLimit

SMALL, LARGE = 8, 80
SPREAD = "35=c|320=s|321=1|555=2|600=IDX|602=11|603=8|623=1|624=1|600=IDX|602=12|603=8|623=1|624=2"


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
    return count_calls(floor, order, floor, *terms)


def count_calls(floor, function, *arguments):
    counted = []
    floor.exchange._send = lambda *_: None
    sys.setprofile(lambda _frame, event, _: counted.append(event) if event == "call" else None)
    try:
        function(*arguments)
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
    def per_level(levels):
        floor = ladder(levels, 2, settings=with_spreads(tmp_path))
        assert shown(floor.send("ALPHA", SPREAD), 323) == ["323=1"]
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


def calls_for(floor, comp_id, fields):
    message = parse(f"{fields}|60=20221205-09:00:00|".replace("|", SOH))
    return count_calls(floor, floor.exchange.receive, comp_id, message, floor.now_ns)


def subscribe_often(floor, times, request):
    for number in range(times):
        assert shown(floor.send("EARS", request.replace("#", str(number))), 35)[0] in ("35=W", "35=y", "35=f")
    order(floor, 1, 100)


def with_spreads(folder):
    settings = folder / "venue.toml"
    settings.write_text(SETTINGS.read_text().replace('tick = "0.5"', 'tick = "0.5"\npath_priority = "direct"'))
    return settings


@pytest.mark.parametrize("entry_type", "12456")
def test_a_bid_costs_nothing_for_subscriptions_to_other_entries_of_its_book(entry_type):
    def cost(times):
        floor = ladder(1, 1)
        subscribe_often(floor, times, f"35=V|262=m#|263=1|264=0|267=1|269={entry_type}|146=1|55=IDX")
        return calls(floor, 1, 100)

    assert cost(4) == cost(1)


@pytest.mark.parametrize("entry_type", "1456")
def test_a_trade_costs_nothing_for_subscriptions_to_other_entries_of_its_book(entry_type):
    def cost(times):
        floor = ladder(1, 1)
        subscribe_often(floor, times, f"35=V|262=m#|263=1|264=0|267=1|269={entry_type}|146=1|55=IDX")
        return calls(floor, 2, 100)

    cost(1)  # Fills the caches.
    assert cost(4) == cost(1)


def test_cancelling_the_quotes_of_a_product_asks_nothing_of_its_strategies():
    def cost(*strategies):
        floor = ladder(0)
        for strategy in strategies:
            floor.send("ALPHA", strategy)
        return calls_for(floor, "ALPHA", "35=Z|117=z|298=1|295=1|55=IDX")

    cost()  # Fills the caches.
    assert cost(SPREAD) == cost()


@pytest.mark.parametrize(
    "subscription",
    ["35=V|262=m#|263=1|264=0|267=1|269=0|146=1|55=IDX", "35=x|320=l#|559=0|55=SLOW|263=1", "35=e|324=s#|55=IDX|263=1"],
)
def test_a_new_strategy_costs_nothing_for_subscriptions_that_it_does_not_concern(subscription):
    def cost(times):
        floor = ladder(1, 1)
        subscribe_often(floor, times, subscription)
        count = calls_for(floor, "ALPHA", SPREAD)
        assert len(floor.exchange.engine.market.strategies) == 1
        return count

    cost(1)  # Fills the caches.
    assert cost(4) == cost(1)


def test_a_synthetic_price_costs_the_same_however_many_orders_make_it(tmp_path):
    def cost(orders):
        floor = ladder(0, settings=with_spreads(tmp_path))
        floor.send("ALPHA", SPREAD)
        floor.order("BRAVO", "back", "sell", 1000, 100, on="55=IDX|48=12|22=8")
        for _ in range(orders):
            order(floor, 1, 101)
        subscribe(floor, "0", instrument=900001)
        order(floor, 1, 101)
        assert shown(floor.take("EARS"), 270, 271, 282) == [f"270=1|271={orders + 1}|282=SYNTHETIC"]
        return calls(floor, 1, 101)

    assert cost(20) < 1.05 * cost(2)


@pytest.mark.parametrize("scope", ["530=3|55=SLOW", "530=1|55=IDX|48=12", "530=1|55=IDX|48=11|54=2"])
def test_a_mass_cancel_does_not_look_at_the_orders_that_it_spares(scope):
    class Unwalkable(dict):
        __iter__ = None

    floor = ladder(SMALL, 1)
    own = floor.exchange.engine.market.sessions[floor.exchange.dialects["ALPHA"].session]
    own.live = Unwalkable(own.live)
    calls_for(floor, "ALPHA", f"35=q|11=m|{scope}")
    assert (floor.exchange.engine.market.counters.mass_cancel, len(own.live)) == (1, SMALL)


def test_a_mass_cancel_that_goes_by_the_book_still_reports_the_oldest_first():
    floor = ladder(SMALL, 1)
    back = "55=IDX|48=12|22=8"
    floor.order("ALPHA", "stop", "buy", 1, None, "40=3|99=200", on=back)
    floor.order("ALPHA", "low", "buy", 1, 90, on=back)
    floor.order("BRAVO", "other", "buy", 1, 91, on=back)
    floor.order("ALPHA", "high", "buy", 1, 92, on=back)
    floor.order("ALPHA", "offer", "sell", 1, 110, on=back)
    answers = floor.send("ALPHA", f"35=q|11=m|530=1|{back}|54=1|60=@")
    assert shown(answers, 11) == ["11=m", "11=stop", "11=low", "11=high"]


BLOCK = off_book.entry(reference="e#")
ENLIGHT = "35=R|131=r#|146=1|55=IDX|48=11|22=8|54=1|38=300|453=1|448=BRAVO|447=D|452=35"
BID = "35=D|11=o#|55=IDX|54=1|38=1|40=2|44=#"
T7_BID, T7_OFFER = t7.order("#", 1, 1, "#"), t7.order("#", 2, 1, 1)


def cost_after(floor, times, crowd, step):
    """Each is a CompID and a message, in which # counts up. Returns the step's calls, and what it causes."""
    sent = []
    floor.exchange._send = lambda comp_id, text: sent.append(f"{comp_id} {text[: text.index(SOH)]}")
    for number, (comp_id, fields) in enumerate([crowd] * times + [step] * 2, 1):
        sent.clear()
        floor.exchange.receive(comp_id, numbered(fields, number), floor.now_ns)
    return count_calls(floor, floor.exchange.receive, comp_id, numbered(fields, 99), floor.now_ns), sent


def numbered(fields, number):
    return parse(f"{fields.strip('|')}|".replace("#", str(number)).replace("|", SOH))


@pytest.mark.parametrize(
    ("crowd", "step", "caused"),
    [
        (("ALPHA", BLOCK), ("ALPHA", BLOCK), "BRAVO 35=AE"),
        (("ALPHA", BLOCK), ("EARS", "35=AD|568=t#|569=2"), "EARS 35=AQ"),
        (("ALPHA", ENLIGHT), ("ALPHA", ENLIGHT), "BRAVO 35=R"),
        (("ALPHA", f"{BID}|60={off_book.STAMP}"), ("ALPHA", f"{BID}|60={off_book.STAMP}"), "COPY 35=8"),
    ],
)
def test_a_request_costs_no_more_after_many(crowd, step, caused):
    (small, _), (large, sent) = (cost_after(ladder(0), times, crowd, step) for times in (4, 40))
    assert caused in sent
    assert large <= small


@pytest.mark.parametrize(("step", "caused"), [(("LF", T7_BID), "OFFICE 35=8"), (("LFX", T7_OFFER), "OFFICE 35=AE")])
def test_a_t7_order_with_a_back_office_costs_no_more_after_many(step, caused):
    def cost(times):
        floor = Floor(t7.SETTINGS, is_shadowed=False)
        for comp_id in "LF", "LFX":
            floor.send(comp_id, t7.LOG_ON)
        return cost_after(floor, times, ("LF", T7_BID), step)

    (small, _), (large, sent) = cost(4), cost(40)
    assert caused in sent
    assert large <= small
