import pytest

from tests.support.logs import DEMO, Story
from venue.conformance.check import check_log


@pytest.mark.parametrize(("named", "lines"), [("48=1001|22=8", []), ("48=1001", [3])])
def test_a_report_gives_the_source_of_its_security_id(named, lines):
    findings = check_log(Story().order("a").fill("a", extra=named).entries, ["story.log"], DEMO).findings
    assert [one.line for one in findings if one.about == "SecurityIDSource(22)"] == lines
