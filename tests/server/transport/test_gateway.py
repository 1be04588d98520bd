import asyncio
import itertools
import socket
import threading
import time
from types import SimpleNamespace

import pytest

from tests.support.gateway import DICTIONARY, RunningGateway
from venue.fix.timestamps import format_timestamp
from venue.reference.dialects import DIALECTS
from venue.server.session import acceptor, inner_acceptor, outbox
from venue.server.session.delays import Delays
from venue.server.session.endpoint import Endpoint
from venue.server.transport import connection, intake, turns
from venue.server.transport.gateway import Gateway

ORDER = "35=D|11=a|48=101|54=1|38=1|40=1|60=20240102-09:00:00"
NEWS = "35=B|148=headline|33=1|58=line"
ENTRIES = "268=2|279=0|269=1|55=FUT|270=101|271=5|279=2|269=0|55=BND|270=99|271=7"
PARTIES = "453=2|448=T1|447=D|452=12|802=1|523=desk|803=9|448=C1|447=D|452=3"


@pytest.fixture
def venue():
    with RunningGateway() as running:
        yield running


def test_a_message_arrives_with_its_groups_and_custom_tags(venue):
    assert venue.connect("A").log_on().ask(f"{ORDER}|{PARTIES}|28744=7") == []
    (order,) = venue.messages
    assert (order[11], order[28744]) == ("a", "7")
    assert PARTIES in repr(order)


def test_groups_keep_their_order_also_on_resend(venue):
    client = venue.connect("A").log_on()
    venue.send("A", f"35=X|{ENTRIES}", f"35=AI|117=q|{PARTIES}|55=FUT|297=0")
    for first, second in (client.drain(), client.ask("35=2|7=2|16=3")):
        assert f"|{ENTRIES}|10=" in repr(first)
        assert PARTIES in repr(second)
    assert first[43] == "Y"


def test_pipelined_orders_are_answered_in_order_on_every_session(venue):
    def tell_both(_, order):
        for comp_id in "AB":
            venue.gateway.send(comp_id, f"35=B\x01148={order[11]}\x01")

    venue.react = tell_both
    a, b = venue.connect("A").log_on(), venue.connect("B").log_on()
    ids = [str(number) for number in range(2000)]
    a.socket.sendall(b"".join(a.encode(ORDER.replace("11=a", f"11={each}")) for each in ids))
    assert [news[148] for news in a.drain()] == ids
    assert [news[148] for news in b.drain()] == ids


def test_sending_time_does_not_go_back_between_an_answer_and_a_heartbeat(venue, monkeypatch):
    venue.react = lambda comp_id, _: venue.gateway.send(comp_id, "35=B\x01148=x\x01")
    client = venue.connect("A").log_on()
    requests = client.encode(ORDER) + client.encode("35=1|112=t") + client.encode(ORDER) + client.encode("35=5")
    # Each look at the clock takes a second.
    monkeypatch.setattr(time, "time_ns", itertools.count(time.time_ns(), 10**9).__next__)

    client.socket.sendall(requests)

    answers = client.until_closed()
    assert [message[35] for message in answers] == ["B", "0", "B", "5"]
    assert [message[52] for message in answers] == sorted(message[52] for message in answers)


def test_a_burst_larger_than_the_socket_buffers_arrives_whole(venue):
    client = venue.connect("A").log_on()
    venue.send("A", *[f"35=B|148={'x' * 8000}"] * 1500)
    assert [int(news[34]) for news in client.drain()] == list(range(2, 1502))


def test_a_client_that_does_not_read_is_cut_off(venue, monkeypatch):
    monkeypatch.setattr(connection, "MAX_UNREAD_BYTES", 1000)
    venue.connect("A").log_on()
    other = venue.connect("B").log_on()
    venue.send("A", *[f"35=B|148={'x' * 8000}"] * 1500)
    # A turn of the loop for each slice of the 12 MB.
    for _ in range(13):
        assert other.drain() == []
    assert venue.events == ["+A", "+B", "-A"]
    assert "bytes are unread" in venue.notices[0][1]


def test_a_logout_behind_long_output_arrives_with_all_of_it(venue, monkeypatch):
    monkeypatch.setattr(outbox, "SLICE_BYTES", 200)
    venue.react = lambda comp_id, _: [venue.gateway.send(comp_id, "35=B\x01148=x\x01") for _ in range(50)]
    client = venue.connect("A").log_on()
    client.socket.sendall(client.encode(ORDER) + client.encode("35=5"))
    assert [message[35] for message in client.until_closed()] == ["B"] * 50 + ["5"]


