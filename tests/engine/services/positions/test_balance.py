"""Whatever happens, every contract is held as often long as short, and premiums are paid to somebody."""

from collections import Counter
from dataclasses import replace

import pytest

from tests.support.flows import Flow, SpreadFlow
from venue.engine.model.events import Rejected
from venue.engine.model.terms import Capacity, InstrumentRef, PositionEffect
from venue.engine.services.mistrades.revising import bust, correct
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.positions import commands, ledger
from venue.engine.services.positions.state import Account, Accounts
from venue.reference.codes import mistrades as catalogue_mistrades
from venue.reference.products.contracts import PutCall
from venue.reference.products.prices import UNIT

FIRMS = ("ALPHA", "BETA", "GAMMA")


class Marked:
    def terms(self):
        marks = {"capacity": self.random.choice(list(Capacity)), "client": self.random.choice("XY")}
        return super().terms() | marks | {"position_effect": self.random.choice(list(PositionEffect))}


class MarkedFlow(Marked, Flow):
    pass


class MarkedSpreadFlow(Marked, SpreadFlow):
    pass


def act(flow):
    """Returns the kind of action, if it was carried out."""
    pick, market = flow.random.choice, flow.market.engine.market
    if not market.trades:
        return None
    trade = pick(market.trades)
    if flow.chance(10) and trade.revises is None and trade.id not in RevisedTrades.of(market).ids:
        cause = catalogue_mistrades.CANCELLED_BY_BOARD(id=trade.id)
        market.events = []
        bust(market, trade, cause) if flow.chance(50) else correct(market, trade, trade.price + UNIT, cause)
        return "revision"
    part, state = pick(trade.parts), Accounts.of(market)
    firm, name = part.session.firm, str(part.exec_id) + pick(("", "", "", "/1", ".1"))
    own, other = (Account(each, pick(list(Capacity))) for each in (firm, pick(FIRMS)))
    contract = InstrumentRef(str(trade.instrument.id))
    options = [
        commands.SeparateTrade(None, "", firm, name, (1, part.quantity - 1)),
        commands.AdjustTrade(None, "", firm, name, own, pick(list(PositionEffect))),
        commands.ClosePositions(None, "", own, contract, 1),
        commands.TransferPosition(None, "", own, other, contract, pick((0, 2)), pick((0, 1)), flow.chance(30)),
        commands.GiveUpTrade(None, "", firm, name, other.firm),
        *(commands.AnswerTransfer(None, "", each.target.firm, each.id, True) for each in state.transfers.values()),
        *(commands.AnswerGiveUp(None, "", other, each.id, True) for each in state.give_ups.values()),
    ]
    command = pick(options)
    events = flow.market.engine.handle(command, flow.market.now_ns)
    return None if any(isinstance(event, Rejected) for event in events) else type(command).__name__


def play(kind, seed, look):
    flow, done = kind(seed), set()
    market = flow.market.engine.market
    if kind is MarkedFlow:
        # The flows trade futures; as a call, the same contract also pays premiums.
        book = market.books["1"]
        book.instrument = replace(book.instrument, put_call=PutCall.CALL, strike=100 * UNIT)
    flow.market._tell = lambda events: type("Told", (), {"events": events})
    for _ in flow.steps(400):
        done |= {act(flow), act(flow)}
        if look:
            net, premiums = Counter(), Counter()
            for account, instrument, held in ledger.positions(market):
                assert min(held.long, held.short) >= 0
                assert account.capacity is not Capacity.MARKET_MAKING or not (held.long and held.short)
                assert not instrument.legs
                net[instrument.id] += held.long - held.short
                premiums[instrument.id] += held.premium
                done.add("premium" if held.premium else None)
            assert not any(net.values())
            assert not any(premiums.values())
    return [(account, instrument.id, held) for account, instrument, held in ledger.positions(market)], done - {None}


@pytest.mark.rule("2.5(7)")
@pytest.mark.parametrize(("kind", "kinds_of_action"), [(MarkedFlow, 9), (MarkedSpreadFlow, 8)])
def test_positions_balance_and_looking_changes_nothing(kind, kinds_of_action):
    seen = set()
    for seed in range(8):
        watched, done = play(kind, seed, look=True)
        assert watched == play(kind, seed, look=False)[0]
        seen |= done
    assert len(seen) == kinds_of_action, seen
