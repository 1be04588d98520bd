from dataclasses import replace

from tests.support.t7 import SETTINGS
from venue.reference.products.segments import segment_ids
from venue.settings import load_settings


def numbers(**given):
    model = load_settings(SETTINGS).products[0]
    return segment_ids([replace(model, symbol=symbol, segment_id=number) for symbol, number in given.items()])


def test_known_product_gets_its_real_number_unless_the_settings_give_one():
    assert numbers(FDAX=None, FGBL=5) == {"FDAX": 589, "FGBL": 5}


def test_default_gives_way_to_a_number_in_the_settings():
    assert numbers(FDAX=None, OTHER=589) == {"FDAX": 590, "OTHER": 589}


def test_made_up_number_does_not_depend_on_the_other_products():
    assert numbers(ABC=None)["ABC"] == numbers(XYZ=None, ABC=None)["ABC"] != numbers(XYZ=None)["XYZ"]