@pytest.mark.parametrize("dialect", ["fix44", "fix42", "t7"])
def test_a_stall_excuses_those_whom_it_could_cut_and_leaves_no_trace(dialect, monkeypatch):
    ahead_s = [0]
    monkeypatch.setattr(acceptor, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + ahead_s[0]))
    with RunningGateway(dialect=dialect) as venue:
        logon = "554=x|1408=12.0|1685=0" if dialect == "t7" else "141=Y"
        quick, slow = venue.connect("A").log_on(logon, 30), venue.connect("B").log_on(logon, 300)
        ahead_s[0] = 100

        assert (quick.drain(), slow.drain()) == ([], [])
        assert [bool(venue.gateway.session(name).excused_at_s) for name in "AB"] == [True, False]
        assert (venue.gateway.next_numbers("A"), venue.notices) == ((3, 3), [])


def test_a_message_that_has_waited_through_a_stall_is_not_too_old(monkeypatch):
    ahead_s = [0]
    monkeypatch.setattr(acceptor, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + ahead_s[0]))

    def sent_ago(seconds):
        return format_timestamp(time.time_ns() - seconds * 10**9)

    with RunningGateway() as venue:
        client = venue.connect("A").log_on("141=Y", 3000)
        ahead_s[0] = 200
        client.send(ORDER, sent_ago(300))
        assert (client.drain(), len(venue.messages)) == ([], 1)
        client.send(ORDER, sent_ago(400))
        assert client.receive()[373] == "10"


def test_a_delay_counts_until_the_venue_has_been_free_for_two_minutes():
    delays, ages = Delays(), []
    for stalled_s, free_s in (20, 100), (40, 10), (0, 20), (0, 100):
        delays.note(stalled_s)
        delays.note_free(free_s)
        ages.append(delays.max_age_s())
    assert ages == [120, 120 + 60, 120 + 40, 120]


@pytest.mark.parametrize(
    ("slow", "count"),
    [("35=x|320=#|559=4", 20), ("35=q|11=#|530=7|60=20240102-09:00:00", 20), (ORDER.replace("11=a", "11=#"), 100)],
    ids=["lists", "mass cancels", "orders"],
)
def test_a_neighbour_is_served_between_slow_requests_that_came_together(venue, monkeypatch, slow, count):
    busy_s = [0]
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: busy_s[0]))
    greedy, neighbour = venue.connect("A").log_on(), venue.connect("B").log_on()

    def take_a_second(*_):
        busy_s[0] += 1
        if busy_s[0] == 1:
            neighbour.send(ORDER)

    venue.react = take_a_second
    greedy.socket.sendall(b"".join(greedy.encode(slow.replace("#", str(number))) for number in range(count)))

    assert greedy.drain() == neighbour.drain() == []
    handled = [message.get(320) or message[11] for message in venue.messages]
    assert handled.index("a") < count / 2
    assert [one for one in handled if one != "a"] == [str(number) for number in range(count)]


def test_what_was_read_before_the_connection_broke_is_carried_out(venue, monkeypatch):
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=itertools.count(step=turns.TURN_S).__next__))
    client, ended = venue.connect("A").log_on(), threading.Event()
    venue.on_logout = lambda _: ended.set()
    venue.react = lambda comp_id, _: (client.socket.close(), venue.gateway.send(comp_id, "35=B\x01148=x\x01"))
    cancels = [client.encode(f"35=q|11={number}|530=7|60=20240102-09:00:00") for number in range(20)]

    client.socket.send(b"".join(cancels) + client.encode("35=5"))

    assert ended.wait(10)
    assert ([message[11] for message in venue.messages], venue.notices) == ([str(number) for number in range(20)], [])


def test_a_flow_of_quick_orders_is_soon_handled_in_whole_reads(monkeypatch):
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: 0))
    pieces, read = [], b"\x0135=D\x01" * 10_000
    transport, handler = SimpleNamespace(resume_reading=lambda: None), SimpleNamespace(catch_up=lambda: None)
    taker = turns.Turns(transport, handler, read=pieces.append, answer=lambda: None)
    taker.take(read)
    taker.take(read)
    assert list(map(len, pieces)) == [512, 4096, 32_768, 22_624, 60_000]


