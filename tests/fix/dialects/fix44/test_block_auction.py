"""The auction phase lasts 60 s and the restricted phase 30 s. ALPHA asks to buy 300."""

import pytest

from tests.support.floor import Floor, code, shown
from venue.engine.services.block_auction import rules
from venue.engine.services.block_auction.state import BlockAuctions
from venue.engine.services.mistrades.commands import ApplyForMistrade, Remedy
from venue.reference.products.prices import UNIT

pytestmark = pytest.mark.rule("2007 3.10")
ON = "55=IDX|48=11|22=8"
PRICES = (35, 537, 132, 134, 133, 135)


class Hall(Floor):
    name = "AUCTION-1"

    def request(self, on=ON, side=1, name="r"):
        self.take("ALPHA")
        return self.send("ALPHA", f"35=R|131={name}|146=1|{on}|537=2|54={side}|38=300|453=1|448=ALL|447=D|452=35")[0]

    def quote(self, firm="BRAVO", bid=99, offer=101, sizes=(300, 300), mark="537=2|"):
        self.take(firm)
        prices = f"132={bid}|133={offer}|134={sizes[0]}|135={sizes[1]}"
        return outcome(self.send(firm, f"35=S|131={self.name}|117=q|{mark}{ON}|{prices}")[0])

    def answer(self, firm="ALPHA", kind=1, extra=""):
        self.take(firm)
        return self.send(firm, f"35=AJ|693=a|117={self.name}|694={kind}|{ON}|{extra}")[0]

    @property
    def market(self):
        return self.exchange.engine.market


def outcome(message):
    return code(message) if message[297] == "5" else "taken"


@pytest.fixture
def hall():
    hall = Hall(rulebook="2007-11")
    hall.name = hall.request()[117]
    return hall


@pytest.mark.parametrize("rulebook", ["2007-11", "pre-2007", "2019-05", "2022-12"])
def test_only_the_old_editions_have_it(rulebook):
    hall = Hall(rulebook=rulebook)
    answers = hall.request(), hall.quote(), hall.answer()
    if "2007" in rulebook:
        assert shown(answers[2:], 35, 828, 54, 32, 31) == ["35=AE|828=1|54=1|32=300|31=101"]
    else:
        assert answers[0][35] == "AG"
        assert {code(answers[0]), answers[1], code(answers[2])} == {"BLOCK_AUCTION_UNAVAILABLE"}


def test_all_see_prices_without_names_and_the_block_trades_at_one_price(hall):
    assert shown(hall.take("STRICT"), 35, 131, 38, 54, 448) == [f"35=R|131={hall.name}|38=300"]
    hall.quote("BRAVO", 98, 102, (200, 200))
    assert code(hall.answer()) == "BLOCK_AUCTION_VOLUME"
    hall.quote("EARS", 99, 101, (300, 200))
    assert shown(hall.take("STRICT"), *PRICES, 448) == [
        "35=S|537=0|132=98|134=200|133=102|135=200",
        "35=S|537=0|132=99|134=300|133=102|135=400",
    ]
    assert BlockAuctions.of(hall.market).auctions.keys() == {hall.name}
    assert code(hall.answer("BRAVO")) == "BLOCK_AUCTION_ROLE"
    for wrong in ("44=101", "38=200", "54=2"):
        assert code(hall.answer(extra=wrong)) == "BLOCK_AUCTION_MISMATCH"
    assert shown([hall.answer(extra="54=1|38=300|44=102")], 32, 31) == ["32=300|31=102"]
    assert shown(hall.take("EARS")[-2:], 35, 32, 31, 297) == ["35=AE|32=200|31=102", "35=AI|297=6"]
    assert shown(hall.take("BRAVO")[-2:], 35, 32, 31, 297) == ["35=AE|32=100|31=102", "35=AI|297=6"]
    assert hall.market.books["11"].prices.last is None
    assert hall.quote() == "BLOCK_AUCTION_UNKNOWN"


def test_a_seller_hits_equal_bids_by_time():
    hall = Hall(rulebook="2007-11")
    hall.name = hall.request(side=2)[117]
    for firm in ("BRAVO", "EARS", "BRAVO"):
        hall.quote(firm, sizes=(200, 200))
    assert hall.answer()[31] == "99"
    assert [(p.session.firm, p.quantity) for p in hall.market.trades[0].parts[1:]] == [("EARS", 200), ("BRAVO", 100)]


@pytest.mark.parametrize(("ms", "expected"), [(60_000, "taken"), (60_001, "BLOCK_AUCTION_RESTRICTED")])
@pytest.mark.parametrize(
    "step",
    [
        lambda hall: hall.quote("EARS"),
        lambda hall: hall.quote(sizes=(299, 300)),
        lambda hall: hall.quote(sizes=(400, 299)),
        lambda hall: hall.quote(offer=101.5),
        lambda hall: outcome(hall.answer("BRAVO", 6)),
    ],
)
def test_what_the_restricted_phase_forbids(hall, step, ms, expected):
    hall.quote()
    hall.advance(ms)
    assert step(hall) == expected


