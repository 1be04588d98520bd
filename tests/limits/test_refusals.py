"""ALPHA passes each limit through a real socket, and BRAVO trades on."""

import http.client
import json
from contextlib import ExitStack, closing

import pytest

from tests.limits.traffic import IMPROVE, order
from tests.support.floor import STAMP, Floor, code, shown
from tests.support.process import VenueProcess

pytestmark = pytest.mark.xdist_group("limits")


@pytest.fixture(scope="module")
def venue():
    with VenueProcess() as running:
        yield running


@pytest.fixture(autouse=True)
def bravo(venue):
    venue.ask("reset", {})
    connection = venue.connect("BRAVO").log_on()
    yield connection
    assert ask(connection, order("afterwards", 1, 1, 90))[-1][150] == "0"
    connection.log_out()


@pytest.fixture
def alpha(venue):
    connection = venue.connect("ALPHA").log_on()
    yield connection
    connection.log_out()


def ask(connection, *messages):
    for number, message in enumerate(messages):
        connection.send(message.replace("@", STAMP).replace("#", str(number)))
    return connection.drain()


def refusals(answers):
    return [code(answer) for answer in answers if 58 in answer]


def test_a_long_message_is_cut_off_at_its_header(venue):
    with venue.connect("ALPHA").log_on() as alpha:
        alpha.socket.sendall(b"8=FIX.4.4\x019=65537\x01")
        alpha.until_closed()
    venue.read_until("the limit is 65536 bytes")


def test_connections_that_do_not_log_on(venue):
    with ExitStack() as stack:
        idle = [stack.enter_context(venue.connect("ALPHA")) for _ in range(129)]
        assert idle[-1].receive() is None
        venue.read_until("128 connections are already waiting")


@pytest.mark.parametrize(
    ("quantity", "price", "words"),
    [(1, "1" * 13, "12 digits"), (1, "1.000000001", "8 decimals"), ("9" * 5000, 99, "999"), (10**9, 99, "999")],
    ids=["whole", "decimals", "endless", "quantity"],
)
def test_digits(alpha, quantity, price, words):
    (answer,) = ask(alpha, order("a", 1, quantity, price))
    assert answer[150] == "8"
    assert words in answer[58]


def test_parties(alpha):
    orders = [f"{order('o#', 1, 1, 99)}|453={count}{'|448=X|447=D|452=3' * count}" for count in (100, 101)]
    accepted, refused = ask(alpha, *orders)
    assert (accepted[150], refused[150]) == ("0", "8")
    assert refused[58] == "LIMIT_REACHED NoPartyIDs(453) has 101 entries, and the limit is 100"


@pytest.mark.parametrize("count", [0, 2, -1, 2_000_000_000, 10**30])
def test_a_count_that_does_not_match(alpha, count):
    (answer,) = ask(alpha, f"{order('a', 1, 1, 99)}|453={count}|448=X|447=D|452=3")
    assert shown([answer], 35, 371) == ["35=3|371=453"]


def mass_quote(*sizes, stated=None):
    sets = [f"|302=s|304={size}|295={stated or size}{'|299=e|48=11|132=99|134=1' * size}" for size in sizes]
    return f"35=i|117=m|296={len(sizes)}{''.join(sets)}"


@pytest.mark.parametrize("count", [1, 3, 2_000_000_000])
def test_a_count_within_a_group_that_does_not_match(alpha, count):
    assert refusals(ask(alpha, mass_quote(2, stated=count))) == ["WRONG_GROUP_COUNT"]


@pytest.mark.parametrize("sizes", [(1001,), (500, 501)])
def test_entries_in_a_mass_quote(venue, alpha, sizes):
    assert refusals(ask(alpha, mass_quote(*sizes))) == ["LIMIT_REACHED"]
    assert venue.ask("books/11")["bids"] == []
    assert shown(ask(alpha, mass_quote(1000)), 297, 58) == ["297=0"]


def test_entries_in_any_group(alpha):
    assert refusals(ask(alpha, f"35=Z|117=z|298=1|295=1001{'|55=IDX' * 1001}")) == ["LIMIT_REACHED"]


def test_responders_to_an_enlight_request(alpha):
    request = f"35=R|131=r|146=1|55=IDX|48=11|54=1|38=300|453=101{'|448=BRAVO|447=D|452=35' * 101}"
    assert refusals(ask(alpha, request)) == ["LIMIT_REACHED"]


def test_the_count_of_parties_in_a_block_auction():
    request = "35=R|131=r|146=1|55=IDX|48=11|537=2|54=1|38=300|453=2|448=ALL|447=D|452=35"
    assert refusals(Floor(rulebook="2007-11").send("ALPHA", request)) == ["WRONG_GROUP_COUNT"]


@pytest.mark.parametrize(
    ("message", "wait_ms"),
    [("35=R|131=r#|146=1|55=IDX|54=8|38=10", 600_000), (IMPROVE, 200)],
    ids=["request", "improve"],
)
def test_what_is_open_makes_room_as_it_ends(venue, alpha, bravo, message, wait_ms):
    answers = ask(alpha, *[message] * 1001)
    assert set(refusals(answers)) == {"LIMIT_REACHED"}
    assert {answer.get(131) or answer[11][1:] for answer in answers if 58 in answer} <= {"r1000", "1000"}
    assert refusals(ask(bravo, message)) == []
    venue.ask("clock/advance", {"ms": wait_ms})
    alpha.drain()
    assert refusals(ask(alpha, message.replace("#", "later"))) == []


def test_changes_waiting_on_one_order(alpha, bravo):
    ask(bravo, order("s", 2, 1, 100, "55=SLOW"))
    ask(alpha, order("a", 1, 1, 100, "55=SLOW"))
    answers = ask(alpha, *["35=F|11=c#|41=a|55=SLOW|54=1|60=@"] * 101)
    assert refusals(answers) == ["DEFERRED"] * 100 + ["LIMIT_REACHED"]


def test_subscriptions(alpha):
    answers = ask(alpha, *["35=V|262=m#|263=1|264=0|267=1|269=0|146=1|55=IDX|48=12"] * 1001)
    assert [answer[35] for answer in answers] == ["W"] * 1000 + ["Y"]
    assert code(answers[-1]) == "LIMIT_REACHED"


@pytest.mark.parametrize("wrap", [bytes, lambda body: iter([body])], ids=["with a length", "in chunks"])
def test_control_requests(venue, wrap):
    with closing(http.client.HTTPConnection("127.0.0.1", venue.control_port, timeout=10)) as caller:
        caller.request("POST", "/api/clock/advance", wrap(b" " * (2**20 + 1)), {"Content-Type": "application/json"})
        answer = caller.getresponse()
        assert (answer.status, json.load(answer)["code"]) == (413, "BODY_TOO_LARGE")


def test_instruments_in_a_market_data_request(alpha):
    request = f"35=V|262=m|263=0|264=0|267=1|269=0|146=1001{'|55=IDX|48=11' * 1001}"
    assert refusals(ask(alpha, request)) == ["LIMIT_REACHED"]


def test_the_reject_of_an_improve_sends_back_no_invalid_value():
    answers = Floor().send("ALPHA", IMPROVE.replace("54=2|11=p#|38=10", "54=sell|11=p#|38=ten"))
    assert shown(answers, 150, 54, 38) == ["150=8|54=1|38=10", "150=8|54=7"]
