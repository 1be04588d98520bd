import gzip
import random
import struct

import pytest

from tests.conformance.logs.test_reader import XML, wire
from venue.conformance.logs import LogError, read_logs
from venue.conformance.logs.captures import reassembly

ONE, TWO, THREE = (wire(f"35=0|34={n}|") for n in (1, 2, 3))
SYN, DATA, FIN = 0x02, 0x18, 0x11


def packet(sequence, text="", *, flags=DATA, port=4000, version=4):
    tcp = struct.pack(">HHIIBBHHH", port, 9878, sequence % 2**32, 0, 5 << 4, flags, 999, 0, 0) + text.encode("latin-1")
    if version == 6:
        return struct.pack(">IHBB16s16s", 6 << 28, len(tcp), 6, 64, b"\x20\x01", b"\x20\x02") + tcp
    return struct.pack(">BBHIBBH4s4s", 0x45, 0, 20 + len(tcp), 0, 64, 6, 0, b"\x0a\0\0\x01", b"\x0a\0\0\x02") + tcp


def pcap(frames, link=101, order="<", magic=0xA1B2C3D4):
    records = (struct.pack(order + "4I", 0, 0, len(frame), len(frame)) + frame for frame in frames)
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 65535, link) + b"".join(records)


def pcapng(frames, link=101, order="<"):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)

    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    # The packets are on the second interface.
    blocks += [block(1, struct.pack(order + "HHI", each, 0, 0)) for each in (147, link)]
    blocks += [block(6, struct.pack(order + "5I", 1, 0, 0, len(frame), len(frame)) + frame) for frame in frames]
    return b"".join(blocks)


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(content):
        (tmp_path / "a").write_bytes(content)
        return list(read_logs([str(tmp_path / "a")], notes=notes))

    return read


@pytest.mark.parametrize(("version", "kind"), [(4, b"\x08\x00"), (6, b"\x86\xdd")])
def test_link_types_and_file_formats(read, notes, version, kind):
    vlan = b"\x81\x00\x00\x05" + kind
    headers = [(1, bytes(12) + kind), (1, bytes(12) + vlan), (113, bytes(14) + kind), (113, bytes(14) + vlan)]
    for link, header in [*headers, (276, kind + bytes(18)), (0, b"\x02\0\0\0"), (101, b"")]:
        frames = [header + packet(0, ONE + TWO[:30], version=version)]
        frames.append(header + packet(len(ONE) + 30, TWO[30:] + THREE, version=version))
        sections = pcapng(frames[:1], link) + pcapng(frames[1:], link, ">")
        for content in (pcap(frames, link), pcap(frames, link, ">", 0xA1B23C4D), gzip.compress(sections)):
            assert [(e.line, e.text, e.framing) for e in read(content)] == [
                (1, ONE, None),
                (1, TWO, None),
                (2, THREE, None),
            ]
    assert notes == []


def test_segments_in_any_order_with_repeats_and_overlaps_across_the_wrap(read, notes):
    chance = random.Random(2)
    texts = [ONE, XML, TWO, THREE]
    stream = "".join(texts)
    for _ in range(60):
        size = chance.randrange(3, 90)
        starts = [*range(0, len(stream), size), *chance.sample(range(len(stream)), 4)]
        chance.shuffle(starts)
        frames = [packet(at - 100, stream[at : at + size + chance.randrange(9)]) for at in starts]
        assert [entry.text for entry in read(pcap([packet(-101, flags=SYN), *frames]))] == texts
    assert notes == []


def test_connections_keep_apart_and_in_order_of_arrival(read):
    frames = [packet(0, ONE[:20]), packet(7, TWO, port=1), packet(0, "GET /", port=2), packet(20, ONE[20:])]
    frames += [packet(5000, flags=SYN), packet(5001, THREE)]
    assert [(entry.line, entry.text) for entry in read(pcap(frames))] == [(2, TWO), (1, ONE), (6, THREE)]


@pytest.mark.parametrize("patience", [1, 1000])
def test_a_lost_packet_is_said_and_marked(read, notes, monkeypatch, patience):
    monkeypatch.setattr(reassembly, "MAX_WAIT_PACKETS", patience)
    frames = [packet(0, ONE), packet(2 * len(ONE), THREE), packet(0, ONE + TWO, port=1), packet(0, ONE, port=2)]
    entries = read(pcap(frames))
    assert [(entry.line, entry.after_loss) for entry in entries] == [(1, 0), (2, 1), (3, 0), (3, 0), (4, 0)]
    assert [(note.line, note.warns) for note in notes] == [(2, True)]
    assert f"lacks {len(TWO)} bytes from 10.0.0.1 port 4000" in notes[0].what.sentence


def test_a_capture_that_starts_late_cuts_a_packet_and_ends_early(read, notes):
    frames = [packet(30, ONE[30:]), packet(len(ONE), TWO)[:-10], packet(2 * len(ONE), THREE)]
    entries = read(pcap(frames) + b"\0\0\0")
    assert [(entry.text, entry.cut) for entry in entries] == [(TWO[:-10], True), (THREE, False)]
    for note, words in zip(notes, ["begins in the middle", "lacks 10 bytes", "ends in the middle"], strict=True):
        assert words in note.what.sentence


def test_a_bad_frame_on_the_wire_is_kept_as_it_is(read):
    bad = wire("35=0|34=2|").replace("9=", "9=1", 1)
    entries = read(pcap([packet(0, bad + THREE)]))
    assert [(entry.text, bool(entry.framing), entry.cut) for entry in entries] == [(bad, 1, 0), (THREE, 0, 0)]


def test_refusals(read, monkeypatch):
    monkeypatch.setattr(reassembly, "MAX_DIRECTIONS", 4)
    monkeypatch.setattr(reassembly, "MAX_UNFINISHED_BYTES", 100)
    for content, cause in [
        (pcap([packet(0, "\x16\x03\x01 hello")]), "no FIX.*TLS"),
        (pcap([b"x"], link=147), "link type 147"),
        (pcap([]) + struct.pack("<4I", 0, 0, 2**31, 2**31), "packet 1 is longer than the limit"),
        (pcap([packet(0, ONE, port=port) for port in range(5)]), "limit of 2 connections"),
        (pcap([packet(0, flags=SYN), packet(1, ONE[:30] + "x" * 99)]), "unfinished messages"),
    ]:
        with pytest.raises(LogError, match=f"/a: .*{cause}"):
            read(content)


def test_damaged_captures_raise_only_log_error(read):
    chance = random.Random(3)
    frames = [bytes(12) + b"\x86\xdd" + packet(n * len(ONE), ONE, version=6) for n in range(2)]
    found = 0
    for _ in range(400):
        content = bytearray(chance.choice([pcap, pcapng])(frames, 1))
        for _ in range(3):
            content[chance.randrange(len(content))] = chance.choice([0, 44, 255, chance.randrange(256)])
        try:
            found += len(read(bytes(content)))
        except LogError:
            continue
    assert found > 300
