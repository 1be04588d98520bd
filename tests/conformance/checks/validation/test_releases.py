"""A T7 session is validated by the release that its Logon names."""

import pytest

from tests.conformance.checks.validation.test_messages import check
from tests.support.t7 import IDX, ROOT, order

ORDER = order("a", 1, 1, 99)
CROSS_REQUEST = f"35=UDS|{ROOT}|{IDX}|38=1|2672=text"


@pytest.mark.parametrize(
    ("release", "fields", "expected"),
    [
        ("15.0", f"{ORDER}1724=105|2964=100|31625=2", []),
        ("16.0", f"{ORDER}1724=105|2964=100|31625=2", []),
        (None, f"{ORDER}1724=105|2964=100|31625=2", []),
        ("12.0", f"{ORDER}1724=105", ["warning UNKNOWN_VALUE OrderOrigination(1724)"]),
        ("12.0", f"{ORDER}31625=2", ["warning FIELD_NOT_DEFINED CrossMatchInstruction(31625)"]),
        ("12.0", CROSS_REQUEST, []),
        ("15.0", CROSS_REQUEST, ["warning BAD_FORMAT CrossRequestID(2672)"]),
        ("15.0", ORDER.replace("1870=0", "1870=x"), ["error BAD_FORMAT ValueCheckAction(1870)"]),
        ("12.0", "35=h|336=1|1368=103|340=2|1300=FEU3|30060=1", ["warning BAD_FORMAT MarketSegmentID(1300)"]),
    ],
)
def test_a_message_is_held_to_its_release(release, fields, expected):
    logon = [f"35=A|98=0|108=30|1408={release}|1685=0"] if release else []
    findings = check(*logon, fields).findings

    of_fields = ("UNKNOWN_VALUE", "FIELD_NOT_DEFINED", "BAD_FORMAT")
    assert [f"{one.severity} {one.code} {one.about}" for one in findings if one.code in of_fields] == expected


@pytest.mark.parametrize(("release", "count"), [("12.0", 0), ("15.0", 1)])
def test_the_logon_has_lost_the_engines_name(release, count):
    findings = check(f"35=A|98=0|108=30|1600=engine|1408={release}|1685=0").findings

    assert [one.about for one in findings] == ["FIXEngineName(1600)"] * count


@pytest.mark.parametrize(
    ("sides", "expected"),
    [
        ("552=2|54=1|1815=5|54=2|1815=5", []),
        ("552=2|54=1|1815=5|11=s|54=2|1815=5", []),
        ("552=2|453=1|448=F|447=D|452=3|11=b|54=1|1815=1|11=s|54=2|1815=5", []),
        ("552=2|11=b|54=1|1815=5|453=1|448=F|447=D|452=3|54=2|1815=1", []),
        ("552=2|11=b|54=1|1815=5", ["BAD_GROUP"]),
        ("552=2|11=b|54=1|1815=5|11=s|54=2", ["REQUIRED_FIELD_MISSING"]),
    ],
)
def test_a_side_of_a_clip_request_needs_no_parties(sides, expected):
    findings = check(
        "35=A|98=0|108=30|1408=15.0|1685=0", f"35=U29|{ROOT}|{sides}|{IDX}|44=99|38=1|2672=1|28771=1"
    ).findings

    assert [one.code for one in findings if one.about == "NoSides(552)"] == expected
