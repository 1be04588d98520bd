"""FIX LF's SecurityDefinition(d), which answers the creation of a strategy."""

from collections.abc import Iterator

from venue.engine.model.events import StrategyDefined
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.reports import echoed, group
from venue.fix.dialects.common.strategies import leg_side
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.reports import instrument_fields
from venue.fix.values import MsgType
from venue.reference.products.prices import price_text

# LegSecurityType(609)
_MULTILEG_LEG = 1
_UNDERLYING_LEG = 2


def strategy_defined(dialect: T7Base, event: StrategyDefined, request: FixMessage | None) -> Iterator[str]:
    instrument = event.instrument
    request_id = printable(event.request_id)
    books = dialect.market.products[instrument.product.symbol].books
    head = [
        (tag.MSG_TYPE, MsgType.SECURITY_DEFINITION),
        (tag.SECURITY_REQ_ID, request_id),
        (tag.SECURITY_RESPONSE_ID, request_id),
        (tag.NUMBER_OF_SECURITIES, sum(1 for book in books if book.instrument.legs and not book.expired)),
    ]
    legs = [
        join(
            [
                (tag.LEG_SYMBOL, leg.instrument.product.symbol),
                (tag.LEG_SECURITY_ID, leg.instrument.id),
                (tag.LEG_SECURITY_TYPE, _MULTILEG_LEG if leg.price is None else _UNDERLYING_LEG),
                (tag.LEG_RATIO_QTY, abs(leg.ratio)),
                (tag.LEG_SIDE, leg_side(leg)),
                (tag.LEG_PRICE, price_text(leg.price)),
            ]
        )
        for leg in instrument.legs
    ]
    by_number = echoed(request, tag.SYMBOL) == str(dialect.segment_id(instrument.product.symbol))
    symbol = echoed(request, tag.SYMBOL) if by_number else None
    yield join(head) + instrument_fields(instrument, symbol) + group(tag.NO_LEGS, legs)
