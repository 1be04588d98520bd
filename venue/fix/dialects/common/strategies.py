"""Creating a strategy in plain FIX: SecurityDefinitionRequest(c), answered by SecurityDefinition(d)."""

from collections.abc import Iterator

from venue.engine.model.commands import CreateStrategy
from venue.engine.model.events import Rejected, StrategyDefined
from venue.engine.model.terms import Side
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.instrument_traits import STRATEGY_KINDS
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import SIDE_VALUES, echoed, group, named_instrument
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument, Leg, PutCall
from venue.reference.products.prices import format_price, price_text

# SecurityRequestType(321): the two that ask for the identity of what the message describes.
_CREATE = {"0": None, "1": None}
# SecurityResponseType(323)
_AS_ASKED = 1
_REVISED = 2
_REJECTED = 5
_CFI_CODES = {None: "FXXXXX", PutCall.CALL: "OCXXXX", PutCall.PUT: "OPXXXX"}


def create_strategy(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    request_id = reading.id(tag.SECURITY_REQ_ID)
    legs = reading.legs()
    reading.choice(tag.SECURITY_REQUEST_TYPE, _CREATE, None)
    kind = reading.choice(tag.SECURITY_SUB_TYPE, STRATEGY_KINDS, None)
    return [CreateStrategy(session=dialect.session, request_id=request_id, legs=legs, kind=kind, flaw=reading.flaw)]


def strategy_defined(dialect: Dialect, event: StrategyDefined, request: FixMessage | None) -> Iterator[str]:
    instrument = event.instrument
    head = _definition(printable(event.request_id), _AS_ASKED if event.as_asked else _REVISED)
    names = join([(tag.SECURITY_SUB_TYPE, instrument.strategy), (tag.SECURITY_DESC, instrument.name)])
    yield head + dialect.instrument_fields(instrument) + names + leg_group(dialect, instrument)


def strategy_reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    head = _definition(echoed(request, tag.SECURITY_REQ_ID), _REJECTED)
    yield head + named_instrument(dialect, None, request) + join([(tag.TEXT, dialect.text(rejected.refusal))])


def _definition(request_id: str, response: int) -> str:
    ids = [(tag.SECURITY_REQ_ID, request_id), (tag.SECURITY_RESPONSE_ID, request_id)]
    return join([(tag.MSG_TYPE, MsgType.SECURITY_DEFINITION), *ids, (tag.SECURITY_RESPONSE_TYPE, response)])


def leg_group(dialect: Dialect, instrument: Instrument) -> str:
    return group(tag.NO_LEGS, [_leg(dialect, leg) for leg in instrument.legs])


def leg_side(leg: Leg) -> str:
    return SIDE_VALUES[Side.BUY if leg.ratio > 0 else Side.SELL]


def _leg(dialect: Dialect, leg: Leg) -> str:
    """The stock group has no LegPrice, so a fixed price is told in the description."""
    one = leg.instrument
    return join(
        [
            (tag.LEG_SYMBOL, one.product.symbol),
            (tag.LEG_SECURITY_ID, one.id),
            (tag.LEG_SECURITY_ID_SOURCE, dialect.id_source),
            (tag.LEG_CFI_CODE, _CFI_CODES[one.put_call]),
            (tag.LEG_MATURITY_MONTH_YEAR, one.maturity),
            (tag.LEG_STRIKE_PRICE, price_text(one.strike)),
            (tag.LEG_SECURITY_DESC, None if leg.price is None else f"{one.name} at {format_price(leg.price)}"),
            (tag.LEG_RATIO_QTY, abs(leg.ratio)),
            (tag.LEG_SIDE, leg_side(leg)),
        ]
    )
