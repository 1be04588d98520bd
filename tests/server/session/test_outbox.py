import pytest

from venue.fix.codec import SOH, checksum, frame, parse
from venue.fix.framing import split_frames
from venue.server.session import outbox
from venue.server.session.outbox import MemoryLimit, Outbox


@pytest.fixture
def boxes():
    return {name: Outbox("FIX.4.4", "XEUR", name) for name in "AB"}


def send(boxes, name, kinds):
    limit = MemoryLimit()
    for box in boxes.values():
        limit.add(box)
    for kind in kinds:
        boxes[name].add(f"35={kind}{SOH}58={'x' * 100}{SOH}", transmit=False)
        limit.enforce(boxes[name].settle(next_inbound=1))


def resent(box, first, last):
    box.resend(first, last)
    messages = list(map(parse, split_frames(box.take_outgoing())))
    assert all(message[43] == "Y" and message[122] <= message[52] for message in messages)
    return [f"{m[34]} to {m[36]}" if m[35] == "4" else f"{m[34]}:{m[35]}" for m in messages]


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        (1, 0, ["1 to 2", "2:8", "3 to 5", "5:3", "6 to 7"]),
        (2, 3, ["2:8", "3 to 4"]),
        (5, 999999, ["5:3", "6 to 7"]),
        (7, 0, []),
    ],
)
def test_a_resend_fills_the_gaps_of_session_messages(boxes, first, last, expected):
    send(boxes, "A", "A80130")

    assert resent(boxes["A"], first, last) == expected


@pytest.mark.parametrize(("first", "last"), [(1, 1), (2, 2), (9, 11), (12, 12), (1, 12)])
def test_a_resend_cuts_only_its_own_messages_out_of_a_batch(boxes, monkeypatch, first, last):
    for _ in range(12):
        boxes["A"].add(f"35=8{SOH}58=34=2 8=FIX{SOH}134=9{SOH}", transmit=False)
    boxes["A"].settle(next_inbound=1)
    cut = []
    monkeypatch.setattr(outbox, "split_frames", lambda frames: cut.extend(split_frames(frames)) or cut)

    assert resent(boxes["A"], first, last) == [f"{number}:8" for number in range(first, last + 1)]
    assert len(cut) == last - first + 1


def test_the_session_that_holds_most_forgets_its_oldest_messages(boxes, monkeypatch):
    monkeypatch.setattr(outbox, "MAX_KEPT_BYTES", 10_000)
    send(boxes, "A", "88")
    send(boxes, "B", "8" * 200)

    gap, *kept = resent(boxes["B"], 1, 0)

    assert resent(boxes["A"], 1, 0) == ["1:8", "2:8"]
    assert (gap, kept[-1]) == (f"1 to {201 - len(kept)}", "200:8")
    assert 20 < len(kept) < 40


def burst(box, count):
    for _ in range(count):
        box.add(f"35=8{SOH}", transmit=True)
    return box.settle(next_inbound=1)


def numbers(frames):
    return [int(parse(text)[34]) for text in split_frames(frames)]


def test_long_output_is_kept_in_batches_and_goes_out_in_slices_to_a_client_that_reads(boxes, monkeypatch):
    monkeypatch.setattr(outbox, "SLICE_BYTES", 100)
    monkeypatch.setattr(outbox, "_MAX_BATCH_MESSAGES", 2)
    box = boxes["A"]

    assert [numbers(change.sent.frames) for change in burst(box, 5)] == [[1, 2], [3, 4], [5]]
    assert box.take_outgoing(is_reading=False) == b""
    # A frame has some 70 bytes.
    assert [numbers(box.take_outgoing()) for _ in range(4)] == [[1, 2], [3, 4], [5], []]
    assert resent(box, 2, 3) == ["2:8", "3:8"]


def test_only_what_piles_up_beside_one_burst_is_a_backlog(boxes, monkeypatch):
    monkeypatch.setattr(outbox, "_MAX_BATCH_MESSAGES", 2)
    box = boxes["A"]
    burst(box, 4)
    assert box.backlog_bytes == 0
    burst(box, 4)
    assert box.backlog_bytes == box.waiting_bytes / 2
    box.take_outgoing()
    burst(box, 1)
    assert box.backlog_bytes == box.waiting_bytes > 0


def test_nothing_goes_out_at_the_end_of_a_connection_before_it_is_stored(boxes):
    box = boxes["A"]
    box.add(f"35=8{SOH}", transmit=True)
    assert box.take_rest() == b""
    box.settle(next_inbound=1)
    assert numbers(box.take_rest()) == [1]


@pytest.mark.parametrize("data", [b"", b"\x7f" * 515, b"\x7f" * 516, b"\xff" * 300])
def test_the_quick_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


def numbered(frames):
    return [f"{message[34]}:{message[35]}" for message in map(parse, split_frames(frames))]


def test_messages_of_one_batch_keep_their_numbers_and_their_order(boxes):
    box = boxes["A"]
    box.add(f"35=8{SOH}", transmit=False)
    box.add_frame(frame("FIX.4.4", f"35=A{SOH}34=2{SOH}"))
    box.add(f"35=8{SOH}", transmit=True)
    box.add(f"35=9{SOH}", transmit=True)
    box.resend(1, 1)
    box.add(f"35=j{SOH}", transmit=True)
    box.add(f"35=8{SOH}", transmit=False)

    (change,) = box.settle(next_inbound=1)

    assert numbered(change.sent.frames) == ["1:8", "2:A", "3:8", "4:9", "5:j", "6:8"]
    assert numbered(box.take_outgoing()) == ["2:A", "3:8", "4:9", "1:8", "5:j"]


def test_a_message_keeps_the_number_and_routing_from_before_a_reset_in_its_batch(boxes):
    box = boxes["A"]
    box.next_number = 7
    box.add(f"35=8{SOH}", transmit=True)
    box.change_routing(f"57=DESK{SOH}")
    box.add(f"35=8{SOH}", transmit=True)
    box.restart()
    box.add(f"35=8{SOH}", transmit=True)
    box.settle(next_inbound=1)

    sent = map(parse, split_frames(box.take_outgoing()))

    assert [(message[34], message.get(57)) for message in sent] == [("7", None), ("8", "DESK"), ("1", "DESK")]


def test_what_a_lost_connection_missed_in_its_last_batch_is_left_for_a_resend(boxes):
    box = boxes["A"]
    box.add(f"35=8{SOH}", transmit=True)

    assert box.take_rest() == b""
    box.drop_outgoing()
    box.settle(next_inbound=1)

    assert box.take_outgoing() == b""
    assert resent(box, 1, 0) == ["1:8"]
