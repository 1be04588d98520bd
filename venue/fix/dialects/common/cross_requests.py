"""What the dialects share about a cross entered as one request, which CrossRequestType(28771) tells from an Improve."""

from venue.engine.model.terms import Terms
from venue.fix import tags as tag
from venue.fix.dialects.common.reading import Reading
from venue.reference.codes import catalogue

# CrossRequestType(28771)
TIMED_CROSS = "1"
IMPROVE = "2"
# CrossType(549)
IMMEDIATE_CROSS = "2"
CROSS_THAT_RESTS = "3"
# In the echo of its orders, since a CrossID(548) alone means an Improve.
TIMED_CROSS_MARK = (tag.CROSS_REQUEST_TYPE, TIMED_CROSS)


def asks_for_timed_cross(reading: Reading) -> bool:
    return reading.choice(tag.CROSS_REQUEST_TYPE, {TIMED_CROSS: True, IMPROVE: False}, False)


def read_rests(reading: Reading) -> bool:
    return reading.choice(tag.CROSS_TYPE, {IMMEDIATE_CROSS: False, CROSS_THAT_RESTS: True}, False)


def refuse_furthest_price(reading: Reading) -> None:
    if tag.MAXIMUM_PRICE in reading.fields:
        other = "MaximumPrice(28773), which is for an Improve"
        reading.note_flaw(catalogue.BAD_COMBINATION(one="a cross entered as one request", other=other))


def is_timed_cross(terms: Terms) -> bool:
    return terms.cross_id is not None and TIMED_CROSS_MARK in terms.echo
