"""The manual's FIX reference agrees with the dictionaries and with what the venue does."""

import functools
import re
from importlib import import_module
from typing import NamedTuple

import pytest

from tests.support.examples import EXAMPLE, ExampleRun
from tests.support.floor import validated
from tests.support.manual import NAMED, PAGES, dialect_of, message_tables, prose
from venue.fix.codec import SOH, parse
from venue.fix.tags import CHECK_SUM, MATURITY_DAY
from venue.reference.dialects import DIALECTS

PACKAGES = [import_module(f"venue.fix.dialects.{name}") for name in DIALECTS]
# By the name of their dictionary.
TRANSLATORS = {
    translator.tables.name.removesuffix("-any"): translator
    for package in PACKAGES
    for translator in (package.TRANSLATOR, getattr(package, "EXTENDED_TRANSLATOR", package.TRANSLATOR))
}
# Where a dialect has no table for a message, those of these dialects hold, in this order.
FALLS_BACK_ON = {"fix42": ("fix44",), "t7x": ("t7", "fix44")}
TABLES = message_tables()
TAKEN = [table for table in TABLES if table.taken]
EXAMPLE_PAGES = [page for page in PAGES if EXAMPLE.search(page.read_text())]
REFERENCE_PAGES = sorted({table.page for table in TABLES})
READ = [(name, msg_type) for name, dialect in TRANSLATORS.items() for msg_type in dialect.readers]
LOGON = "A"


class Place(NamedTuple):
    """Where a field stands in a message."""

    groups: tuple[int, ...]
    tag: int


def page_name(page):
    return page.name


@functools.cache
def layout(dialect, msg_type):
    """Each field of the message in the dictionary's order, and whether the message or its group's entry needs it."""
    definitions = TRANSLATORS[dialect].tables.definitions
    tags = {field.name: tag for tag, field in definitions.fields.items()}

    def walk(members, groups, needed):
        for member in members:
            if member.is_component:
                yield from walk(definitions.components[member.name], groups, needed and member.required)
            else:
                yield Place(groups, tags[member.name]), needed and member.required
                yield from walk(member.entry, (*groups, tags[member.name]), needed=True)

    return dict(walk(definitions.messages[msg_type] if msg_type else definitions.components["Header"], (), needed=True))


def header_tags(dialect):
    return {place.tag for place in layout(dialect, None)} | {CHECK_SUM}


def places(table, dialect):
    """The table's fields, and whether it calls each required. Another dialect's row counts if this has the field."""
    found = {}
    for row in table.rows:
        place = Place(row.groups, row.tag)
        if dialect_of(row.page) == dialect or place in layout(dialect, table.msg_type):
            found[place] = found.get(place, False) or row.required
    return found


def tables_of(dialect, msg_type, *, taken):
    """The dialect's own tables first."""
    return [
        table
        for name in (dialect, *FALLS_BACK_ON.get(dialect, ()))
        for table in TABLES
        if (table.dialect, table.msg_type, table.taken) == (name, msg_type, taken)
    ]


def main_table(dialect, msg_type):
    """The one whose heading is the message's name and no more."""
    return next((table for table in tables_of(dialect, msg_type, taken=True) if NAMED.fullmatch(table.title)), None)


# Each table in its own dialect, and in those that use it for want of their own.
USES = [(table.dialect, table) for table in TAKEN] + [
    (dialect, table) for dialect, kind in READ if (table := main_table(dialect, kind)) and table.dialect != dialect
]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """Gives the messages of a page's examples, which it runs once."""
    return functools.cache(lambda page: ExampleRun(page, tmp_path_factory.mktemp("demo")).messages)


def sent_in_examples(examples, page, msg_type):
    if msg_type == LOGON:
        # The examples' market has no session layer, so a Logon stands in a plain block.
        return [parse(line.replace("|", SOH) + SOH) for line in re.findall(r"^35=A\|.*", page.read_text(), re.M)]
    return [message.fields for message in examples(page) if message.taken and message.fields[35] == msg_type]


@pytest.mark.parametrize("page", EXAMPLE_PAGES, ids=page_name)
def test_examples_get_the_answers_that_they_show(page, examples):
    assert examples(page)


