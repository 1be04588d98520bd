import pytest

from tests.support.market import (
    BACK,
    accepted,
    announced,
    cancelled,
    filled,
    quoted,
    rejected,
    requested,
    trade,
    violation,
)
from venue.engine.model.terms import Validity
from venue.engine.rules.crosses.trade_requests import TradeRequests
from venue.reference.products.contracts import Allocation
from venue.reference.setup import CrossPolicy

NO_REQUEST = [rejected("CROSS_NO_REQUEST")]


@pytest.mark.rule("2.6(1)")
def test_cross_within_a_firm_is_refused_whole_by_order_replace_or_quote(market):
    market.beta.sell(5, "99.9")
    market.colleague.sell(5, "100")
    market.alpha.buy(6, "99")

    assert market.alpha.buy(6, "100") == market.alpha.buy(6) == market.alpha.replace("a1", 6, "100") == NO_REQUEST
    assert market.alpha.quote(bid=(6, "100"), ask=(1, "101")) == [quoted("CROSS_NO_REQUEST")]
    assert (market.bids, market.asks) == (["6@99"], ["5@99.9", "5@100"])


@pytest.mark.rule("2.6(1)")
@pytest.mark.parametrize(
    ("allocation", "last"), [(Allocation.TIME, trade(4, "100")), (Allocation.PRO_RATA, NO_REQUEST[0])]
)
def test_only_what_would_really_execute_is_a_cross(open_market, allocation, last):
    market = open_market(allocation=allocation)
    market.beta.sell(5, "100")
    market.alpha.quote(ask=(5, "100"))

    assert market.alpha.buy(4, "100")[-1] == last


@pytest.mark.rule("2.6(1)", "3.6")
def test_book_or_cancel_never_crosses(market):
    market.alpha.sell(5, "100")

    assert market.alpha.buy(5, "100", book_or_cancel=True) == [accepted("a2"), cancelled("a2", "BOOK_OR_CANCEL")]


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize(
    ("elapsed_ns", "last"),
    [
        (0, rejected("CROSS_TOO_EARLY")),
        (999_999_999, rejected("CROSS_TOO_EARLY")),
        (1_000_000_000, trade(10, "100")),
        (61_000_000_000, trade(10, "100")),
        (61_000_000_001, rejected("CROSS_TOO_LATE")),
    ],
)
def test_window_is_from_1_to_61_seconds(market, elapsed_ns, last):
    assert market.alpha.request_trade(10) == [requested("a1"), announced("trade_request")]
    market.alpha.sell(10, "100")
    market.advance(ns=elapsed_ns)

    assert market.colleague.buy(10, "100")[-1] == last


@pytest.mark.rule("2.6(2)")
def test_reject_names_the_rule_and_the_values(market):
    market.alpha.sell(10, "100")
    market.alpha.request_trade(10)
    market.advance(ms=412)

    assert (
        market.alpha.buy(10, "100").text
        == "CROSS_TOO_EARLY [2.6(2)] entered 0.412 s after trade request a2; the window is 1 s to 61 s"
    )


@pytest.mark.rule("2.6(2)")
def test_requests_add_up_and_are_used_oldest_first(market):
    market.alpha.sell(50, "100")
    market.alpha.request_trade(10)
    market.advance(s=30)
    market.alpha.request_trade(10)
    market.advance(s=1)

    assert market.alpha.buy(21, "100") == [rejected("CROSS_OVER_QUANTITY")]
    assert market.alpha.buy(12, "100").trades == ["12@100"]
    market.advance(s=40)
    assert market.alpha.buy(9, "100") == [rejected("CROSS_OVER_QUANTITY")]
    assert market.alpha.buy(8, "100").trades == ["8@100"]
    assert market.alpha.buy(1, "100") == NO_REQUEST
    market.advance(s=40)
    assert market.alpha.buy(1, "100") == NO_REQUEST


@pytest.mark.rule("2.6(2)")
def test_which_cross_code_wins(market):
    market.alpha.sell(50, "100")
    market.alpha.request_trade(10)
    market.advance(s=62)
    market.alpha.request_trade(5)

    assert market.alpha.buy(10, "100") == [rejected("CROSS_TOO_EARLY")]
    market.advance(s=1)
    market.alpha.request_trade(10)
    assert market.alpha.buy(10, "100") == [rejected("CROSS_OVER_QUANTITY")]


@pytest.mark.rule("2.6(2)")
def test_request_serves_only_its_firm_instrument_and_day(market):
    market.alpha.sell(10, "100", validity=Validity.GTC)
    market.alpha.request_trade(10)
    market.advance_to("2022-12-06 10:00")
    market.beta.request_trade(10)
    market.alpha.request_trade(10, BACK)
    market.advance(s=1)

    assert market.alpha.buy(10, "100") == NO_REQUEST


@pytest.mark.rule("2.6(2)")
def test_third_party_keeps_its_priority_and_uses_none_of_the_request(market):
    market.beta.sell(4, "100")
    market.alpha.sell(10, "100")
    market.alpha.request_trade(6)
    market.advance(s=1)

    assert market.alpha.buy(10, "100") == [
        accepted("a3"),
        filled("a3", 10, "100"),
        filled("b1", 4, "100"),
        filled("a1", 6, "100"),
        trade(10, "100"),
    ]


