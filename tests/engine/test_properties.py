import random
from collections import Counter
from math import inf

import pytest

from tests.support.flows import Flow, RecordingMarket, SpreadFlow
from venue.engine.core import Engine
from venue.engine.matching.allocation import procedure as procedure_for
from venue.engine.model.book import Place
from venue.engine.model.commands import CancelOrder, MassCancel, NewOrder, ReplaceOrder
from venue.engine.model.events import (
    Change,
    MassCancelled,
    OrderReport,
    PhaseChanged,
    QuotesAnswered,
    Rejected,
    Status,
    Trade,
    TradeKind,
)
from venue.engine.model.terms import Capacity, Side
from venue.engine.rules.orders.deferral import Deferrals
from venue.reference.products.contracts import Allocation, Phase
from venue.reference.products.prices import TickTable, parse_price
from venue.reference.rulebook.editions import DEFAULT_EDITION, EDITIONS

UNFLOWED_CHANGES = {Change.QUERIED, Change.BUSTED, Change.CORRECTED}
ON_BOOK_KINDS = {TradeKind.CONTINUOUS, TradeKind.AUCTION, TradeKind.IMPROVE, TradeKind.SYNTHETIC}
STEPS = 600
# Many seeds for the current edition, and for each other one a few that between them have every product setting.
_SEEDS = {name: range(14) if edition is DEFAULT_EDITION else (1, 3, 6, 14) for name, edition in EDITIONS.items()}
in_every_edition = pytest.mark.parametrize(("seed", "edition"), [(n, name) for name in EDITIONS for n in _SEEDS[name]])


@in_every_edition
def test_reports_trades_and_books_agree_after_every_step(seed, edition):
    flow = Flow(seed, edition=EDITIONS[edition])
    book, traded = flow.market.book, Counter()
    for events in flow.steps(STEPS):
        for event in events:
            if isinstance(event, OrderReport):
                check_report(event, traded)
            elif isinstance(event, Trade):
                check_trade(event)
        check_book(book)
        assert not flow.market.engine.market.breaching_prices
        assert book.stops.next_in_turn() is None
        live = {order for own in flow.market.engine.market.sessions.values() for order in own.live}
        assert live == {order for order in book.orders() if not order.is_quote}

    assert traded.total() == 2 * sum(trade.quantity for trade in flow.market.engine.market.trades) > 0


def check_report(report, traded):
    traded[report.order_id] += report.fill.quantity if report.fill else 0
    assert report.filled == traded[report.order_id]
    if report.status in (Status.CANCELLED, Status.EXPIRED):
        assert report.open == 0
    else:
        assert report.filled + report.open == report.terms.quantity


def check_trade(made):
    for side in Side:
        assert sum(part.quantity for part in made.parts if part.terms.side is side) == made.quantity > 0
    for part in made.parts:
        # Only the simple order of an Improve may go beyond its price.
        if part.terms.price is not None and (part.terms.cross_id is None or part.terms.capacity is Capacity.AGENT):
            assert part.terms.side * (part.terms.price - made.price) >= 0


def check_book(book):
    for side in book.sides.values():
        assert side.best == (max if side.side is Side.BUY else min)(side.levels, default=None)
        for _, level in side.queues():
            assert level.quantity == sum(order.open for order in level) > 0
    if book.phase is Phase.CONTINUOUS and book.bids.levels and book.asks.levels:
        assert book.bids.best < book.asks.best


@pytest.mark.rule("3.4(1)", "3.4(2)", "3.5")
@in_every_edition
def test_no_stop_rests_whose_trigger_a_trade_in_the_trading_period_reached(seed, edition):
    flow = Flow(seed, edition=EDITIONS[edition])
    book, armed, phase = flow.market.book, [], Phase.CONTINUOUS
    for events in flow.steps(STEPS):
        prices, replaced = [], set()
        for event in events:
            if isinstance(event, PhaseChanged) and event.instrument is book.instrument:
                phase = event.phase
            elif isinstance(event, Trade) and phase is not Phase.CLOSING_AUCTION:
                prices.append(event.price)
            elif isinstance(event, OrderReport) and event.change is Change.REPLACED:
                replaced.add(event.order_id)
            elif isinstance(event, OrderReport) and event.change is Change.TRIGGERED:
                assert prices
        still = [order for order in book.orders() if order.terms.stop_price and order.place is not Place.DEFERRED]
        for order in still:
            if order in armed and order.id not in replaced:
                assert all(order.side * (price - order.terms.stop_price) < 0 for price in prices)
        armed = still