def test_any_bytes_pass_as_latin_1(venue):
    client = venue.connect("A").log_on()
    client.send("35=1|112=\xfc\xff")
    assert client.receive()[112] == "\xfc\xff"
    assert client.ask(f"{ORDER}|58=f\xfcr \xc3\xbc|354=3|355=\xff|=") == []
    assert (venue.messages[0][58], venue.messages[0][355]) == ("f\xfcr \xc3\xbc", "\xff\x01=")
    assert client.ask("35=\xfc")[0][373] == "11"
    venue.send("A", "35=B|148=\u20ac")
    assert client.drain()[0][148] == "\\u20ac"
    assert [message[35] for message in client.ask("35=2|7=1|16=0")] == ["4", "3", "4", "B", "4"]


def test_an_error_in_the_handler_is_logged_and_answered(venue, caplog):
    venue.react = lambda *_: 1 / 0
    (reject,) = venue.connect("A").log_on().ask(ORDER)
    assert [reject[tag] for tag in (35, 45, 372, 380)] == ["j", "2", "D", "0"]
    assert "ZeroDivisionError" in caplog.text


def test_errors_in_the_other_callbacks_end_nothing(venue, caplog):
    venue.on_logon = venue.on_logout = venue.on_notice = lambda *_: 1 / 0
    client = venue.connect("A").log_on()
    client.socket.sendall(b"noise")
    client.log_out()
    assert len(caplog.records) == 3
    assert venue.connect("A").log_on().drain() == []


def test_a_session_reject_names_the_field(venue):
    (reject,) = venue.connect("A").log_on().ask(ORDER.replace("|54=1", ""))
    assert (reject[35], reject[371], reject[58]) == ("3", "54", "Required tag missing: Side(54)")


def test_a_valid_type_that_is_not_covered_gets_a_business_reject(venue):
    (reject,) = venue.connect("A").log_on().ask("35=E|66=list|73=2|11=a|11=b")
    assert [reject.get(tag) for tag in (35, 45, 372, 380, 373)] == ["j", "2", "E", "3", None]
    assert "NewOrderList (35=E)" in reject[58]


def test_garbled_bytes_are_skipped(venue):
    client = venue.connect("A").log_on()
    overlong_data = client.encode(f"{ORDER}|354=999999999|355=x")
    client.next_number -= 1
    client.socket.sendall(b"noise" + overlong_data + client.encode(ORDER))
    assert client.drain() == []
    assert (len(venue.messages), len(venue.notices)) == (1, 2)


def test_an_oversized_message_ends_the_connection_after_what_came_before(venue):
    client = venue.connect("A").log_on()
    client.socket.sendall(client.encode(ORDER) + b"8=FIX.4.4\x019=65537\x01")
    assert client.until_closed() == []
    assert (len(venue.messages), venue.events) == (1, ["+A", "-A"])
    assert "BodyLength(9) is 65537; the limit is 65536" in venue.notices[0][1]


def test_each_logon_has_one_logout_however_it_ends(venue):
    assert [message[35] for message in venue.connect("A").log_on().log_out()] == ["5"]
    assert (venue.events, venue.notices) == (["+A", "-A"], [])

    client = venue.connect("A").log_on()
    client.next_number = 1
    client.log_on()
    client.socket.shutdown(socket.SHUT_WR)
    client.until_closed()
    assert venue.events == ["+A", "-A"] * 2
    assert venue.notices == [("A", "the client closed the connection without a Logout")]
    assert not venue.gateway.is_logged_on("A")


@pytest.mark.parametrize(
    ("change", "sent_at", "reason"),
    [
        ({"next_number": 1}, None, "expecting 2 but received 1"),
        ({"target": "\xfc"}, None, "TargetCompID(56)"),
        ({}, "20010203-04:05:06", "SendingTime(52)"),
    ],
)
def test_a_session_ended_by_quickfix_is_explained(venue, change, sent_at, reason):
    client = venue.connect("A").log_on()
    vars(client).update(change)
    client.send(ORDER, sent_at)
    assert reason in client.receive()[58]
    ((_, notice),) = venue.notices
    assert reason in notice


def test_a_silent_client_is_tested_and_then_cut_off(venue):
    client = venue.connect("A").log_on(heartbeat_s=1)
    assert "1" in [message[35] for message in client.until_closed()]
    assert venue.events == ["+A", "-A"]
    assert "HeartBtInt(108)" in venue.notices[0][1]


