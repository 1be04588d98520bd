"""The kit through its own `venue` fixture."""

from datetime import timedelta
from decimal import Decimal

import pytest

from tests.support.mute import mute_acceptor
from venue.testing import VenueError


@pytest.mark.parametrize("comp_id", ["CLIENT1", "OLD1", "LF1"])
def test_an_order_is_followed_through_its_changes_in_each_dialect(venue, comp_id):
    client = venue.connect(comp_id)
    client.send("buy 10 FDAX @ 14000 as o1")
    venue.act("CLIENT4", "sell 4 FDAX @ 14000")
    client.expect("35=8|11=o1|32=4|151=6")
    accepted = client.send("replace o1 8")
    client.send("replace o1 @ 14000.5")  # off the tick
    assert venue.book("FDAX").bids == [(4, 14000)]

    client.send("cancel o1")

    assert client.expect("35=8|39=4")[41] == accepted
    assert [part.session for part in venue.trades()[0].sellers] == ["CLIENT4"]


@pytest.mark.parametrize("comp_id", ["CLIENT1", "OLD1", "LF1"])
def test_a_cross_lets_its_second_pass(venue, comp_id):
    start = venue.now()
    venue.connect(comp_id).send("cross 10 FGBL @ 140.01")

    assert [(trade.quantity, trade.price) for trade in venue.trades()] == [(10, Decimal("140.01"))]
    assert venue.now() - start == timedelta(seconds=1)


@pytest.mark.venue(rulebook="2007-11")
def test_a_cross_waits_as_long_as_the_edition_asks(venue):
    start = venue.now()
    venue.connect("CLIENT1").send("cross 10 FDAX @ 14000")

    assert [(trade.quantity, trade.price) for trade in venue.trades()] == [(10, 14000)]
    assert venue.now() - start == timedelta(seconds=5)


def test_the_client_sees_the_wire_as_it_is(venue):
    client = venue.connect("CLIENT1")
    for fault in ("break_checksum", "drop_outbound", "duplicate"):
        venue.fault("CLIENT1", fault, msg_type="8")
        client.send(f"buy 1 FDAX @ 14000 as {fault}")

    seen = [(message[11], message.get(43)) for message in client.drain()]

    assert seen == [("break_checksum", None), ("duplicate", None), ("duplicate", "Y")]


def test_an_order_that_the_venue_missed_is_not_sent_again(venue):
    client = venue.connect("CLIENT1")
    venue.fault("CLIENT1", "ignore_inbound")
    client.send("buy 1 FDAX @ 14000", wait=False)
    client.send("35=0", wait=False)
    client.expect("35=2")

    client.send("buy 2 FDAX @ 13990")

    assert venue.book("FDAX").bids == [(2, 13990)]


def test_messages_are_taken_once_and_in_any_order(venue):
    client = venue.connect("CLIENT1")
    client.send("buy 1 FDAX @ 14000 as a")
    client.send("35=D|11=b|55=FDAX|54=1|38=2|40=2|44=14000|60=@")

    assert client.expect("11=b")[38] == "2"
    assert [message[11] for message in client.drain()] == ["a"]
    assert client.drain() == []


def test_a_failed_wait_says_what_was_expected_and_what_came(venue):
    client = venue.connect("CLIENT1")
    client.send("buy 1 FDAX @ 14000.5")

    with pytest.raises(AssertionError, match=r"CLIENT1 expected 150=0 within 0 s, but got:\n.*PRICE_OFF_TICK"):
        client.expect("150=0", timeout=0)


def test_a_reset_leaves_nothing_behind(venue):
    start = venue.now()
    venue.connect("CLIENT1").send("buy 1 FDAX @ 14000 as a")
    venue.phase("FDAX", "closing_auction")
    venue.advance(5000)
    venue.fault("CLIENT1", "refuse_logons")

    venue.reset()

    books = [venue.book(view["id"]) for view in venue.call("instruments")]
    assert {(book.phase, len(book.bids), len(book.asks)) for book in books} == {("continuous", 0, 0)}
    assert venue.now() == start
    client = venue.connect("CLIENT1")
    client.send("buy 1 FDAX @ 14000 as a")
    client.expect("11=a|150=0")


