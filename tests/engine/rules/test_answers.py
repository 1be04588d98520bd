"""Whom an answer goes to, and what it names."""

import pytest

from tests.support.market import FRONT, Market, rejected, stop
from venue.engine.model import commands, events
from venue.engine.model.commands import OrderRef
from venue.engine.model.terms import LegRef, OrderType, Side
from venue.reference.codes import catalogue

FLAW = catalogue.MISSING(needer="this request", field="a field")


@pytest.fixture
def market():
    return Market()


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        (commands.CancelOrder, ("x", OrderRef("a1"))),
        (commands.MassCancel, ("x",)),
        (commands.CancelQuotes, ()),
        (commands.WithdrawQuotes, (("FUT",), True)),
        (commands.RequestQuote, ("x", FRONT)),
        (commands.RequestTrade, ("x", FRONT, 1)),
        (commands.CreateStrategy, ("x", (LegRef(FRONT, 1),))),
    ],
)
def test_a_request_in_which_the_dialect_found_a_flaw_is_refused_and_does_nothing(market, command, fields):
    market.alpha.buy(1, "99")
    market.alpha.quote(bid=(1, "98"))

    assert market.send(command(market.alpha.session, *fields, flaw=FLAW)) == [rejected("MISSING_FIELD")]
    assert market.bids == ["1@99", "1@98"]


def chains(told):
    return [(report.session.comp_id, report.cl_ord_id, report.orig_cl_ord_id) for report in told.events]


@pytest.mark.rule("2.4(3)")
def test_a_colleague_s_changes_make_a_chain_of_ids_beside_the_owner_s(market):
    colleague, terms = market.colleague, market.terms(Side.BUY, 2, "99")
    market.alpha.buy(3, "99")

    told = market.send(commands.ReplaceOrder(colleague.session, "first", OrderRef(order_id="1"), FRONT, terms))

    assert chains(told) == [("ALPHA2", "first", "a1"), ("ALPHA", "a1", None)]
    assert {report.exec_id for report in told.events} == {2, 3}
    status = colleague.status("first")
    assert (status.session, status.cl_ord_id, status.orig_cl_ord_id, status.open) == (
        colleague.session,
        "first",
        None,
        2,
    )
    assert chains(colleague.cancel("first", cl_ord_id="next")) == [("ALPHA2", "next", "first"), ("ALPHA", "a1", None)]


def test_a_status_by_an_earlier_id_names_both(market):
    market.alpha.buy(3, "99")
    market.alpha.replace("a1", 2, "99")

    answers = map(market.alpha.status, ("a1", "a2"))

    assert [(one.cl_ord_id, one.orig_cl_ord_id) for one in answers] == [("a2", "a1"), ("a2", None)]


def test_the_reject_of_a_duplicate_shows_the_order_that_has_the_id(market):
    market.alpha.buy(3, "99")
    market.alpha.replace("a1", 2, "99")

    (refused,) = market.alpha.sell(7, "101", cl_ord_id="a1").events

    assert [(one.cl_ord_id, one.order_id, one.open) for one in refused.duplicated] == [("a1", 1, 2)]
    assert (refused.session, refused.instrument.id, refused.number) == (market.alpha.session, 1, 1)
    assert market.alpha.sell(0, "101").events[0].number == 2


def test_a_change_that_is_refused_after_its_wait_names_the_order_as_it_is_then():
    market = Market(deferral_ns=10)
    market.beta.sell(1, "100")
    market.alpha.buy(1, "100")
    market.alpha.cancel("a1")

    refused = market.advance(ns=10).events[-1]

    assert (refused.refusal.code, refused.orig_cl_ord_id, refused.order_id) == ("TOO_LATE", "a1", 2)
    assert (refused.status, refused.instrument.id, refused.time_ns) == (events.Status.FILLED, 1, market.now_ns)


@pytest.mark.rule("2.6(2)")
def test_a_request_is_confirmed_to_its_sender_and_announced_to_the_other_firms(market):
    alpha, instrument, now_ns = market.alpha, market.book.instrument, market.now_ns
    kinds, firms = events.AnnouncementKind, frozenset({"ALPHA"})

    assert alpha.request_trade(5).events == [
        events.RequestAccepted(alpha.session, "a1", instrument, 5, now_ns),
        events.Announcement(kinds.TRADE_REQUEST, 1, firms, instrument, 5, now_ns),
    ]
    assert alpha.request_quote(7, Side.SELL).events == [
        events.RequestAccepted(alpha.session, "a2", instrument, 7, now_ns),
        events.Announcement(kinds.QUOTE_REQUEST, 2, firms, instrument, 7, now_ns, Side.SELL),
    ]


def test_every_answer_about_quotes_names_the_session_and_the_time(market):
    alpha, instrument, now_ns = market.alpha, market.book.instrument, market.now_ns

    assert alpha.quote(bid=(1, "99")).events == [
        events.QuotesAnswered(alpha.session, "a1", (events.QuoteOutcome(instrument, None),), now_ns)
    ]
    assert alpha.withdraw_quotes().events == [events.QuotesWithdrawn(alpha.session, ("FUT",), True, now_ns)]
    assert alpha.cancel_quotes().events == [events.QuotesCancelled(alpha.session, 1, now_ns)]
    alpha.quote(bid=(1, "99"), ask=(1, "101"))
    assert alpha.disconnect().events == [
        events.QuoteRemoved(alpha.session, "a2", instrument, False, catalogue.SESSION_LOST(), now_ns)
    ]