@pytest.mark.rule("2.6(1)", "2.6(2)")
@pytest.mark.parametrize("requester", ["alpha", "beta"])
@pytest.mark.parametrize(("seller_names", "buyer_names"), [("ALPHA", None), (None, "BETA"), ("ALPHA", "BETA")])
def test_pre_arranged_trade_needs_either_firms_request(market, requester, seller_names, buyer_names):
    market.beta.sell(10, "100", contra_firm=seller_names)

    assert market.alpha.buy(10, "100", contra_firm=buyer_names) == NO_REQUEST
    getattr(market, requester).request_trade(10)
    market.advance(s=1)
    assert market.alpha.buy(10, "100", contra_firm=buyer_names).trades == ["10@100"]
    assert market.advance(s=100) == []


@pytest.mark.rule("2.6(2)")
def test_request_that_nothing_follows_is_a_violation(market):
    market.alpha.request_trade(10)
    market.alpha.buy(1, "99", instrument=BACK)
    market.alpha.buy(0, "99")
    market.beta.buy(1, "99")

    assert market.advance(s=61) == []
    assert market.advance(ns=1) == [violation("TRADE_REQUEST_UNUSED", "ALPHA")]


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize(
    "follow",
    [
        lambda m: m.colleague.buy(1, "99"),
        lambda m: m.alpha.quote(bid=(1, "99")),
        lambda m: m.alpha.replace("a1", 1, "98"),
    ],
)
def test_any_entry_of_the_firm_follows_a_request(market, follow):
    market.alpha.buy(2, "98")
    market.alpha.request_trade(10)
    follow(market)

    assert market.advance(s=62) == []


@pytest.mark.rule("2.6(2)")
def test_request_needs_a_quantity_and_the_trading_period(market):
    market.enter_phase("pre_trading")

    assert market.alpha.request_trade(0) == [rejected("INVALID_QUANTITY")]
    assert market.alpha.request_trade(1) == [rejected("NOT_IN_PHASE")]


@pytest.mark.rule("2.6(1)", "2.6(2)")
@pytest.mark.parametrize(
    ("size", "wait_s", "code"),
    [
        (0, 0, "CROSS_NO_REQUEST"),
        (10, 0, "CROSS_TOO_EARLY"),
        (10, 62, "CROSS_TOO_LATE"),
        (9, 1, "CROSS_OVER_QUANTITY"),
        (10, 1, None),
    ],
)
def test_flag_mode_trades_and_records_the_breach(open_market, size, wait_s, code):
    market = open_market(cross_policy=CrossPolicy.FLAG)
    if size:
        market.colleague.request_trade(size)
    market.alpha.sell(10, "100")
    market.advance(s=wait_s)
    breach = [violation(code, "ALPHA")] if code else []

    assert market.alpha.buy(10, "100") == [
        *breach,
        accepted("a2"),
        filled("a2", 10, "100"),
        filled("a1", 10, "100"),
        trade(10, "100"),
    ]
    assert len(market.engine.market.violations) == len(breach)


@pytest.mark.rule("2.6(3)")
def test_netting_needs_no_request(market):
    market.enter_phase("opening_auction")
    market.alpha.buy(10, "100")
    market.alpha.sell(10, "100")

    assert market.enter_phase("continuous").trades == ["10@100"]


@pytest.mark.rule("2.6(2)")
def test_a_window_stays_open_over_midnight_while_trading_goes_on(open_market):
    market = open_market(start="2022-12-05 23:59:59.5")
    market.alpha.request_trade(5)
    market.advance(s=1)
    market.alpha.sell(5, "100")

    assert market.colleague.buy(5, "100").trades == ["5@100"]
    assert market.advance(s=61) == []


@pytest.mark.rule("2.6(2)")
def test_a_request_from_before_the_close_serves_no_cross_but_an_order_still_follows_it(market):
    market.alpha.request_trade(5)
    market.enter_phase("closed")
    market.enter_phase("continuous")
    market.advance(s=1)
    market.alpha.sell(5, "100")

    assert market.colleague.buy(5, "100") == [rejected("CROSS_NO_REQUEST")]
    assert market.advance(s=61) == []


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize(("asked", "trades"), [(4, []), (5, ["5@100"])])
def test_one_request_must_cover_a_cross_and_a_pre_arranged_trade_together(market, asked, trades):
    market.colleague.sell(2, "100")
    market.beta.sell(3, "100", contra_firm="ALPHA")
    market.alpha.request_trade(asked)
    market.advance(s=1)

    assert market.alpha.buy(5, "100").trades == trades


@pytest.mark.rule("2.6(2)")
def test_the_own_request_is_kept_for_the_own_cross_and_the_other_firm_s_serves_the_rest(market):
    market.beta.sell(1, "100", contra_firm="ALPHA")
    market.colleague.sell(2, "100")
    market.alpha.request_trade(2)
    market.beta.request_trade(1)
    market.advance(s=1)

    assert market.alpha.buy(3, "100").trades == ["3@100"]
    # Beta has entered nothing since its request, but the trade has used it.
    assert market.advance(s=61) == []


@pytest.mark.rule("2.6(1)")
def test_the_reject_says_whether_the_order_met_the_own_firm_or_the_contra_firm(open_market):
    own, arranged = open_market(), open_market()
    own.colleague.sell(1, "100")
    arranged.beta.sell(1, "100")

    assert "of firm ALPHA" in own.alpha.buy(1, "100").text
    assert "the contra firm BETA" in arranged.alpha.buy(1, "100", contra_firm="BETA").text


def test_only_a_firm_s_latest_lapsed_request_is_kept(market):
    for firm in (market.beta, market.alpha, market.alpha):
        firm.request_trade(1)

    market.advance(s=62)

    assert [request.id for request in TradeRequests.of(market.engine.market).todays(1)] == ["b1", "a2"]
