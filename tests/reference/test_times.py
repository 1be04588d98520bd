from datetime import date, datetime, time

import pytest

from venue.reference.times import format_seconds, frankfurt_date, frankfurt_ns, iso_time, to_datetime, to_ns


def test_a_moment_keeps_its_microseconds():
    moment = datetime.fromisoformat("2001-09-09T03:46:40.000001+02:00")

    assert to_ns(moment) == 1_000_000_000_000_001_000
    assert to_datetime(1_000_000_000_000_001_999) == moment


def test_iso_time_is_utc_to_the_millisecond():
    assert iso_time(1_000_000_000_412_999_999) == "2001-09-09T01:46:40.412Z"


@pytest.mark.parametrize(
    ("day", "midnight"),
    [(date(2022, 12, 5), "2022-12-04T23:00:00.000Z"), (date(2022, 7, 5), "2022-07-04T22:00:00.000Z")],
)
def test_the_day_changes_at_midnight_in_frankfurt(day, midnight):
    start_ns = frankfurt_ns(day)

    assert iso_time(start_ns) == midnight
    assert frankfurt_date(start_ns) == day
    assert frankfurt_date(start_ns - 1) == day.replace(day=4)


def test_a_frankfurt_time_follows_the_change_to_summer_time():
    assert iso_time(frankfurt_ns(date(2023, 3, 26), time(9))) == "2023-03-26T07:00:00.000Z"


@pytest.mark.parametrize(
    ("duration_ns", "text"),
    [(0, "0 s"), (412_000_000, "0.412 s"), (60_000_000_000, "60 s"), (61_000_000_001, "61.000000001 s")],
)
def test_seconds_are_never_rounded(duration_ns, text):
    assert format_seconds(duration_ns) == text
