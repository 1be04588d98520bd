"""`timedcross` in the trading language, through each composer and as the console's ticket sends it."""

import pytest

from tests.client.test_blotter import SETTINGS, Trader
from tests.support.floor import Floor
from venue.client.actions import LanguageError
from venue.client.language import parse_action
from venue.server.liquidity.counterparty import SimulatedCounterparty

both = pytest.mark.parametrize("name", ["fix44", "t7"])


def volumes(trader, *names):
    return [(order.filled, order.live) for order in map(trader.blotter.order, names)]


@both
def test_the_remainder_rests_and_can_be_cancelled_by_its_name(name):
    trader = Trader(name, "2026-11")
    trader.do("timedcross sell 10 FDAX @ 100 rest as x")
    trader.market("buy 4 FDAX @ 101")
    trader.floor.advance(1000)
    trader.read()
    assert volumes(trader, "x", "x.other") == [(10, False), (6, True)]

    trader.do("cancel x.other")

    assert volumes(trader, "x.other") == [(6, False)]


@both
def test_two_firms(name):
    trader = Trader(name, "2026-11")
    firms = {session.comp_id: session.firm for session in trader.floor.setup.sessions}
    trader.do(f"timedcross buy 10 FDAX @ 100 contra {firms['other']} ref 7 as x")
    trader.market(f"timedcross sell 10 FDAX @ 100 contra {firms[name]} ref 7 second")
    trader.floor.advance(1000)
    trader.read()

    assert volumes(trader, "x") == [(10, False)]


def test_the_ticket_enters_one_and_calls_it_off():
    floor = Floor(SETTINGS, "2026-11")
    ticket = SimulatedCounterparty(floor.exchange, floor.submit)
    ticket.act("other", "timedcross buy 10 FDAX @ 100 as x")

    assert [(report.terms.side.word, report.open) for report in ticket.act("other", "cancel x.other")] == [
        ("sell", 0),
        ("buy", 0),
    ]


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("timedcross 10 FDAX @ 100", "say which side"),
        ("timedcross buy 10 FDAX", "@ PRICE is missing"),
        ("timedcross buy 10 FDAX @ 100 contra B", "needs both contra and ref"),
        ("timedcross buy 10 FDAX @ 100 second", "needs both contra and ref"),
        ("timedcross buy 10 FDAX @ 100 gtc", "gtc is not understood"),
    ],
)
def test_a_wrong_line_is_told_why(line, says):
    with pytest.raises(LanguageError, match=says):
        parse_action(line)
