"""The blotter and the composer against the exchange, with every message validated."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.floor import Floor
from venue.client.blotter import Blotter
from venue.client.composer import composer_for
from venue.client.language import LanguageError, parse_action
from venue.fix.codec import SOH, parse

SETTINGS = Path(__file__).with_name("venue.toml")
everywhere = pytest.mark.parametrize("name", ["fix44", "fix42", "t7"])


class Desk:
    def __init__(self, name):
        self.floor, self.name, self.received = Floor(SETTINGS), name, []
        self.blotter = Blotter(composer_for(name.removesuffix("x"), extensions=name == "t7x"), {"589": "FDAX"})
        self.other = Blotter(composer_for("fix44"))
        if name.startswith("t7"):
            self.floor.send(name, self.blotter.composer.user_logon("x", "u").rstrip(SOH))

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
    desk = Desk(name)
    desk.do(f"buy 10 FDAX {options} as o", "replace o 8")
    assert desk.state("o") == ("open", 0, 8), desk.received
    desk.do("cancel o")
    assert desk.state("o") == ("cancelled", 0, 0), desk.received


@everywhere
def test_fills_are_booked_once_however_often_they_come(name):
    desk = Desk(name)
    desk.market("sell 1 FDAX @ 100", "sell 3 FDAX @ 102", "buy 2 FDAX/1002 @ 100")
    desk.do("buy 10 FDAX @ 102 as o", "sell 2 FDAX/1002 @ 100")
    desk.read(list(desk.received))
    assert desk.state("o") == ("open", 4, 6)
    assert desk.blotter.order("o").average_price == Decimal("101.5")
    assert [desk.blotter.position(one) for one in ("FDAX", "FDAX/1001", "1002")] == [4, 4, -2]


@everywhere
def test_a_refused_request_leaves_the_chain_alone(name):
    desk = Desk(name)
    desk.do("buy 10 FDAX @ 99 as o", "replace o @ 99.5", "buy 1 FDAX @ 99.5 as bad", "replace o 7")
    assert (desk.state("o"), desk.state("bad")) == (("open", 0, 7), ("rejected", 0, 0))
    assert (desk.blotter.order("o").terms.price, desk.blotter.order("o").pending) == ("99", set())


@pytest.mark.parametrize("name", ["fix44", "t7"])
def test_a_mass_cancel_ends_only_the_orders_in_its_scope(name):
    desk = Desk(name)
    desk.do("buy 1 FDAX @ 99 as b", "sell 1 FDAX @ 101 as s", "cancel all FDAX buy")
    assert (desk.state("b"), desk.state("s")) == (("cancelled", 0, 0), ("open", 0, 1))


@everywhere
def test_a_day_order_is_gone_on_the_next_day(name):
    desk = Desk(name)
    desk.do("buy 1 FDAX @ 99 as day", "buy 2 FDAX @ 98 gtc as gtc")
    desk.floor.phase("closed", "FDAX")
    desk.floor.phase("pre_trading", "FDAX")
    desk.read()
    assert (desk.state("day"), desk.state("gtc")) == (("expired", 0, 0), ("open", 0, 2))


@pytest.mark.parametrize("name", ["fix44", "t7"])
def test_both_sides_of_an_improve_are_followed(name):
    desk = Desk(name)
    desk.do("improve buy 100 FDAX @ 100 furthest 99 as i")
    desk.floor.advance(150)
    desk.read()
    assert desk.state("i") == desk.state("i.simple") == ("filled", 100, 0), desk.received


@pytest.mark.parametrize("name", ["fix44", "fix42", "t7x"])
def test_a_quote_is_followed_side_by_side(name):
    desk = Desk(name)
    desk.do("quote FDAX 5@99 5@101 as q")
    desk.market("buy 2 FDAX @ 101")
    desk.do("quote FDAX 4@98 - as r")
    assert desk.state("q") == desk.state("q.offer") == ("open", 2, 3)
    assert (desk.state("q.bid"), desk.state("r.bid")) == (("cancelled", 0, 0), ("open", 0, 4))
    desk.do("cancel quotes")
    assert (desk.state("q.offer"), desk.blotter.position("FDAX")) == (("cancelled", 2, 0), -2)


def told(*reports):
    blotter = Blotter(composer_for("fix44"))
    for report in reports:
        blotter.receive(parse(f"35=8|{report}|37=1|11=o|39=1|54=1|55=FDAX|48=1001|31=100|".replace("|", SOH)))
    return blotter


@pytest.mark.parametrize(("bust", "correction"), [("150=H", "150=G"), ("150=1|20=1", "150=1|20=2")])
def test_busts_and_corrections_undo_the_fill_that_they_name(bust, correction):
    blotter = told("150=F|17=a|32=4", "150=F|17=b|32=5", f"{bust}|17=c|19=a|32=4", f"{correction}|17=d|19=b|32=3")
    assert blotter.order("o").filled == blotter.position("FDAX") == 3


def test_legs_make_positions_and_the_strategy_fills_the_order():
    blotter = told("150=F|17=a|32=4|442=3|48=9000", "150=F|17=b|32=8|442=2")
    assert (blotter.order("o").filled, blotter.position("1001"), blotter.position("9000")) == (4, 8, 0)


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
