"""The blotter and the composer against the exchange, with every message validated."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.floor import Floor
from tests.support.positions import position
from venue.client.actions import LanguageError
from venue.client.blotter import Blotter
from venue.client.composers import composer_for
from venue.client.language import parse_action
from venue.client.session.logon import user_logon
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.fix.codec import SOH, parse

SETTINGS = Path(__file__).with_name("venue.toml")
everywhere = pytest.mark.parametrize("name", ["fix44", "fix42", "t7"])


class Trader:
    def __init__(self, name, rulebook=None):
        self.floor, self.name, self.received = Floor(SETTINGS, rulebook), name, []
        self.blotter = Blotter(composer_for(name.removesuffix("x"), extensions=name == "t7x"), {"589": "FDAX"})
        self.other = Blotter(composer_for("fix44"))
        if name.startswith("t7"):
            self.floor.send(name, user_logon(user="1", password="x", request_id="u").rstrip(SOH))

    def read(self, messages=()):
        for message in [*messages, *self.floor.take(self.name)]:
            self.received.append(message)
            self.blotter.receive(message)

    def do(self, *lines):
        for line in lines:
            self.read(self.floor.send(self.name, self.blotter.request(parse_action(line)).fields.rstrip(SOH)))

    def market(self, *lines):
        for line in lines:
            self.floor.send("other", self.other.request(parse_action(line)).fields.rstrip(SOH))
        self.read()

    def state(self, name):
        order = self.blotter.order(name)
        return order.status, order.filled, order.open


@everywhere
@pytest.mark.parametrize(
    "options",
    [
        "@ 99 gtc", "@ 99 gtd 2022-12-09", "@ 99 boc", "stop 105", "@ 106 stop 105", "@ 99 stop 105 oco",
        "@ 99 opening", "@ 99 closing", "@ 99 auctions", "@ 99 nonpersistent", "@ 99 smp 7", "@ 99 client FUND",
        "@ 99 mm close", "@ 99 contra OTHER",
    ],
)  # fmt: skip
def test_every_kind_of_order_is_entered_replaced_and_cancelled(name, options):
    trader = Trader(name)
    trader.do(f"buy 10 FDAX {options} as o", "replace o 8")
    assert trader.state("o") == ("open", 0, 8), trader.received
    trader.do("cancel o")
    assert trader.state("o") == ("cancelled", 0, 0), trader.received


@everywhere
def test_fills_are_booked_once_however_often_they_come(name):
    trader = Trader(name)
    trader.market("sell 1 FDAX @ 100", "sell 3 FDAX @ 102", "buy 2 FDAX/1002 @ 100")
    trader.do("buy 10 FDAX @ 102 as o", "sell 2 FDAX/1002 @ 100")
    trader.read(list(trader.received))
    assert trader.state("o") == ("open", 4, 6)
    assert trader.blotter.order("o").average_price == Decimal("101.5")
    assert [position(trader.blotter, one) for one in ("1001", "1002")] == [4, -2]


@everywhere
def test_a_refused_request_leaves_the_chain_alone(name):
    trader = Trader(name)
    trader.do("buy 10 FDAX @ 99 as o", "replace o @ 99.5", "buy 1 FDAX @ 99.5 as bad", "replace o 7")
    assert (trader.state("o"), trader.state("bad")) == (("open", 0, 7), ("rejected", 0, 0))
    assert (trader.blotter.order("o").terms.price, trader.blotter.order("o").pending) == ("99", set())


@pytest.mark.parametrize("name", ["fix44", "t7"])
def test_a_mass_cancel_ends_only_the_orders_in_its_scope(name):
    trader = Trader(name)
    trader.do("buy 1 FDAX @ 99 as b", "sell 1 FDAX @ 101 as s", "cancel all FDAX buy")
    assert (trader.state("b"), trader.state("s")) == (("cancelled", 0, 0), ("open", 0, 1))


@everywhere
def test_a_day_order_is_gone_on_the_next_day(name):
    trader = Trader(name)
    trader.do("buy 1 FDAX @ 99 as day", "buy 2 FDAX @ 98 gtc as gtc")
    trader.floor.phase("closed", "FDAX")
    trader.floor.phase("pre_trading", "FDAX")
    trader.read()
    assert (trader.state("day"), trader.state("gtc")) == (("expired", 0, 0), ("open", 0, 2))


@pytest.mark.parametrize("name", ["fix44", "t7"])
def test_both_sides_of_an_improve_are_followed(name):
    trader = Trader(name)
    trader.do("improve buy 100 FDAX @ 100 furthest 99 as i")
    trader.floor.advance(150)
    trader.read()
    assert trader.state("i") == trader.state("i.simple") == ("filled", 100, 0), trader.received


@pytest.mark.parametrize("name", ["fix44", "fix42", "t7x"])
def test_a_quote_is_followed_side_by_side(name):
    trader = Trader(name)
    trader.do("quote FDAX 5@99 5@101 as q")
    trader.market("buy 2 FDAX @ 101")
    trader.do("quote FDAX 4@98 - as r")
    assert trader.state("q") == trader.state("q.offer") == ("open", 2, 3)
    assert (trader.state("q.bid"), trader.state("r.bid")) == (("cancelled", 0, 0), ("open", 0, 4))
    trader.do("cancel quotes")
    assert (trader.state("q.offer"), position(trader.blotter, "1001")) == (("cancelled", 2, 0), -2)


def told(*reports):
    blotter = Blotter(composer_for("fix44"))
    for report in reports:
        blotter.receive(parse(f"35=8|{report}|37=1|11=o|39=1|54=1|55=FDAX|48=1001|31=100|".replace("|", SOH)))
    return blotter


@pytest.mark.parametrize(("bust", "correction"), [("150=H", "150=G"), ("150=1|20=1", "150=1|20=2")])
def test_busts_and_corrections_undo_the_fill_that_they_name(bust, correction):
    blotter = told("150=F|17=a|32=4", "150=F|17=b|32=5", f"{bust}|17=c|19=a|32=4", f"{correction}|17=d|19=b|32=3")
    assert blotter.order("o").filled == position(blotter, "1001") == 3


def test_legs_make_positions_and_the_strategy_fills_the_order():
    blotter = told("150=F|17=a|32=4|442=3|48=9000", "150=F|17=b|32=8|442=2")
    assert (blotter.order("o").filled, position(blotter, "1001"), position(blotter, "9000")) == (4, 8, 0)


def test_ids_fit_t7_and_differ_between_runs():
    ids = {blotter.new_id() for blotter in (told(), told()) for _ in range(1000)}
    assert len(ids) == 2000
    assert max(map(len, ids)) < 20


def test_an_unknown_name_is_refused():
    with pytest.raises(LanguageError, match="there is no order x"):
        told().request(parse_action("cancel x"))


def test_a_session_reject_names_its_order_by_number():
    blotter = told()
    request = blotter.request(parse_action("buy 1 FDAX @ 99 as o"))
    blotter.sent(parse(f"34=7{SOH}{request.fields}"))
    blotter.receive(parse(f"35=3{SOH}45=7{SOH}"))
    assert blotter.order("o").status == "rejected"


@pytest.mark.parametrize("name", ["fix44", "fix42"])
def test_the_reject_of_a_duplicate_does_not_confirm_the_order(name):
    trader = Trader(name)
    request = trader.blotter.request(parse_action("buy 5 FDAX @ 14000 as a")).fields.rstrip(SOH)
    trader.floor.send(name, request)

    trader.read(trader.floor.send(name, request))

    assert (trader.received[-1][39], trader.state("a")) == ("0", ("rejected", 0, 0))


def test_a_give_up_has_the_venues_trade_date_and_not_that_of_our_clock():
    trader = Trader("fix44")
    trader.market("sell 5 FDAX @ 100")
    trader.do("buy 5 FDAX @ 100 client FUND", "giveup buy 5 FDAX @ 100 with OTHER")

    assert trader.received[-1][87] == "3", trader.received[-1]


def test_a_trade_that_was_taken_up_leaves_the_position_when_it_is_busted():
    trader = Trader("fix44")
    trader.floor.order("fix42", "s", "sell", 5, "100", on="55=FDAX")
    trader.floor.order("other", "b", "buy", 5, "100", "528=A|453=1|448=A|447=D|452=14", on="55=FDAX")
    trader.do("takeup ref 1")
    assert position(trader.blotter, "1001") == 5

    trader.floor.submit(CancelExOfficio(1))
    trader.read()

    assert position(trader.blotter, "1001") == 0


def test_price_of_a_t7_mass_cancel_ends_the_bids_down_to_it():
    trader = Trader("t7")
    trader.do(*(f"buy 1 FDAX @ {price} as o{price}" for price in (97, 98, 99)))

    trader.read([parse("35=UBZ|55=FDAX|54=1|44=98|1369=M1|28721=0|".replace("|", SOH))])

    assert [trader.state(f"o{price}")[0] for price in (97, 98, 99)] == ["open", "cancelled", "cancelled"]


def test_t7_order_expires_with_a_restatement_that_names_its_product_by_the_default_number():
    trader = Trader("t7")
    trader.blotter = Blotter(composer_for("t7"))
    trader.floor.take("t7")
    trader.do("buy 1 FDAX @ 99 as o")

    trader.read([parse("35=h|336=1|1368=103|340=2|1300=589|".replace("|", SOH))])

    assert trader.state("o")[0] == "expired"
