"""The ExecutionReport(8) of FIX 4.2."""

from collections.abc import Sequence

from venue.engine.model.events import Change, OrderReport, Status, TradeKind
from venue.engine.model.terms import Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.fast_paths import cached_terms_writer, report_head
from venue.fix.dialects.common.order_states import PENDING_SETS, highest, ord_status
from venue.fix.dialects.common.order_terms import AT_THE_OPENING, BOOK_OR_CANCEL
from venue.fix.dialects.fix42 import orders
from venue.fix.timestamps import format_date
from venue.fix.values import ExecTransType, ExecType, OrdStatus
from venue.reference.products.prices import price_text

_TRANS_TYPES = {
    Change.QUERIED: ExecTransType.STATUS,
    Change.BUSTED: ExecTransType.CANCEL,
    Change.CORRECTED: ExecTransType.CORRECT,
}
# FIX 4.2 wants these in every report but a status.
NO_FILL = ((tag.LAST_PX, "0"), (tag.LAST_QTY, "0"))
_FILL_OR_STATUS = (Change.TRADED, *_TRANS_TYPES)
# ExecRestatementReason(378): broker option, or partial decline of the quantity.
_RESTATEMENTS = {Change.JOINED_AUCTION: 4, Change.LEFT_AUCTION: 4, Change.TRIGGERED: 4, Change.REDUCED: 5}
_CAPACITY_VALUES = plain.inverse(orders.CAPACITIES)
_AUCTION_WORDS = plain.inverse(orders.AUCTION_WORDS)
_ON_CLOSE_VALUES = plain.inverse(orders.ON_CLOSE)


def order_report(dialect: Dialect, report: OrderReport, request: FixMessage | None) -> Sequence[str]:
    change = report.change
    text = report_head(report, plain.exec_id_of(report), _STATE_FIELDS[change, report.status, report.pending])
    if fill := report.fill:
        if report.cause or fill.kind is not TradeKind.CONTINUOUS:
            text += join([(tag.TEXT, dialect.text(report.cause) or fill.kind)])
    elif report.cause or change in _RESTATEMENTS:
        text += join([(tag.EXEC_RESTATEMENT_REASON, _RESTATEMENTS.get(change)), (tag.TEXT, dialect.text(report.cause))])
    text += dialect.instrument_fields(report.instrument) + _terms_fields(report.terms)
    return list(plain.with_legs(text, dialect, report, order_report)) if report.instrument.legs else (text,)


def _state_fields(change: Change, status: Status, pending: frozenset[Change]) -> str:
    state = ord_status(status, pending)
    exec_type = plain.EXEC_TYPES[change]
    if change is Change.TRADED:
        exec_type = ExecType.FILL if status is Status.FILLED else ExecType.PARTIAL_FILL
    elif change is Change.QUERIED:
        exec_type = ExecType(state)
    elif change in (Change.BUSTED, Change.CORRECTED):
        exec_type = ExecType(ord_status(status))
    elif change is Change.REPLACED:
        state = highest(state, OrdStatus.REPLACED)
    return join(
        [
            (tag.EXEC_TRANS_TYPE, _TRANS_TYPES.get(change, ExecTransType.NEW)),
            (tag.EXEC_TYPE, exec_type),
            (tag.ORD_STATUS, state),
            *(() if change in _FILL_OR_STATUS else NO_FILL),
        ]
    )


_STATE_FIELDS = {
    (change, status, pending): _state_fields(change, status, pending)
    for change in Change
    for status in Status
    for pending in PENDING_SETS
}


def other_terms(terms: Terms) -> str:
    """All terms but side, quantity and price."""
    kind = plain.TYPE_VALUES[terms.type]
    opening = (tag.TIME_IN_FORCE, AT_THE_OPENING) in terms.echo
    words = [_AUCTION_WORDS[terms.auction_only]] if terms.auction_only else []
    if not terms.persistent:
        words.append(orders.NON_PERSISTENT)
    return join(
        [
            (tag.ORD_TYPE, _ON_CLOSE_VALUES.get(kind, kind) if orders.ON_CLOSE_ECHO in terms.echo else kind),
            (tag.STOP_PX, price_text(terms.stop_price)),
            (tag.TIME_IN_FORCE, AT_THE_OPENING if opening else plain.VALIDITY_VALUES[terms.validity]),
            (tag.EXPIRE_DATE, format_date(terms.good_till)),
            (tag.TRADING_SESSION_ID, " ".join(words)),
            (tag.EXEC_INST, BOOK_OR_CANCEL if terms.book_or_cancel else None),
            (tag.RULE80_A, _CAPACITY_VALUES[terms.capacity]),
            (tag.POSITION_EFFECT, plain.EFFECT_VALUES[terms.position_effect]),
            (tag.ACCOUNT, terms.account),
            (tag.EXEC_BROKER, terms.trader),
            (tag.CLIENT_ID, terms.client),
            (tag.CLEARING_FIRM, terms.take_up_firm),
            (tag.NO_CONTRA_BROKERS, 1 if terms.contra_firm else None),
            (tag.CONTRA_BROKER, terms.contra_firm),
        ]
    )


_terms_fields = cached_terms_writer(other_terms)
