import pytest

from venue.certification.attended.answers import UnreadableError, read_values


@pytest.mark.parametrize(
    ("asked", "typed", "values"),
    [
        ("price", "14,000.00", "14000.00"),
        ("price", "14.000,00", "14000.00"),
        ("price", "14 000,5", "14000.5"),
        ("price", "14'000", "14000"),
        ("price", "0.125", "0.125"),
        ("price", "97.1250", "97.1250"),
        ("average_price", "(0,5)", "-0.5"),
        ("filled", "1,500", "1500"),
        ("status", "New", "open"),
        ("status", "PARTIALLY_FILLED", "open"),
        ("status", "Canceled", "cancelled"),
        ("status", "Pending Cancel", "pending cancel"),
        ("status", "missing", "nothing"),
        ("position", "short 4", "-4"),
        ("position", "4 Long", "4"),
        ("position", "\N{MINUS SIGN}4", "-4"),
        ("position", "flat", "0"),
        ("status filled position", "Partially filled 4 short 4", "open|4|-4"),
        ("status price open", "new, 14,000.00, 6", "open|14000.00|6"),
        ("price open", "14 000; 6", "14000|6"),
        ("status filled", "partially filled", "open"),
    ],
)
def test_what_a_screen_shows_is_read(asked, typed, values):
    assert read_values(asked.split(), typed) == values.split("|")


@pytest.mark.parametrize(
    ("asked", "typed", "advice"),
    [
        ("price", "14,000", "Type 14000 or 14.0000"),
        ("price", "14.000", "Type 14000 or 14.0000"),
        ("filled", "1.000", "two ways"),
        ("filled", "4.5", "no whole number"),
        ("price", "1,40,0", "no number"),
        ("price", "NaN", "no number"),
        ("status", "done", "no clear status"),
        ("position", "short -4", "unclear"),
        ("status filled", "open four", '"four" is no whole number'),
        ("status filled open", "open 4", "Type 3 values"),
        ("filled open", "4 6 7", "Type 2 values"),
        ("position position", "4 short 6", "Type 2 values"),
    ],
)
def test_what_is_unclear_is_not_guessed(asked, typed, advice):
    with pytest.raises(UnreadableError, match=advice):
        read_values(asked.split(), typed)
