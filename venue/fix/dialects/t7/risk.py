"""Risk limits and the stop button: UCL and its answer UCM, and the notices UCR, UDI and UCZ."""

from collections.abc import Iterator

from venue.engine.model.market import Refused
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import find_product
from venue.engine.rules.risk.state import clearer_of, stopped_by
from venue.engine.rules.risk.usage import Direction, Usage, usages
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import UNSUPPORTED_MESSAGE_TYPE, Request
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import echoed, group, party_group
from venue.fix.dialects.t7.base import T7Base
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.risk import Authority

_MARKET = "XEUR"
_PROPRIETARY_CODE = "D"
# PartyRole(452) and its like
_CLEARING_FIRM = "4"
_EXECUTING_UNIT = "59"
_SETTERS = {Authority.FIRM: _EXECUTING_UNIT, Authority.CLEARER: _CLEARING_FIRM, Authority.EXCHANGE: "22"}
# RequestingPartyRole(1660), with the ids that T7's binary interface has for a participant and for T7 itself.
_REQUESTED_BY = {"7": "1", "16": "2"}
# RiskLimitType(1530)
_LIMIT_TYPES = {Direction.LONG: 4, Direction.SHORT: 5}
# RiskLimitPlatform(1533)
_ON_BOOK = "0"
# PartyActionType(2329)
_HALT_TRADING = 1
_REINSTATE = 2
# PartyDetailStatus(1672)
_ACTIVE = 0
_SUSPENDED = 1
# ListUpdateAction(1324)
_ADD = "A"
_DELETE = "D"
# RiskLimitAction(1767)
_REJECT = 2
# OrderDeletionInstruction(25272)
_DELETES_ORDERS = 1


def limits_request(dialect: T7Base, message: FixMessage) -> list[Request]:
    """PartyRiskLimitsRequest(UCL). Without limits, the answer has the firm alone."""
    if dialect.as_first_released:
        refusal = catalogue.UNSUPPORTED_MESSAGE(what="the venue does not take PartyRiskLimitsRequest(UCL)")
        return [dialect.business_reject(message, refusal, UNSUPPORTED_MESSAGE_TYPE)]
    reading = Reading(dialect, message)
    dialect.trader(reading, reading.parties())
    reading.id(tag.RISK_LIMIT_REQUEST_ID)
    reading.choice(tag.RISK_LIMIT_PLATFORM, {_ON_BOOK: _ON_BOOK}, _ON_BOOK)
    if tag.RISK_LIMIT_GROUP in message:
        reading.not_emulated(tag.RISK_LIMIT_GROUP, "the limits of a group of users")
    segment = echoed(message, tag.MARKET_SEGMENT_ID) or ""
    market = dialect.market
    try:
        if reading.flaw:
            raise Refused(reading.flaw)
        symbol = find_product(market, dialect.by_segment(InstrumentRef(symbol=segment)).symbol or "").product.symbol
    except Refused as refused:
        return [dialect.refuse(message, refused.refusal)]

    firm = dialect.session.firm
    detail = [
        (tag.PARTY_DETAIL_ID, firm),
        (tag.PARTY_DETAIL_ID_SOURCE, _PROPRIETARY_CODE),
        (tag.PARTY_DETAIL_ROLE, _EXECUTING_UNIT),
        (tag.PARTY_DETAIL_STATUS, _SUSPENDED if stopped_by(market, firm) else _ACTIVE),
    ]
    limits = group(tag.NO_RISK_LIMIT_TYPES, [_limit(one) for one in usages(market, firm) if one.symbol == symbol])
    party = group(tag.NO_PARTY_DETAILS, [join(detail)]) + group(tag.NO_RISK_LIMITS, [limits] if limits else [])
    request_id = echoed(message, tag.RISK_LIMIT_REQUEST_ID)
    head = [
        (tag.MSG_TYPE, MsgType.PARTY_RISK_LIMITS_REPORT),
        (tag.MARKET_SEGMENT_ID, dialect.segment_id(symbol)),
        (tag.RISK_LIMIT_REQUEST_ID, request_id),
        (tag.RISK_LIMIT_REPORT_ID, f"R{request_id}"),
    ]
    return [join(head) + group(tag.NO_PARTY_RISK_LIMITS, [party])]


