"""All that can be pending beside the book, against all that could end it. BRAVO is the firm that waits to hear."""

import pytest

from tests.fix.dialects.fix44.test_block_auction import Hall
from tests.fix.dialects.fix44.test_enlight import Talks
from tests.support.floor import SETTINGS, code
from tests.support.off_book import answer, ask, edited, entry, offer, outcome, strategy, trade
from venue.engine.model.commands import CancelFirm, Disconnect, Halt, Interrupt, SetPhase, TechnicalInterruption
from venue.reference.products.contracts import Phase

# IDX 11 expires today, and off-book trading has hours of its own that outlast the close of the book.
LAST_DAY = {
    "2023-03-17": "2022-12-05",
    'price_range = "20"': 'hours = { trading = "08:00", post_trading = "22:00", closed = "22:30" }',
}


def waiting_entry(talks):
    for_alpha, for_bravo = offer(talks)
    talks.send("ALPHA", answer(for_alpha))
    return lambda: talks.send("BRAVO", answer(for_bravo))


def firm_quote(talks):
    quote = talks.open().quote()
    return lambda: talks.answer("ALPHA", 1, quote)


def accepted_quote(talks):
    firm_quote(talks)()
    return lambda: None


def after(step, talks, pending):
    """What BRAVO hears of the step, and whether the trade can still be made."""
    complete = pending(talks)
    talks.take("BRAVO")
    step(talks)
    heard = [message[58].partition("]")[0] + "]" for message in talks.take("BRAVO") if message[35] in ("AE", "AI")]
    talks.submit(Halt("IDX", halted=False))
    talks.phase("continuous")
    complete()
    talks.advance(5000)
    return heard, len(talks.market.trades)


def command(*commands):
    return lambda floor: [floor.submit(one) for one in commands]


def disconnect(floor):
    floor.submit(Disconnect(floor.exchange.dialects["BRAVO"].session))


PENDING = [waiting_entry, firm_quote, accepted_quote]


@pytest.mark.rule("2.10", "4.2")
@pytest.mark.parametrize("pending", PENDING)
@pytest.mark.parametrize(
    ("step", "clause"),
    [
        (command(Halt("IDX", halted=True)), "2.10"),
        (command(SetPhase("IDX", Phase.POST_TRADING)), "4.2"),
        (command(SetPhase("IDX", Phase.CLOSED)), "4.2"),
    ],
    ids=["halt", "post-trading", "close"],
)
def test_what_ends_an_off_book_trade_before_it_is_made(pending, step, clause):
    assert after(step, Talks(), pending) == ([f"OFF_BOOK_DELETED [{clause}]"], 0)


@pytest.mark.parametrize("pending", PENDING)
def test_the_measures_of_the_order_book_and_a_halt_elsewhere_do_not(pending):
    def steps(floor):
        command(
            Interrupt("IDX", None, None), TechnicalInterruption(None), CancelFirm("BRAVO"), Halt("SLOW", halted=True)
        )(floor)
        floor.phase("intraday_auction")
        disconnect(floor)

    assert after(steps, Talks(is_shadowed=False), pending) == ([], 1)


@pytest.mark.parametrize("pending", PENDING)
def test_nothing_trades_off_the_book_once_its_contract_has_expired(tmp_path, pending):
    talks = Talks(edited(tmp_path, LAST_DAY, SETTINGS), is_shadowed=False)

    assert after(command(SetPhase("IDX", Phase.CLOSED)), talks, pending) == (["OFF_BOOK_DELETED [4.1]"], 0)


@pytest.mark.rule("2.10")
def test_a_halt_refuses_new_trades_and_still_lets_firms_cancel():
    talks = Talks(is_shadowed=False)
    trade(talks)
    talks.submit(Halt("IDX", halted=True))
    talks.take("ALPHA")

    assert outcome(talks.send("ALPHA", entry(reference="2"))) == code(talks.request()[0]) == "OFF_BOOK_CLOSED"
    assert outcome(talks.send("ALPHA", ask("856=6|880=1"))) == "accepted"
    talks.submit(Halt("IDX", halted=False))
    talks.take("ALPHA")
    assert outcome(talks.send("ALPHA", entry(reference="2"))) == "accepted"


@pytest.mark.rule("2.10")
@pytest.mark.parametrize("halted", ["IDX", "SLOW"])
def test_a_halt_reaches_a_strategy_with_a_leg_in_the_product(tmp_path, halted):
    talks = Talks(edited(tmp_path, {"2023-03-08": "2023-03-17"}, SETTINGS), is_shadowed=False)
    on = strategy(talks, ("IDX", 11, 1), ("SLOW", 31, 2))
    offer(talks, entry(on=on, price=0))
    talks.submit(Halt(halted, halted=True))

    assert "OFF_BOOK_DELETED" in map(code, talks.take("ALPHA"))
    assert outcome(talks.send("ALPHA", entry(reference="2", on=on, price=0))) == "OFF_BOOK_CLOSED"


@pytest.mark.rule("2007 1.3", "2007 1.4", "2007 2.5(3)", "2007 2.5(5)", "2007 2.8")
@pytest.mark.parametrize(
    ("step", "heard"),
    [
        (command(Halt("IDX", halted=True)), "BLOCK_AUCTION_ENDED [3.10]"),
        (command(SetPhase("IDX", Phase.POST_TRADING)), "BLOCK_AUCTION_ENDED [3.10]"),
        (command(SetPhase("IDX", Phase.CLOSED)), "BLOCK_AUCTION_ENDED [3.10]"),
        (command(TechnicalInterruption("IDX")), "BLOCK_AUCTION_ENDED [3.10]"),
        (command(CancelFirm("ALPHA")), "BLOCK_AUCTION_ENDED [3.10]"),
        (command(CancelFirm("BRAVO")), "BLOCK_AUCTION_QUOTE_DELETED [2.5(3)]"),
        (command(Interrupt("IDX", None, None), SetPhase("IDX", Phase.INTRADAY_AUCTION)), None),
        (command(Halt("SLOW", halted=True), TechnicalInterruption("SLOW"), CancelFirm("EARS")), None),
        (disconnect, None),
    ],
    ids=range(9),
)
def test_what_ends_a_block_auction(step, heard):
    def quoted_auction(hall):
        hall.request()
        hall.quote()
        return hall.answer

    assert after(step, Hall(rulebook="2007-11"), quoted_auction) == (([heard], 0) if heard else ([], 1))
