"""Each report is held against what the client's requests say that the order is."""

import pytest

from tests.support.logs import Story

ORDER = "35=D|11=a|55=FDAX|54=1|38=10|40=2|44=100|1=ACC|528=P"
ACK = "35=8|11=a|37=X|55=FDAX|54=1|38=10|40=2|44=100|150=0|39=0|151=10|14=0|6=0"
PART = "150=F|39=1|32=4|31=100|151=6|14=4|6=100"
REST = "150=F|39=2|32=6|31=100|151=0|14=10|6=100"
CANCELLED = "150=4|39=4|151=0"
CANCEL = "35=F|11=c|41=a|55=FDAX|54=1"
REPLACE = "35=G|11=r|41=a|55=FDAX|54=1|38=20|40=2|44=101"
REPLACED = "11=r|41=a|150=5|38=20|44=101|151=20"
REFUSED = "35=9|11=c|41=a|37=X|39=0|434=1"


def changed(message, changes):
    """A field without a value is left out."""
    fields = dict(field.split("=") for field in f"{message}|{changes}".split("|") if field)
    return "|".join(f"{number}={value}" for number, value in fields.items() if value)


def story_of(*steps, order=""):
    """The order is on line 3. A step is a whole message, or what a report has otherwise than the acknowledgement."""
    story = Story().client("35=A|98=0|108=30").venue("35=A|98=0|108=30").client(changed(ORDER, order))
    for number, step in enumerate(steps):
        if step[:5] in ("35=D|", "35=F|", "35=G|"):
            story.client(step)
        else:
            story.venue(step if step.startswith("35=") else changed(ACK, f"17=e{number}|{step}"))
    return story


def findings(story):
    """Warnings are in lower case."""
    found = [one for one in story.check().findings if one.code not in ("REQUEST_REJECTED", "UNSUPPORTED_ORDER")]
    return [(one.code if one.severity == "error" else one.code.lower(), one.line) for one in found]


