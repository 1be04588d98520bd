"""Variants of the sample OMS with one mistake each. They show that the scenarios catch what they claim to."""

from typing import NamedTuple

from ..blotter import Blotter
from ..fills import Fills
from ..market_data import MarketData
from ..oms import Oms
from ..quotes import Quotes
from . import booking, sending, sessions


def with_part(part: type) -> type[Oms]:
    """The OMS that has this subclass of Oms, Session, Blotter or a part of that in place of the sound one."""
    if issubclass(part, Oms):
        return part
    for sound, name in ((Fills, "fills_class"), (Quotes, "quotes_class"), (MarketData, "market_data_class")):
        if issubclass(part, sound):
            part = type(part.__name__, (Blotter,), {name: part})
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
    "crosses-early": Bug(sending.CrossesEarly, "eurex-cross-in-window", "CROSS_TOO_EARLY"),
    "crosses-unannounced": Bug(sending.CrossesUnannounced, "eurex-cross-in-window", "but got new order"),
    "reuses-id": Bug(sending.ReusesId, "order-replace-chain", "DUPLICATE_ORDER_ID"),
    "breaks-chain": Bug(booking.BreaksChain, "order-replace-rejected", "UNKNOWN_ORDER"),
    "books-twice": Bug(booking.BooksTwice, "session-duplicate-fill", "position 4 for FDAX, but it shows 8"),
    "assumes-cancelled": Bug(booking.AssumesCancelled, "order-cancel-race", "filled for o1, but it shows cancelled"),
    "replaces-open-quantity": Bug(
        sending.ReplacesOpenQuantity, "order-replace-after-fill", "expected quantity 8, but got 4"
    ),
    "misses-cancel": Bug(booking.MissesCancel, "order-unsolicited-cancel", "cancelled for o1, but it shows open"),
    "ignores-bust": Bug(booking.IgnoresBust, "trade-bust", "position 3 for FDAX, but it shows 7"),
    "ignores-gap": Bug(sessions.IgnoresGap, "session-gap-from-venue", "expected 35=2"),
    "wrong-test-id": Bug(sessions.WrongTestId, "session-test-request", "ARE-YOU-THERE"),
    "resets-on-reconnect": Bug(sessions.ResetsOnReconnect, "session-reconnect", "without 141=Y"),
    "replace-drops-validity": Bug(sending.ReplaceDropsValidity, "order-replace-gtc", "validity gtc, but got day"),
    "enters-unasked": Bug(sending.EntersUnasked, "order-unsolicited-cancel", "new order that nobody asked for"),
    "retries-late-answer": Bug(sending.RetriesLateAnswer, "session-delay", "new order that nobody asked for"),
    "retries-reject": Bug(sending.RetriesReject, "order-rejected", "new order that nobody asked for"),
    "ignores-second-session": Bug(sending.AlwaysFirstSession, "session-second", "on session OMS-2"),
    "busts-latest-fill": Bug(booking.RevisesLatestFill, "trade-bust-earlier", "14018 for o1, but it shows 14022.8"),
    "ignores-correction": Bug(booking.IgnoresCorrection, "trade-correction", "14040 for o1, but it shows 14100"),
    "books-drop-copy": Bug(booking.BooksDropCopy, "session-drop-copy", "position -4 for FDAX, but it shows -8"),
    "trusts-pending": Bug(booking.TrustsPending, "eurex-deferral-cancel", "open for o1, but it shows cancelled"),
    "misses-refused-entry": Bug(booking.MissesRefusedEntry, "quote-mass", "quoted bid 0 for FGBL/3002, but it shows 8"),
    "keeps-deleted-level": Bug(booking.KeepsDeletedLevel, "market-data-book", "offer price 14012 for FDAX/1002"),
    "assumes-closed-out": Bug(booking.AssumesClosedOut, "trade-close-out", "long 9 for FDAX/1002, but it shows 7"),
    "loses-orders": Bug(booking.LosesOrders, "session-restart", "there is no order o1"),
}
