"""What FIX LF sends about orders: ExecutionReport(8), OrderMassActionReport(UBZ), and the daily restatement."""

from collections.abc import Iterable, Iterator

from venue.engine.model.book import Place
from venue.engine.model.events import Fill, OrderReport, Status, TradeKind
from venue.engine.model.terms import Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common import order_terms as wire
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.common.base import MULTILEG
from venue.fix.dialects.common.clearing_data import FREE_TEXTS, values_in
from venue.fix.dialects.common.instrument_traits import FUTURES_SPREAD, PRODUCT_COMPLEXES, SIMPLE_INSTRUMENT
from venue.fix.dialects.common.order_states import ord_status
from venue.fix.dialects.common.reports import echoed, group, inverse
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.clip_ids import client_ids
from venue.fix.dialects.t7.flows import Restatement, Step
from venue.fix.dialects.t7.parties import parties
from venue.fix.dialects.t7.trade_ids import side_trade_id
from venue.fix.dialects.t7.values import (
    CAPACITIES,
    ID_SOURCE,
    LEG_BOOKING,
)
from venue.fix.timestamps import format_date
from venue.fix.values import ExecType, MsgType
from venue.reference.products.contracts import Instrument, StrategyKind
from venue.reference.products.prices import format_price, price_text

CAPACITY_VALUES = inverse(CAPACITIES)
_COMPLEX_VALUES = inverse(PRODUCT_COMPLEXES)
_SPREAD_LEGS = 2
_SCOPE_VALUES = inverse(wire.SELF_MATCH_SCOPES)
# MatchInst(1625)
_DO_NOT_MATCH = 2
# LastLiquidityInd(851)
_ADDED = 1
_REMOVED = 2
_AUCTION = 4
_TRIGGERED_LIQUIDITY: dict[int, int] = {
    Restatement.STOP_TRIGGERED: 5,
    Restatement.OCO_TRIGGERED: 6,
    Restatement.MARKET_TRIGGERED: 7,
}
# MatchType(574)
_MATCH_TYPES = {TradeKind.AUCTION: 7, TradeKind.IMPROVE: 13}
_MATCHED_INCOMING = 4
_MATCHED_RESTING = 11
# TradSesEvent(1368) and TradSesStatus(340)
_END_OF_RESTATEMENT = 103
_OPEN = 2


def instrument_fields(instrument: Instrument, symbol: str | None = None) -> str:
    """`symbol` is what the client called the product."""
    named = [(tag.SYMBOL, symbol or instrument.product.symbol), (tag.SECURITY_ID, instrument.id)]
    named += [(tag.SECURITY_ID_SOURCE, ID_SOURCE), (tag.PRODUCT_COMPLEX, product_complex(instrument))]
    return join([*named, (tag.SECURITY_TYPE, MULTILEG if instrument.strategy else None)])


def product_complex(instrument: Instrument) -> str:
    if instrument.strategy is None:
        return SIMPLE_INSTRUMENT
    spread = instrument.strategy is StrategyKind.STANDARD_FUTURES and len(instrument.legs) == _SPREAD_LEGS
    return FUTURES_SPREAD if spread else _COMPLEX_VALUES[instrument.strategy]


def leg_booking(report: OrderReport, leg: Instrument) -> tuple[str | None, str]:
    """The account and position effect that the order gave for this leg, or else its own."""
    terms = report.terms
    position = [one.instrument for one in report.instrument.legs].index(leg)
    accounts, effects = (values_in(terms.echo, number) for number in LEG_BOOKING)
    account = accounts[position] if position < len(accounts) else None
    effect = effects[position] if position < len(effects) else plain.EFFECT_VALUES[terms.effect_in(leg)]
    return account or terms.account, effect


def handling_instruction(terms: Terms) -> str | None:
    """CustOrderHandlingInst(1031) is one character. A longer one is taken, but cannot be sent back."""
    value = dict(terms.echo).get(tag.CUST_ORDER_HANDLING_INST, "")
    return value if len(value) == 1 else None


