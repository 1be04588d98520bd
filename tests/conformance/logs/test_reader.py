import csv
import gzip
import io
import json
import random
import sys

import pytest

from venue.conformance.logs import LogError, Remark, read_logs, source


def wire(fields, second="00.000"):
    kind, _, rest = fields.partition("|")
    body = f"{kind}|49=A|56=B|52=20240102-09:00:{second}|{rest}".replace("|", "\x01").replace("¦", "|")
    start = f"8=FIX.4.4\x019={len(body)}\x01{body}"
    return f"{start}10={sum(start.encode('latin-1')) % 256:03}\x01"


BEAT = wire("35=0|34=1|")
ORDER = wire('35=D|34=2|11=a/b|58=say "x=1"; a¦b ^ c\\d 8=FIX.4.4 is fine|')
QUOTING = wire(f"35=3|58=bad {BEAT}45=1|")
XML = wire(f"35=n|212={len(BEAT) + 7}|213=<a>{BEAT}</a>|")
LATIN = wire("35=B|58=Börse|")
UTF8 = wire("35=B|58=" + "Börse €".encode().decode("latin-1") + "|")
ALL = [BEAT, ORDER, QUOTING, XML, BEAT]
SEPARATORS = ["\x01", "|", " | ", "^A", "^", ";", "<SOH>", "\\x01", "\\u0001", "\xe2\x90\x81", "\\001", ",", "\t"]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "a.log"
        path.write_bytes(content if isinstance(content, bytes) else content.encode("latin-1"))
        return list(read_logs([str(path)]))

    return read


def sound(entries):
    assert [entry.framing for entry in entries] == [None] * len(entries)
    return [entry.text for entry in entries]


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", ""])
def test_separators_and_line_ends(read, separator, end):
    entries = read("".join(f"in: {text.replace(chr(1), separator)}{end}" for text in ALL))
    assert sound(entries) == ALL
    assert [(entry.line, entry.prefix) for entry in entries] == [(n if end else 1, "in: ") for n in range(1, 6)]


def test_json_and_csv(read):
    table = io.StringIO()
    csv.writer(table).writerows([1, text, "x"] for text in ALL)
    assert sound(read(table.getvalue())) == ALL
    texts = [*ALL, LATIN]
    lines = "\n".join(json.dumps({"m": text}).replace("/", "\\/") for text in texts)
    assert sound(read(lines)) == texts
    assert sound(read(lines.replace("=", "\\u003d"))) == texts


@pytest.mark.parametrize("separator", ["\x01", "|", "<SOH>", " | "])
def test_wrapped_at_any_width(read, separator):
    texts = [BEAT, ORDER, BEAT]
    whole = "".join(texts).replace("\x01", separator)
    for width in range(12, 90):
        assert sound(read("\n".join(whole[at : at + width] for at in range(0, len(whole), width)))) == texts, width


def test_one_field_a_line_mixed_with_other_forms(read):
    entries = read(BEAT.replace("\x01", "\r\n  ") + "\n" + ORDER + "\n" + BEAT.replace("\x01", "|\n"))
    assert sound(entries) == [BEAT, ORDER, BEAT]
    assert [entry.line for entry in entries] == [1, 10, 11]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_saved_in_another_encoding(read, encoding):
    text = LATIN + "\n" + UTF8.encode("latin-1").decode()
    assert sound(read(gzip.compress(text.encode(encoding)))) == [LATIN, UTF8]


def test_data_may_hold_line_ends(read):
    raw = wire("35=A|95=4|96=a\r\nb|")
    entries = read(f"{raw}\n{BEAT}".replace("\x01", "|"))
    assert sound(entries) == [raw, BEAT]
    assert entries[1].line == 3


@pytest.mark.parametrize("between", ["", "\n", "\nnoise\n09:00 in "])
def test_cut_messages_are_kept_and_hide_nothing(read, between):
    for size in range(14, len(BEAT) - 1):
        entries = read(BEAT[:size] + between + ORDER + "\n" + BEAT[:size])
        assert [bool(entry.framing) for entry in entries] == [True, False, True], size
        assert entries[1].text == ORDER
        assert entries[2].cut, size


