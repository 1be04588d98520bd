import pytest

from tests.support.floor import STAMP, shown


def order(client_id, side, quantity, price):
    return f"35=D|11={client_id}|55=IDX|54={side}|38={quantity}|40=2|44={price}|60={STAMP}"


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