def _leg_executions(report: OrderReport) -> Iterator[str]:
    for exec_id, leg in plain.leg_reports(report):
        assert leg.fill is not None
        yield join(
            [
                (tag.LEG_SYMBOL, leg.instrument.product.symbol),
                (tag.LEG_SECURITY_ID, leg.instrument.id),
                *zip(LEG_BOOKING, leg_booking(report, leg.instrument), strict=True),
                (tag.LEG_LAST_PX, format_price(leg.fill.price)),
                (tag.LEG_LAST_QTY, leg.fill.quantity),
                (tag.LEG_EXEC_ID, side_trade_id(exec_id)),
                (tag.LEG_SIDE, plain.SIDE_VALUES[leg.terms.side]),
            ]
        )


def execution_report(dialect: T7Base, step: Step, exec_id: object = None) -> str:
    report = step.report
    terms = step.report.terms
    fill = step.report.fill
    echo = dict(terms.echo)
    cl_ord_id, orig_cl_ord_id = client_ids(report) if terms.cross_id else (report.cl_ord_id, report.orig_cl_ord_id)
    fields = [
        (tag.MSG_TYPE, MsgType.EXECUTION_REPORT),
        (tag.ORDER_ID, report.order_id),
        (tag.CL_ORD_ID, cl_ord_id),
        (tag.ORIG_CL_ORD_ID, orig_cl_ord_id),
        (tag.EXEC_ID, exec_id or plain.exec_id_of(report)),
        (tag.EXEC_TYPE, step.exec_type),
        (tag.ORD_STATUS, _ord_status(report)),
        (tag.EXEC_RESTATEMENT_REASON, step.reason),
        (tag.LEAVES_QTY, report.open),
        (tag.CUM_QTY, report.filled),
        (tag.CROSSED_INDICATOR, 1 if step.self_matched else None),
        (tag.TRIGGERED, 1 if step.reason in (Restatement.STOP_TRIGGERED, Restatement.OCO_TRIGGERED) else None),
        (tag.U_TRANSACT_TIME, report.time_ns),
        *((number, echo.get(number)) for number in (*FREE_TEXTS, tag.COMPLIANCE_TEXT)),
        (tag.CUST_ORDER_HANDLING_INST, handling_instruction(terms)),
    ]
    if terms.self_match_scope and dialect.may_send(MsgType.EXECUTION_REPORT, tag.SELF_MATCH_PREVENTION_INSTRUCTION):
        fields.append((tag.SELF_MATCH_PREVENTION_INSTRUCTION, _SCOPE_VALUES[terms.self_match_scope]))
    if fill:
        fields += [
            (tag.LAST_PX, format_price(fill.price)),
            (tag.LAST_QTY, fill.quantity),
            (tag.SECONDARY_EXEC_ID, report.exec_id),
            (tag.TRD_MATCH_ID, fill.trade_id),
            (tag.MATCH_TYPE, match_type(fill)),
            (tag.LAST_LIQUIDITY_IND, _TRIGGERED_LIQUIDITY.get(step.reason) or liquidity(fill)),
        ]
    instrument = instrument_fields(report.instrument, echo.get(tag.SYMBOL))
    if fill and fill.legs:
        instrument += group(tag.NO_LEGS, list(_leg_executions(report)))
    return join(fields) + instrument + _terms(terms) + parties(report.session, terms)


def _ord_status(report: OrderReport) -> str:
    """T7 has no value for an order that has expired."""
    return ord_status(Status.CANCELLED if report.status is Status.EXPIRED else report.status, report.pending)


def _terms(terms: Terms) -> str:
    instructions = [wire.PERSISTENT if terms.persistent else wire.NON_PERSISTENT]
    if terms.book_or_cancel:
        instructions.append(wire.BOOK_OR_CANCEL)
    self_match = []
    # Another dialect's self-match id may be text, which this field cannot hold.
    if terms.self_match_id is not None and terms.self_match_id.isdigit():
        self_match.append(join([(tag.MATCH_INST, _DO_NOT_MATCH), (tag.MATCH_INST_CROSS_ID, terms.self_match_id)]))
    return join(
        [
            (tag.SIDE, plain.SIDE_VALUES[terms.side]),
            (tag.ORDER_QTY, terms.quantity),
            (tag.PRICE, price_text(terms.price)),
            *plain.type_and_validity(terms, plain.VALIDITY_VALUES[terms.validity]),
            (tag.EXEC_INST, " ".join(instructions)),
            (tag.TRADING_CAPACITY, CAPACITY_VALUES[terms.capacity]),
            (tag.POSITION_EFFECT, plain.EFFECT_VALUES[terms.position_effect]),
            (tag.ACCOUNT, terms.account),
        ]
    ) + group(tag.NO_MATCH_INST, self_match)


