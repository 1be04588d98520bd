"""Position accounts in FIX 4.4: queries, maintenance, and the separation and give-up of trades."""

from venue.engine.services.positions import commands, events
from venue.fix.dialects.common.base import Feature
from venue.fix.dialects.fix44.positions import allocations, maintenance, queries, revisions
from venue.fix.values import MsgType

FEATURE = Feature(
    readers={
        MsgType.REQUEST_FOR_POSITIONS: queries.request,
        MsgType.POSITION_MAINTENANCE_REQUEST: maintenance.request,
        MsgType.ALLOCATION_INSTRUCTION: allocations.instruction,
        MsgType.ALLOCATION_INSTRUCTION_ACK: allocations.take_up,
    },
    writers={
        events.AccountAdjusted: maintenance.adjusted,
        events.TransferChanged: maintenance.transfer_changed,
        events.TradeSeparated: allocations.separated,
        events.GiveUpChanged: allocations.give_up_changed,
        events.TakenUpTradeRevised: revisions.taken_up_trade_revised,
    },
    rejects={
        commands.AdjustTrade: maintenance.reject,
        commands.ClosePositions: maintenance.reject,
        commands.TransferPosition: maintenance.reject,
        commands.AnswerTransfer: maintenance.reject,
        commands.SeparateTrade: allocations.reject,
        commands.GiveUpTrade: allocations.reject,
        commands.AnswerGiveUp: allocations.reject,
    },
    queries=frozenset({MsgType.REQUEST_FOR_POSITIONS}),
)
