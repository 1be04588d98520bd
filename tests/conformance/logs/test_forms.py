import json
import random
import re

import pytest

from tests.conformance.logs.test_reader import BEAT, sound, wire
from venue.conformance.logs import LogError, read_logs, source

ORDER = wire("35=D|34=2|11=a1|55=FDAX|54=1|38=10|40=2|44=14000|58=buy - now (please)|")
FILL = wire("35=8|34=12|37=X1|11=a1|17=E2|150=F|39=1|55=FDAX|54=1|38=100|32=10|31=14000.5|151=90|14=10|6=14000.5|")
NAMES = {
    8: "BeginString", 9: "BodyLength", 35: "MsgType", 49: "SenderCompID", 56: "TargetCompID", 52: "SendingTime",
    34: "MsgSeqNum", 11: "ClOrdID", 55: "Symbol", 54: "Side", 38: "OrderQty", 40: "OrdType", 44: "Price", 58: "Text",
    10: "CheckSum",
}  # fmt: skip
DESCRIPTIONS = {35: "NewOrderSingle", 54: "BUY", 40: "Limit"}
FIELDS = [(int(number), value) for number, value in re.findall(r"(\d+)=([^\x01]*)", ORDER)]


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_SIZE", 211)

    def read(content, notes=None):
        (tmp_path / "a.log").write_bytes(content.encode("latin-1"))
        return list(read_logs([str(tmp_path / "a.log")], notes=notes))

    return read


def shown(form, described="{v}", fields=FIELDS):
    values = ((t, described.format(v=v, d=DESCRIPTIONS[t]) if t in DESCRIPTIONS else v) for t, v in fields)
    return [form.format(t=t, n=NAMES[t], v=v, b=f"({t})") for t, v in values]


@pytest.mark.parametrize(
    "form",
    [
        "{n:>16} {b:>6} - {v}",
        "    {n} ({t}): {v}",
        "{n}({t})={v}",
        "{n}[{t}] = {v}",
        "{t} ({n}) = {v}",
        "[{t}] {n}: {v}",
        "{t}\t{n}\t{v}",
        "{n}\t{t}\t{v}",
        "{t:>4}  {n:<14} {v}",
        "| {t} | {n} | {v} |",
        "{n} {t}={v}",
        "{n}={v}",
        "  {n:<14}: {v}",
        "09:00:00 INFO {n} ({t}): {v}",
    ],
)
def test_fields_named_one_a_line(read, form):
    for described in ("{v}", "{v} - {d}", "{v} ({d})", "{d} ({v})", "{v} [{d}]", "{v}\t{d}", "{d}"):
        lines = shown(form, described)
        lines = ["message {", *lines[:6], "Body", *lines[6:], "}"]
        entries = read("\r\n".join([*lines, *lines, BEAT]))
        assert sound(entries) == [ORDER, ORDER, BEAT], described
        assert [entry.line for entry in entries] == [2, 20, 37]


def test_named_fields_on_one_line_sorted_or_without_a_frame(read):
    assert sound(read("in: " + "|".join(shown("{n}={v}")) + "|")) == [ORDER]
    assert sound(read("\n".join(shown("{n}: {v}", fields=[FIELDS[0], *FIELDS[2:-1]])))) == [ORDER]
    [entry] = read("\n".join(shown("{n} ({t}): {v}", fields=sorted(FIELDS))))
    assert (entry.framing, entry.message) == (None, dict(FIELDS))


def test_named_fields_keep_their_faults(read):
    lines = shown("{n} ({t}): {v}")
    assert "CheckSum(10) is" in read("\n".join(lines).replace("FDAX", "FDAY"))[0].framing
    assert read("\n".join(lines[:-3]))[0].cut


def test_settings_that_name_begin_string_are_no_message(read):
    assert [entry.line for entry in read(f"BeginString=FIX.4.4\nSenderCompID=A\n{BEAT}")] == [3]


@pytest.mark.parametrize("separator", ["", " "])
@pytest.mark.parametrize("end", ["\n", " done\n", ""])
def test_lost_separators(read, separator, end):
    texts = [BEAT, ORDER, FILL, wire("35=D|34=3|1=A7|11=b|453=2|448=1|447=D|452=1|448=2|447=D|452=3|110=100|9001=Y|")]
    notes = []
    assert sound(read("".join(text.replace("\x01", separator) + end for text in texts), notes)) == texts
    assert [note.what.code for note in notes] == ([] if separator else ["SEPARATORS_LOST"])


