import re
import runpy
from dataclasses import fields
from itertools import combinations
from pathlib import Path

from venue.reference.codes.index import CATALOGUE
from venue.reference.rulebook.editions import EDITIONS, Edition
from venue.reference.rulebook.traits import IDENTITY, TRAITS, differences


def test_every_field_has_one_trait():
    assert sorted([*IDENTITY, *(trait.field for trait in TRAITS)]) == sorted(field.name for field in fields(Edition))


def test_values_that_differ_read_differently():
    pairs = combinations(EDITIONS.values(), 2)

    assert [t.field for one, other in pairs for t in differences(one, other) if t.of(one) == t.of(other)] == []


def test_an_edition_has_no_details_of_a_feature_that_it_lacks():
    said = {trait.field: trait.of(EDITIONS["2007-11"]) for trait in TRAITS}
    details = ("self_match_instructions", "baskets_in_futures_only", "one_firm_cancels_bilateral")

    assert {said[field] for field in details} == {"does not exist"}


def test_the_manuals_table_is_current():
    script = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "generate_editions.py"))

    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run scripts/generate_editions.py"


def test_no_sentence_spells_out_a_clause_whose_number_depends_on_the_edition():
    assert [
        reason.code for reason in CATALOGUE if re.search(r"\b[1-5]\.\d+\b", reason.template.replace("FIX 4.", ""))
    ] == []
