import time
from configparser import ConfigParser

import pytest

from venue.reference.products.contracts import AssetClass
from venue.reference.products.off_book import OffBookType
from venue.reference.resources import resource_path
from venue.reference.times import frankfurt_date
from venue.settings import load_settings


def test_the_demo_lists_nothing_that_has_expired():
    today = frankfurt_date(time.time_ns())
    setup = load_settings(None)

    assert [product.symbol for product in setup.products] == ["FDAX", "FESX", "FGBL", "FEU3", "OESX", "ODAX"]
    assert min(instrument.expiry for instrument in setup.instruments) >= today


def test_the_front_months_keep_their_ids_on_any_date(load):
    demo = resource_path("sessions/demo.toml").read_text()
    # Already 9 December in Frankfurt, so December's Bund future has expired.
    setup = load(demo.replace("[clock]", "[clock]\nstart = 2022-12-08T23:30:00Z"))

    assert {one.id: f"{one.name} {one.expiry}" for one in setup.instruments if one.id % 1000 == 1} == {
        1001: "FDAX 202212 2022-12-16",
        2001: "FESX 202212 2022-12-16",
        3001: "FGBL 202303 2023-03-08",
        4001: "FEU3 202212 2022-12-19",
        5001: "OESX 202212 call 3900 2022-12-16",
        6001: "ODAX 202212 call 13800 2022-12-16",
    }


def test_the_client_settings_match_the_demo():
    setup = load_settings(None)
    client = ConfigParser()
    client.read_string(resource_path("sessions/client.cfg").read_text())

    assert client["SESSION"]["SenderCompID"] == setup.sessions[0].comp_id
    assert client["SESSION"]["TargetCompID"] == setup.comp_id
    assert resource_path(client["DEFAULT"]["DataDictionary"]).is_file()


@pytest.mark.parametrize("name", ["demo", "trading-hours"])
def test_only_fixed_income_futures_admit_an_efp_f(name):
    products = load_settings(resource_path(f"sessions/{name}.toml")).products
    admitting = [one for one in products if one.off_book and OffBookType.EFP_F in one.off_book.minimums]
    assert [(one.symbol, one.asset_class) for one in admitting] == [("FGBL", AssetClass.FIXED_INCOME)]
