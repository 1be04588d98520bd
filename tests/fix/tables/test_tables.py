from pathlib import Path

import pytest

from venue.fix.tables import ALL_TABLES, FIX44, TABLES
from venue.fix.tables.dictionary import dictionary_xml
from venue.fix.tables.notation import Definitions

FIX_SPECS = Path(__file__).parents[3] / "fix_specs"


@pytest.mark.parametrize("tables", ALL_TABLES, ids=lambda tables: tables.name)
def test_dictionary_is_not_stale(tables):
    is_current = (FIX_SPECS / f"{tables.name}.xml").read_text() == dictionary_xml(tables)
    assert is_current, "run scripts/generate_dictionaries.py"


def test_names():
    assert [FIX44.field_name(tag) for tag in (11, 28744, 99999)] == ["ClOrdID", "MatchInstCrossID", "99999"]
    assert [FIX44.value_name(*pair) for pair in ((54, "2"), (54, "?"), (99999, "1"))] == ["SELL", None, None]
    assert [FIX44.message_name(kind) for kind in ("D", "E", "ZZ")] == ["NewOrderSingle", "NewOrderList", None]


def test_group_members_include_nested_groups():
    assert FIX44.group_members("D", 453) == {448, 447, 452, 802, 523, 803}
    assert FIX44.group_members("s", 802) == {523, 803}
    assert {54, 11, 453, 448, 38} <= FIX44.group_members("s", 552)
    assert 28773 not in FIX44.group_members("s", 552)
    assert FIX44.group_members("D", 552) == FIX44.group_members("ZZ", 453) == frozenset()


def test_a_later_file_states_differences():
    definitions = Definitions()
    definitions.read("[messages]\nD Order: Id! @Parties Legs[Leg]\n    Side!\nF Cancel: Id!")
    definitions.read("[messages]\nD + Id Legs! Extra!\nD - @Parties\nF Cancel")

    members = [(member.name, member.required, len(member.entry)) for member in definitions.messages["D"]]
    assert members == [("Id", False, 0), ("Legs", True, 1), ("Side", True, 0), ("Extra", True, 0)]
    assert list(definitions.messages) == ["D"]


@pytest.mark.parametrize("text", ["[fields]\n54 Side", "[components]\nLegs: NoLegs[Leg", "D Order: Id"])
def test_a_malformed_entry_is_quoted_in_the_error(text):
    with pytest.raises(ValueError, match=text[-3:]):
        Definitions().read(text)


@pytest.mark.parametrize("name", ["t7", "t7x", "t7-15.0", "t7x-15.0"])
def test_t7_has_the_exchanges_types(name):
    fields = TABLES[name].definitions.fields

    assert {fields[number].type for number in (527, 574, 880, 1003, 1300, 1506, 1851, 1893, 2489)} == {"Int"}
    assert {fields[number].type for number in (1031, 2595)} == {"Char"}
    assert (fields[2672].type, fields[1462].type) == (("Int", "String") if "15.0" in name else ("String", "Int"))


@pytest.mark.parametrize("name", ["t7", "t7-15.0", "t7x", "t7x-15.0"])
def test_the_venue_takes_every_field_of_a_releases_requests(name):
    tables = TABLES[name]
    taken = TABLES[f"{name.partition('-')[0]}-any"]

    for msg_type in ("A", "BE", "D", "G", "F", "AB", "AC", "c", "R", "UDS", "U29", "U30", "UCA", "UCL"):
        assert tables.message_tags(msg_type) <= taken.message_tags(msg_type)


def test_a_later_file_adds_and_removes_values():
    definitions = Definitions()
    definitions.read("[fields]\n54 Side Char: 1=BUY 2=SELL\n54 + 8=CROSS\n54 - 1\n")

    assert definitions.fields[54].values == {"2": "SELL", "8": "CROSS"}
