"""Mistakes in what the OMS sends."""

import time
from dataclasses import replace

from ..instruction import FIRST, Instruction
from ..message import Message
from ..oms import Oms
from ..orders import Status
from ..tags import Tag
from ..values import ExecType, MsgType


class CrossesEarly(Oms):
    """Does not wait for the window to open."""

    def cross_wait_s(self) -> float:
        return 0.0


class CrossesUnannounced(Oms):
    """Sends both orders of a cross, and no trade request."""

    def trade(self, instruction: Instruction) -> None:
        if instruction.action == "cross":
            self.enter_cross(instruction)
        else:
            super().trade(instruction)


class ReusesId(Oms):
    """Gives a change the ClOrdID that the order already has."""

    def before_send(self, message: Message) -> Message:
        return message.changed({Tag.ClOrdID: message[Tag.OrigClOrdID]}) if Tag.OrigClOrdID in message else message


class ReplacesOpenQuantity(Oms):
    """Sends what is to stay open in OrderQty(38), which is the total."""

    def trade(self, instruction: Instruction) -> None:
        if instruction.action == "replace":
            order = self.blotter.order(instruction.name)
            instruction = replace(instruction, quantity=(instruction.quantity or order.quantity) - order.filled)
        super().trade(instruction)


class ReplaceDropsValidity(Oms):
    """Leaves TimeInForce(59) at its default in a replace."""

    def before_send(self, message: Message) -> Message:
        is_replace = message.type == MsgType.ORDER_CANCEL_REPLACE_REQUEST
        return message.changed({Tag.TimeInForce: "0", Tag.ExpireDate: None}) if is_replace else message


class EntersUnasked(Oms):
    """Enters an order again when the exchange has cancelled it."""

    def on_message(self, session: str, message: Message) -> None:
        super().on_message(session, message)
        is_unsolicited = message.get(Tag.ExecType) == ExecType.CANCELED and Tag.OrigClOrdID not in message
        if is_unsolicited and (order := self.blotter.find_order(message)) and order.terms.name:
            self.send(replace(order.terms, action="order", name=None))


class RetriesReject(Oms):
    """Sends a rejected order once more, under a new ClOrdID."""

    def on_message(self, session: str, message: Message) -> None:
        super().on_message(session, message)
        request = self.blotter.requests.get(message.get(Tag.ClOrdID) or message.get(Tag.BusinessRejectRefID))
        is_reject = message.get(Tag.ExecType) == ExecType.REJECTED or message.type == MsgType.BUSINESS_MESSAGE_REJECT
        if is_reject and request and request.instruction.name:
            self.send(replace(request.instruction, name=None))


class RetriesLateAnswer(Oms):
    """Takes an order for lost when it has no answer for a second, and enters it again."""

    _deadline = float("inf")

    def trade(self, instruction: Instruction) -> None:
        super().trade(instruction)
        self._deadline = time.monotonic() + 1

    def poll(self) -> None:
        super().poll()
        if time.monotonic() > self._deadline:
            self._deadline = float("inf")
            for order in [one for one in self.blotter.orders if one.status is Status.OPEN and not one.order_id]:
                self.send(replace(order.terms, name=None))


class AlwaysFirstSession(Oms):
    """Routes every request to its first session."""

    def trade(self, instruction: Instruction) -> None:
        super().trade(replace(instruction, session=FIRST))