@pytest.mark.parametrize("page", [page for page in REFERENCE_PAGES if page in EXAMPLE_PAGES], ids=page_name)
def test_the_tables_have_every_field_of_the_examples_and_of_their_whole_answers(page, examples):
    for dialect, taken, fields in examples(page):
        tables = tables_of(dialect, fields[35], taken=taken)
        listed = {row.tag for table in tables for row in table.rows} | header_tags(dialect)
        if dialect == "fix42":
            # Its page says once that every instrument has this.
            listed.add(MATURITY_DAY)

        assert set(fields) - listed == set(), fields


@pytest.mark.parametrize(("dialect", "msg_type"), READ)
def test_every_message_that_a_dialect_reads_has_a_table_and_an_example(dialect, msg_type, examples):
    table = main_table(dialect, msg_type)
    assert table

    # FIX 4.2 shares tables with FIX 4.4, but shows its own answers.
    page = table.page.with_name("fix42.md") if dialect == "fix42" else table.page
    assert sent_in_examples(examples, page, msg_type)


@pytest.mark.parametrize("table", TABLES, ids=str)
def test_a_table_has_only_fields_of_its_message_each_in_its_group(table):
    known = layout(table.dialect, table.msg_type).keys() | layout(table.dialect, None).keys()

    assert places(table, table.dialect).keys() - known == set()


@pytest.mark.parametrize("table", TAKEN, ids=str)
def test_a_group_starts_with_its_first_field_and_keeps_the_dictionarys_order(table):
    listed = places(table, table.dialect)
    for groups in {place.groups for place in listed} - {()}:
        entry = [place for place in layout(table.dialect, table.msg_type) if place.groups == groups]

        assert entry[0] in listed
        assert [place for place in listed if place.groups == groups] == [place for place in entry if place in listed]


@pytest.mark.parametrize(("dialect", "table"), USES, ids=str)
def test_a_table_requires_all_that_the_dictionary_requires(dialect, table):
    listed = places(table, dialect)
    groups_listed = {place.groups for place in listed}
    needed = [place for place, required in layout(dialect, table.msg_type).items() if required]

    assert [place for place in needed if place.groups in groups_listed and not listed.get(place)] == []


@pytest.mark.parametrize(("dialect", "table"), USES, ids=str)
def test_a_message_of_only_the_required_rows_gets_no_session_reject(dialect, table, examples):
    """The rows give the fields and their order, and the page's examples the values. Each group gets one entry."""
    values = {}
    for message in sent_in_examples(examples, table.page, table.msg_type):
        values = dict(message) | values
    listed = places(table, dialect)
    counters = {counter for place in listed for counter in place.groups}
    required = {place.tag for place in listed if listed[place]}
    chosen = [place for place in listed if listed[place] and required.issuperset(place.groups)]
    filled = {counter for place in chosen for counter in place.groups}
    pairs = [(tag, int(tag in filled) if tag in counters else values[tag]) for _, tag in chosen]

    # This is the validation by QuickFIX whose failure the server answers with a Reject(3).
    message = validated(
        TRANSLATORS[dialect].tables, "".join(f"{t}={v}{SOH}" for t, v in [(35, table.msg_type), *pairs])
    )

    assert message[35] == table.msg_type


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_application_message_of_a_dictionary_has_a_table(dialect):
    # The session messages are FIX's own. CrossOrderCancelReplaceRequest(t) has a layout, but is not taken.
    # Nor does the venue take or send these of T7.
    without_table = set("012345t") | {"U6", "UCB", "U34", "U35"}
    covered = TRANSLATORS[dialect].tables.definitions.messages.keys() - without_table
    described = {table.msg_type for table in TABLES if table.dialect in (dialect, *FALLS_BACK_ON.get(dialect, ()))}

    assert covered - described == set()


@functools.cache
def real_names():
    # No message of ours has this field of FIX 4.4, but the wire log masks it.
    names = {("NewPassword", "925")}
    for translator in TRANSLATORS.values():
        definitions = translator.tables.definitions
        names |= {(field.name, str(tag)) for tag, field in definitions.fields.items()}
        names |= {(name + plural, kind) for kind, name in definitions.message_names.items() for plural in ("", "s")}
    return names


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_every_name_is_that_of_its_tag_or_message(page):
    without_code = re.sub(r"^```python\n.*?^```", "", page.read_text(), flags=re.S | re.M)

    assert set(NAMED.findall(without_code)) - real_names() == set()


@pytest.mark.parametrize("page", REFERENCE_PAGES, ids=page_name)
def test_the_reference_gives_no_value_to_a_bare_tag(page):
    assert re.findall(r"\b\d+=\w+", re.sub(r"`[^`]*`", "", prose(page))) == []
