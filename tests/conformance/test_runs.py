"""`venue check` judges each run in a wire log by the settings that this run started with."""

import pytest

from tests.support.logs import DEMO
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.reference.resources import resource_path

CLEAN = resource_path("sessions/recordings/clean.log").read_bytes()
LINES = CLEAN.count(b"\n")
# What the start line has, what takes its place, and an error that the same messages then are.
CHANGES = [
    pytest.param(b'"2022-12"', b'"2007-11"', "IMPROVE_NOT_AVAILABLE", id="edition"),
    pytest.param(b'"dialect":"fix44"', b'"dialect":"t7"', "REQUIRED_FIELD_MISSING", id="dialect"),
    pytest.param(b'"ticks":[100000000]', b'"ticks":[1100000000]', "PRICE_OFF_TICK", id="tick"),
]


@pytest.fixture
def check(tmp_path):
    def run(*runs, **options):
        (tmp_path / "wire.log").write_bytes(b"".join(runs))
        files = [str(tmp_path / "wire.log")]
        return check_log(read_logs(files), files, DEMO, **options)

    return run


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize(("old", "new", "code"), CHANGES)
def test_only_the_run_with_the_other_settings_has_errors(check, old, new, code, place):
    runs = [CLEAN, CLEAN]
    runs[place] = CLEAN.replace(old, new)

    result = check(*runs)

    errors = [finding for finding in result.findings if finding.severity == "error"]
    assert code in {error.code for error in errors}
    assert {(error.line - 1) // LINES for error in errors} == {place}
    assert result.messages == sum(result.by_type.values()) == 2 * CLEAN.count(b"8=FIX.")


def test_the_report_names_both_editions_unless_one_is_given(check):
    runs = CLEAN, CLEAN.replace(b'"2022-12"', b'"2007-11"')

    named = check(*runs, rulebook="2022-12")

    assert check(*runs).rulebook == "2022-12, 2007-11"
    assert (named.rulebook, named.passed) == ("2022-12", True)
