"""A plain FIX 4.4 answer said in FIX 4.2. Reports of orders do not come this way: they are written directly."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.dialects.common.base import OTHER_REASON, UNKNOWN_SECURITY, Dialect, Reader, Request
from venue.fix.dialects.common.reference_data import REFUSED
from venue.fix.dialects.fix42.reports import NO_FILL
from venue.fix.request_ids import REQUEST_IDS
from venue.fix.tables import TABLES
from venue.fix.values import ExecTransType, ExecType, MsgType

Pairs = list[tuple[int, str]]

_TABLES = TABLES["fix42"]

# For a value that 4.2 lacks: its nearest there, and under None what stands for any other. Without one the field goes.
_NEAREST: dict[int, dict[str | None, str]] = {
    tag.SIDE: {None: "7"},  # undisclosed
    tag.CXL_REJ_REASON: {None: "2"},  # broker option
    tag.ORD_REJ_REASON: {None: "0"},  # broker option
    tag.EXEC_TYPE: {ExecType.ORDER_STATUS: ExecType.REJECTED},  # the status of an unknown order
    tag.QUOTE_STATUS: {"6": "1", "7": "1", "9": "5"},  # removed or expired is cancelled, not found is rejected
    tag.SECURITY_TRADING_STATUS: {"21": "14", "22": "5"},  # pre-opening, price indication
    tag.BUSINESS_REJECT_REASON: {None: "0"},  # other
}
_RENAMED: dict[str, dict[int, int]] = {
    MsgType.QUOTE_REQUEST_REJECT: {tag.QUOTE_REQUEST_REJECT_REASON: tag.QUOTE_REJECT_REASON},
    MsgType.QUOTE_REQUEST: {tag.VALID_UNTIL_TIME: tag.EXPIRE_TIME},
    MsgType.TRADING_SESSION_STATUS: {tag.TRADING_SESSION_SUB_ID: tag.TEXT},
}
_ACKNOWLEDGED = (tag.QUOTE_REQ_ID, tag.QUOTE_ID, tag.QUOTE_STATUS, tag.QUOTE_REJECT_REASON, tag.TEXT)
# Refusals whose 4.2 message has no text or no value to refuse with: the field and value that show them.
_REFUSALS: dict[str, tuple[int, str]] = {
    MsgType.SECURITY_STATUS: (tag.SECURITY_TRADING_STATUS, str(REFUSED.security)),
    MsgType.TRADING_SESSION_STATUS: (tag.TRAD_SES_STATUS, str(REFUSED.session)),
}
# QuoteStatus(297)
_REJECTED = "5"
_NOT_FOUND = "9"
# QuoteRejectReason(300)
_UNKNOWN_QUOTE = "5"


def narrow(text: str) -> str:
    """Drop the fields that the message lacks in 4.2, and put the nearest value for one that it lacks."""
    message = parse(text)
    kind = message[tag.MSG_TYPE]
    renamed = _RENAMED.get(kind, {})
    pairs = [(renamed.get(number, number), value) for number, value in message.pairs[1:]]
    if kind in (MsgType.QUOTE_STATUS_REPORT, MsgType.QUOTE_REQUEST_REJECT):
        kind = MsgType.MASS_QUOTE_ACKNOWLEDGEMENT
        pairs = _acknowledgement(dict(pairs))
    elif kind == MsgType.EXECUTION_REPORT:
        is_status = message[tag.EXEC_TYPE] == ExecType.ORDER_STATUS
        pairs.append((tag.EXEC_TRANS_TYPE, ExecTransType.STATUS if is_status else ExecTransType.NEW))
        pairs += () if is_status else NO_FILL
    known = _TABLES.message_tags(kind)
    kept = [(number, _nearest(number, value)) for number, value in pairs if number in known]
    return join([(tag.MSG_TYPE, kind), *kept])


def _nearest(number: int, value: str) -> str | None:
    values = _TABLES.definitions.fields[number].values
    if not values or value in values:
        return value
    nearest = _NEAREST.get(number, {})
    return nearest.get(value) or nearest.get(None)


def _acknowledgement(fields: dict[int, str]) -> Pairs:
    """QuoteAcknowledgement(b) answers Quote(S), MassQuote(i), QuoteCancel(Z) and QuoteRequest(R).

    It names an instrument only as an entry of a quote set.
    """
    if fields.setdefault(tag.QUOTE_STATUS, _REJECTED) == _NOT_FOUND:
        fields[tag.QUOTE_REJECT_REASON] = _UNKNOWN_QUOTE
    pairs = [(number, fields.pop(number)) for number in _ACKNOWLEDGED if number in fields]
    one_entry = (tag.NO_QUOTE_SETS, tag.QUOTE_SET_ID, tag.NO_QUOTE_ENTRIES, tag.QUOTE_ENTRY_ID)
    fields.pop(tag.NO_RELATED_SYM, None)
    return [*pairs, *((number, "1") for number in one_entry), *fields.items()]


def narrowed(write: Callable[..., Iterable[str]]) -> Callable[..., Iterator[str]]:
    """A plain writer or publisher, for 4.2."""
    return lambda *arguments: map(narrow, write(*arguments))


def narrowed_reader(read: Reader) -> Reader:
    """A plain reader that answers by itself, for 4.2."""

    def reader(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
        return [_answer(answer, message) if isinstance(answer, str) else answer for answer in read(dialect, message)]

    return reader


def _answer(text: str, request: FixMessage) -> str:
    answer = parse(text)
    kind = answer[tag.MSG_TYPE]
    if kind not in _REFUSALS or _REFUSALS[kind] not in answer.items():
        return narrow(text)
    unknown = answer[tag.TEXT].startswith("UNKNOWN_INSTRUMENT")
    return join(
        [
            (tag.MSG_TYPE, MsgType.BUSINESS_MESSAGE_REJECT),
            (tag.REF_SEQ_NUM, request.get(tag.MSG_SEQ_NUM)),
            (tag.REF_MSG_TYPE, request[tag.MSG_TYPE]),
            (tag.BUSINESS_REJECT_REF_ID, answer.get(REQUEST_IDS[request[tag.MSG_TYPE]])),
            (tag.BUSINESS_REJECT_REASON, UNKNOWN_SECURITY if unknown else OTHER_REASON),
            (tag.TEXT, answer[tag.TEXT]),
        ]
    )
