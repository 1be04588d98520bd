"""Each entry of the registry has what it promises."""

import pytest

from venue.fix.dialects.translators import dialect_of
from venue.fix.values import MsgType
from venue.reference.dialects import DIALECTS
from venue.reference.participants import Session


@pytest.mark.parametrize("extensions", [False, True])
@pytest.mark.parametrize("spec", DIALECTS.values(), ids=DIALECTS)
def test_a_translator_fits_its_entry(spec, extensions):
    translator = dialect_of(Session("A", "A", "1", spec.name, extensions=extensions))
    extended = extensions and spec.has_extensions

    assert translator.tables.name == spec.taken_dictionary(extensions=extensions).name
    assert translator.tables.begin_string == spec.begin_string
    assert set(translator.readers) <= set(translator.tables.definitions.messages)
    assert (MsgType.USER_REQUEST in translator.readers) == spec.users_log_on
    assert (MsgType.REQUEST_FOR_POSITIONS in translator.readers) == spec.has_services
    assert (MsgType.MARKET_DATA_REQUEST in translator.readers) == (spec.has_market_data or extended)