def match_type(fill: Fill) -> int:
    return _MATCH_TYPES.get(fill.kind) or (_MATCHED_INCOMING if fill.incoming else _MATCHED_RESTING)


def liquidity(fill: Fill) -> int:
    return _AUCTION if fill.kind is TradeKind.AUCTION else _REMOVED if fill.incoming else _ADDED


def mass_action_answer(number: int, deferred: tuple[tuple[int, str], ...], request: FixMessage) -> str:
    """One summary, with the orders that it has not deleted."""
    echoes = (tag.CL_ORD_ID, tag.SYMBOL, tag.SECURITY_ID, tag.SECURITY_ID_SOURCE, tag.SIDE, tag.PRICE)
    head = [
        (tag.MSG_TYPE, MsgType.ORDER_MASS_ACTION_REPORT),
        (tag.MASS_ACTION_REPORT_ID, f"M{number}"),
        (tag.MASS_ACTION_REASON, 0),
    ]
    return join([*head, *((one, echoed(request, one)) for one in echoes)]) + _not_affected(deferred)


def _not_affected(orders: Iterable[tuple[int, str | None]]) -> str:
    entries = [
        join([(tag.NOT_AFFECTED_ORDER_ID, order_id), (tag.NOT_AFF_ORIG_CL_ORD_ID, cl_ord_id)])
        for order_id, cl_ord_id in orders
    ]
    return group(tag.NO_NOT_AFFECTED_ORDERS, entries)


def mass_action_notice(
    first: OrderReport,
    reason: int,
    spared: Iterable[tuple[int, str | None]],
    *,
    one_instrument: bool,
    non_persistent_only: bool,
) -> str:
    """A deletion that the session did not ask for."""
    instrument = first.instrument
    fields = [
        (tag.MSG_TYPE, MsgType.ORDER_MASS_ACTION_REPORT),
        (tag.MASS_ACTION_REPORT_ID, first.exec_id),
        (tag.MASS_ACTION_REASON, reason),
        (tag.U_EXEC_INST, wire.NON_PERSISTENT if non_persistent_only else f"{wire.PERSISTENT} {wire.NON_PERSISTENT}"),
    ]
    product = join([(tag.SYMBOL, instrument.product.symbol)])
    return join(fields) + (instrument_fields(instrument) if one_instrument else product) + _not_affected(spared)


def restatement(dialect: T7Base, symbol: str) -> list[str]:
    """Every order that has come into the product's new day, then the event that says so."""
    market = dialect.market
    state = dialect.market.products[symbol]
    live = market.register(dialect.session).live
    # A side of a cross gets its first ExecutionReport(8) when it enters the book.
    orders = [order for order in live if order.book.product_state is state and order.place is not Place.CROSS]
    reports = [
        execution_report(
            dialect, Step(market.status_of(order), ExecType.RESTATED, Restatement.RESTATED), f"D{state.day}.{order.id}"
        )
        for order in orders
    ]
    end = [
        (tag.MSG_TYPE, MsgType.TRADING_SESSION_STATUS),
        (tag.TRADING_SESSION_ID, wire.DAY_SESSION),
        (tag.TRAD_SES_EVENT, _END_OF_RESTATEMENT),
        (tag.TRAD_SES_STATUS, _OPEN),
        (tag.MARKET_SEGMENT_ID, dialect.segment_id(symbol)),
        (tag.U_TRANSACT_TIME, market.now_ns),
        (tag.U_TRADE_DATE, format_date(market.today)),
    ]
    return [*reports, join(end)]
