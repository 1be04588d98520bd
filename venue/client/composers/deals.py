"""Block trades, EnLight, give-ups and close-outs as FIX 4.4 messages, which only that dialect has."""

import time

from venue.client.actions import Action, LanguageError
from venue.client.composers import fields
from venue.client.composers.fields import Fields
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common.reports import group, party_group
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.times import frankfurt_date

# PartyRole(452)
_EXECUTING_FIRM = "1"
_TAKING_FIRM = "14"
_RESPONDER = "35"
# TradeReportType(856)
_SUBMIT = 0
_ACCEPT = 2
# TrdType(828)
_BLOCK_TRADE = 1
# QuoteRespType(694)
_HIT_OR_LIFT = 1
# AllocStatus(87), AllocTransType(71), AllocType(626) and AllocNoOrdersType(857)
_ALLOCATION_ACCEPTED = 0
_NEW_ALLOCATION = 0
_PRELIMINARY = 2
_NO_ORDERS_LISTED = 0
# PosTransType(709), PosMaintAction(712) and AccountType(581)
_ADJUSTMENT = 3
_NEW_ADJUSTMENT = 1
_CLIENT_ACCOUNT = 1
_OWN_ACCOUNT = 3


def compose_deal(deal: Action, request_id: str, *, instrument: Fields, marking: Fields) -> str:
    """Of `marking`, only a trade report can carry more than OrderCapacity(528)."""
    capacity = [field for field in marking if field[0] == tag.ORDER_CAPACITY]
    match deal.action:
        case "block" | "confirm":
            return _trade_report(deal, request_id, instrument=instrument, marking=marking)
        case "enlight":
            head: Fields = [(tag.MSG_TYPE, MsgType.QUOTE_REQUEST), (tag.QUOTE_REQ_ID, request_id), *capacity]
            entry = join([*instrument, fields.side(deal), (tag.ORDER_QTY, deal.quantity)]) + _responders(deal)
            return join(head) + group(tag.NO_RELATED_SYM, [entry])
        case "respond":
            price, size = (tag.BID_PX, tag.BID_SIZE) if deal.side == "buy" else (tag.OFFER_PX, tag.OFFER_SIZE)
            head = [(tag.MSG_TYPE, MsgType.QUOTE), (tag.QUOTE_REQ_ID, deal.ref), (tag.QUOTE_ID, request_id)]
            return join([*head, *instrument, (price, deal.price), (size, deal.quantity), *capacity]) + _client(deal)
        case "accept":
            return _acceptance(deal, request_id, instrument)
        case "giveup":
            return _give_up(deal, request_id, instrument)
        case _:
            head = [(tag.MSG_TYPE, MsgType.ALLOCATION_INSTRUCTION_ACK), (tag.ALLOC_ID, deal.ref)]
            return join([*head, fields.transact_time(), (tag.ALLOC_STATUS, _ALLOCATION_ACCEPTED)]) + _client(deal)


def _trade_report(deal: Action, request_id: str, *, instrument: Fields, marking: Fields) -> str:
    entering = deal.action == "block"
    head: Fields = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, request_id),
        (tag.TRADE_REPORT_REF_ID, deal.ref),
        (tag.TRADE_REPORT_TYPE, _SUBMIT if entering else _ACCEPT),
        (tag.TRD_TYPE, _BLOCK_TRADE),
        (tag.PREVIOUSLY_REPORTED, "N"),
        *instrument,
        *_date_and_time(),
        (tag.LAST_QTY, deal.quantity),
        (tag.LAST_PX, deal.price),
    ]
    sides = [_report_side(deal.side) + _client(deal) + join(marking)]
    if entering:
        other_side = "sell" if deal.side == "buy" else "buy"
        sides.append(_report_side(other_side) + party_group({_EXECUTING_FIRM: deal.firms[0]}))
    return join(head) + group(tag.NO_SIDES, sides)


def _report_side(side: str | None) -> str:
    return join([(tag.SIDE, fields.SIDES[side]), (tag.ORDER_ID, "NONE")])


def _responders(deal: Action) -> str:
    parties = [(firm, _RESPONDER) for firm in deal.firms]
    if deal.client:
        parties.append((deal.client, fields.CLIENT))
    entries = [
        join([(tag.PARTY_ID, name), (tag.PARTY_ID_SOURCE, fields.PROPRIETARY), (tag.PARTY_ROLE, role)])
        for name, role in parties
    ]
    return group(tag.NO_PARTY_IDS, entries)


def _acceptance(deal: Action, request_id: str, instrument: Fields) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.QUOTE_RESPONSE),
            (tag.QUOTE_RESP_ID, request_id),
            (tag.QUOTE_ID, deal.ref),
            (tag.QUOTE_RESP_TYPE, _HIT_OR_LIFT),
            *instrument,
            fields.side(deal),
            (tag.ORDER_QTY, deal.quantity),
            (tag.PRICE, deal.price),
        ]
    )


def _give_up(deal: Action, request_id: str, instrument: Fields) -> str:
    if deal.ref is None:
        raise LanguageError("no such fill is known; name its ExecID with ref ID")
    head: Fields = [
        (tag.MSG_TYPE, MsgType.ALLOCATION_INSTRUCTION),
        (tag.ALLOC_ID, request_id),
        (tag.ALLOC_TRANS_TYPE, _NEW_ALLOCATION),
        (tag.ALLOC_TYPE, _PRELIMINARY),
        (tag.ALLOC_NO_ORDERS_TYPE, _NO_ORDERS_LISTED),
        fields.side(deal),
        *instrument,
        *_date_and_time(deal.trade_date),
        (tag.QUANTITY, deal.quantity),
        (tag.AVG_PX, deal.price),
    ]
    execution = group(tag.NO_EXECS, [join([(tag.LAST_QTY, deal.quantity), (tag.EXEC_ID, deal.ref)])])
    return join(head) + execution + party_group({_TAKING_FIRM: deal.firms[0]})


def compose_close_out(action: Action, request_id: str, instrument: Fields) -> str:
    head: Fields = [
        (tag.MSG_TYPE, MsgType.POSITION_MAINTENANCE_REQUEST),
        (tag.POS_REQ_ID, request_id),
        (tag.POS_TRANS_TYPE, _ADJUSTMENT),
        (tag.POS_MAINT_ACTION, _NEW_ADJUSTMENT),
        (tag.CLEARING_BUSINESS_DATE, format_date(frankfurt_date(time.time_ns()))),
        (tag.ACCOUNT, "A" if action.client else "P"),
        (tag.ACCOUNT_TYPE, _CLIENT_ACCOUNT if action.client else _OWN_ACCOUNT),
        *instrument,
        fields.transact_time(),
    ]
    both = join([(tag.POS_TYPE, "TOT"), (tag.LONG_QTY, action.quantity), (tag.SHORT_QTY, action.quantity)])
    return join(head) + _client(action) + group(tag.NO_POSITIONS, [both])


def _client(deal: Action) -> str:
    return party_group({fields.CLIENT: deal.client})


def _date_and_time(trade_date: str | None = None) -> Fields:
    return [(tag.TRADE_DATE, trade_date or format_date(frankfurt_date(time.time_ns()))), fields.transact_time()]
