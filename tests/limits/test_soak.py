import pytest

from tests.limits.soak import Soak, growth
from tests.limits.traffic import write_settings


def two_more_weeks(soak, each_day=lambda: None):
    days = []
    for _ in range(21):
        soak.trade_for_a_day()
        each_day()
        days.append(soak.census())
    return growth(days[7:14], days[14:])


@pytest.mark.parametrize(("rulebook", "workflows"), [("2022-12", {"U31", "AR", "AM"}), ("2007-11", {"AM"})])
def test_nothing_grows_after_the_first_week(rulebook, workflows, tmp_path):
    soak = Soak(write_settings(tmp_path), 1, rulebook)
    assert two_more_weeks(soak) == {}
    assert {"8", "9", "b", "X", "AE", "AP", *workflows} <= set(soak.answers)


def test_a_leak_of_one_number_a_day_is_found(tmp_path):
    soak = Soak(write_settings(tmp_path), 0)
    leak = soak.exchange.engine.market.leak = []
    assert two_more_weeks(soak, lambda: leak.append(1)) == {"entries of a list": 7}
