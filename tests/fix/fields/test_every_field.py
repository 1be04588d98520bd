"""Each field and listed value of each request changes what the venue does, is refused, or is in the manual's list."""

import functools

import pytest

from tests.fix.fields.listed import DEFAULTS, EVERYWHERE, FIELD_ROWS, PAGE, VALUE_ROWS, label
from tests.fix.fields.market import open_floor
from tests.fix.fields.probing import findings_of
from tests.fix.fields.requests import REQUESTS

findings = functools.cache(findings_of)


@functools.cache
def dialects():
    return open_floor().exchange.dialects


def rows_for(request, rows):
    return [row for row in rows if row.applies_to(dialects()[request.session].session.dialect, request.name)]


def field_faults(request):
    listed = {tag for row in rows_for(request, FIELD_ROWS) for tag in row.tags}
    for tag, found in findings(request).items():
        is_listed = not listed.isdisjoint((tag, *found.groups))
        if is_listed and found.has_effect:
            yield f"{label(tag)} has an effect, but {PAGE.name} lists it"
        elif not (is_listed or found.has_effect):
            yield f"{label(tag)} is ignored: read it, refuse it, or list it in {PAGE.name}"


def value_faults(request):
    rows = rows_for(request, VALUE_ROWS)
    for tag, found in findings(request).items():
        if not found.has_effect:
            continue
        listed = {value for row in rows if tag in row.tags for value in row.values_among(found.values)}
        for value in sorted(listed.difference(*found.alike)):
            yield f"{label(tag)}={value} has an effect of its own, but {PAGE.name} lists it"
        for alike in found.alike:
            # None is the field's absence, which a default may resemble. Otherwise one of them has the meaning.
            rest = {value for value in alike - listed if None not in alike or (tag, value) not in DEFAULTS}
            if len(rest) > 1:
                yield f"{label(tag)} is the same with {sorted(map(str, rest))}: tell them apart, or list them"


def test_every_field_and_value_is_honoured_refused_or_listed():
    """One test for all requests, so that the run's workers do not each repeat the probing."""
    faults = [
        f"{request}: {fault}" for request in REQUESTS for fault in (*field_faults(request), *value_faults(request))
    ]
    faults += stale_entries()

    assert not faults, "\n".join(faults)


def stale_entries():
    """What the page names, though no request has it."""
    seen = [(request, tag, found) for request in REQUESTS for tag, found in findings(request).items()]
    tags = {one for _, tag, found in seen for one in (tag, *found.groups)}
    names = {request.name for request in REQUESTS}
    resemble_absence = {(tag, value) for _, tag, found in seen for one in found.alike if None in one for value in one}
    rows = (*FIELD_ROWS[1:], *VALUE_ROWS)
    yield from (f"{label(tag)} is in no request" for tag in EVERYWHERE.union(*(row.tags for row in rows)) - tags)
    yield from (f"there is no request {name!r}" for row in rows for _, name in row.places if name not in names)
    yield from (f"{value} is no default of {label(tag)}" for tag, value in DEFAULTS - resemble_absence)


@pytest.mark.parametrize("session", ["ALPHA", "OLD", "LF", "LFX"])
def test_every_message_that_a_dialect_reads_has_a_sample(session):
    dialect = dialects()[session]
    sampled = {request.msg_type for request in REQUESTS if dialects()[request.session].tables is dialect.tables}

    assert sampled == set(dialect.readers)
