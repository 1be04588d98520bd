"""Variants of the sample OMS with one mistake each. They show that the scenarios catch what they claim to."""

from dataclasses import replace
from typing import Any, NamedTuple

import quickfix

from .blotter import Blotter
from .fills import Fills
from .instruction import Instruction
from .message import Message
from .oms import Oms
from .orders import Request, Status
from .session import Session
from .tags import Tag
from .values import ExecType, MsgType

# In what is sent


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


# In what is booked


class BreaksChain(Blotter):
    """Goes on from the ClOrdID of a change that was refused."""

    def refuse(self, request_id: str) -> None:
        for order in self.orders:
            order.settle(request_id, accepted=True)
        super().refuse(request_id)


class AssumesCancelled(Blotter):
    """Closes an order when it sends the cancel, and reads no more about it."""

    def track(self, request: Request) -> None:
        super().track(request)
        if request.instruction.action == "cancel":
            self.order(request.instruction.name).status = Status.CANCELLED

    def on_execution_report(self, session: str, report: Message) -> None:
        order = self.find_order(report)
        if order is None or order.status is not Status.CANCELLED:
            super().on_execution_report(session, report)


class MissesCancel(Blotter):
    """Reads only the cancels that it asked for."""

    def receive(self, session: str, message: Message) -> None:
        cancelled = message.get(Tag.ExecType) == ExecType.CANCELED and Tag.OrigClOrdID not in message
        swept = message.type == MsgType.ORDER_MASS_ACTION_REPORT and Tag.ClOrdID not in message
        if not (cancelled or swept):
            super().receive(session, message)


class IgnoresBust(Fills):
    """Keeps a fill that the exchange has cancelled."""

    def bust(self, _fill: Any) -> None:
        pass


class _Tap(quickfix.Log):  # type: ignore[misc]
    """Sees all that comes in, also the duplicates that QuickFIX keeps from the application."""

    def __init__(self) -> None:
        super().__init__()
        self.incoming: list[str] = []

    def onIncoming(self, text: str) -> None:  # noqa: N802
        self.incoming.append(text)

    def _ignore(self, *_: object) -> None:
        pass

    onOutgoing = onEvent = clear = backup = _ignore  # noqa: N815


class _Taps(quickfix.LogFactory):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.tap = _Tap()

    def create(self, *_: object) -> _Tap:
        return self.tap

    def destroy(self, _: object) -> None:
        pass


class BooksTwice(Session):
    """Books each report with PossDupFlag(43) as a new one, though it has seen the original."""

    taps: _Taps | None = None

    def make_initiator(self, stores: Any, settings: Any) -> Any:
        self.taps = _Taps()
        return quickfix.SocketInitiator(self, stores, settings, self.taps)

    def poll(self) -> None:
        super().poll()
        while self.taps and self.taps.tap.incoming:
            message = Message.parse(self.taps.tap.incoming.pop(0))
            if message.type == MsgType.EXECUTION_REPORT and message.get(Tag.PossDupFlag) == "Y":
                self._on_message(message.changed({Tag.ExecID: f"{message[Tag.ExecID]} again"}))


# In the session


class IgnoresGap(Session):
    """Sends a Heartbeat where a ResendRequest is due."""

    def before_admin(self, native: Any) -> None:
        super().before_admin(native)
        if native.getHeader().getField(Tag.MsgType) == MsgType.RESEND_REQUEST:
            native.getHeader().setField(Tag.MsgType, "0")
            native.removeField(Tag.BeginSeqNo)
            native.removeField(Tag.EndSeqNo)


class WrongTestId(Session):
    """Answers a TestRequest with its id in capitals."""

    def before_admin(self, native: Any) -> None:
        super().before_admin(native)
        if native.isSetField(Tag.TestReqID):
            native.setField(Tag.TestReqID, native.getField(Tag.TestReqID).upper())


class ResetsOnReconnect(Session):
    """Starts every connection at MsgSeqNum 1, and so loses what happened while it was away."""

    def _connect(self) -> None:
        super()._connect()
        self.native.setResetOnLogon(True)


def with_part(part: type) -> type[Oms]:
    """The OMS that has this subclass of Oms, Session, Blotter or Fills in place of the sound one."""
    if issubclass(part, Oms):
        return part
    if issubclass(part, Fills):
        part = type(part.__name__, (Blotter,), {"fills_class": part})
    return type(part.__name__, (Oms,), {"blotter_class" if issubclass(part, Blotter) else "session_class": part})


class Bug(NamedTuple):
    """`scenario` must fail, with `words` in its reason."""

    mistake: type
    scenario: str
    words: str

    @property
    def oms(self) -> type[Oms]:
        return with_part(self.mistake)


BUGS = {
    "crosses-early": Bug(CrossesEarly, "eurex-cross-in-window", "CROSS_TOO_EARLY"),
    "crosses-unannounced": Bug(CrossesUnannounced, "eurex-cross-in-window", "but got new order"),
    "reuses-id": Bug(ReusesId, "order-replace-chain", "DUPLICATE_ORDER_ID"),
    "breaks-chain": Bug(BreaksChain, "order-replace-rejected", "UNKNOWN_ORDER"),
    "books-twice": Bug(BooksTwice, "session-duplicate-fill", "position 4 for FDAX, but it shows 8"),
    "assumes-cancelled": Bug(AssumesCancelled, "order-cancel-race", "filled for o1, but it shows cancelled"),
    "replaces-open-quantity": Bug(ReplacesOpenQuantity, "order-replace-after-fill", "expected quantity 8, but got 4"),
    "misses-cancel": Bug(MissesCancel, "order-unsolicited-cancel", "cancelled for o1, but it shows open"),
    "ignores-bust": Bug(IgnoresBust, "trade-bust", "position 3 for FDAX, but it shows 7"),
    "ignores-gap": Bug(IgnoresGap, "session-gap-from-venue", "expected 35=2"),
    "wrong-test-id": Bug(WrongTestId, "session-test-request", "ARE-YOU-THERE"),
    "resets-on-reconnect": Bug(ResetsOnReconnect, "session-reconnect", "without 141=Y"),
}
