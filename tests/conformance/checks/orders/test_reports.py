import pytest

from tests.support.logs import Story
from venue.conformance.checks import tracking

PART = "150=F|39=1|32=4|31=14000|151=6|14=4|6=14000"


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ("150=F|39=2|32=6|31=13990|151=0|14=10|6=13994", []),
        ("150=F|39=1|32=2|31=13999|151=4|14=6|6=13999.67", []),
        ("150=F|39=2|32=6|31=13990|151=0|14=10|6=13995", ["AVG_PX_MISMATCH"]),
        ("150=F|39=2|32=6|31=14001|151=0|14=10|6=14000.6", ["FILL_BEYOND_LIMIT"]),
        ("150=F|39=2|32=7|31=14000|151=0|14=11|6=14000", ["OVERFILL"]),
        ("150=F|39=1|32=1|31=14000|151=6|14=5|6=14000", ["QUANTITY_MISMATCH"]),
        ("150=F|39=1|32=1|31=14000|151=4|14=6|6=14000", ["CUM_QTY_MISMATCH"]),
        ("150=4|39=4|151=0|14=0|6=0", ["CUM_QTY_DECREASED"]),
        ("150=0|39=0|151=6|14=4|6=14000", ["ILLEGAL_STATUS"]),
        ("17=e2|150=4|39=4|151=0|14=4|6=14000", ["DUPLICATE_EXEC_ID"]),
        ("17=e2|97=Y|" + PART, []),
        ("150=H|19=e2|39=0|32=4|31=14000|151=10|14=0|6=0", []),
        ("20=2|150=1|19=e2|39=1|32=4|31=13990|151=6|14=4|6=13990", []),
        ("150=H|19=e1|39=0|32=4|31=14000|151=10|14=0|6=0", ["UNKNOWN_EXEC_REF"]),
    ],
)
def test_report_after_a_fill_of_4_at_14000(fields, codes):
    story = Story().order("a").report("a", PART).report("a", fields)

    assert story.found() == [(code, 4, "venue") for code in codes]


def test_fill_after_a_cancel_comes_with_the_orders_history():
    story = Story().order("a").order("b").report("a", "150=4|39=4|151=0|14=0|6=0").report("a", PART)

    (finding,) = story.check().findings
    assert (finding.code, [evidence.line for evidence in finding.history]) == ("ILLEGAL_STATUS", [1, 2, 5, 6])


def test_duplicate_id_and_its_reject_leave_the_first_order_alone():
    story = Story().order("a").client("35=D|11=a|55=FDAX|54=1|38=10|40=2|44=14000")
    story.report("a", "150=8|39=8|151=0|14=0|6=0").fill("a")

    assert story.found() == [("DUPLICATE_ORDER_ID", 3, "client")]


def test_chain_must_not_build_on_a_refused_replace():
    story = Story().order("a").client("35=G|11=a2|41=a|55=FDAX|54=1|38=10|40=2|44=13000")
    story.venue("35=9|11=a2|41=a|39=0|434=2").at(1).client("35=F|11=a3|41=a2|55=FDAX|54=1")

    assert story.found() == [("BROKEN_CHAIN", 5, "client")]


def test_pipelined_chain_and_a_fill_at_the_pending_price_are_fine():
    story = Story().order("a").client("35=G|11=a2|41=a|55=FDAX|54=1|38=10|40=2|44=14005")
    story.client("35=F|11=a3|41=a2|55=FDAX|54=1").report("a", PART.replace("14000", "14005"))

    assert story.found() == []


def test_unanswered_request_is_an_error_only_if_the_log_goes_on():
    story = Story().order("a").client("35=F|11=a2|41=a|55=FDAX|54=1")

    assert (story.found(), story.undecided()) == ([], ["LOG_ENDS"])
    assert story.at(6).venue("35=0").found() == [("UNANSWERED_REQUEST", 3, "venue")]


def test_answer_that_was_merged_ahead_of_its_request():
    story = Story().order("a").fill("a")
    story.entries[:2] = story.entries[1::-1]

    assert (story.found(), story.found("warning")) == ([], [("OUT_OF_ORDER", 2, "venue")])


def test_both_sides_of_a_quote_share_its_id():
    story = Story().client("35=S|117=q|55=FDAX|132=14000|133=14001|134=10|135=10").fill("q")
    story.venue("35=8|11=q|37=2|17=x|150=F|39=1|55=FDAX|54=2|38=10|32=1|31=14001|14=1|151=9|6=14001")

    assert story.found() == []


def test_order_that_went_to_disk_is_still_checked(monkeypatch):
    monkeypatch.setattr(tracking, "_IN_MEMORY", 2)
    story = Story().order("a").report("a", PART).order("b").order("c").order("d").fill("a")

    assert [code for code, *_ in story.found()] == ["OVERFILL"]


def test_log_of_the_venue_alone_in_mid_session():
    story = Story(first_number=70).report("a", "150=F|39=1|32=1|31=14000|151=3|14=7|6=13999")

    assert (story.found(), story.undecided()) == ([], ["ONE_DIRECTION"])
