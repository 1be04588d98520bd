"""Answers that are no report on an order, held against their requests."""

import pytest

from tests.support.logs import Story

ON = "55=FDAX|48=1001|22=8"
QUOTE = f"35=S|117=q|{ON}|132=14000|133=14002|134=5|135=5"
POSITIONS = "710=p|1=A1|581=1"
# A request, its answer, and one field of the answer with a wrong value.
EXCHANGES = [
    (QUOTE, f"35=AI|117=q|{ON}|132=14000.0|134=5|297=0", "132=14001"),
    (QUOTE, f"35=AI|117=q|{ON}|297=0", "48=1002"),
    (QUOTE, f"35=AI|117=q|{ON}|297=0", "22=4"),
    (QUOTE, "35=j|45=3|372=S|379=q|380=0", "372=D"),
    (QUOTE, "35=j|45=3|372=S|379=q|380=0", "379=other"),
    ("35=q|11=m|530=1|55=FDAX|60=@", "35=r|11=m|37=1|530=1|531=1|55=FDAX", "55=FESX"),
    ("35=q|11=m|530=1|55=FDAX|60=@", "35=r|11=m|37=1|530=1|531=1|55=FDAX", "530=7"),
    (f"35=e|324=s|{ON}|263=0", f"35=f|324=s|{ON}|326=17", "55=FESX"),
    (f"35=AN|{POSITIONS}|724=0|715=20221205|60=@", f"35=AO|721=1|{POSITIONS}|728=0|729=0", "1=A2"),
    ("35=AD|568=t|569=0", "35=AQ|568=t|569=0|749=0|750=0|55=[N/A]", "569=1"),
]
OURS = ("ANSWER_MISMATCH", "UNREQUESTED_ANSWER", "INSTRUMENT_REDESCRIBED")


def trading(first_number=1):
    """Four lines. The client's next message has number 3."""
    return Story(first_number=first_number).client("35=A|98=0|108=30").venue("35=A|98=0|108=30").order("a")


def found(story):
    return [(one.code, one.severity, one.line, one.party) for one in story.check().findings if one.code in OURS]


def replaced(fields, field):
    number = field.partition("=")[0]
    return "|".join(field if one.startswith(f"{number}=") else one for one in fields.split("|"))


@pytest.mark.parametrize(("request_", "answer", "wrong"), EXCHANGES)
def test_an_answer_repeats_its_request(request_, answer, wrong):
    assert found(trading().client(request_).venue(answer)) == []
    assert found(trading().client(request_).venue(replaced(answer, wrong))) == [
        ("ANSWER_MISMATCH", "error", 6, "venue")
    ]


def test_an_isin_may_be_answered_with_the_venues_own_id():
    story = trading().client("35=e|324=s|55=FDAX|48=DE0008469594|22=4|263=0")
    assert found(story.venue(f"35=f|324=s|{ON}|326=17")) == []


@pytest.mark.parametrize("answer", ["35=r|11=m|37=1|530=7|531=7", f"35=AI|117=q|{ON}|297=0", "35=j|45=9|372=D|380=0"])
def test_an_answer_that_nobody_asked_for(answer):
    assert found(trading().venue(answer)) == [("UNREQUESTED_ANSWER", "warning", 5, "venue")]


def test_the_request_may_be_older_than_the_log_but_should_not_follow_its_answer():
    answer = f"35=AI|117=q|{ON}|297=0"
    assert found(Story(first_number=40).order("a").venue(answer)) == []
    assert found(trading().venue(answer).client(QUOTE)) == [("UNREQUESTED_ANSWER", "warning", 5, "venue")]


@pytest.mark.parametrize(("side", "price", "lines"), [(1, 14000, []), (2, 14002, []), (2, 14000, [7])])
def test_a_quote_is_filled_at_the_price_of_its_side(side, price, lines):
    story = trading().client(QUOTE).venue(f"35=AI|117=q|{ON}|297=0")
    story.report("q", f"150=F|39=2|44={price}|31={price}|32=5|14=5|151=0|6={price}", side, 5)
    assert [line for _, _, line, _ in found(story)] == lines


