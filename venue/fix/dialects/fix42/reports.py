"""FIX 4.2 ExecutionReports."""

from collections.abc import Iterator
from functools import lru_cache

from venue.engine.events import Change, OrderReport, Status, TradeKind
from venue.engine.terms import Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, join
from venue.fix.dialects import reports as plain
from venue.fix.dialects.base import Dialect
from venue.fix.dialects.fix42 import orders
from venue.fix.dialects.fix42.narrowing import NEW, STATUS
from venue.fix.dialects.order_terms import BOOK_OR_CANCEL
from venue.fix.timestamps import format_date, format_timestamp
from venue.reference.prices import average_price, format_price, price_text

# ExecTransType(20), where it is not NEW.
_TRANS_TYPES = {Change.QUERIED: STATUS, Change.BUSTED: "1", Change.CORRECTED: "2"}
# The plain ExecTypes that 4.2 lacks. There, ExecType(150) repeats OrdStatus(39).
_TOLD_BY_STATUS = "FGHI"
_EXEC_TYPES = {change: value for change, value in plain.EXEC_TYPES.items() if value not in _TOLD_BY_STATUS}
_PARTIAL_FILL, _FILL, _REPLACED = "1", "2", "5"
# ExecRestatementReason(378): broker option, or partial decline of the quantity.
_RESTATEMENTS = {Change.JOINED_AUCTION: 4, Change.LEFT_AUCTION: 4, Change.TRIGGERED: 4, Change.REDUCED: 5}
_CAPACITY_VALUES = plain.inverse(orders.CAPACITIES)
_AUCTION_WORDS = plain.inverse(orders.AUCTION_WORDS)
_ON_CLOSE_VALUES = plain.inverse(orders.ON_CLOSE)


def order_report(dialect: Dialect, report: OrderReport, request: FixMessage | None) -> Iterator[str]:
    terms, fill, change = report.terms, report.fill, report.change
    status = plain.PENDING.get(change) or plain.STATUS_VALUES[report.status]
    if change is Change.TRADED:
        exec_type = _FILL if report.status is Status.FILLED else _PARTIAL_FILL
    else:
        exec_type = _EXEC_TYPES.get(change, status)
        if change is Change.REPLACED and report.status is Status.NEW:
            status = _REPLACED
    average = format_price(average_price(report.value, report.filled))
    text = (
        f"35=8{SOH}37={report.order_id}{SOH}11={report.client_id}{SOH}"
        f"17={0 if change is Change.QUERIED else report.exec_id}{SOH}20={_TRANS_TYPES.get(change, NEW)}{SOH}"
        f"150={exec_type}{SOH}39={status}{SOH}"
        f"{dialect.instrument_fields(report.instrument)}54={plain.SIDE_VALUES[terms.side]}{SOH}38={terms.quantity}{SOH}"
        f"151={report.open}{SOH}14={report.filled}{SOH}6={average}{SOH}"
        f"60={format_timestamp(report.time_ns)}{SOH}"
    )
    if terms.price is not None:
        text += f"44={format_price(terms.price)}{SOH}"
    if report.previous_client_id:
        text += f"41={report.previous_client_id}{SOH}"
    if fill:
        text += f"31={format_price(fill.price)}{SOH}32={fill.quantity}{SOH}"
        if report.cause or fill.kind is not TradeKind.CONTINUOUS:
            text += f"58={dialect.text(report.cause) or fill.kind}{SOH}"
    elif report.cause or change in _RESTATEMENTS:
        text += join([(tag.EXEC_RESTATEMENT_REASON, _RESTATEMENTS.get(change)), (tag.TEXT, dialect.text(report.cause))])
    text += _standing_terms(terms[3:])
    if report.instrument.legs:
        yield from plain.with_legs(text, dialect, report, order_report)
    else:
        yield text


@lru_cache(maxsize=1024)
def _standing_terms(standing: tuple[object, ...]) -> str:
    """The terms after side, quantity and price. Most of a session's orders share them."""
    terms = Terms._make((Side.BUY, 0, None, *standing))
    kind = plain.TYPE_VALUES[terms.type]
    opening = (tag.TIME_IN_FORCE, "2") in terms.echo
    words = [_AUCTION_WORDS[terms.auction_only]] if terms.auction_only else []
    words += [orders.NON_PERSISTENT] * (not terms.persistent)
    return join(
        [
            (tag.ORD_TYPE, _ON_CLOSE_VALUES.get(kind, kind) if orders.ON_CLOSE_ECHO in terms.echo else kind),
            (tag.STOP_PX, price_text(terms.stop_price)),
            (tag.TIME_IN_FORCE, "2" if opening else plain.VALIDITY_VALUES[terms.validity]),
            (tag.EXPIRE_DATE, format_date(terms.good_till)),
            (tag.TRADING_SESSION_ID, " ".join(words)),
            (tag.EXEC_INST, BOOK_OR_CANCEL if terms.book_or_cancel else None),
            (tag.RULE80_A, _CAPACITY_VALUES[terms.capacity]),
            (tag.POSITION_EFFECT, plain.EFFECT_VALUES[terms.position_effect]),
            (tag.ACCOUNT, terms.account),
            (tag.EXEC_BROKER, terms.trader),
            (tag.CLIENT_ID, terms.client),
            (tag.NO_CONTRA_BROKERS, 1 if terms.contra_firm else None),
            (tag.CONTRA_BROKER, terms.contra_firm),
        ]
    )
