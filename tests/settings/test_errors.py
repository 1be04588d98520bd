import re

import pytest

from tests.settings.samples import FULL
from venue.settings import SettingsError

FGBL, ODAX, OESX = "products[0] (FGBL)", "products[1] (ODAX)", "products[2] (OESX)"

# The text to replace, its replacement, and how the error starts.
FAULTS = [
    ("multiplier = 1000", "multipler = 1000", f"{FGBL}.multipler is not a known key; did you mean multiplier?"),
    ("period_ms", "period_ns", f"{ODAX}.improve.period_ns is not a known key; did you mean period_ms?"),
    ("mode =", "xm =", "clock.xm is not a known key; the keys here, nearest first, are mode, start"),
    ('mode = "manual"', 'rulebook = "2022-12"', "clock.rulebook is not a key of this table; move it to the top"),
    ('firm = "ALPHA"', "", "sessions[0] (ONE).firm is missing"),
    ('"2022-12"', '"2022"', 'rulebook = "2022" is not a known edition; use 2026-11 or 2022-12'),
    ('"flag"', '"warn"', 'cross_trades = "warn" must be "reject" or "flag"'),
    ("40+02:00", "40", "clock.start = 2001-09-09T03:46:40 has no UTC offset; add Z"),
    ("T03:46:40+02:00", "", "clock.start = 2001-09-09 must be a date and time"),
    ("2001-09-09", "9999-09-09", "clock.start = 9999-09-09T03:46:40+02:00 must be in the years 1971 to 2199"),
    ('"TWO"', '"ONE"', 'sessions[1] (ONE).comp_id = "ONE" repeats sessions[0].comp_id'),
    ('"TWO"', '"SIM"', 'sessions[1] (SIM).comp_id = "SIM" is the venue\'s own CompID'),
    ('"T1"', '"Jörg"', 'sessions[0] (ONE).trader = "Jörg" goes into FIX fields, so use printable ASCII only'),
    ('"ONE"', r'"O\nE"', r'sessions[0] ("O\nE").comp_id = "O\nE" goes into FIX fields'),
    ('"T1"', '"T1 "', 'sessions[0] (ONE).trader = "T1 " starts or ends with a space'),
    ('"T1"', '""', 'sessions[0] (ONE).trader = "" must not be empty'),
    ('"T1"', "1", "sessions[0] (ONE).trader = 1 must be text in quotes"),
    ('"t7"', '"fix42"', "sessions[1] (TWO).users is for the t7 dialect"),
    (
        "[{ id = 7,",
        '[{ id = 7, password = "x" }, { id = 7,',
        "sessions[1] (TWO).users[1] (7).id = 7 repeats users[0].id",
    ),
    ("strict = true", 'strict = "no"', 'sessions[1] (TWO).strict = "no" must be true or false'),
    ('"ODAX"', '"FGBL"', 'products[1] (FGBL).symbol = "FGBL" repeats products[0].symbol'),
    ('"ODAX"', '"O/X"', 'products[1] (O/X).symbol = "O/X" goes into control API addresses'),
    ("tick = 0.01", "tick = 0", f"{FGBL}.tick = 0 must be above zero"),
    ("tick = 0.01", 'tick = "0,01"', f'{FGBL}.tick = "0,01" is not a decimal number; write it like 12500.5'),
    ("tick = 0.01", "tick = 1e999999999", f"{FGBL}.tick = 1E+999999999 is not a decimal number"),
    ("tick = 0.01", "tick = nan", f"{FGBL}.tick = NaN is not a decimal number"),
    ("tick = 0.01", "tick = true", f"{FGBL}.tick = true must be a number"),
    ("tick = 0.01", "tick = []", f"{FGBL}.tick has too few entries"),
    ('tick = "0.5"', 'tick = "-1"', f'{ODAX}.tick[1].tick = "-1" must be above zero'),
    ('below = "25", ', "", f"{ODAX}.tick[0].below is missing"),
    ('"250"', '"20"', f'{ODAX}.tick[1].below = "20" must be above the step before, 25'),
    ('"25"', '"25.1"', f'{ODAX}.tick[0].below = "25.1" must be a multiple of the ticks on both sides, 0.1 and 0.5'),
    ('{ tick = "1" }', "{ below = 900, tick = 1 }", f"{ODAX}.tick[2].below = 900 leaves higher prices with no tick"),
    ("multiplier = 5", "multiplier = 0", f"{ODAX}.multiplier = 0 must be at least 1"),
    ("range = 0\n", "range = -1\n", f"{ODAX}.market_order_range = -1 must be zero or more"),
    ("ms = 1.5", "ms = 0.0000001", f"{ODAX}.deferral_ms = 1E-7 is finer than a nanosecond"),
    ("window_s = 10", "window_s = 86401", f"{FGBL}.volatility.window_s = 86401 must be at most one day"),
    ("percent = 40", "percent = 101", f"{ODAX}.improve.participation_percent = 101 must be at most 100"),
    ("= 499", "= 4", f"{ODAX}.improve.max_quantity = 4 must be at least min_quantity, 5"),
    ("two_firms = true", "two_firms = false", f"{ODAX}.improve.two_firms = false allows nothing"),
    ("id = 4", "id = 3", f"{ODAX}.instruments[0] (3).id = 3 takes id 3, as does products[0].strategies[0].id"),
    ("id = 4", "id = 18", f"{OESX}.listing.first_id = 11 takes id 18, as does products[1].instruments[0].id"),
    ("2023-06-08", "08.06.2023", f'{FGBL}.instruments[1] (2).expiry = "08.06.2023" must be a date'),
    ("2023-06-08", "2023-03-09", f"{FGBL}.instruments[1] (2) is the same contract as instruments[0]"),
    (', strike = "14000"', "", f"{ODAX}.instruments[0] (4).strike is missing; an option needs it"),
    (', put_call = "put"', "", f"{ODAX}.instruments[0] (4).put_call is missing; an option needs it"),
    ("settlement =", "strike =", f"{FGBL}.instruments[0] (1).strike = 140.07 is for options"),
    (", strikes = [3900, 4000]", "", f"{OESX}.listing.strikes is missing; an option needs it"),
    ("3900", "4000", f"{OESX}.listing.strikes[1] = 4000 repeats strikes[0]"),
    ("listing =", "# listing =", f"{OESX}.instruments needs at least one entry"),
    ("listing =", "instruments = [{ id = 9, expiry = 2023-03-17 }]\nlisting =", f"{OESX}.listing cannot be combined"),
    ("instrument = 2", "instrument = 9", f"{FGBL}.strategies[0] (3).legs[1].instrument = 9 must be the id of an"),
    ("ratio = -1", "ratio = -2", f"{FGBL}.strategies[0] (3).legs make no strategy: ratios 1 -2"),
    ("ratio = -1", "ratio = -1, price = 5", f"{FGBL}.strategies[0] (3).legs[1].price = 5 is for a volatility"),
    (
        "-1 }] }",
        "-1 }] }, { id = 9, legs = [{ instrument = 2, ratio = 1 }, { instrument = 1, ratio = -1 }] }",
        f"{FGBL}.strategies[1] (9).legs are those of strategy 3",
    ),
    ('"ODAX"', '"ODAX"\nunderlying = "FGBL"', f'{ODAX}.underlying = "FGBL" must be the symbol of a future'),
    ("instrument = 2", "instrument = 1", f"{FGBL}.strategies[0] (3).legs[1].instrument = 1 repeats legs[0]"),
    ("ratio = -1", "ratio = 0", f"{FGBL}.strategies[0] (3).legs[1].ratio = 0 must be above zero to buy"),
    ('"SIM"', "SIM", "line 3: not valid TOML (Invalid value) in: comp_id = SIM"),
    ("4000] }\n", "4000", "line 68: not valid TOML"),
]