def test_a_mass_cancel_names_the_orders_that_must_first_meet_the_book():
    market = Market(deferral_ns=10)
    market.beta.sell(1, "100")
    market.alpha.buy(1, "99")
    market.alpha.buy(1, "100")

    answer = market.alpha.mass_cancel().events[0]

    assert answer == events.MassCancelled(market.alpha.session, "a3", 1, 2, ((3, "a2"),), market.now_ns)
    assert market.beta.mass_cancel().events[0].number == 2


@pytest.mark.rule("2.10")
def test_a_halt_is_announced_once(market):
    *changes, notice = market.halt().events

    assert [(one.instrument.id, one.phase, one.time_ns) for one in changes] == [
        (1, "halted", market.now_ns),
        (2, "halted", market.now_ns),
    ]
    assert (notice.cause.code, notice.time_ns) == ("PRODUCT_HALTED", market.now_ns)
    assert market.halt() == []


@pytest.mark.rule("2.5(6)")
def test_a_trade_names_each_order_and_the_report_of_its_fill(market):
    market.beta.sell(2, "100")

    _, buyer, seller, made = market.alpha.buy(3, "101").events

    assert [(one.fill.trade_id, one.fill.incoming, one.fill.kind) for one in (buyer, seller)] == [
        (1, True, "continuous"),
        (1, False, "continuous"),
    ]
    assert made.parts == (
        events.TradePart(market.alpha.session, 2, "a1", buyer.terms, 2, buyer.exec_id, Side.BUY),
        events.TradePart(market.beta.session, 1, "b1", seller.terms, 2, seller.exec_id, Side.SELL),
    )
    assert (made.id, made.incoming, made.phase, made.time_ns) == (1, 2, "continuous", market.now_ns)


@pytest.mark.rule("2.4(3)")
@pytest.mark.parametrize(("quantity", "price", "left"), [(2, "99", 0), (4, "99", 2), (6, "99", 4), (5, "98", 3)])
def test_every_kind_of_replace_names_the_id_before_it(market, quantity, price, left):
    market.alpha.buy(5, "99")
    market.beta.sell(2, "99")

    (report,) = market.alpha.replace("a1", quantity, price).events

    assert (report.cl_ord_id, report.orig_cl_ord_id, report.terms.quantity, report.open) == ("a2", "a1", quantity, left)


@pytest.mark.rule("3.4(1)", "3.5")
@pytest.mark.parametrize(
    ("kind", "limit", "becomes", "clause"),
    [
        ("stop", None, (OrderType.MARKET, None), "3.4(1)"),
        ("stop_limit", "99", (OrderType.LIMIT, "99"), "3.4(1)"),
        ("oco", "99", (OrderType.MARKET, None), "3.5"),
    ],
)
def test_a_triggered_order_is_reported_as_what_it_has_become(market, kind, limit, becomes, clause):
    market.alpha.buy(1, limit, **stop("101", kind))

    report = market.trade_at("101").events[-1]

    new_type, new_limit = becomes
    assert (report.terms.type, report.terms.price, report.terms.stop_price) == (new_type, market.price(new_limit), None)
    assert (report.change, report.cause.reason.clause) == (events.Change.TRIGGERED, clause)


@pytest.mark.parametrize(
    ("bid", "ask", "says"),
    [((1, "99.01"), (1, "101"), "the bid 99.01"), ((1, "99"), (1, "101.01"), "the offer 101.01")],
)
def test_a_refused_quote_names_the_side_that_is_off_the_tick(market, bid, ask, says):
    (answer,) = market.alpha.quote(bid, ask).events

    assert says in answer.outcomes[0].refusal.sentence


@pytest.mark.parametrize(("order_id", "answer"), [("NONE", "cancelled a2"), ("77", "rejected UNKNOWN_ORDER")])
def test_a_placeholder_for_the_order_id_is_passed_over_but_a_wrong_number_is_not(market, order_id, answer):
    market.alpha.buy(1, "99")

    assert market.alpha.cancel("a1", order_id=order_id) == [answer]


@pytest.mark.parametrize(("named", "orig_cl_ord_id"), [("a1", None), ("a2", "a1")])
def test_a_reject_shows_what_is_pending_and_never_names_an_id_that_still_waits(named, orig_cl_ord_id):
    market = Market(deferral_ns=10)
    market.beta.sell(1, "100")
    market.alpha.buy(5, "100")
    market.alpha.replace("a1", 6, "100")

    (refused,) = market.alpha.replace(named, 6, "100.01").events

    assert (refused.pending, refused.orig_cl_ord_id) == ({events.Change.PENDING_REPLACE}, orig_cl_ord_id)


@pytest.mark.rule("2.4(3)")
@pytest.mark.parametrize(("persistent", "says"), [(True, "is persistent and"), (False, "is non-persistent and")])
def test_a_refused_change_of_persistence_says_what_the_order_is(market, persistent, says):
    market.alpha.buy(1, "99", persistent=persistent)

    assert says in market.alpha.replace("a1", 1, "99", persistent=not persistent).text


@pytest.mark.rule("2.4(7)", "3.7(4)")
@pytest.mark.parametrize(
    ("entry", "says"),
    [
        ({"bid": (1, "101")}, "the bid at 101 "),
        ({"ask": (1, "99")}, "the offer at 99 "),
        ({"bid": (1, "98"), "self_match_id": "7"}, "leave out the id 7"),
    ],
)
def test_a_refused_quote_says_what_to_change(entry, says):
    market = Market(deferral_ns=10)
    market.send(commands.ExcludeFromSelfMatchPrevention("ALPHA", True))
    market.beta.quote(bid=(1, "99"), ask=(1, "101"))

    assert says in market.alpha.quote(**entry).events[0].outcomes[0].refusal.sentence
