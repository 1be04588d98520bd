"""What T7's readers ask of their session: who is logged on, which product a number means, and how to refuse."""

from collections.abc import Mapping

from venue.engine.core import Engine
from venue.engine.model.terms import InstrumentRef, Side
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.t7.values import ENTERING_TRADER
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.segments import default_segment_id

# BusinessRejectReason(380)
_VALIDATION = 210
_STOP_BID = 10006
_STOP_ASK = 10007
_RISK_LIMIT = 10016
_REJECT_REASONS = {
    "MISSING_FIELD": 5,
    "NOT_AUTHORISED": 6,
    "FIRM_STOPPED": 6,
    "USER_LOGGED_ON": 211,
    "UNKNOWN_ORDER": 10000,
    "TOO_LATE": 10000,
    "PRICE_NOT_REASONABLE": 10001,
    "DUPLICATE_ORDER_ID": 10002,
    "NOT_IN_PHASE": 10011,
    "IMPROVE_LOCKED": 10011,
}
# What the first release named in a reject.
_OLD_IDS = (
    tag.CL_ORD_ID,
    tag.CROSS_REQUEST_ID,
    tag.QUOTE_REQ_ID,
    tag.USER_REQUEST_ID,
    tag.SECURITY_REQ_ID,
)


class T7Base(Dialect):
    def __init__(self, session: Session, engine: Engine) -> None:
        super().__init__(session, engine)
        # The traders who are logged on.
        self.users: set[str] = set()
        self._number_products()

    def _number_products(self) -> None:
        self._segment_ids = self._engine.setup.segment_ids
        self._symbols = self._engine.setup.symbols_by_segment

    def segment_id(self, symbol: str) -> int:
        """The replay of another venue's log lists products that the settings lack."""
        return self._segment_ids.get(symbol) or default_segment_id(symbol)

    def log_out(self) -> None:
        super().log_out()
        self.users.clear()

    def reset(self) -> None:
        super().reset()
        self._number_products()

    def follow_settings(self) -> None:
        super().follow_settings()
        self._number_products()

    def trader(self, reading: Reading, parties: Mapping[str, str]) -> str | None:
        """The entering trader, who must be logged on."""
        user = parties.get(ENTERING_TRADER)
        if user not in self.users:
            reading.note_flaw(catalogue.USER_NOT_IN(user=user or "(none named)"))
        return user

    def instrument(self, reading: Reading) -> InstrumentRef:
        """Symbol(55) may hold the product's MarketSegmentID(1300)."""
        ref = self.by_segment(reading.instrument())
        if ref.legs:
            return ref._replace(
                legs=tuple(leg._replace(instrument=self.by_segment(leg.instrument)) for leg in ref.legs)
            )
        return ref

    def by_segment(self, ref: InstrumentRef) -> InstrumentRef:
        symbol = self._symbols.get(ref.symbol or "")
        if symbol is None or (self.as_first_released and not self.market.products[symbol].product.segment_id):
            return ref
        return ref._replace(symbol=symbol)

    def refuse(self, request: FixMessage, refusal: Refusal) -> str:
        """T7 refuses every request with a BusinessMessageReject(j)."""
        reason = _REJECT_REASONS.get(refusal.code, _VALIDATION)
        if refusal.code == catalogue.STOP_REACHED.code:
            reason = _STOP_BID if SIDES.get(request.get(tag.SIDE, "")) is Side.BUY else _STOP_ASK
        elif refusal.reason is catalogue.RISK_LIMIT_EXCEEDED and self.may_send(
            MsgType.BUSINESS_MESSAGE_REJECT, tag.BUSINESS_REJECT_REASON, str(_RISK_LIMIT)
        ):
            reason = _RISK_LIMIT
        old_id = next(filter(None, map(request.get, _OLD_IDS)), None)
        return self.business_reject(request, refusal, reason, old_id)
