import codecs
from datetime import date

import pytest

from tests.settings.samples import FULL
from venue.reference.products.contracts import ImproveTerms, VolatilityTerms
from venue.reference.products.prices import TickTable
from venue.settings import SettingsError, load_settings


def test_top_level_keys(load):
    setup = load(FULL)

    assert (setup.edition.name, setup.comp_id, setup.cross_policy) == ("2022-12", "SIM", "flag")
    assert (setup.manual_clock, setup.start_ns) == (True, 10**18)


def test_top_level_defaults(load):
    setup = load(FULL[FULL.index("[[sessions]]") :])

    assert (setup.edition.name, setup.comp_id, setup.cross_policy) == ("2022-12", "XEUR", "reject")
    assert (setup.manual_clock, setup.start_ns) == (False, None)


def test_a_wall_clock_may_start_at_a_chosen_time(load):
    setup = load(FULL.replace('"manual"', '"wall"'))

    assert (setup.manual_clock, setup.start_ns) == (False, 10**18)


def test_sessions(load):
    assert [
        (s.comp_id, s.firm, s.trader, s.dialect, s.password, s.users, s.announcements, s.drop_copy, s.strict)
        for s in load(FULL).sessions
    ] == [
        ("ONE", "ALPHA", "T1", "fix44", None, {}, False, False, False),
        ("TWO", "BRAVO", "T2", "t7", "secret", {"7": "secret too"}, True, True, True),
    ]


def test_products(load):
    future, option, _ = load(FULL).products

    assert (future.symbol, future.kind, future.asset_class) == ("FGBL", "future", "fixed_income")
    assert (future.ticks, future.multiplier, future.allocation) == (TickTable((1_000_000,)), 1000, "time")
    assert (future.market_order_range, future.mistrade_range) == (10_000_000, 200_000_000)
    assert future.volatility == VolatilityTerms(50_000_000, 10_000_000_000, 500_000_000, whole_product=True)
    assert (future.path_priority, future.deferral_ns, future.improve) == ("synthetic", 0, None)
    assert option.ticks == TickTable((10_000_000, 50_000_000, 100_000_000), (2_500_000_000, 25_000_000_000))
    assert option.deferral_ns == 1_500_000
    assert option.improve == ImproveTerms(150_000_000, 40, 5, 499, False, True, 20_000_000_000)


def test_instruments_named_and_listed(load):
    assert [(one.id, one.name, one.expiry, one.settlement) for one in load(FULL).instruments] == [
        (1, "FGBL 202303", date(2023, 3, 8), 14_007_000_000),
        (2, "FGBL 202306", date(2023, 6, 8), None),
        (4, "ODAX 202303 put 14000", date(2023, 3, 17), None),
        (11, "OESX 200109 call 3900", date(2001, 9, 21), None),
        (12, "OESX 200109 put 3900", date(2001, 9, 21), None),
        (13, "OESX 200109 call 4000", date(2001, 9, 21), None),
        (14, "OESX 200109 put 4000", date(2001, 9, 21), None),
        (15, "OESX 200110 call 3900", date(2001, 10, 19), None),
        (16, "OESX 200110 put 3900", date(2001, 10, 19), None),
        (17, "OESX 200110 call 4000", date(2001, 10, 19), None),
        (18, "OESX 200110 put 4000", date(2001, 10, 19), None),
        (3, "FGBL calendar spread (+1 202303, -1 202306)", date(2023, 3, 8), None),
    ]


@pytest.mark.parametrize(
    ("written", "price"), [("123456789012.12345678", 12345678901212345678), ("1e-8", 1), ("1_0", 1_000_000_000)]
)
def test_a_toml_number_is_read_exactly(load, written, price):
    assert load(FULL.replace("140.07", written)).instruments[0].settlement == price


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_files_load_as_editors_save_them(load, mark, encoding, newline):
    setup = load(mark + FULL.replace("\n", newline).encode(encoding))

    assert (setup.comp_id, len(setup.instruments)) == ("SIM", 12)


def test_an_unknown_edition_cannot_override_the_file(load):
    with pytest.raises(SettingsError, match='rulebook "2030" is not a known edition; use 2026-11 or 2022-12'):
        load(FULL, rulebook="2030")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SettingsError, match=r"absent\.toml: cannot read the settings: No such file"):
        load_settings(tmp_path / "absent.toml")