@pytest.mark.parametrize(
    "wrong", ["55=FESX", "54=2", "38=11", "44=99", "40=1", "59=1", "1=OTHER", "528=A", "54=2|55=FESX|38=9"]
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_wrong_term_in_any_report_is_one_error(wrong, place):
    steps = ["", PART, REST]
    steps[place] += f"|{wrong}"

    assert findings(story_of(*steps)) == [("TERMS_MISMATCH", 4 + place)]


@pytest.mark.parametrize(
    ("order", "steps"),
    [
        ("", ["38=10.0|44=100.00|59=0|528=G", f"{PART}|38=|44=|40=", REST]),
        ("", ["55=FDAX MAR23|48=DE000|22=4|200=202303", f"{PART}|55=[N/A]|48=DE000|22=4|200=20230317"]),
        ("48=1001|22=8", ["48=DE000|22=4"]),
        ("", ["150=A|39=A|37=NONE", "", f"{CANCELLED}|151=10"]),
        ("40=4|99=99", ["40=4|99=99", "150=0|40=2|99=0", PART]),
        ("", ["", "150=D|378=5|38=6|151=6", "150=F|39=2|38=6|32=6|31=100|151=0|14=6|6=100"]),
        ("", ["", "150=D|378=3|44=102", f"{PART}|44=102|31=102|6=102"]),
        ("", ["", REPLACE, f"{REPLACED}|37=Y", f"11=r|37=Y|{PART}|38=20|44=101|151=16"]),
        ("", ["", REPLACE, f"{REPLACED}|150=E|39=E", f"{PART}|39=E", f"{REPLACED}|39=1|14=4|151=16|6=100"]),
        ("", ["", REPLACE, f"11=r|41=a|{PART}", f"{REPLACED}|39=1|14=4|151=16|6=100"]),
        ("", ["", PART, changed(REPLACE, "38=3"), f"{REPLACED}|39=2|38=4|14=4|151=0|6=100"]),
        ("", ["", CANCEL, changed(REFUSED, "39=1|102=0"), PART]),
        ("", ["", REPLACE, REPLACE.replace("38=20", "38=20|97=Y"), REPLACED]),
        ("", ["", f"11=old|37=Z|59=1|{PART}"]),
        ("59=3", ["", PART, f"{CANCELLED}|14=4|6=100"]),
    ],
    ids=str,
)
def test_what_sound_venues_do(order, steps):
    assert findings(story_of(*steps, order=order)) == []


@pytest.mark.rule("3.6")
@pytest.mark.parametrize(
    ("order", "steps", "lines"),
    [
        ("18=6", ["18=H 6", f"{PART}|18=H"], []),
        ("18=6", ["18=H"], [4]),
        ("18=H 6", ["18=H 6", f"{PART}|18=Q"], [5]),
        ("18=H", ["18=H", f"{PART}|18=H 6"], [5]),
        ("", ["", f"{REPLACE}|18=6", f"{REPLACED}|18=H"], [6]),
    ],
)
def test_only_an_order_that_has_rested_may_lose_book_or_cancel(order, steps, lines):
    assert findings(story_of(*steps, order=order)) == [("TERMS_MISMATCH", line) for line in lines]


@pytest.mark.parametrize(
    ("steps", "code", "line"),
    [
        (["", "150=D|378=5|44=99"], "TERMS_MISMATCH", 5),
        (["", "150=D|54=2"], "TERMS_MISMATCH", 5),
        (["44=99", f"{CANCELLED}|44=99"], "TERMS_MISMATCH", 4),
        (["77=O", f"{PART}|77=C", f"{REST}|77=O"], "terms_mismatch", 5),
        (["", REPLACE, f"{REPLACED}|44=100"], "TERMS_MISMATCH", 6),
        (["150=8|39=8|151=0|54=2"], "TERMS_MISMATCH", 4),
        (["", f"{PART}|39=0", REST], "STATUS_MISMATCH", 5),
        (["", f"{PART}|39=4", REST], "STATUS_MISMATCH", 5),
        (["", PART, f"{REST}|151=6"], "STATUS_MISMATCH", 6),
        (["", PART, f"{REST}|39=1"], "STATUS_MISMATCH", 6),
        (["", f"{PART}|14=5", REST], "QUANTITY_MISMATCH", 5),
        (["", f"{PART}|32=3", REST], "CUM_QTY_MISMATCH", 5),
        (["", f"{PART}|31=99", REST], "AVG_PX_MISMATCH", 5),
        (["", PART, f"{CANCELLED}|14=4|6=99"], "AVG_PX_MISMATCH", 6),
        (["", f"{PART}|32=", REST], "FILL_INCOMPLETE", 5),
        (["", f"{PART}|31=", REST], "FILL_INCOMPLETE", 5),
        (["", "", PART], "ILLEGAL_STATUS", 5),
        (["", f"{PART}|17=x", f"{PART}|17=x", REST], "DUPLICATE_EXEC_ID", 6),
        (["", f"{PART}|37=Y", REST], "ID_MISMATCH", 5),
        (["", f"{PART}|11=z", REST], "ID_MISMATCH", 5),
        (["", changed(ORDER, "11=b"), "11=b"], "ID_MISMATCH", 6),
        (["", REPLACE, REPLACED, f"{PART}|38=20|44=101|151=16"], "ID_MISMATCH", 7),
        (["", CANCEL, "11=c|41=a|150=6|39=6", f"11=c|41=a|{PART}"], "ID_MISMATCH", 7),
        (["", REPLACED], "UNREQUESTED_REPORT", 5),
        (["", f"11=c|41=a|{CANCELLED}"], "UNREQUESTED_REPORT", 5),
        (["", "150=5|38=20|151=20"], "unrequested_report", 5),
        (["", f"11=z|37=Z|{PART}"], "unrequested_report", 5),
        (["", REFUSED], "UNREQUESTED_REPORT", 5),
        (["", CANCEL, "11=c|41=a|150=5"], "WRONG_ORDER_ANSWER", 6),
        (["", CANCEL, changed(REFUSED, "434=2")], "WRONG_ORDER_ANSWER", 6),
        (["", CANCEL, changed(REFUSED, "39=2")], "STATUS_MISMATCH", 6),
        (["", PART, CANCEL, REFUSED], "STATUS_MISMATCH", 7),
        (["", CANCEL, changed(REFUSED, "37=Y")], "ID_MISMATCH", 6),
        (["", CANCEL, changed(REFUSED, "41=z")], "BROKEN_CHAIN", 6),
        (["", changed(CANCEL, "54=2"), REFUSED], "REQUEST_CONTRADICTS_ORDER", 5),
        (["", changed(REPLACE, "55=FESX"), REPLACED], "REQUEST_CONTRADICTS_ORDER", 5),
    ],
    ids=str,
)
def test_one_fault_is_one_finding(steps, code, line):
    assert findings(story_of(*steps)) == [(code, line)]


def test_an_inflated_order_that_is_filled_is_also_overfilled():
    story = story_of("38=100|151=100", "38=100|150=F|39=2|32=100|31=100|151=0|14=100|6=100")

    assert [one.text for one in story.check().findings] == [
        "order a: the report has OrderQty(38) 100, but the order has 10",
        "order a: 100 contracts are filled, but the order is for 10",
    ]


def test_an_order_that_must_trade_at_once_may_neither_rest_nor_if_fill_or_kill_be_filled_in_part():
    assert findings(story_of("", order="59=3").at(5).venue("35=0")) == []
    assert findings(story_of("", order="59=3").at(6).venue("35=0")) == [("VALIDITY_IGNORED", 4)]
    assert findings(story_of("", PART, f"{CANCELLED}|14=4", order="59=4")) == [("VALIDITY_IGNORED", 6)]


@pytest.mark.parametrize("steps", [["150=A|39=A"], ["", CANCEL, "11=c|41=a|150=6|39=6"]])
def test_pending_is_an_answer(steps):
    story = story_of(*steps).at(20).venue("35=0")

    assert (findings(story), story.undecided()) == ([], ["LOG_ENDS"])


def test_a_drop_copy_has_no_requests():
    story = Story().client("35=A|98=0|108=30").venue("35=A|98=0|108=30").fill("a")

    assert findings(story) == []


def test_a_reject_after_a_reset_is_not_about_an_older_message():
    story = story_of("", CANCEL).at(10).client("35=5").venue("35=5")
    story.numbers.clear()
    story.at(20).client("35=A|98=0|108=30|141=Y").venue("35=A|98=0|108=30|141=Y")
    story.client("35=0").client("35=0").venue("35=3|45=3|373=4")

    assert story.found() == [("UNANSWERED_REQUEST", 5, "venue")]


@pytest.mark.parametrize(("apart_s", "undecided"), [(0.018, ["CROSS_UNKNOWN"]), (2, [])])
def test_fills_of_one_firm_that_are_a_little_apart_may_be_a_cross(apart_s, undecided):
    story = Story().order("a").order("b", side=2).fill("a").at(apart_s).fill("b", side=2)

    assert (story.found(), story.undecided()) == ([], undecided)


def test_a_drop_copy_may_show_the_new_terms_while_a_replace_is_pending():
    story = Story().venue(changed(ACK, "17=1")).venue(changed(ACK, f"17=2|{REPLACED}|150=E|39=E"))

    assert findings(story.venue(changed(ACK, f"17=3|{REPLACED}"))) == []


@pytest.mark.parametrize(("quantity", "due"), [(6, []), (5, [("TERMS_MISMATCH", 4)])])
def test_a_drop_copy_follows_a_restatement_while_a_replace_is_pending(quantity, due):
    story = Story().venue(changed(ACK, "17=1")).venue(changed(ACK, "17=2|11=r|41=a|150=E|39=E"))
    story.venue(changed(ACK, "17=3|150=D|39=E|378=5|38=6|151=6"))

    assert findings(story.venue(changed(ACK, f"17=4|{CANCELLED}|38={quantity}"))) == due


def test_the_venue_s_own_cancel_while_a_replace_is_pending_bears_only_the_old_id():
    story = story_of("", REPLACE, "11=r|41=a|150=E|39=E", CANCELLED, "35=9|11=r|41=a|37=X|39=4|434=2|102=0")

    assert findings(story) == []


@pytest.mark.parametrize(("order", "due"), [("40=4|99=99", []), ("40=4", [("terms_mismatch", 5)])])
def test_the_leg_of_a_stop_order_may_show_the_type_that_it_has_once_triggered(order, due):
    story = story_of(order, f"{PART}|40=2|442=2", order=order)

    assert [one for one in findings(story) if one[0] == "terms_mismatch"] == due
