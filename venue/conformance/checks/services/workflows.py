"""Requests that are not for the order book: TES, EnLight, block auctions and positions. Judged when answered."""

from datetime import date
from typing import NamedTuple

from venue.conformance.checks.collector import NO_HISTORY, FindingCollector
from venue.conformance.checks.services.enlight import EnLightCheck
from venue.conformance.checks.services.off_book import EntryCheck
from venue.conformance.checks.venue_clock import trade_date, venue_time
from venue.conformance.dialects import REJECTS, is_resent, message_name
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.engine.services.block_auction.state import ID_PREFIX as AUCTION_ID_PREFIX
from venue.engine.services.positions.give_ups import late_give_up_breach
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import Moment, parse_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import enlight as catalogue_enlight
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes import off_book as catalogue_off_book
from venue.reference.codes import positions as catalogue_positions
from venue.reference.codes.reasons import Refusal
from venue.reference.products.off_book import OffBookType
from venue.reference.setup import Setup
from venue.reference.times import frankfurt_date


class _Answer(NamedTuple):
    requests: tuple[MsgType, ...]
    # The field and the value that make it a refusal.
    status_tag: int
    refused: str


# Each request's id, which its answer repeats.
_ID_TAGS: dict[str, int] = {
    MsgType.TRADE_CAPTURE_REPORT: tag.TRADE_REPORT_ID,
    MsgType.TRADE_CAPTURE_REPORT_REQUEST: tag.TRADE_REQUEST_ID,
    MsgType.QUOTE_RESPONSE: tag.QUOTE_RESP_ID,
    MsgType.QUOTE: tag.QUOTE_ID,
    MsgType.QUOTE_REQUEST: tag.QUOTE_REQ_ID,
    MsgType.ALLOCATION_INSTRUCTION: tag.ALLOC_ID,
    MsgType.ALLOCATION_INSTRUCTION_ACK: tag.ALLOC_ID,
    MsgType.REQUEST_FOR_POSITIONS: tag.POS_REQ_ID,
}
_ANSWERS: dict[str, _Answer] = {
    MsgType.TRADE_CAPTURE_REPORT_ACK: _Answer((MsgType.TRADE_CAPTURE_REPORT,), tag.TRD_RPT_STATUS, refused="1"),
    MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK: _Answer(
        (MsgType.TRADE_CAPTURE_REPORT_REQUEST,), tag.TRADE_REQUEST_STATUS, refused="2"
    ),
    MsgType.QUOTE_STATUS_REPORT: _Answer(
        (MsgType.QUOTE_RESPONSE, MsgType.QUOTE, MsgType.QUOTE_REQUEST), tag.QUOTE_STATUS, refused="5"
    ),
    MsgType.QUOTE_REQUEST_REJECT: _Answer((MsgType.QUOTE_REQUEST,), tag.MSG_TYPE, refused=MsgType.QUOTE_REQUEST_REJECT),
    MsgType.ALLOCATION_INSTRUCTION_ACK: _Answer(
        (MsgType.ALLOCATION_INSTRUCTION, MsgType.ALLOCATION_INSTRUCTION_ACK), tag.ALLOC_STATUS, refused="1"
    ),
    MsgType.REQUEST_FOR_POSITIONS_ACK: _Answer((MsgType.REQUEST_FOR_POSITIONS,), tag.POS_REQ_STATUS, refused="2"),
}
MSG_TYPES = frozenset({*_ID_TAGS, *_ANSWERS, *REJECTS})
# As with a cross, the attempt is an error even if the venue refuses it.
_BREACHES = (
    catalogue_off_book.ENTERED_LATE,
    catalogue_off_book.PROVIDER_LATE,
    catalogue_off_book.SAME_OWNER,
    catalogue_off_book.BELOW_MINIMUM,
    catalogue_off_book.PROVIDER_TRADES,
    catalogue_enlight.LATE_ACCEPTANCE,
    catalogue_positions.GIVE_UP_LATE,
)
_TAKING_FIRM = (tag.PARTY_ROLE, "14")
# The QuoteType(537) of a quote in a block auction (2007 3.10).
_RESTRICTED = "2"
# AllocTransType(71)
_NEW_ALLOCATION = "0"
# AllocStatus(87)
_TAKEN_UP = "0"
_MAX_PENDING = 10_000


class _Key(NamedTuple):
    """A request that awaits its answer."""

    client: str
    msg_type: str
    request_id: str | None