def _limit(usage: Usage) -> str:
    return join(
        [
            (tag.RISK_LIMIT_TYPE, _LIMIT_TYPES[usage.direction]),
            (tag.RISK_LIMIT_PLATFORM, _ON_BOOK),
            (tag.RISK_LIMIT_REQUESTING_PARTY_ROLE, _SETTERS[usage.by]),
            (tag.RISK_LIMIT_VIOLATION_INDICATOR, int(usage.is_exceeded)),
            (tag.RISK_LIMIT_QTY, usage.limit),
            (tag.RISK_LIMIT_OPEN_QTY, usage.open),
            (tag.RISK_LIMIT_NET_POSITION_QTY, usage.position),
        ]
    )


def stop_changed(dialect: T7Base, event: StopChanged, _: FixMessage | None) -> Iterator[str]:
    """The firm's administrator acts in T7 itself, and the clearer in the clearing system, which has its own message."""
    if event.by is Authority.CLEARER:
        status = [
            (tag.LIST_UPDATE_ACTION, _ADD if event.stopped else _DELETE),
            (tag.PARTY_DETAIL_STATUS, _SUSPENDED if event.stopped else _ACTIVE),
        ]
        yield _from_clearing(dialect, MsgType.PARTY_ENTITLEMENTS_UPDATE_REPORT, event.time_ns) + join(status)
        return
    kind = MsgType.PARTY_ACTION_REPORT
    requesters = [
        join(
            [
                (tag.REQUESTING_PARTY_ID, name),
                (tag.REQUESTING_PARTY_ID_SOURCE, _PROPRIETARY_CODE),
                (tag.REQUESTING_PARTY_ROLE, role),
            ]
        )
        for role, name in _REQUESTED_BY.items()
    ]
    tells_deletion = event.stopped and dialect.may_send(kind, tag.ORDER_DELETION_INSTRUCTION)
    action = [
        (tag.PARTY_ACTION_TYPE, _HALT_TRADING if event.stopped else _REINSTATE),
        (tag.ORDER_DELETION_INSTRUCTION, _DELETES_ORDERS if tells_deletion else None),
    ]
    parties = party_group({_EXECUTING_UNIT: dialect.session.firm}) + group(tag.NO_REQUESTING_PARTY_IDS, requesters)
    yield _head(dialect, kind, event.time_ns) + parties + join(action)


def breach_changed(dialect: T7Base, event: BreachChanged, _: FixMessage | None) -> Iterator[str]:
    action = [(tag.LIST_UPDATE_ACTION, _ADD if event.in_breach else _DELETE), (tag.RISK_LIMIT_ACTION, _REJECT)]
    yield _from_clearing(dialect, MsgType.PARTY_RISK_LIMITS_UPDATE_REPORT, event.time_ns) + join(action)


def _from_clearing(dialect: T7Base, kind: MsgType, time_ns: int) -> str:
    """A release without a field for the clearer has it among the parties."""
    firm = dialect.session.firm
    clearer = clearer_of(dialect.market, firm)
    head = _head(dialect, kind, time_ns)
    if dialect.may_send(kind, tag.CLEARING_FIRM):
        return head + party_group({_EXECUTING_UNIT: firm}) + join([(tag.CLEARING_FIRM, clearer)])
    return head + party_group({_EXECUTING_UNIT: firm, _CLEARING_FIRM: clearer})


def _head(dialect: T7Base, kind: MsgType, time_ns: int) -> str:
    return join(
        [
            (tag.MSG_TYPE, kind),
            (tag.TRADE_DATE, format_date(dialect.market.today)),
            (tag.U_TRANSACT_TIME, time_ns),
            (tag.MARKET_ID, _MARKET),
        ]
    )
