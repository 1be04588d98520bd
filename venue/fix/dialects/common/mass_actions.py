"""OrderMassCancelRequest(q), answered by OrderMassCancelReport(r); and the exchange's notices as News(B)."""

from collections.abc import Iterator

from venue.engine.model.commands import MassCancel
from venue.engine.model.events import MassCancelled, Notice, Rejected
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.order_terms import refuse_other_session
from venue.fix.dialects.common.reading import NO_SYMBOL, SIDES, Reading
from venue.fix.dialects.common.reports import NO_ORDER_ID, echoed, group
from venue.fix.timestamps import format_timestamp
from venue.fix.values import MsgType

# MassCancelRequestType(530)
_INSTRUMENT = "1"
_UNDERLYING = "2"
_PRODUCT = "3"
_SESSION = "6"
_ALL = "7"
_SCOPES = {scope: scope for scope in (_INSTRUMENT, _UNDERLYING, _PRODUCT, _SESSION, _ALL)}
# MassCancelResponse(531)
_REJECTED = "0"
# MassCancelRejectReason(532)
_NOT_SUPPORTED = 0
_OTHER = 99


def mass_cancel(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    cl_ord_id = reading.id(tag.CL_ORD_ID)
    side = reading.choice(tag.SIDE, SIDES, None)
    scope = reading.choice(tag.MASS_CANCEL_REQUEST_TYPE, _SCOPES, _ALL)
    symbol = None
    if scope in (_UNDERLYING, _PRODUCT):
        symbol = reading.text(tag.UNDERLYING_SYMBOL if tag.UNDERLYING_SYMBOL in message else tag.SYMBOL)
        if symbol is None:
            reading.missing(tag.SYMBOL, "a mass cancel for a product")
        elif message.get(tag.SYMBOL, symbol) not in (symbol, NO_SYMBOL):
            reading.contradiction(f"UnderlyingSymbol(311) {symbol}", "another product in Symbol(55)")
    trading_session = reading.text(tag.TRADING_SESSION_ID)
    if scope == _SESSION and trading_session in dialect.market.products and not dialect.is_lenient:
        # Each product is a trading session, named by its symbol.
        symbol = trading_session
    else:
        refuse_other_session(reading, trading_session)
    instrument = reading.instrument() if scope == _INSTRUMENT else None
    return [
        MassCancel(
            session=dialect.session,
            cl_ord_id=cl_ord_id,
            symbol=symbol,
            instrument=instrument,
            side=side,
            flaw=reading.flaw,
        )
    ]


def _report(request: FixMessage, order_id: str, response: str, time_ns: int) -> str:
    echoes = (tag.CL_ORD_ID, tag.MASS_CANCEL_REQUEST_TYPE, tag.SYMBOL, tag.SECURITY_ID, tag.SIDE)
    return join(
        [
            (tag.MSG_TYPE, MsgType.ORDER_MASS_CANCEL_REPORT),
            (tag.ORDER_ID, order_id),
            (tag.MASS_CANCEL_RESPONSE, response),
            *((number, echoed(request, number)) for number in echoes),
            (tag.TRANSACT_TIME, format_timestamp(time_ns)),
        ]
    )


def mass_cancelled(dialect: Dialect, event: MassCancelled, request: FixMessage | None) -> Iterator[str]:
    if request:
        text = f"{len(event.deferred)} of them are deferred, and meet the book first" if event.deferred else None
        head = _report(request, f"M{event.number}", request[tag.MASS_CANCEL_REQUEST_TYPE], event.time_ns)
        yield head + join([(tag.TOTAL_AFFECTED_ORDERS, event.orders), (tag.TEXT, text)])


def mass_cancel_reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    scope = request[tag.MASS_CANCEL_REQUEST_TYPE]
    code = rejected.refusal.code
    # The reasons for an unknown security, underlying and product have the numbers of those scopes.
    reason = scope if code == "UNKNOWN_INSTRUMENT" else _OTHER if scope in _SCOPES else _NOT_SUPPORTED
    details = [(tag.MASS_CANCEL_REJECT_REASON, reason), (tag.TEXT, dialect.text(rejected.refusal))]
    yield _report(request, NO_ORDER_ID, _REJECTED, rejected.time_ns) + join(details)


def notice(dialect: Dialect, event: Notice | StopChanged | BreachChanged, request: FixMessage | None) -> Iterator[str]:
    head = [
        (tag.MSG_TYPE, MsgType.NEWS),
        (tag.ORIG_TIME, format_timestamp(event.time_ns)),
        (tag.HEADLINE, event.cause.code),
    ]
    yield join(head) + group(tag.NO_LINES_OF_TEXT, [join([(tag.TEXT, dialect.text(event.cause))])])