class Workflows:
    def __init__(self, collector: FindingCollector, setup: Setup, *, configured: bool) -> None:
        self._collector = collector
        self._setup = setup
        self._configured = configured
        self._pending: dict[_Key, Logged] = {}
        self.start_again()

    def start_again(self, setup: Setup | None = None) -> None:
        self.finish()
        self._setup = setup or self._setup
        self._entries = EntryCheck(self._setup, configured=self._configured)
        self._enlight = EnLightCheck()
        self._offered: dict[tuple[str, str | None], date | None] = {}

    def extend_market(self, setup: Setup) -> None:
        self._setup = setup
        self._entries.follow(setup, configured=self._configured)

    def from_client(self, client: str, entry: Logged, msg_type: str) -> bool:
        """Returns whether the message is no concern of the order book's checks."""
        message = entry.message
        if msg_type not in _ID_TAGS or (
            msg_type in (MsgType.QUOTE_REQUEST, MsgType.QUOTE) and self._is_for_book(client, message, msg_type)
        ):
            return False
        if not is_resent(message):
            key = _Key(client, msg_type, message.get(_ID_TAGS[msg_type]))
            if key in self._pending or len(self._pending) >= _MAX_PENDING:
                self._judge(key if key in self._pending else next(iter(self._pending)), None)
            self._pending[key] = entry
        return True

    def _is_for_book(self, client: str, message: FixMessage, msg_type: str) -> bool:
        in_auction = msg_type == MsgType.QUOTE and message.get(tag.QUOTE_REQ_ID, "").startswith(AUCTION_ID_PREFIX)
        if in_auction and (self._collector.edition.block_auction or message.get(tag.QUOTE_TYPE) == _RESTRICTED):
            return False
        return not self._enlight.is_own(client, message, msg_type)

    def from_venue(self, client: str, entry: Logged, msg_type: str) -> bool:
        """Returns whether the message answers one of these requests."""
        message = entry.message
        if msg_type == MsgType.TRADE_CAPTURE_REPORT:
            self._entries.note_alleged(client, entry)
        elif msg_type == MsgType.ALLOCATION_INSTRUCTION:
            self._offered[client, message.get(tag.ALLOC_ID)] = trade_date(message.get(tag.TRADE_DATE))
        key, refused = self._answered(client, message, msg_type)
        if key:
            self._judge(key, entry, refused=refused)
        else:
            self._enlight.from_venue(client, entry, msg_type)
        return key is not None

    def finish(self) -> None:
        for key in list(self._pending):
            self._judge(key, None)

    def _answered(self, client: str, message: FixMessage, msg_type: str) -> tuple[_Key | None, bool]:
        if msg_type in REJECTS:
            number = message.get(tag.REF_SEQ_NUM)
            named = _Key(client, message.get(tag.REF_MSG_TYPE, ""), message.get(tag.BUSINESS_REJECT_REF_ID))
            numbered = (
                k for k, e in self._pending.items() if k.client == client and e.message.get(tag.MSG_SEQ_NUM) == number
            )
            return named if named in self._pending else next(numbered, None), True
        answer = _ANSWERS.get(msg_type)
        if answer is None:
            return None, False
        keys = (_Key(client, one, message[_ID_TAGS[one]]) for one in answer.requests if _ID_TAGS[one] in message)
        key = next((key for key in keys if key in self._pending), None)
        # A give-up that is declined or withdrawn ends with the same status as one that is refused.
        ended = msg_type == MsgType.ALLOCATION_INSTRUCTION_ACK and tag.SECONDARY_ALLOC_ID in message
        return key, message.get(answer.status_tag) == answer.refused and not ended

    def _judge(self, key: _Key, answer: Logged | None, *, refused: bool = False) -> None:
        client = key.client
        request = self._pending.pop(key)
        collector = self._collector
        history = collector.remember(NO_HISTORY, request)
        history = collector.remember(history, answer) if answer else history
        text = answer.message.get(tag.TEXT, "no reason given") if answer and refused else ""
        breach = self._named_in(text) or self._breach(key, request.message, venue_time(answer) if answer else None)
        if breach:
            sentence = f"{breach.sentence} (the venue refused it)" if refused else breach.sentence
            collector.error(Refusal(breach.reason, sentence), request, Party.CLIENT, client, history)
        elif refused and answer and answer.message.get(tag.MSG_TYPE) != MsgType.REJECT:
            refusal = catalogue_logs.REJECTED(request=message_name(key.msg_type), id=key.request_id, text=text)
            collector.warn(refusal, request, Party.CLIENT, client, history)
        elif not refused and not (answer and venue_time(answer)):
            sent = parse_timestamp(request.message.get(tag.SENDING_TIME))
            # The sender's clock need not be the venue's.
            if late := self._breach(key, request.message, sent):
                doubt = Refusal(late.reason, f"{late.sentence}, by the client's own clock")
                collector.warn(doubt, request, Party.CLIENT, client, history)
        if not refused:
            self._enlight.accepted(client, request.message, key.msg_type)

    def _named_in(self, text: str) -> Refusal | None:
        """The venue's own refusals start with their code and clause."""
        head, _, sentence = text.partition("] ")
        for breach in (Refusal(reason, sentence) for reason in _BREACHES):
            clause = (breach.rule(self._collector.edition) or "").rpartition(" ")[2]
            if clause and head.startswith(f"{breach.code} ") and head.endswith(clause):
                return breach
        return None

    def _breach(self, key: _Key, message: FixMessage, now: Moment | None) -> Refusal | None:
        client = key.client
        msg_type = key.msg_type
        name = key.request_id
        if msg_type == MsgType.TRADE_CAPTURE_REPORT:
            return self._entries.breach(client, message, now, self._collector.edition)
        if msg_type == MsgType.QUOTE_RESPONSE and OffBookType.ENLIGHT in self._collector.edition.off_book_types:
            return self._enlight.breach(client, message, now, self._collector.edition)
        day = None
        if (
            msg_type == MsgType.ALLOCATION_INSTRUCTION
            and message.get(tag.ALLOC_TRANS_TYPE) == _NEW_ALLOCATION
            and _TAKING_FIRM in message.pairs
        ):
            day = trade_date(message.get(tag.TRADE_DATE))
            name = message.get(tag.EXEC_ID, name)
        elif msg_type == MsgType.ALLOCATION_INSTRUCTION_ACK and message.get(tag.ALLOC_STATUS) == _TAKEN_UP:
            day = self._offered.get((client, name))
            name = f"of give-up {name}"
        if not (day and now):
            return None
        return late_give_up_breach(day, frankfurt_date(now.ns), edition=self._collector.edition, name=str(name))