@pytest.mark.parametrize(("price", "lines"), [(14000, []), (13999, [7])])
def test_a_trade_report_agrees_with_its_fill(price, lines):
    story = trading().fill("a", extra="17=x").client("35=AD|568=t|569=0")
    story.venue(f"35=AE|571=1|568=t|17=x|570=Y|55=FDAX|32=10|31={price}|75=20221205|60=@|552=1|54=1|37=id-a")
    assert [line for _, _, line, _ in found(story)] == lines


@pytest.mark.parametrize(("self_match", "differs"), [("|2523=1", False), ("", True)])
def test_a_t7_trade_report_has_the_open_quantity_from_before_a_self_match(self_match, differs):
    story = trading().report("a", f"150=F|39=1|17=7|527=7|32=3|31=14000|14=3|151=2{self_match}", 1, 5)
    story.venue("35=AE|571=7|55=FDAX|32=3|31=14000|552=1|54=1|1506=7|37=id-a|151=7|14=3")
    assert ("ANSWER_MISMATCH" in [code for code, *_ in found(story)]) == differs


@pytest.mark.parametrize(
    ("answer", "lines"), [("35=h|335=g|336=1|340=2", []), ("35=j|45=3|372=g|380=3", []), ("35=0", [5])]
)
def test_a_question_is_answered_or_rejected(answer, lines):
    story = trading().client("35=g|335=g|263=0").venue(answer).at(6).venue("35=0")
    assert [one.line for one in story.check().findings if one.code == "UNANSWERED_REQUEST"] == lines


def test_an_instrument_keeps_its_expiry():
    story = trading().venue(f"35=f|{ON}|200=202303").venue(f"35=f|{ON}|200=20230317")
    assert found(story) == []
    assert found(story.venue(f"35=f|{ON}|200=202306")) == [("INSTRUMENT_REDESCRIBED", "warning", 7, "venue")]


@pytest.mark.parametrize(
    ("parties", "lines"),
    [
        ("453=1|448=FUND|447=D|452=3", []),
        ("453=2|448=FIRM|447=D|452=1|448=FUND|447=D|452=3", []),
        ("453=1|448=FUND|447=D|452=7", [6]),
        ("453=1|448=FUND|447=C|452=3", [6]),
    ],
)
def test_a_party_may_be_added_but_not_altered(parties, lines):
    story = trading().client("35=D|11=b|453=1|448=FUND|447=D|452=3|55=FDAX|54=1|38=10|40=2|44=14000|60=@")
    story.report("b", f"150=0|39=0|151=10|14=0|6=0|{parties}")
    assert [line for _, _, line, _ in found(story)] == lines


@pytest.mark.parametrize(("average", "lines"), [(14000, []), (14001, [6])])
def test_a_leg_shows_the_state_of_its_order(average, lines):
    story = trading().fill("a", extra="17=x|442=3")
    story.report("a", f"17=x.1|150=F|39=2|32=10|31=14000|151=0|14=10|6={average}|442=2")
    assert [line for _, _, line, _ in found(story)] == lines


@pytest.mark.parametrize(("named", "lines"), [("41=a|", []), ("", [5])])
def test_a_copy_of_a_cancel_names_both_ids(named, lines):
    story = trading().report("a2", f"{named}150=4|39=4|151=0|14=0|6=0")
    assert [line for _, _, line, _ in found(story)] == lines


def test_a_venue_keeps_giving_the_source_of_its_ids():
    story = trading().venue(f"35=f|{ON}").venue("35=f|55=FDAX|48=1001")
    assert found(story) == [("INSTRUMENT_REDESCRIBED", "warning", 6, "venue")]


def test_so_does_a_client():
    story = trading().client(f"35=e|324=1|{ON}|263=0").client("35=e|324=2|55=FDAX|48=1001|263=0")
    assert found(story) == [("INSTRUMENT_REDESCRIBED", "warning", 6, "client")]
