"""Mistakes in the FIX session."""

from typing import Any

from ..session import Session
from ..tags import Tag
from ..values import MsgType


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