def test_framing_names_the_values(read):
    # 8=FIX.4.4|9=5|35=0| sums to 163, and a 9 in place of the 5 adds 4.
    entries = read("8=FIX.4.4|9=5|35=0|10=163\n8=FIX.4.4|9=5|35=0|10=164|\n8=FIX.4.4|9=9|35=0|10=167|")
    assert [entry.framing for entry in entries] == [
        None,
        "CheckSum(10) is 164, but the bytes sum to 163",
        "BodyLength(9) is 9, but the body has 5 bytes",
    ]


def test_window_edges_lose_nothing(read, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_SIZE", 1009)
    long = wire("35=B|58=" + "\xff" * 70_000 + "|")
    block = f"#venue saw {BEAT}\r\n{ORDER}\r\nnoise\r\n{XML.replace(chr(1), '^A')}\r\n"
    entries = read((block * 300 + long + "\r\n") * 3)
    expected = ([f"saw {BEAT}", ORDER, XML] * 300 + [long]) * 3
    assert [entry.text for entry in entries] == expected
    assert sum(isinstance(entry, Remark) for entry in entries) == 900
    assert entries[-1].line == 3 * 1201


def test_a_store_file_may_be_longer_than_a_line(read):
    assert len(read(wire("35=B|58=" + "x" * 5000 + "|") * 1200)) == 1200


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no FIX"),
        (b"we send 8=FIX.4.4 and then 9=length\n", "no FIX"),
        (gzip.compress(BEAT.encode())[:-9], "corrupt gzip"),
        (gzip.compress(b"x" * 9_000_000), "limit of 4 MB"),
        (wire("35=B|58=" + "x" * 1_100_000 + "|"), "limit of 1 MB"),
    ],
    ids=["empty", "prose", "gzip", "line", "message"],
)
def test_refusals(read, content, cause):
    with pytest.raises(LogError, match=f"a.log.*{cause}"):
        read(content)


def test_missing_file_and_empty_folder(tmp_path):
    for path, cause in ((tmp_path / "none", "cannot be read"), (tmp_path, "no FIX")):
        with pytest.raises(LogError, match=cause):
            list(read_logs([str(path)]))


def test_a_folder_is_merged_by_time(tmp_path):
    (tmp_path / "a").write_text(wire("35=A|") + wire("35=8|", "01") + wire("35=9|", "03.5") + wire("35=0|", "02"))
    (tmp_path / "b").write_text(wire("35=A|") + wire("35=D|", "01.000") + wire("35=F|", "03.25"))
    (tmp_path / "notes").write_text("nothing")
    calls = []
    merged = [entry.file[-1] + entry.message[35] for entry in read_logs([str(tmp_path)], lambda *c: calls.append(c))]
    assert merged == ["bA", "aA", "bD", "a8", "bF", "a9", "a0"]
    size = sum(path.stat().st_size for path in tmp_path.iterdir())
    assert calls[-1] == (size, size)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(BEAT.encode()))))
    assert sound(list(read_logs(["-"]))) == [BEAT]


def test_damaged_logs_raise_only_log_error(read):
    chance = random.Random(4)
    pieces = [*SEPARATORS, "\n", "\r", "8=FIX", "10=", "9=", "95=3|96=", "\n#venue ", '"', "\\ud800", "\xff", "9" * 30]
    for _ in range(1500):
        text = "\n".join(chance.choice(ALL).replace("\x01", chance.choice([*SEPARATORS, "\n"])) for _ in range(3))
        for _ in range(chance.randrange(8)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(pieces) + text[at + chance.choice([0, 1, 30]) :]
        try:
            lines = [entry.line for entry in read(text)]
        except LogError:
            continue
        assert lines == sorted(lines)
