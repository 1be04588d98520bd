"""What no scenario sends a router. It is never logged on here: both sides are given as text."""

import socket

import pytest

from tests.sample_oms.test_oms import Offline
from venue.reference.resources import resource_path
from venue.sample_oms.message import Message
from venue.sample_oms.router.acceptor import Acceptor, Door
from venue.sample_oms.router.router import Router
from venue.sample_oms.tags import Tag
from venue.server.session.inner_acceptor import public_descriptor

ORDER = "55=DAX|54=1|38=10|40=2|44=100"
CROSS = "35=s|548=x|552=2|54=1|11=B|38=5|54=2|11=S|38=5|55=DAX|40=2|44=100"


class Bench:
    def __init__(self, store):
        self.oms = Offline(store)
        self.begin_string = "FIX.4.4"
        self._told = []
        self.router = Router(self.oms, lambda _, message: self._told.append(message), {"DAX": "FDAX/1001"})

    def ask(self, text):
        self.router.on_client(Message.parse(f"8={self.begin_string}|34=2|{text}", "|"))

    def answer(self, text):
        """The exchange's report on the latest request."""
        self.oms.report(f"11={self.oms.last[Tag.ClOrdID]}|{text}")

    def told(self, *tags):
        """What the client has heard since the last call."""
        told, self._told = self._told, []
        return [" ".join([one.type, *(one.get(tag) or "-" for tag in tags)]) for one in told]


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.oms.kill()


@pytest.fixture
def live(bench):
    bench.ask(f"35=D|11=X|{ORDER}")
    bench.answer("17=1|150=0|39=0|14=0")
    assert bench.told(11, 150, 39) == ["8 X A A", "8 X 0 0"]
    return bench


def test_the_exchange_gets_its_own_names_and_the_routers_id(live):
    assert (live.oms.last[Tag.Symbol], live.oms.last[Tag.SecurityID]) == ("FDAX", "1001")
    assert live.oms.last[Tag.ClOrdID] != "X"


def test_a_fill_while_a_cancel_is_pending_keeps_the_orders_id(live):
    first = live.oms.last[Tag.ClOrdID]
    live.ask("35=F|11=Y|41=X")
    live.oms.report(f"11={first}|17=2|150=F|39=1|14=4|32=4|31=99")
    live.answer("17=3|150=4|39=4|14=4")
    assert live.told(11, 41, 150, 39, 14, 151) == ["8 Y X 6 6 0 10", "8 X - F 6 4 6", "8 Y X 4 4 4 0"]


def test_a_used_id_is_rejected_and_a_possible_repeat_gets_the_status(live):
    sent = live.oms.last
    live.ask(f"35=D|11=X|{ORDER}")
    live.ask(f"35=D|97=Y|11=X|{ORDER}")
    assert live.told(150, 39, 103) == ["8 8 0 6", "8 I 0 -"]
    assert live.oms.last is sent


@pytest.mark.parametrize(
    ("request_text", "answer", "words"),
    [
        (f"35=D|11=Y|{ORDER}|59=4", "8 8", "TimeInForce(59) must be one of 0, 1, 2, 3, 6, 7"),
        ("35=D|11=Y|55=DAX|54=1|38=1.5|40=1", "8 8", "OrderQty(38) must be a whole number"),
        ("35=D|11=Y|55=DAX|54=1|38=1|40=2", "8 8", "lacks tag 44"),
        (f"35=G|11=Y|41=X|{ORDER}|59=1", "9 0", "only the quantity and the prices"),
        ("35=F|11=X|41=X", "9 0", "used already"),
        ("35=F|11=Y|41=W", "9 8", "unknown order"),
        ("35=q|11=Y|530=7", "j -", "message types D, s, G, F, H"),
        (f"35=D|11=\udcfc|{ORDER}", "j -", "ASCII"),
        (CROSS.replace("54=2", "54=1"), "j -", "a buy and a sell"),
    ],
)
def test_what_cannot_be_routed_is_refused_with_its_cause(live, request_text, answer, words):
    sent = live.oms.last
    live.ask(request_text)
    (told,) = live.told(39, 58)
    assert told.startswith(answer)
    assert words in told
    assert live.oms.last is sent


def test_fix42_marks_a_correction_and_a_bust_by_exec_trans_type(bench):
    bench.begin_string = "FIX.4.2"
    bench.ask(f"35=D|11=X|{ORDER}")
    bench.answer("17=1|150=F|39=1|14=4|32=4|31=100")
    bench.answer("17=2|19=1|150=G|39=1|14=4|32=4|31=99")
    bench.answer("17=3|19=2|150=H|39=0|14=0|32=4|31=99")
    _, new, fill, correction, bust = (one.split()[1:] for one in bench.told(17, 19, 20, 39, 14, 6))
    assert new[1:] == ["-", "0", "0", "0", "0"]
    assert fill[1:] == ["-", "0", "1", "4", "100"]
    assert correction[1:] == [fill[0], "2", "1", "4", "99"]
    assert bust[1:] == [correction[0], "1", "0", "0", "0"]


def test_a_refused_trade_request_rejects_both_sides_and_the_cancel_that_waited(bench):
    bench.ask(CROSS)
    request = bench.oms.last
    bench.ask("35=F|11=C|41=B")
    bench.told()
    bench.oms.hear(f"35=AG|131={request[Tag.QuoteReqID]}")
    assert bench.told(11, 39) == ["8 S 8", "8 B 8", "9 C 8"]
    assert bench.oms.last is request


def test_the_acceptor_listens_on_loopback_only_and_says_when_its_port_is_taken(monkeypatch):
    ports = []
    settings = Acceptor._settings
    monkeypatch.setattr(Acceptor, "_settings", lambda self, port: ports.append(port) or settings(self, port))
    acceptor = Acceptor(Door(resource_path("fix_specs"), port=0))
    try:
        assert [public_descriptor(port) for port in (acceptor.port, *ports)] == [None, None]
        socket.create_connection(("127.0.0.1", acceptor.port)).close()
        with pytest.raises(ValueError, match=f"cannot listen on 127.0.0.1:{acceptor.port}"):
            Acceptor(Door(resource_path("fix_specs"), port=acceptor.port))
    finally:
        acceptor.close()
