"""Seeded. tests/conformance/logs/test_reader.py has the same for damaged log text."""

import gzip
import random

import pytest

from tests.limits.fuzzer import Fuzzer
from tests.limits.traffic import write_settings
from venue.conformance.logs import LogError, read_logs
from venue.fix.codec import frame, parse
from venue.fix.framing import Framer

FRAMES = [frame("FIX.4.4", text.replace("|", "\x01")) for text in ("35=0|", "35=D|11=a|", "35=B|354=8|355=|10=000||")]
NOISE = [b"8=FIX", b"8=FIX.4.4\x019=", b"\x01", b"10=", b"=", b"9", b"0" * 25, b"354=", b"\xff\x00", b"\n", b"99999"]


def damaged(chance, data):
    for _ in range(chance.randrange(5)):
        at = chance.randrange(len(data) + 1)
        data = data[:at] + chance.choice([*NOISE, b"", chance.randbytes(3)]) + data[at + chance.choice([0, 1, 9]) :]
    return data


def frames_in(pieces):
    framer, frames = Framer(), []
    for item in (item for piece in pieces for item in framer.feed(piece)):
        if isinstance(item, bytes):
            frames.append(item)
        elif item.fatal:
            return [*frames, item]
    return frames


def test_any_split_of_any_bytes_gives_the_same_frames():
    chance, found = random.Random(1), 0
    for _ in range(2000):
        stream = damaged(chance, b"".join(chance.choices(FRAMES, k=4)))
        cuts = sorted(chance.choices(range(len(stream) + 1), k=chance.choice([1, 3, 60])))
        frames = frames_in([stream])
        assert frames_in(stream[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)) == frames, stream
        assert all(parse(one.decode("latin-1"))[10] for one in frames if isinstance(one, bytes))
        found += len(frames)
    assert found > 2000


@pytest.mark.parametrize(("rulebook", "release"), [("2022-12", "12.0"), ("2007-11", "15.0"), ("2026-11", "15.0")])
def test_no_message_breaks_a_dialect_or_gets_an_invalid_answer(rulebook, release, tmp_path):
    fuzzer = Fuzzer(write_settings(tmp_path), rulebook, seed=1, release=release)
    for _ in range(6):
        fuzzer.play_round()
    taken = {(dialect.tables.name, kind) for dialect in fuzzer.exchange.dialects.values() for kind in dialect.readers}
    assert taken - set(fuzzer.sent) == set()


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, mtime=0)], ids=["plain", "gzip"])
def test_damaged_log_files_raise_only_log_error(pack, tmp_path):
    chance, path, found = random.Random(2), tmp_path / "log", 0
    for _ in range(300):
        path.write_bytes(damaged(chance, pack(b"\n".join(chance.choices(FRAMES, k=4)))))
        try:
            found += len(list(read_logs([str(path)])))
        except LogError as error:
            assert str(path) in str(error)  # noqa: PT017 (either outcome is right)
    assert found > 100