@pytest.mark.parametrize(
    "fields",
    [
        "35=8|34=2|14=5|6=4300|60=20240102-09:00:00|",
        "35=8|34=2|14=5|6=1300|60=20240102-09:00:00.065|",
        "35=8|34=2|17=27256|20=0|",
        "35=8|34=2|14=5|30060=1704186000000000000|",
        "35=3|34=2|45=1|58=no such value: 9999=X|",
    ],
)
def test_lost_separators_follow_the_length_and_the_standard_tags(read, fields):
    assert sound(read(wire(fields).replace("\x01", ""))) == [wire(fields)]


def test_lost_separators_wrapped_and_cut(read):
    bare = FILL.replace("\x01", "")
    entries = read(f"{bare[:70]}\n{bare[70:]}\n{bare[:-12]}\n{bare}")
    assert [(entry.line, entry.cut) for entry in entries] == [(1, False), (3, True), (4, False)]
    assert entries[0].text == entries[2].text == FILL


def test_long_values_and_messages_take_no_long_time(read):
    long = " (" * 20_000 + "x"
    assert read(f"BeginString (8): FIX.4.4\nMsgType (35): D\nSide (54): 1{long}")[0].message[54] == f"1{long}"
    with pytest.raises(LogError, match="limit of 1,000 fields"):
        read("8=FIX.4.49=535=D" + "11=1" * 2000 + "10=000")


@pytest.mark.parametrize("escape", ["\x1b", "\\u001b", "#033"])
def test_colours(read, escape):
    coloured = re.sub(r"(\d+)=", lambda field: f"{escape}[1;32m{escape}[K{field[1]}{escape}[0m=", ORDER)
    assert sound(read(f"{coloured}\n{coloured}")) == [ORDER, ORDER]


def docker(stream, text, is_last):
    return json.dumps({"log": text + "\n" * is_last, "stream": stream, "time": "2024-01-02T09:00:00Z"})


def cri(stream, text, is_last):
    return f"2024-01-02T09:00:00.12Z {stream} {'F' if is_last else 'P'} {text}"


@pytest.mark.parametrize("record", [docker, cri])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_container_logs_with_another_stream_between_the_parts(read, record, end):
    for cut in range(1, len(ORDER), 3):
        lines = [record("stdout", ORDER[:cut], False), record("stderr", "oops", True)]
        lines += [record("stdout", ORDER[cut:], True), record("stdout", BEAT, True)]
        entries = read(end.join(lines * 2))
        assert sound(entries) == [ORDER, BEAT] * 2
        assert [entry.line for entry in entries] == [1, 4, 5, 8]


@pytest.mark.parametrize(
    ("first", "later"), [("09:00 app: ", "09:00 app: "), ("oms | sent ", "oms | "), ("1: ", "{}: ")]
)
def test_wrapped_lines_with_a_prefix_each(read, first, later):
    for width in range(18, len(ORDER)):
        text = ORDER.replace("\x01", "|")
        parts = [text[at : at + width] for at in range(0, len(text), width)]
        lines = [first + parts[0], *(later.format(8 + n) + part for n, part in enumerate(parts[1:]))]
        assert sound(read("\n".join([*lines, *lines, first + "idle"]))) == [ORDER, ORDER], width


def test_damaged_forms_raise_only_log_error(read):
    chance = random.Random(5)
    forms = ["\n".join(shown(form)) for form in ("{n} ({t}): {v}", "{t} {n} {v}", "{n}={v}")]
    forms += [FILL.replace("\x01", ""), docker("stdout", BEAT, False), cri("stdout", BEAT, False)]
    found = 0
    for _ in range(200):
        text = "\n".join(chance.sample(forms, 3))
        for _ in range(5):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(["\n", "=", "\xb2", "\\ud800", "8=FIX", "\r", ""]) + text[at + 2 :]
        try:
            found += len(read(text))
        except LogError:
            continue
    assert found > 200
