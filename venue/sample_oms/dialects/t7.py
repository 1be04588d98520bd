"""T7's FIX LF. Every request names a user, who logs on after the session."""

import time

from ..instruction import Instruction, UnsupportedError
from ..message import Message
from ..orders import Order, Request
from ..tags import Tag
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

_CAPACITIES = {"agent": "1", "own_account": "5", "market_making": "6"}
_LEG_ACCOUNTS = {"agent": "A1", "own_account": "P1", "market_making": "M1"}


class T7(Dialect):
    security_id_source = "M"

    def writers(self) -> dict[str, Writer]:
        writers: dict[str, Writer] = {
            "rfq": self.rfq,
            "trade_request": self.trade_request,
            "mass_cancel": self.mass_cancel,
            "improve": self.improve,
            "timed_cross": self.timed_cross,
            "strategy": self.strategy,
        }
        # The real interface has no quotes.
        return super().writers() | writers if self.connection.extensions else writers

    def logon(self) -> Message:
        return super().logon().add(DefaultCstmApplVerID=self.connection.release, ThrottleInst=0)

    def user_logon(self) -> Message:
        return Message(MsgType.USER_REQUEST).add(
            Username=self.connection.user,
            Password=self.connection.user_password,
            UserRequestID=f"U{time.time_ns() // 1000}",
            UserRequestType=1,
        )

    def acknowledged(self, message: Message) -> str:
        return message.get(Tag.BusinessAckRefID)

    def new_order(self, cl_ord_id: str, terms: Instruction) -> Message:
        message = Message(MsgType.NEW_ORDER_MULTILEG if terms.multileg else MsgType.NEW_ORDER_SINGLE)
        self._add_user(message, *self._owners(terms), (PartyRole.CONTRA_FIRM, terms.contra_firm))
        self.add_terms(message.add(ClOrdID=cl_ord_id), terms)
        add_instructions(message, terms)
        # T7 wants to be told whether to check the price. This says: do not.
        message.add(NoValueChecks=1, ValueCheckType=1, ValueCheckAction=0)
        if terms.self_match_id:
            message.add(NoMatchInst=1, MatchInst=2, MatchInstCrossID=terms.self_match_id, **self_match_choices(terms))
        message.add(TradingCapacity=_CAPACITIES[terms.capacity])
        position_effect = POSITION_EFFECTS[terms.position_effect]
        if not terms.multileg:
            return message.add(PositionEffect=position_effect)
        message.add(NoLegs=terms.multileg)
        for _ in range(terms.multileg):
            message.add(LegAccount=_LEG_ACCOUNTS[terms.capacity], LegPositionEffect=position_effect)
        return message

    def name_order(self, message: Message, order: Order) -> Message:
        return message.add(OrigClOrdID=order.latest_id)

    def cancel(self, cl_ord_id: str, order: Order) -> Message:
        message = self.add_instrument(self._add_user(Message(MsgType.ORDER_CANCEL_REQUEST)), order.terms)
        # The venue knows the orders of an Improve by their OrderID(37) alone.
        orig_cl_ord_id = None if order.terms.action == "improve" else order.latest_id
        return message.add(ClOrdID=cl_ord_id, OrigClOrdID=orig_cl_ord_id, OrderID=order.order_id)

    def status(self, _order: Order) -> Message:
        raise UnsupportedError("t7 has no status request")

    def mass_cancel(self, request: Request) -> Message:
        scope = request.instruction
        if scope.symbol is None:
            raise UnsupportedError("t7 cancels the orders of one product at a time")
        message = self.add_instrument(self._add_user(Message(MsgType.ORDER_MASS_ACTION_REQUEST)), scope)
        return message.add(ClOrdID=request.id, MassActionScope=7, Side=SIDES[scope.side])

    def rfq(self, request: Request) -> Message:
        return self._add_user(super().rfq(request))

    def trade_request(self, request: Request) -> Message:
        message = self.add_instrument(self._add_root_user(Message(MsgType.CROSS_REQUEST)), request.instruction)
        return message.add(OrderQty=request.instruction.quantity, CrossRequestID=request.id)

    def improve(self, request: Request) -> Message:
        ensured = request.instruction
        message = self._add_root_user(Message(MsgType.ENTER_CLIP_REQUEST)).add(NoSides=2)
        for source, terms, furthest in ((1, ensured, None), (2, ensured.simple_order(), ensured.furthest)):
            self._add_user(message, *self._owners(terms)).add(
                MaximumPrice=furthest,
                InputSource=source,
                Side=SIDES[terms.side],
                TradingCapacity=_CAPACITIES[terms.capacity],
                PositionEffect=POSITION_EFFECTS[terms.position_effect],
            )
        self.add_instrument(message, ensured)
        return message.add(
            Price=ensured.price, OrderQty=ensured.quantity, CrossRequestID=request.id, CrossRequestType=2
        )

    def timed_cross(self, request: Request) -> Message:
        cross = request.instruction
        message = self._add_root_user(Message(MsgType.ENTER_CLIP_REQUEST), cross.contra_firm)
        message.add(NoSides=len(request.orders()))
        for cl_ord_id, terms in request.orders():
            self._add_user(message, *self._owners(terms)).add(
                ClOrdID=cl_ord_id,
                Side=SIDES[terms.side],
                TradingCapacity=_CAPACITIES[terms.capacity],
                PositionEffect=POSITION_EFFECTS[terms.position_effect],
            )
        add_timed_cross(self.add_instrument(message, cross), cross)
        return message.add(Price=cross.price, OrderQty=cross.quantity, CrossID=cross.ref, CrossRequestID=request.id)

    def strategy(self, request: Request) -> Message:
        legs = request.instruction.legs
        message = self._add_user(Message(MsgType.SECURITY_DEFINITION_REQUEST))
        message.add(Symbol=legs[0][1], SecurityReqID=request.id, SecurityRequestType=1, NoLegs=len(legs))
        for ratio, symbol, instrument, price in legs:
            message.add(LegSymbol=symbol, LegSecurityID=instrument, LegSecurityType=1 if price is None else 2)
            message.add(LegRatioQty=abs(ratio), LegSide=leg_side(ratio), LegPrice=price)
        return message

    def _owners(self, terms: Instruction) -> list[tuple[PartyRole, str | None]]:
        """The client, and after release 12.0 the MiFID ids. The user executes, and decides the firm's own business."""
        user = None if self.connection.release == "12.0" else self.connection.user
        return [
            (PartyRole.CLIENT, terms.client),
            (PartyRole.EXECUTION, user),
            (PartyRole.INVESTMENT_DECISION, None if terms.capacity == "agent" else user),
        ]

    def _add_user(self, message: Message, *others: tuple[PartyRole, str | None]) -> Message:
        return add_parties(message, (PartyRole.USER, self.connection.user), *others)

    def _add_root_user(self, message: Message, contra_firm: str | None = None) -> Message:
        message.add(NoRootPartyIDs=2 if contra_firm else 1)
        message.add(RootPartyID=self.connection.user, RootPartyIDSource="D", RootPartyRole=PartyRole.USER)
        if contra_firm:
            message.add(RootPartyID=contra_firm, RootPartyIDSource="D", RootPartyRole=PartyRole.CONTRA_FIRM)
        return message
