import pytest

from tests.support.floor import STAMP, shown


def order(cl_ord_id, side, quantity, price):
    return f"35=D|11={cl_ord_id}|55=IDX|54={side}|38={quantity}|40=2|44={price}|60={STAMP}"


@pytest.mark.rule("1.4(2)")
def test_call_shows_its_indicative_price_and_ends_in_a_trade(venue, alpha):
    venue.ask("products/IDX/phase", {"phase": "opening_auction"})
    alpha.ask(order("b", 1, 5, "100.5"))
    alpha.ask(order("s", 2, 3, "99"))

    book = venue.ask("books/11")
    assert (book["phase"], book["bids"]) == ("opening_auction", [{"price": "100.5", "quantity": 5}])
    assert book["indicative"] == {"price": "100.5", "quantity": 3}

    venue.ask("products/IDX/phase", {"phase": "continuous"})

    assert shown(alpha.drain(), 11, 32) == ["11=b|32=3", "11=s|32=3"]
    (trade,) = venue.ask("trades")
    assert (trade["instrument"], trade["price"], trade["quantity"], trade["kind"]) == (11, "100.5", 3, "auction")


def test_advancing_the_clock_fires_timers(venue, alpha):
    alpha.ask("35=R|131=r|146=1|55=IDX|54=8|38=10")

    assert venue.ask("clock/advance", {"ms": 61_001})["time"] == "2022-12-05T09:01:01.001Z"
    assert [(v["code"], v["rule"], v["firm"]) for v in venue.ask("violations")] == [
        ("TRADE_REQUEST_UNUSED", "2.6(2)", "ALPHA")
    ]


def test_reset_is_silent_and_never_repeats_an_exec_id(venue, alpha):
    (before,) = alpha.ask(order("b", 1, 5, "100"))
    venue.ask("clock/advance", {"ms": 5})

    assert venue.ask("reset", {})["time"] == "2022-12-05T09:00:00.000Z"
    assert venue.ask("books/11")["bids"] == []
    (after,) = alpha.ask(order("b", 1, 5, "100"))
    assert after[150] == "0"
    assert after[17] != before[17]


@pytest.mark.parametrize(
    ("route", "body", "status", "code"),
    [
        ("books/99", None, 404, "UNKNOWN_INSTRUMENT"),
        ("firms/NOBODY/risk", None, 404, "UNKNOWN_FIRM"),
        ("firms/ALPHA/risk-limits/NONE", {"long": 1}, 404, "UNKNOWN_INSTRUMENT"),
        ("firms/ALPHA/risk-limits/IDX", {"long": -1}, 422, "INVALID_REQUEST"),
        ("firms/ALPHA/stop", {"stopped": True, "by": "exchange"}, 422, "INVALID_REQUEST"),
        ("products/NONE/phase", {"phase": "closed"}, 404, "UNKNOWN_INSTRUMENT"),
        ("products/IDX/phase", {"phase": "lunch"}, 422, "INVALID_REQUEST"),
        ("clock/advance", {"ms": -1}, 422, "INVALID_REQUEST"),
        ("clock/advance", {"seconds": 1}, 422, "INVALID_REQUEST"),
        ("nothing", None, 404, "NOT_FOUND"),
    ],
)
def test_refusal_has_a_code_and_a_text(venue, route, body, status, code):
    answer = venue.call(route, body)

    assert (answer[0], answer[1]["code"], set(answer[1])) == (status, code, {"code", "text"})


def test_openapi_describes_the_routes(venue):
    assert "/api/clock/advance" in venue.ask("/openapi.json")["paths"]


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("products/IDX/halt", {}, "PRODUCT_HALTED"),
        ("products/IDX/volatility-interruption", {"instrument": 11, "auction_s": 5}, "VOLATILITY_INTERRUPTION"),
        ("technical-interruption", {}, "TECHNICAL_INTERRUPTION"),
        ("firms/ALPHA/cancel-all", {}, "FIRM_CANCEL"),
    ],
)
def test_exchange_action_cancels_and_says_why(venue, alpha, route, body, cause):
    alpha.ask(order("b", 1, 5, "100") + "|18=Q")

    assert venue.ask(route, body) == {"orders_cancelled": 1, "quotes_cancelled": 0, "trades": 0}
    assert alpha.drain()[-1][58].startswith(cause)


def test_other_exchange_actions(venue, alpha):
    venue.ask("firms/ALPHA/self-match-prevention", {"excluded": True})
    assert alpha.ask(order("a", 1, 5, "100") + "|28744=1")[0][58].startswith("SMP_EXCLUDED")

    alpha.ask("35=S|117=q|55=IDX|132=99|134=1")
    venue.ask("sessions/ALPHA/quotes", {"symbol": "IDX", "withdrawn": True})
    assert venue.ask("books/11")["bids"] == []

    venue.ask("instruments/11/settlement", {"price": "123.5"})
    assert venue.ask("instruments")[0]["settlement"] == "123.5"

    assert venue.call("products/IDX/break-off", {})[0] == 409
    venue.ask("products/IDX/phase", {"phase": "closing_auction"})
    venue.ask("products/IDX/break-off", {})
    assert venue.ask("books/11")["phase"] == "post_trading"
    assert venue.call("firms/NOBODY/cancel-all", {})[1]["code"] == "UNKNOWN_FIRM"
