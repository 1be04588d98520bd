"""Each invariant holds for a true step, and fails once its events are spoilt."""

import pytest

from tests.simulation.invariants import Invariants
from tests.support.market import Market
from venue.engine.model.events import OrderReport, PhaseChanged, QuoteRemoved, Trade, TradeKind
from venue.engine.services.positions.ledger import change
from venue.engine.services.positions.state import Account, Accounts
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import parse_price


class Step:
    """Beta offers 5@100 and gamma bids by a quote. Then `act` makes the step."""

    def __init__(self, act):
        self.market = market = Market()
        market.beta.sell(5, "100")
        market.gamma.quote(bid=(5, "99"))
        true, self.invariants = Invariants(market.engine.market), Invariants(market.engine.market)
        self.events = act(market).events
        true.see(None, self.events, market.engine.market)

    def fails(self, events, why):
        with pytest.raises(AssertionError, match=why):
            self.invariants.see(None, events, self.market.engine.market)

    def with_trade(self, **fields):
        return [event._replace(**fields) if isinstance(event, Trade) else event for event in self.events]

    def without(self, kind, comp_id):
        return [event for event in self.events if not (isinstance(event, kind) and event.session.comp_id == comp_id)]


@pytest.fixture
def trade():
    return Step(lambda market: market.alpha.buy(2, "100"))


@pytest.mark.parametrize(("price", "why"), [("100.05", "off its tick"), ("0", "at or below zero")])
def test_a_price_that_a_future_cannot_have(trade, price, why):
    trade.fails(trade.with_trade(price=parse_price(price)), why)


@pytest.mark.parametrize("phase", [Phase.VOLATILITY_AUCTION, Phase.HALTED])
def test_a_trade_after_trading_has_stopped(trade, phase):
    stopped = PhaseChanged(trade.market.book.instrument, phase, 0)
    trade.fails([stopped, *trade.events], f"traded in phase {phase}")


def test_a_netting_into_a_halt(trade):
    halted = PhaseChanged(trade.market.book.instrument, Phase.HALTED, 0)
    trade.fails([*trade.with_trade(kind=TradeKind.AUCTION), halted], "netted in phase halted")


@pytest.mark.parametrize("comp_id", ["ALPHA", "BETA"])
def test_a_fill_that_is_not_reported(trade, comp_id):
    fills = [event for event in trade.events if getattr(event, "fill", None) and event.session.comp_id == comp_id]
    trade.fails([event for event in trade.events if event not in fills], f"{comp_id} was not told")


def test_a_fill_of_a_quote_that_is_not_reported():
    step = Step(lambda market: market.alpha.sell(2, "99"))
    step.fails(step.without(OrderReport, "GAMMA"), "GAMMA was not told of its order")


def test_a_quote_that_goes_without_a_word():
    step = Step(lambda market: market.halt())
    step.fails(step.without(QuoteRemoved, "GAMMA"), "GAMMA was not told of its order")


def test_a_position_that_changes_without_a_word(trade):
    accounts = Accounts.of(trade.market.engine.market)
    change(accounts, Account("GAMMA", "own_account"), trade.market.book.instrument, long=1, short=0)
    trade.fails(trade.events, "GAMMA was not told of its position")