def test_stop_sends_no_logout_to_a_client_that_may_have_a_gap(venue):
    venue.connect("A").log_on().log_out()
    resumed = venue.connect("A", next_number=3).log_on("")
    venue.run(venue.gateway.stop())
    assert [message[35] for message in resumed.until_closed()] == ["1"]


def test_stop_logs_out_a_resumed_client_that_has_shown_it_has_no_gap(venue):
    venue.connect("A").log_on().log_out()
    resumed = venue.connect("A", next_number=3).log_on("")
    resumed.send("35=0")
    venue.run(venue.gateway.stop())
    assert resumed.until_closed()[-1][58] == "the venue is shutting down"


def test_stop_logs_out_a_client_that_never_answers(venue):
    client, waiting = venue.connect("A").log_on(), venue.connect("B")
    venue.run(venue.gateway.stop())
    assert [(message[35], message[58]) for message in client.until_closed()] == [("5", "the venue is shutting down")]
    assert waiting.until_closed() == []
    assert (venue.events, venue.notices) == (["+A", "-A"], [])


def test_quickfix_listens_on_loopback_only(monkeypatch):
    seen, move = [], inner_acceptor.move_to_loopback

    def watched_move(port):
        before, listener = inner_acceptor.public_descriptor(port), move(port)
        seen.extend([before is not None, inner_acceptor.public_descriptor(port), listener.getsockname()[0]])
        return listener

    monkeypatch.setattr(inner_acceptor, "move_to_loopback", watched_move)
    with RunningGateway() as running:
        assert (seen, running.notices) == ([True, None, "127.0.0.1"], [])


def test_a_busy_port_is_an_os_error(venue):
    other = Gateway("OTHER", [Endpoint("A", DIALECTS["fix44"], DICTIONARY, None)], venue)
    with pytest.raises(OSError, match="in use"):
        asyncio.run(other.start("127.0.0.1", venue.port))
    asyncio.run(other.stop())


def test_a_session_cannot_be_served_twice(venue):
    with pytest.raises(ValueError, match="already serves A"):
        Gateway(venue.comp_id, [Endpoint("A", DIALECTS["fix44"], DICTIONARY, None)], venue)


@pytest.mark.parametrize(("expects", "resent"), [(6, []), (4, ["B", "B"])])
def test_a_logon_may_say_which_number_it_expects(expects, resent):
    with RunningGateway() as running:
        running.connect("A").log_on().log_out()
        running.send("A", NEWS, NEWS, NEWS)
        client = running.connect("A", next_number=3)
        client.send(f"35=A|98=0|108=30|789={expects}")

        assert [message[35] for message in client.drain() if message[35] != "4"] == ["A", *resent]


def test_a_request_that_crosses_the_venues_logout_is_left_uncounted(venue):
    client = venue.connect("A").log_on()
    session = venue.gateway.session("A")
    stopping = venue.begin(venue.gateway.stop())
    assert client.receive()[35] == "5"
    stored = []
    venue.on_logout = lambda _: stored.append(session.first_unhandled())
    client.send(ORDER)
    assert client.log_out() == []
    stopping.result()
    assert (venue.messages, stored) == ([], [2])


def test_a_stop_lets_a_client_recover_before_the_logout(venue):
    venue.send("A", NEWS)
    client = venue.connect("A").log_on("")
    other = venue.connect("B").log_on()
    stopping = venue.begin(venue.gateway.stop())
    assert other.receive()[35] == "5"
    client.send("35=2|7=1|16=1")
    assert [client.receive()[35] for _ in range(3)] == ["1", "B", "5"]
    client.close()
    other.close()
    stopping.result()


def test_warnings_are_bounded(venue):
    client = venue.connect("A").log_on()
    client.socket.sendall(b"".join(client.encode("35=*") for _ in range(150)))
    assert len(client.drain()) == 150
    assert len(venue.notices) == 100
    assert "further warnings are left out" in venue.notices[-1][1]


def test_a_long_resend_does_not_count_as_bytes_behind_the_gap(venue, monkeypatch):
    monkeypatch.setattr(intake, "MAX_BYTES_BEHIND_GAP", 1000)
    client = venue.connect("A").log_on()
    lost = [client.encode(f"35=1|112={number}") for number in range(50)]
    client.send("35=0")
    assert client.receive()[35] == "2"
    for number, request in enumerate(lost):
        client.socket.sendall(request)
        assert client.receive()[112] == str(number)
    assert client.drain() == []
