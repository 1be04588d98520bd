"""Running totals of the wire, for `/metrics`. They are kept by batch, and only what may be a reject is decoded."""

import re
import time
from bisect import bisect_left
from collections import Counter, defaultdict

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.framing import split_frames
from venue.fix.values import ExecType, MsgType, OrdStatus

LATENCY_BOUNDS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0)
NO_CODE = "none"

_CAPITAL_IN_TEXT = re.compile(rb"\x0158=[A-Z]")
_PLAIN_REJECT = re.compile(rb"\x0135=[3j]\x01")
_CODE = re.compile(r"[A-Z][A-Z_]{3,}(?= )")
_MAY_LACK_CODE = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
# QuoteStatus(297)
_ACCEPTED = "0"
# The values by which an answer refuses its request.
_REFUSING: dict[int, set[str]] = {
    tag.MSG_TYPE: {
        MsgType.REJECT,
        MsgType.BUSINESS_MESSAGE_REJECT,
        MsgType.ORDER_CANCEL_REJECT,
        MsgType.QUOTE_REQUEST_REJECT,
        MsgType.MARKET_DATA_REQUEST_REJECT,
    },
    tag.EXEC_TYPE: {ExecType.REJECTED},
    # In the answer to an OrderStatusRequest(H), whose ExecType(150) is another.
    tag.ORD_STATUS: {OrdStatus.REJECTED},
    tag.SECURITY_TRADING_STATUS: {"20"},
    tag.QUOTE_STATUS: {"5"},
    tag.MASS_CANCEL_RESPONSE: {"0"},
    tag.SECURITY_RESPONSE_TYPE: {"5", "6"},
    tag.SECURITY_REQUEST_RESULT: {"1", "2"},
    tag.TRAD_SES_STATUS: {"6"},
    tag.TRD_RPT_STATUS: {"1"},
    tag.TRADE_REQUEST_STATUS: {"2"},
    tag.POS_MAINT_STATUS: {"2"},
    tag.POS_REQ_STATUS: {"2"},
    tag.ALLOC_STATUS: {"1", "2"},
}
# A cancellation has a code too, and a close makes very many of them.
_REFUSING_FIELD = re.compile(
    "\x01({}=|({})\x01)".format(
        tag.NO_QUOTE_SETS, "|".join(f"{number}={one}" for number, values in _REFUSING.items() for one in values)
    ).encode()
)


class Traffic:
    def __init__(self) -> None:
        # Messages by CompID.
        self.received: defaultdict[str, int] = defaultdict(int)
        self.sent: defaultdict[str, int] = defaultdict(int)
        # By MsgType(35) and code.
        self.rejects: Counter[tuple[str, str]] = Counter()
        # The batches that took up to each of LATENCY_BOUNDS_S and more than the one before; then the slower ones.
        self.latencies = [0] * (len(LATENCY_BOUNDS_S) + 1)
        self.latency_sum_s = 0.0
        self._arrived_s: float | None = None

    def note_received(self, comp_id: str, count: int) -> None:
        self.received[comp_id] += count
        if self._arrived_s is None:
            self._arrived_s = time.perf_counter()

    def note_sent(self, comp_id: str, count: int, frames: bytes) -> None:
        self.sent[comp_id] += count
        if (_CAPITAL_IN_TEXT.search(frames) or _PLAIN_REJECT.search(frames)) and _REFUSING_FIELD.search(frames):
            for message in map(parse, split_frames(frames)):
                code = _CODE.match(message.get(tag.TEXT, ""))
                # Every other refusal has a code. An empty list, which may have the same values, has none.
                is_reject = (code or message[tag.MSG_TYPE] in _MAY_LACK_CODE) and _refuses(message)
                if is_reject and not self._repeats(message):
                    self.rejects[message[tag.MSG_TYPE], code[0] if code else NO_CODE] += 1

    def note_answered(self) -> None:
        if self._arrived_s is not None:
            took_s = time.perf_counter() - self._arrived_s
            self._arrived_s = None
            self.latencies[bisect_left(LATENCY_BOUNDS_S, took_s)] += 1
            self.latency_sum_s += took_s

    def _repeats(self, message: FixMessage) -> bool:
        # FIX 4.2 marks a drop copy by the CompID of the session that asked, and by nothing else.
        return message.get(tag.ON_BEHALF_OF_COMP_ID) in self.received or any(
            message.get(number) == "Y" for number in (tag.POSS_DUP_FLAG, tag.POSS_RESEND, tag.COPY_MSG_INDICATOR)
        )


def _refuses(message: FixMessage) -> bool:
    # Of a MassQuote(i) that is taken in part, the answer lists the refused entries.
    is_partial = message.get(tag.QUOTE_STATUS) == _ACCEPTED and tag.NO_QUOTE_SETS in message
    return is_partial or any(message.get(number) in values for number, values in _REFUSING.items())
