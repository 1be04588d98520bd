import socket
import subprocess
import sys

import pytest

from tests.support.process import VenueProcess
from tests.support.wire import utc_now
from venue.fix.codec import frame, join

NOW = "60=20221205-09:00:00"


def order(cl_ord_id):
    return f"35=D|11={cl_ord_id}|55=IDX|54=1|38=10|40=2|44=100|{NOW}"


def cancel(cl_ord_id, of):
    return f"35=F|11={cl_ord_id}|41={of}|55=IDX|54=1|38=10|{NOW}"


def inject(venue, fault, **options):
    return venue.ask("sessions/ALPHA/faults", {"fault": fault, **options})


def state(venue):
    return next(session for session in venue.ask("sessions") if session["comp_id"] == "ALPHA")


def until(condition):
    assert any(condition() for _ in range(2000))


def is_intact(message):
    return frame(message[8], join(message.pairs[2:-1]))[-4:-1].decode() == message[10]


def test_disconnect_sends_no_logout(venue):
    with venue.connect("ALPHA").log_on() as client:
        answer = inject(venue, "disconnect")
        assert client.until_closed() == []
    assert not answer["logged_on"]
    assert "disconnect was injected" in answer["last_notice"]["text"]


def test_a_refused_logon_that_keeps_its_numbers_gets_no_logout_to_count(venue):
    inject(venue, "refuse_logons", count=1)
    with venue.connect("ALPHA", next_number=1000) as client:
        client.send("35=A|98=0|108=30")
        assert client.until_closed() == []
    assert "refuse_logons" in state(venue)["last_notice"]["text"]


@pytest.mark.parametrize("options", [{"count": 2}, {}])
def test_refuse_logons(venue, options):
    inject(venue, "refuse_logons", **options)
    for _ in range(2):
        with venue.connect("ALPHA") as client:
            client.send("35=A|98=0|108=30|141=Y")
            assert "refuse_logons" in client.until_closed()[0][58]
    assert state(venue)["faults"] == ({} if options else {"refuse_logons": {}})
    inject(venue, "clear")
    venue.connect("ALPHA").log_on().log_out()


@pytest.mark.parametrize(
    ("fault", "options"), [("silence", {}), ("delay", {"ms": 600_000}), ("join", {"count": 3, "ms": 600_000})]
)
def test_what_waits_goes_out_in_order_when_cleared(venue, alpha, fault, options):
    inject(venue, fault, **options)
    alpha.send(order("a"))
    alpha.send(order("b"))
    until(lambda: state(venue)["next_outbound"] == 4)
    alpha.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        alpha.socket.recv(1)
    alpha.socket.settimeout(10)
    inject(venue, "clear")
    assert [report[11] for report in alpha.drain()] == ["a", "b"]


@pytest.mark.parametrize(("fault", "options"), [("delay", {"ms": 5}), ("join", {"count": 9, "ms": 5})])
def test_waiting_ends_by_itself(venue, alpha, fault, options):
    inject(venue, fault, **options)
    alpha.send(order("a"))
    assert [report[11] for report in alpha.ask(order("b"))] == ["a", "b"]


def test_join_is_one_write(venue, alpha):
    inject(venue, "join", count=2, ms=600_000)
    alpha.send(order("a"))
    until(lambda: state(venue)["next_outbound"] == 3)
    alpha.send(order("b"))
    assert alpha.socket.recv(65536).count(b"\x0135=8\x01") == 2


def test_split_sends_pieces(venue, alpha):
    inject(venue, "split", bytes=1)
    alpha.send(order("a"))
    assert b"\x0110=" not in alpha.socket.recv(65536, socket.MSG_PEEK)
    inject(venue, "split", bytes=50)
    assert [(report[11], is_intact(report)) for report in alpha.drain()] == [("a", True)]


def test_a_dropped_message_can_be_resent(venue, alpha):
    inject(venue, "drop_outbound", count=2, msg_type="8")
    assert alpha.ask(order("a")) == []
    assert [(m[11], m[43]) for m in alpha.ask("35=2|7=2|16=2")] == [("a", "Y")]
    assert state(venue)["faults"] == {"drop_outbound": {"count": 1, "msg_type": "8"}}


def test_a_garbled_message_can_be_resent(venue, alpha):
    inject(venue, "break_checksum")
    assert [is_intact(report) for report in alpha.ask(order("a"))] == [False]
    assert [(m[11], is_intact(m)) for m in alpha.ask("35=2|7=2|16=2")] == [("a", True)]


def test_duplicate(venue, alpha):
    inject(venue, "duplicate")
    first, again = alpha.ask(order("a"))
    assert (again[34], again[17], again[43], again[122]) == (first[34], first[17], "Y", first[52])
    assert is_intact(again)
    assert len(alpha.ask(order("b"))) == 1


