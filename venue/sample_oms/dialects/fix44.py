"""Plain FIX 4.4."""

from ..instruction import Instruction
from ..message import Message, utc_date, utc_timestamp
from ..orders import Request
from ..values import SIDES, MsgType, PartyRole
from .common import (
    POSITION_EFFECTS,
    Dialect,
    Writer,
    add_instructions,
    add_parties,
    add_timed_cross,
    leg_side,
    self_match_choices,
)


class Fix44(Dialect):
    def writers(self) -> dict[str, Writer]:
        return super().writers() | {
            "mass_cancel": self.mass_cancel,
            "improve": self.improve,
            "timed_cross": self.timed_cross,
            "strategy": self.strategy,
            "block": self.block,
            "confirm": self.confirm,
            "enlight": self.enlight,
            "respond": self.respond,
            "accept": self.accept,
            "giveup": self.give_up,
            "takeup": self.take_up,
            "close_out": self.close_out,
        }

    def new_order(self, cl_ord_id: str, terms: Instruction) -> Message:
        message = Message(MsgType.NEW_ORDER_MULTILEG if terms.multileg else MsgType.NEW_ORDER_SINGLE)
        self.add_terms(message.add(ClOrdID=cl_ord_id), terms)
        add_instructions(message, terms)
        add_parties(message, (PartyRole.CLIENT, terms.client), (PartyRole.CONTRA_FIRM, terms.contra_firm))
        return _add_marking(message, terms).add(
            MatchInstCrossID=terms.self_match_id,
            **self_match_choices(terms),
            # SecurityID(48) names the strategy, so its legs need not be listed.
            NoLegs=0 if terms.multileg else None,
            TransactTime=utc_timestamp(),
        )

    def mass_cancel(self, request: Request) -> Message:
        scope = request.instruction
        message = Message(MsgType.ORDER_MASS_CANCEL_REQUEST).add(ClOrdID=request.id)
        if scope.instrument:
            self.add_instrument(message.add(MassCancelRequestType=1), scope)
        else:
            message.add(MassCancelRequestType=3 if scope.symbol else 7, Symbol=scope.symbol)
        return message.add(Side=SIDES[scope.side], TransactTime=utc_timestamp())

    def improve(self, request: Request) -> Message:
        ensured = request.instruction
        message = Message(MsgType.NEW_ORDER_CROSS)
        message.add(CrossID=request.id, CrossType=2, CrossPrioritization=SIDES[ensured.side])
        return self._add_sides(message, request).add(MaximumPrice=ensured.furthest)

    def timed_cross(self, request: Request) -> Message:
        message = Message(MsgType.NEW_ORDER_CROSS).add(CrossID=request.instruction.ref or request.id)
        return self._add_sides(add_timed_cross(message, request.instruction), request)

    def _add_sides(self, message: Message, request: Request) -> Message:
        message.add(NoSides=len(request.orders()))
        for cl_ord_id, terms in request.orders():
            message.add(Side=SIDES[terms.side], ClOrdID=cl_ord_id)
            add_parties(message, (PartyRole.CLIENT, terms.client), (PartyRole.CONTRA_FIRM, terms.contra_firm))
            _add_marking(message.add(OrderQty=terms.quantity), terms)
        self.add_instrument(message, request.instruction)
        return message.add(OrdType=2, Price=request.instruction.price, TransactTime=utc_timestamp())

    def strategy(self, request: Request) -> Message:
        legs = request.instruction.legs
        message = Message(MsgType.SECURITY_DEFINITION_REQUEST)
        message.add(SecurityReqID=request.id, SecurityRequestType=1, NoLegs=len(legs))
        for ratio, symbol, instrument, price in legs:
            message.add(LegSymbol=symbol or "[N/A]")
            if instrument:
                message.add(LegSecurityID=instrument, LegSecurityIDSource=self.security_id_source)
            message.add(LegRatioQty=abs(ratio), LegSide=leg_side(ratio), LegPrice=price)
        return message

    # Off the book

    def block(self, request: Request) -> Message:
        trade = request.instruction
        message = self._trade_report(request).add(TradeReportType=0, TrdType=1, NoSides=2)
        _add_own_side(message, trade)
        message.add(Side=SIDES[trade.simple_order().side], OrderID="NONE")
        return add_parties(message, (PartyRole.FIRM, trade.firms[0]))

    def confirm(self, request: Request) -> Message:
        message = self._trade_report(request)
        message.add(TradeReportType=2, TradeReportRefID=request.instruction.ref, NoSides=1)
        return _add_own_side(message, request.instruction)

    def _trade_report(self, request: Request) -> Message:
        trade = request.instruction
        return self.add_instrument(Message(MsgType.TRADE_CAPTURE_REPORT), trade).add(
            TradeReportID=request.id,
            PreviouslyReported="N",
            LastQty=trade.quantity,
            LastPx=trade.price,
            TradeDate=utc_date(),
            TransactTime=utc_timestamp(),
        )

    def enlight(self, request: Request) -> Message:
        terms = request.instruction
        responders = [(PartyRole.RESPONDER, firm) for firm in terms.firms]
        message = add_parties(self.rfq(request), *responders, (PartyRole.CLIENT, terms.client))
        return message.add(OrderCapacity=_capacity(terms))

    def respond(self, request: Request) -> Message:
        quote = request.instruction
        message = self.add_instrument(Message(MsgType.QUOTE).add(QuoteReqID=quote.ref, QuoteID=request.id), quote)
        if quote.side == "buy":
            message.add(BidPx=quote.price, BidSize=quote.quantity)
        else:
            message.add(OfferPx=quote.price, OfferSize=quote.quantity)
        return add_parties(message, (PartyRole.CLIENT, quote.client)).add(OrderCapacity=_capacity(quote))

    def accept(self, request: Request) -> Message:
        deal = request.instruction
        message = Message(MsgType.QUOTE_RESPONSE).add(QuoteRespID=request.id, QuoteID=deal.ref, QuoteRespType=1)
        return self.add_instrument(message, deal).add(Side=SIDES[deal.side], OrderQty=deal.quantity, Price=deal.price)

    # After the trade

    def give_up(self, request: Request) -> Message:
        fill = request.instruction
        message = Message(MsgType.ALLOCATION_INSTRUCTION)
        message.add(AllocID=request.id, AllocTransType=0, AllocType=2, AllocNoOrdersType=0)
        message.add(NoExecs=1, LastQty=fill.quantity, ExecID=fill.ref)
        self.add_instrument(message, fill)
        message.add(Side=SIDES[fill.side], Quantity=fill.quantity, AvgPx=fill.price)
        return add_parties(message, (PartyRole.TAKE_UP_FIRM, fill.firms[0])).add(
            TradeDate=fill.trade_date or utc_date()
        )

    def take_up(self, request: Request) -> Message:
        message = Message(MsgType.ALLOCATION_INSTRUCTION_ACK).add(AllocID=request.instruction.ref, AllocStatus=0)
        return add_parties(message, (PartyRole.CLIENT, request.instruction.client)).add(TransactTime=utc_timestamp())

    def close_out(self, request: Request) -> Message:
        terms = request.instruction
        message = Message(MsgType.POSITION_MAINTENANCE_REQUEST)
        message.add(PosReqID=request.id, PosTransType=3, PosMaintAction=1, ClearingBusinessDate=utc_date())
        add_parties(message, (PartyRole.CLIENT, terms.client))
        self.add_instrument(message.add(Account=_capacity(terms), AccountType=1 if terms.client else 3), terms)
        message.add(NoPositions=1, PosType="TOT", LongQty=terms.quantity, ShortQty=terms.quantity)
        return message.add(TransactTime=utc_timestamp())


def _capacity(terms: Instruction) -> str:
    return "A" if terms.capacity == "agent" else "P"


def _add_marking(message: Message, terms: Instruction) -> Message:
    return message.add(
        OrderCapacity=_capacity(terms),
        OrderRestrictions=5 if terms.capacity == "market_making" else None,
        PositionEffect=POSITION_EFFECTS[terms.position_effect],
    )


def _add_own_side(message: Message, trade: Instruction) -> Message:
    message.add(Side=SIDES[trade.side], OrderID="NONE")
    return _add_marking(add_parties(message, (PartyRole.CLIENT, trade.client)), trade)
