"""The explanations cover the catalogue, and keep in step with the code that they describe."""

import ast
import re
from pathlib import Path

import pytest

import venue
from venue.fix.tables import ALL_TABLES
from venue.reference.codes import explanations
from venue.reference.codes.explanations.index import areas
from venue.reference.codes.index import CATALOGUE
from venue.reference.rulebook.editions import DEFAULT_EDITION, EDITIONS

DOCS = Path(__file__).parents[3] / "docs"
FOLDER = Path(explanations.__file__).parent
AREAS = areas(DEFAULT_EDITION)
EXPLANATIONS = [explanation for area in AREAS for explanation in area.explanations]
NOT_IN_THE_SOURCE = {
    # The words of the operating system, and of FastAPI.
    "No space left on device",
    "There was an error parsing the body",
    # A file's name and its problem, which the source words apart. test_examples.py provokes it.
    "oms.log: no FIX messages found: a message starts like 8=FIX.4.4|9=",
    # Mostly the demo's settings. test_examples.py provokes it.
    "it admits block, enlight, efp_f, efs, vola, compression",
}


def test_each_code_has_just_one_explanation():
    assert sorted(one.code for one in EXPLANATIONS) == sorted({reason.code for reason in CATALOGUE})


def test_each_explanation_has_a_meaning_advice_and_examples_of_its_own_code():
    for one in EXPLANATIONS:
        assert (one.meaning[-1:], one.advice[-1:]) == (".", "."), one.code
        assert {example.code for example in one.examples} == {one.code}


def test_each_area_names_a_page_that_exists():
    assert [area.page for area in AREAS if not (DOCS / area.page).exists()] == []


@pytest.mark.parametrize("edition", EDITIONS.values(), ids=list(EDITIONS))
def test_examples_come_from_an_edition_that_has_their_clause(edition):
    for one in (one for area in areas(edition) for one in area.explanations):
        cited = [example.rule(one.edition_of_examples(edition)) for example in one.examples if example.reason.clause]
        assert all(cited), one.code


def test_fields_and_messages_have_the_names_that_fix_gives_them():
    known = set()
    for tables in ALL_TABLES:
        known |= {f"{field.name}({tag})" for tag, field in tables.definitions.fields.items()}
        known |= {f"{name}({msg_type})" for msg_type, name in tables.definitions.message_names.items()}
    texts = [area.introduction for area in AREAS]
    texts += [text for one in EXPLANATIONS for text in (one.meaning, one.advice, *(e.sentence for e in one.examples))]
    named = set(re.findall(r"\b[A-Z]\w+\(\w+\)", " ".join(texts)))

    assert "OrderQty(38)" in named
    assert named - known == set()


def nodes(paths):
    return (node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def is_phrase(text):
    return len(re.findall(r"\b[a-z]+\b", text)) >= 4


def test_phrases_that_examples_put_in_blanks_are_those_of_the_source():
    """Such as `is a closing trade; adjust it to opening first`, which the rule words and the sentence does not."""
    patterns = set()
    for node in nodes(path for path in Path(venue.__file__).parent.rglob("*.py") if path.parent != FOLDER):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and is_phrase(node.value):
            patterns.add(re.escape(node.value))
        elif isinstance(node, ast.JoinedStr):
            parts = [part.value if isinstance(part, ast.Constant) else None for part in node.values]
            if len(re.findall(r"[a-z]+", " ".join(filter(None, parts)))) >= 3:
                patterns.add("".join(".*" if part is None else re.escape(part) for part in parts))
    source = re.compile("|".join(patterns))
    calls = [node for node in nodes(FOLDER.glob("*.py")) if isinstance(node, ast.Call)]
    values = [keyword.value for call in calls if isinstance(call.func, ast.Attribute) for keyword in call.keywords]
    phrases = {value.value for value in values if isinstance(value, ast.Constant) and is_phrase(str(value.value))}

    assert len(phrases) > 25
    assert {phrase for phrase in phrases if not source.fullmatch(phrase)} <= NOT_IN_THE_SOURCE
