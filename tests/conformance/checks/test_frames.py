import re

import pytest

from tests.support.logs import DEMO, Story
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs


def session():
    story = Story().client("35=A|98=0|108=30|553=me|554=secret").venue("35=A|98=0|108=30")
    story.order("a", extra="1=ACC")
    story.report("a", "1=ACC|150=F|39=1|32=4|31=14000|151=6|14=4|6=14000")
    story.report("a", "1=ACC|150=F|39=2|32=6|31=14000|151=0|14=10|6=14000")
    return [entry.text for entry in story.at(20).client("35=5").venue("35=5").entries]


@pytest.fixture
def found(tmp_path):
    def found(lines, notes=None):
        (tmp_path / "a").write_text("\n".join(lines))
        result = check_log(read_logs([str(tmp_path / "a")], notes=notes), ["a"], DEMO)
        return [(finding.code, finding.severity, finding.line, finding.party) for finding in result.findings]

    return found


def replaced(old, new):
    return [line.replace(old, new) for line in session()]


@pytest.mark.parametrize("mask", ["******", "*", "XXXX", "<redacted>", "[MASKED]", "hunter2", "se***"])
def test_a_replaced_password_is_nobodys_fault(found, mask):
    assert found(replaced("secret", mask)) == [("BAD_FRAMING", "warning", 1, "unknown")]


def test_a_masked_field_is_said_once(found):
    assert found(replaced("=ACC", "=***")) == [("BAD_FRAMING", "warning", 3, "unknown")]


@pytest.mark.parametrize(("old", "new", "line"), [("OMS", "CLIENT", 1), ("=ACC", "=ANON", 3)])
def test_an_anonymised_log_is_said_once(found, old, new, line):
    assert found(replaced(old, new)) == [("BAD_FRAMING", "warning", line, "unknown")]


def test_one_pasted_message_cannot_show_who_broke_its_frame(found):
    assert found(replaced("OMS", "CLIENT")[-1:]) == [("BAD_FRAMING", "warning", 1, "unknown")]


def test_a_bad_frame_among_sound_ones_is_the_senders_fault(found):
    lines = session()
    lines[4] = lines[4].replace("\x019=", "\x019=1")
    assert found(lines) == [("BAD_FRAMING", "error", 5, "venue")]


def test_logons_that_are_all_badly_framed_and_never_answered_are_errors(found):
    logon = session()[0].replace("\x019=", "\x019=1")
    assert [finding[:3] for finding in found([logon] * 3)] == [("BAD_FRAMING", "error", line) for line in (1, 2, 3)]


@pytest.mark.parametrize("index", [2, 3, 4])
def test_a_line_cut_at_any_field_gives_no_error(found, index):
    lines = session()
    for field in re.finditer("\x01[0-9]+=", lines[index]):
        findings = found([*lines[:index], lines[index][: field.end()] + "...", *lines[index + 1 :]])
        assert ("BAD_FRAMING", "warning", index + 1, "unknown") in findings
        assert [finding for finding in findings if finding[1] == "error"] == [], field[0]


def test_masked_ids_are_not_taken_for_reused_ones(found):
    story = Story().order("a").order("b")
    lines = [re.sub("\x0111=.", "\x0111=***", entry.text) for entry in story.entries]
    assert found(lines) == [("BAD_FRAMING", "warning", 1, "unknown")]


def test_a_cut_in_the_middle_is_a_cut(found):
    lines = session()
    lines[6] = re.sub("(?<=52=).*(?=\x0110=)", "2022...", lines[6])
    assert found(lines) == [("BAD_FRAMING", "warning", 7, "unknown")]


def test_a_file_that_begins_in_a_message(found):
    notes = []
    lines = session()
    assert found([lines[-1][30:], *lines], notes) == []
    assert [(note.what.code, note.line) for note in notes] == [("LOG_BEGINS", 1)]
