import pytest

from venue.fix.codec import frame, join, parse, printable


def read(text):
    return parse(text.replace("|", "\x01"))


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("35=D|11=a|11=b|", [(35, "D"), (11, "a"), (11, "b")]),
        ("58=a=b|11=|", [(58, "a=b"), (11, "")]),
        ("354=5|355=|11=x|11=a|", [(354, "5"), (355, "\x0111=x"), (11, "a")]),
        ("354=99|355=x|11=a", [(354, "99"), (355, "x"), (11, "a")]),
        ("noise|x=1|11=a|", [(11, "a")]),
        ("58=a=44|7|", [(58, "a=44")]),
        ("1_1=a|+11=b| 11=c|-1=d|", []),
        ("", []),
    ],
)
def test_parse(text, pairs):
    assert read(text).pairs == pairs


def test_a_repeated_tag_reads_as_its_first_value():
    assert read("11=a|11=b|")[11] == "a"


def test_a_group_ends_at_the_first_tag_that_is_no_member():
    message = read("453=2|448=T|452=12|448=C|452=3|55=FUT|448=late|")
    assert message.group(453, {448, 452}) == [{448: "T", 452: "12"}, {448: "C", 452: "3"}]
    assert message.group(555, {600}) == []
    assert read("453=0|").group(453, {448}) == []


def test_join_leaves_out_empty_values_but_not_zero():
    assert join([(11, "a"), (41, None), (58, ""), (14, 0)]) == "11=a\x0114=0\x01"


def test_frame_adds_length_and_checksum():
    assert frame("FIX.4.4", "35=0\x01") == b"8=FIX.4.4\x019=5\x0135=0\x0110=163\x01"


def test_printable_escapes_all_but_printable_ascii():
    assert printable("a \xfc\x01\n\x7f") == "a \\xfc\\x01\\n\\x7f"