@pytest.mark.parametrize(("ms", "trades"), [(29_999, 1), (30_000, 0)])
def test_quotes_may_improve_and_be_accepted_until_the_restricted_phase_ends(hall, ms, trades):
    hall.quote()
    hall.advance(60_001)
    assert shown(hall.take("EARS")[-1:], *PRICES) == ["35=S|537=2|132=99|134=300|133=101|135=300"]
    assert [hall.quote(bid=100, offer=102), hall.quote(bid=100, offer=101, sizes=(301, 300))] == ["taken"] * 2
    hall.advance(ms)
    hall.answer()
    assert len(hall.market.trades) == trades
    assert shown(hall.take("BRAVO")[-1:], 117, 297) == ["117=q|297=6"]


def test_it_ends_without_quotes_or_when_the_requester_passes(hall):
    hall.advance(60_001)
    assert code(hall.take("ALPHA")[-1]) == "BLOCK_AUCTION_ENDED"
    hall.name = hall.request()[117]
    assert code(hall.answer(kind=6)) == "BLOCK_AUCTION_ENDED"
    assert not BlockAuctions.of(hall.market).auctions


def test_refusals(hall):
    assert code(hall.request("55=OIDX|48=21|22=8")) == "BLOCK_AUCTION_PRODUCT"
    assert hall.quote("ALPHA2") == "BLOCK_AUCTION_ROLE"
    assert hall.quote(bid=101) == "BLOCK_AUCTION_MISMATCH"
    assert hall.quote(mark="") == "taken"
    assert not hall.market.orders
    hall.phase("closing_auction")
    assert code(hall.answer()) == "BLOCK_AUCTION_CLOSED"


@pytest.mark.parametrize(("sizes", "price"), [((299, 1), "102"), ((300, 1), "101"), ((298, 1), None)])
def test_the_price_is_the_best_that_fills_the_whole_request(hall, sizes, price):
    hall.quote("BRAVO", sizes=(1, sizes[0]))
    hall.quote("EARS", offer=102, sizes=(1, sizes[1]))

    assert hall.answer().get(31) == price


def test_the_bounds_of_a_quote(hall):
    elsewhere = hall.send("EARS", f"35=S|131={hall.name}|117=q|55=IDX|48=12|132=99|133=101|134=1|135=1")[-1]

    assert outcome(elsewhere) == "BLOCK_AUCTION_MISMATCH"
    assert [hall.quote(bid=bid) for bid in (100.5, 99.2, 0)] == ["taken", "PRICE_OFF_TICK", "INVALID_PRICE"]
    assert hall.quote(sizes=(1, 0)) == "INVALID_QUANTITY"


def test_a_deleted_quote_leaves_the_indication_and_cannot_be_deleted_again(hall):
    hall.quote()

    assert code(hall.answer("BRAVO", 6)) == "BLOCK_AUCTION_QUOTE_DELETED"
    assert shown(hall.take("EARS")[-1:], *PRICES) == ["35=S|537=0"]
    assert code(hall.answer("BRAVO", 6)) == "BLOCK_AUCTION_UNKNOWN"


def test_a_request_needs_continuous_trading_a_free_id_and_room(hall, monkeypatch):
    monkeypatch.setattr(rules, "MAX_OPEN", 2)

    assert code(hall.request()) == "DUPLICATE_ORDER_ID"
    assert (hall.request(name="2")[297], code(hall.request(name="3"))) == ("0", "LIMIT_REACHED")
    hall.phase("closing_auction")
    assert code(hall.request(name="4")) == "BLOCK_AUCTION_CLOSED"


@pytest.mark.parametrize("kind", [1, 6])
def test_a_response_must_not_name_another_instrument(hall, kind):
    hall.quote()

    assert code(hall.send("ALPHA", f"35=AJ|693=a|117={hall.name}|694={kind}|55=SLOW")[-1]) == "BLOCK_AUCTION_MISMATCH"


def test_the_requester_may_change_its_booking_as_it_accepts(hall):
    hall.quote()

    assert shown([hall.answer(extra="1=LATE|528=A")], 32, 1, 528) == ["32=300|1=LATE|528=A"]


@pytest.mark.parametrize(("ms", "last"), [(9_999, "S"), (10_000, "AI")])
def test_midnight_ends_it_without_a_restricted_phase(ms, last):
    hall = Hall(rulebook="2007-11", is_shadowed=False)
    hall.advance(14 * 3_600_000 - 10_000)
    hall.take("ALPHA")
    hall.name = hall.request()[117]
    hall.quote()
    hall.advance(ms)

    assert [message[35] for message in hall.take("ALPHA") if 131 in message][-1] == last


@pytest.mark.parametrize(("remedy", "expected"), [("cancel", []), ("correct", ["150=F|32=300|31=105"])])
def test_the_mistrade_rules_cover_the_block(hall, remedy, expected):
    hall.quote(offer=110)
    hall.answer()
    hall.take("ALPHA")
    hall.take("BRAVO")
    hall.advance(31 * 60_000)

    decided = hall.submit(ApplyForMistrade(1, "ALPHA", Remedy(remedy)))[-1]

    assert [loss.amount for loss in decided.losses] == [300 * 10 * 25 * UNIT]
    for firm in ("ALPHA", "BRAVO"):
        assert shown(hall.take(firm), 150, 32, 31) == ["150=H|32=300|31=110", *expected]


def test_only_the_requester_hears_its_own_id_of_the_request(hall):
    ended = hall.answer(kind=6), hall.take("BRAVO")[-1]

    assert shown(ended, 131, 117) == [f"131=r|117={hall.name}", f"131={hall.name}|117={hall.name}"]