def test_a_possible_resend_is_the_only_sending(venue, alpha):
    inject(venue, "possible_resend")
    assert [(m[11], m[97], m.get(43), is_intact(m)) for m in alpha.ask(order("a"))] == [("a", "Y", None, True)]
    assert 97 not in alpha.ask(order("b"))[0]


def test_a_damaged_order_gets_a_session_reject_and_keeps_its_id_free(venue, alpha):
    inject(venue, "damage_inbound")
    assert [(m[35], m[45], m[372], m[373]) for m in alpha.ask(order("a"))] == [("3", "2", "D", "4")]
    assert [(m[11], m[150]) for m in alpha.ask(order("a"))] == [("a", "0")]


def test_an_ignored_message_is_asked_for(venue, alpha):
    inject(venue, "ignore_inbound")
    alpha.send(order("a"))
    alpha.send(order("b"))
    request = alpha.receive()
    assert (request[35], request[7]) == ("2", "2")
    alpha.next_number = 2
    alpha.send(order("a").replace("35=D", f"35=D|43=Y|122={utc_now()}"))
    alpha.next_number = 4
    assert [report[11] for report in alpha.drain()] == ["a", "b"]


@pytest.mark.parametrize(
    ("request_", "answer"),
    [
        (order("b"), "8"),
        (cancel("b", "a"), "9"),
        (order("b").replace("35=D", "35=G|41=a"), "9"),
        ("35=S|117=q|55=IDX|132=99|134=5", "AI"),
        (f"35=q|11=m|530=7|{NOW}", "r"),
    ],
)
def test_reject_leaves_the_book_alone(venue, alpha, request_, answer):
    alpha.ask(order("a"))
    inject(venue, "reject")
    (reject,) = alpha.ask(request_)
    assert (reject[35], reject[58].split()[0]) == (answer, "INJECTED_REJECT")
    assert venue.ask("books/11")["bids"] == [{"price": "100", "quantity": 10}]
    assert alpha.ask(order("c"))[0][150] == "0"


def test_a_fill_overtakes_a_held_cancel(venue, alpha):
    alpha.ask(order("a"))
    inject(venue, "hold")
    alpha.send(cancel("b", "a"))
    alpha.send("35=0")
    until(lambda: state(venue)["held"] == 2)
    venue.ask("sessions/BRAVO/actions", {"line": "sell 10 IDX @ 100"})
    assert inject(venue, "release")["held"] == 0
    fill, reject = alpha.drain()
    assert (fill[39], reject[58].split()[0]) == ("2", "TOO_LATE")


def test_throttle_lasts_until_reset(venue, alpha):
    inject(venue, "throttle", messages=1, window_ms=600_000)
    alpha.send(order("a"))
    assert [message[35] for message in alpha.ask(order("b"))] == ["8", "j"]
    venue.ask("reset", {})
    assert state(venue)["faults"] == {}
    assert alpha.ask(order("c"))[0][150] == "0"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"fault": "fire"}, "there are disconnect"),
        ({"fault": "delay"}, "delay needs ms"),
        ({"fault": "silence", "ms": 1}, "no option ms"),
        ({"fault": "duplicate", "count": 0}, "from 1 to"),
        ({"fault": "reject", "msg_type": "A"}, "session message"),
    ],
)
def test_a_bad_fault_is_explained(venue, body, words):
    status, problem = venue.call("sessions/ALPHA/faults", body)
    assert status == 422
    assert words in problem["text"]


def test_a_stranger_is_in_the_notices(venue):
    with venue.connect("NOBODY") as client:
        client.send("35=A|98=0|108=30")
        client.until_closed()
    assert "NOBODY" in venue.ask("notices")[-1]["text"]


def test_the_log_shows_what_the_client_saw_and_replays(tmp_path):
    log = tmp_path / "wire.log"
    with VenueProcess("--log", str(log)) as venue:
        client = venue.connect("ALPHA").log_on()
        got = []
        for fault in ("reject", "drop_outbound", "break_checksum", "duplicate"):
            inject(venue, fault)
            got += client.ask(order(fault))
        inject(venue, "hold")
        client.send(order("held"))
        until(lambda: state(venue)["held"] == 1)
        assert "11=held" in log.read_text()
        inject(venue, "release")
        got += client.drain()
        got += client.ask("35=2|7=4|16=4") + client.ask("35=2|7=6|16=6")
        venue.ask("sessions/BRAVO/actions", {"line": "sell 1 IDX @ 100"})
        got += client.drain()
        client.log_out()
    lines = log.read_text().splitlines()
    assert [line.split(None, 2)[2] for line in lines if "\x0135=8\x01" in line] == [join(m.pairs) for m in got]
    replay = subprocess.run([sys.executable, "-m", "venue", "replay", log], capture_output=True, text=True, check=False)
    assert replay.returncode == 0, replay.stdout + replay.stderr