def test_a_disconnect_ends_a_wait(venue):
    client = venue.connect("CLIENT1")
    venue.fault("CLIENT1", "disconnect")

    client.expect_disconnect()
    with pytest.raises(AssertionError, match="before the connection closed"):
        client.expect("35=8")


def test_an_unused_request_is_a_violation(venue):
    venue.connect("CLIENT1").send("request 10 FDAX")
    venue.advance(62_000)

    assert [(found.code, found.firm) for found in venue.violations()] == [("TRADE_REQUEST_UNUSED", "ALPHA")]


def test_refusals_carry_the_venue_s_words(venue):
    with pytest.raises(VenueError, match="there is no product NONE") as refusal:
        venue.phase("NONE", "closed")
    assert refusal.value.code == "UNKNOWN_INSTRUMENT"
    with pytest.raises(VenueError, match="PRICE_OFF_TICK"):
        venue.act("CLIENT4", "buy 1 FDAX @ 14000.5")
    venue.connect("CLIENT1")
    with pytest.raises(VenueError, match=r"(?s)the logon failed.*35=5"):
        venue.connect("CLIENT1")


def test_mistrades_and_cancellations_reach_the_positions(venue):
    for quantity in (2, 3):
        venue.act("CLIENT1", f"buy {quantity} FDAX @ 14000")
        venue.act("CLIENT3", f"sell {quantity} FDAX @ 14000")
    first, second = venue.trades()
    with pytest.raises(VenueError):
        venue.mistrade(first.id, "ALPHA", reference_price=14000)
    assert [trade.quantity for trade in venue.mistrade(first.id, "ALPHA", reference_price=13000)] == [2]
    assert [(one.firm, one.instrument, one.long, one.short) for one in venue.positions("ALPHA")] == [
        ("ALPHA", 1001, 3, 0)
    ]
    venue.cancel_trade(second.id)
    assert not any(one.long or one.short for one in venue.positions())


def test_a_logon_that_gets_no_answer_points_to_the_venue_s_terminal(venue, monkeypatch):
    with mute_acceptor() as port:
        monkeypatch.setattr(venue, "fix_port", port)

        with pytest.raises(VenueError, match="without answering the Logon; the session may be logged on already"):
            venue.connect("CLIENT1")


def test_the_venue_hands_out_what_a_client_sent_once_and_oldest_first(venue):
    client = venue.connect("CLIENT1")
    client.send("buy 1 FDAX @ 14000 as o1", wait=False)
    client.send("buy 2 FDAX @ 14000 as o2", wait=False)

    assert [venue.expect("CLIENT1", "35=D|11=o*")[38] for _ in range(2)] == ["1", "2"]
    assert venue.book("FDAX").bids == [(3, 14000)]
    with pytest.raises(AssertionError, match=r"expected 11=o1 from CLIENT1 within 0 s, but got:\n  35=A"):
        venue.expect("CLIENT1", "11=o1", timeout=0)


def test_a_reset_forgets_the_traffic(venue):
    venue.connect("CLIENT1").send("buy 1 FDAX @ 14000")
    venue.reset()

    assert venue.traffic() == ""
    with pytest.raises(AssertionError, match="but got nothing"):
        venue.expect("CLIENT1", "35=D", timeout=0)


def test_prices_and_quantities_are_compared_as_numbers_and_ids_as_text(venue):
    venue.connect("CLIENT1").send("35=D|11=07|55=FDAX|54=1|38=10.0|40=2|44=14000.00|60=@")

    for other in ("11=7", "44=14000.01"):
        with pytest.raises(AssertionError):
            venue.expect("CLIENT1", other, timeout=0)
    assert venue.expect("CLIENT1", "38=10|44=14000")[11] == "07"
