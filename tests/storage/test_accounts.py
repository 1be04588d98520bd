"""What a later run knows of the trades, accounts and prices of an earlier one."""

from tests.storage.running import DAY_MS, running
from venue.engine.model.terms import Capacity
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.engine.services.positions import ledger
from venue.engine.services.positions.commands import AnswerGiveUp
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.engine.services.positions.state import Account
from venue.reference.products.prices import UNIT


def test_a_marked_order_is_given_up_and_its_bust_is_followed_across_restarts(tmp_path):
    state = tmp_path / "state"
    with running(state) as run:
        run.order("ALPHA", "buy", 5, "110", capacity=Capacity.AGENT, take_up_firm="EARS")
    with running(state) as run:
        run.order("BRAVO", "sell", 5, "110")
        run.submit(AnswerGiveUp(None, "", Account("EARS", Capacity.OWN), 1, True))
        run.advance(DAY_MS)
        assert run.market.books["11"].prices.settlement == 110 * UNIT
    with running(state) as run:
        events = run.submit(CancelExOfficio(1))

        assert [event.session.firm for event in events if isinstance(event, TakenUpTradeRevised)] == ["EARS"]
        assert ledger.positions(run.market) == []
        assert run.market.books["11"].prices.settlement == 100 * UNIT
