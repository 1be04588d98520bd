"""Logs as T7 and other engines write them."""

import pytest

from tests.support.logs import Story
from venue.conformance.replay import replay_logs
from venue.reporting.messages import content

NINE_O_CLOCK_NS = 1_670_230_800 * 10**9
USER = "453=1|448=7|447=D|452=36"


class T7Story(Story):
    def enter(self, cl_ord_id, side=1, instrument=1):
        terms = f"11={cl_ord_id}|38=10|40=2|44=14000|54={side}|77=O|1815=5"
        return self.client(f"35=D|{USER}|55=FDAX|48={instrument}|22=M|1868=1|1869=1|1870=0|{terms}")

    def tell(self, cl_ord_id, order_id, fields, side=1, instrument=1):
        time_ns = NINE_O_CLOCK_NS + round(self.time * 10**9)
        ids = f"11={cl_ord_id}|37={order_id}|17={time_ns}{len(self.entries)}"
        return self.venue(f"35=8|{ids}|55=FDAX|48={instrument}|22=M|54={side}|38=10|{fields}|30060={time_ns}")

    def rest(self, cl_ord_id, order_id, side=1, instrument=1):
        self.enter(cl_ord_id, side, instrument)
        return self.tell(cl_ord_id, order_id, "150=0|39=0|378=101|14=0|151=10", side, instrument)


FILLED = "150=F|39=2|32=10|31=14000|14=10|151=0|880=5"


@pytest.mark.parametrize(("seconds", "errors"), [(0.4, [("CROSS_TOO_EARLY", 5, "client")]), (5, [])])
def test_t7_cross_is_timed_from_its_request(seconds, errors):
    story = T7Story().client("35=UDS|1116=1|1117=7|1118=D|1119=36|55=FDAX|48=1|22=M|38=10|2672=7")
    story.venue("35=U28|45=1|372=UDS|30379=7")
    story.rest("s", 1, side=2).at(seconds).enter("b")
    story.tell("b", 2, f"{FILLED}|378=101|851=2").tell("s", 1, f"{FILLED}|378=108|851=1", side=2)

    assert story.found() == errors


def test_t7_id_is_a_duplicate_only_while_live_in_the_instrument():
    story = T7Story().rest("a", 1).rest("a", 2, instrument=2).tell("a", 1, f"{FILLED}|378=108")
    story.tell("a", 2, f"{FILLED}|378=108", instrument=2).rest("a", 3)
    assert story.found() == []
    assert story.enter("a").found() == [("DUPLICATE_ORDER_ID", 9, "client")]


def test_t7_id_of_a_restated_order_is_free_once_it_is_filled():
    story = T7Story().tell("a", 1, "150=D|39=0|378=1|14=0|151=10").tell("a", 1, f"{FILLED}|378=108").rest("a", 2)
    assert story.found() == []


@pytest.mark.parametrize(
    ("outcome", "errors"),
    [
        ("150=F|378=103|32=2|31=14000|14=2", []),
        ("150=F|378=105|32=2|31=14000|14=2", []),
        ("150=4|378=105|14=0", []),
        ("150=4|378=212|14=0", []),
        ("150=4|378=103|14=0", [("TERMS_MISMATCH", 2, "venue")]),
    ],
)
def test_t7_drop_copy_shows_a_replace_that_ended_at_once_but_a_cancel_changes_no_price(outcome, errors):
    story = T7Story().tell("a", 1, "150=0|39=0|378=101|14=0|151=10|40=2|44=13990")
    story.tell("b", 1, f"41=a|39=4|151=0|40=2|44=14000|{outcome}")
    assert story.found() == errors


def test_throttled_request_is_not_replayed(tmp_path):
    story = T7Story().enter("a").venue("35=j|45=1|372=D|379=a|380=8").rest("a", 1)
    (tmp_path / "t7.log").write_text("\n".join(entry.text for entry in story.entries))

    result = replay_logs([str(tmp_path / "t7.log")])

    assert (result.findings, result.facts["requests replayed"]) == ([], 1)


def test_plain_logon_settles_the_dialect():
    story = Story().client("35=A|98=0|108=30").client("35=BE|553=7|923=u|924=1")
    assert story.check().facts["dialect"] == "fix44"


def test_tags_are_named_by_the_dialect():
    assert [field.name for field in content("25007=x\x01", "t7") + content("25007=x\x01")] == ["FreeText1", ""]


def test_reject_of_a_duplicate_may_show_the_first_orders_status():
    story = Story().order("a").report("a", "150=F|39=1|32=4|31=14000|14=4|151=6|6=14000")
    story.client("35=D|11=a|55=FDAX|54=1|38=10|40=2|44=14000").report("a", "150=8|39=1|103=6|14=4|151=6|6=14000")
    assert story.found() == [("DUPLICATE_ORDER_ID", 4, "client")]


def test_fill_under_the_id_of_a_pending_replace_keeps_the_old_limit():
    story = Story().order("a").client("35=G|11=a2|41=a|55=FDAX|54=1|38=10|40=2|44=13990")
    assert story.report("a2", "41=a|150=F|39=E|32=4|31=14000|14=4|151=6|6=14000").found() == []


def test_overfill_is_found_in_a_report_without_order_quantity():
    story = Story().order("a").venue("35=8|11=a|37=id-a|17=x|150=F|39=2|55=FDAX|54=1|32=12|31=14000|14=12|151=0")
    assert story.found() == [("OVERFILL", 3, "venue")]


def test_replace_does_not_revive_a_cancelled_order():
    story = Story().order("a").report("a", "150=4|39=4|14=0|151=0").report("a", "150=5|39=0|14=0|151=10")
    assert story.found() == [("ILLEGAL_STATUS", 4, "venue")]


def test_new_logon_within_the_same_second_is_no_repeat():
    story = Story(digits=0).client("35=A|141=Y").client("35=0").client("35=5")
    assert story.client("35=A|141=Y", 1).client("35=1|112=t", 2).found("warning") + story.found() == []