@pytest.mark.parametrize(("old", "new", "expected"), FAULTS)
def test_a_fault_is_one_line_with_key_value_and_fix(refusal, old, new, expected):
    assert FULL.count(old) == 1

    assert refusal(FULL.replace(old, new))[: len(expected)] == expected


@pytest.mark.parametrize(
    "line", ['password = "secrét"', "password = secr", 'pasword = "secr"', 'users = ["secr"]', 'users = "secr"']
)
def test_a_password_is_never_shown(refusal, line):
    assert "secr" not in refusal(FULL.replace('trader = "T1"', f'trader = "T1"\n{line}'))


def test_an_empty_file_says_what_it_lacks(refusal):
    assert refusal("") == "sessions is missing; add it"


def test_a_legacy_code_page_is_not_guessed(refusal):
    assert refusal(("\n" + FULL).encode("cp1252")) == "line 2: byte 0xFC is not valid UTF-8; save the file as UTF-8"


@pytest.mark.parametrize("value", ["[]", "{}", "[[1]]", '"x"', "-1.5", "09:00:00"])
def test_a_value_of_the_wrong_shape_gets_advice_in_our_own_words(load, value):
    errors = []
    for found in re.finditer(r"(?<== )(\"[^\"]*\"|[\w.:+-]+|\[.*\]$|\{.*\}$)", FULL, re.MULTILINE):
        try:
            load(FULL[: found.start()] + value + FULL[found.end() :])
        except SettingsError as error:
            errors.append(str(error))

    assert len(errors) > 40
    assert [error for error in errors if "Input should" in error or "\n" in error] == []