@pytest.mark.rule("2.4(7)")
@in_every_edition
def test_every_request_gets_exactly_one_final_answer(seed, edition):
    flow = Flow(seed, edition=EDITIONS[edition])
    flow.run(STEPS)
    flow.market.advance(s=1)
    kinds = (NewOrder, CancelOrder, ReplaceOrder, MassCancel)
    asked = Counter(command.cl_ord_id for _, command, _ in flow.market.log if isinstance(command, kinds))
    answered = Counter()
    for event in (event for _, _, events in flow.market.log for event in events):
        if isinstance(event, Rejected) and isinstance(event.command, kinds):
            answered[event.command.cl_ord_id] += 1
        elif isinstance(event, MassCancelled) or (isinstance(event, OrderReport) and is_answer(event)):
            answered[event.cl_ord_id] += 1

    assert {cl_ord_id: answered[cl_ord_id] for cl_ord_id in asked} == asked
    assert not flow.market.engine.market.pending_changes
    assert not Deferrals.of(flow.market.engine.market).cancel_on_release


def is_answer(report):
    return report.change in (Change.ACCEPTED, Change.REPLACED, Change.CANCELLED) and report.cause is None


def unnumbered(steps):
    return [[e._replace(number=0) if isinstance(e, Rejected) else e for e in events] for events in steps]


def replay(market, log):
    engine = Engine(market.engine.setup, market.start_ns)
    return [engine.advance(now) if command is None else engine.handle(command, now) for now, command, _ in log]


def refused(events):
    return any(isinstance(e, Rejected) or (isinstance(e, QuotesAnswered) and e.outcomes[0].refusal) for e in events)


@in_every_edition
def test_same_input_gives_the_same_output_and_a_reject_changes_nothing(seed, edition):
    flow = Flow(seed, edition=EDITIONS[edition])
    flow.run(STEPS)
    log = flow.market.log
    kept = [entry for entry in log if entry[1] is None or not refused(entry[2])]

    assert replay(flow.market, log) == [events for _, _, events in log]
    assert len(kept) < len(log)
    assert all(len(events) == 1 for _, command, events in log if command and refused(events))
    assert unnumbered(replay(flow.market, kept)) == unnumbered(events for _, _, events in kept)


def test_flows_reach_every_kind_of_change_and_trade():
    events = [event for seed in range(6) for flow in (Flow, SpreadFlow) for event in flow(seed).run(STEPS)]

    assert {event.change for event in events if isinstance(event, OrderReport)} == set(Change) - UNFLOWED_CHANGES
    assert {event.kind for event in events if isinstance(event, Trade)} == ON_BOOK_KINDS


def search_auction(bids, asks, reference):
    """Try every tick. Orders are (quantity, limit), and a market order's limit is infinite."""

    def volume(price):
        return min(sum(q for q, limit in bids if limit >= price), sum(q for q, limit in asks if limit <= price))

    def limits_left(orders):
        units = [limit for quantity, limit in orders for _ in range(quantity)]
        return [limit for limit in units[most:] if abs(limit) != inf]

    most = max(map(volume, range(90, 111)))
    if not most or all(abs(limit) == inf for _, limit in bids + asks):
        return None
    floor = max(limits_left(sorted(bids, key=lambda order: -order[1])), default=0)
    cap = min(limits_left(sorted(asks, key=lambda order: order[1])), default=inf)
    prices = [price for price in range(90, 111) if volume(price) == most and floor <= price <= cap]
    return f"{most}@{min(prices, key=lambda price: abs(price - reference))}"


@pytest.mark.rule("1.4(2)")
def test_auction_price_is_that_of_a_search_over_all_ticks():
    chance = random.Random(1)
    for _ in range(1000):
        reference = chance.randint(94, 106)
        market = RecordingMarket(settlement=str(reference), ticks=TickTable((parse_price("1"),)))
        market.enter_phase("opening_auction")
        orders = {side: [] for side in Side}
        for _ in range(chance.randint(1, 8)):
            side, quantity, limit = (
                chance.choice(list(Side)),
                chance.randint(1, 4),
                chance.choice([None, *range(97, 104)]),
            )
            market.alpha.order(side, quantity, limit and str(limit))
            orders[side].append((quantity, limit or side * inf))

        expected = search_auction(orders[Side.BUY], orders[Side.SELL], reference)
        assert market.enter_phase("continuous").trades == ([expected] if expected else []), orders


@pytest.mark.rule("2.5(3)")
@pytest.mark.parametrize("procedure", list(Allocation))
def test_allocation_shares_out_everything_and_exceeds_no_claim(procedure):
    chance = random.Random(2)
    for _ in range(2000):
        claims = [chance.randint(1, chance.choice((3, 50, 10**9))) for _ in range(chance.randint(0, 7))]
        volume = chance.randint(0, sum(claims) + 2)

        shares = procedure_for(procedure, DEFAULT_EDITION)(volume, enumerate(claims))

        assert sum(share for _, share in shares) == min(volume, sum(claims)), (volume, claims)
        assert all(0 < share <= claims[index] for index, share in shares), (volume, claims)
