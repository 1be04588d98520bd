"""What every dialect is: a table of readers by message type, and a table of writers by event type."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

from venue.engine.core import Engine
from venue.engine.model.commands import CancelOrder, Command, NewOrder, WithSides
from venue.engine.model.events import Change, Event, FillRevised, OrderReport, Rejected, TradeConfirmed
from venue.engine.model.market import Market
from venue.engine.rules.orders import resends
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.feed import Feed, News
from venue.fix.request_ids import own_id
from venue.fix.tables import TABLES, Tables
from venue.fix.tables.formats import fits
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, PutCall
from venue.reference.products.prices import price_text

# A command for the engine, or the wire text of an answer that needs no engine.
Request = Command | str
Reader = Callable[[Any, FixMessage], Sequence[Request]]
# The last argument is the message being answered, if the event came of one from this session.
Writer = Callable[[Any, Any, FixMessage | None], Iterable[str]]

# What subscribers are told after each batch of events.
Publisher = Callable[[Any, News], Iterable[str]]

# SecurityType(167) of a combined instrument.
MULTILEG = "MLEG"
_FOR_PROVIDERS = frozenset({MsgType.TRADE_CAPTURE_REPORT, MsgType.SECURITY_DEFINITION_REQUEST})
# BusinessRejectReason(380)
OTHER_REASON = 0
UNKNOWN_SECURITY = 2
UNSUPPORTED_MESSAGE_TYPE = 3
CONDITIONAL_FIELD_MISSING = 5
NOT_AUTHORISED = 6


@dataclass(frozen=True)
class Feature:
    """What one part of the rulebook adds to a dialect. `rejects` answer a refused command, by its type."""

    readers: Mapping[str, Reader] = field(default_factory=dict)
    writers: Mapping[type, Writer] = field(default_factory=dict)
    rejects: Mapping[type, Callable[[Any, Rejected, FixMessage], Iterable[str]]] = field(default_factory=dict)
    queries: frozenset[str] = frozenset()


class Dialect:
    """One session's translator. Wire text runs from MsgType(35) on, without header or trailer."""

    # What it reads. See `sent_tables` for what it writes.
    tables: ClassVar[Tables]
    readers: ClassVar[Mapping[str, Reader]]
    writers: ClassVar[Mapping[type, Writer]]
    publishers: ClassVar[Sequence[Publisher]] = ()
    # The message types that change nothing, and that a drop-copy session may send.
    queries: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, session: Session, engine: Engine, *, id_source: str | None = None) -> None:
        """`id_source` is SecurityIDSource(22), for messages that are not in the session's own dialect."""
        self.session = session
        self.edition = engine.setup.edition
        self.id_source = id_source or session.dialect_spec.security_id_source
        # That of the latest Logon, and the oldest before any. None in a dialect without releases.
        self.release = session.dialect_spec.release_named(None)
        self.feed = Feed()
        # For a log that an earlier release or another venue wrote: what only this venue refuses is passed over.
        self.is_lenient = False
        # For a log of the first release: what has since got another meaning keeps the one that it had.
        self.as_first_released = False
        # See fast_paths.py.
        self.order_templates: dict[object, NewOrder] = {}
        self.cancel_templates: dict[object, CancelOrder] = {}
        self._engine = engine
        # The reports of a close or a mass cancel all have one cause.
        self._last_worded: Refusal | None = None
        self._last_text: str | None = None

    @property
    def market(self) -> Market:
        """For answering queries. A dialect never changes it."""
        return self._engine.market

    @property
    def sent_tables(self) -> Tables:
        """The tables by which all that the session is sent must be valid."""
        if self.release is None:
            return self.tables
        return TABLES[self.release.dictionary_for(extensions=self.session.extensions).name]

    def follow_settings(self) -> None:
        """They were reloaded, so the same message may now be read differently."""
        self.order_templates.clear()
        self.cancel_templates.clear()

    def may_send(self, msg_type: str, number: int, value: object = None) -> bool:
        """Whether the session's release has this field in the message, and this value if one is given."""
        tables = self.sent_tables
        if msg_type not in tables.definitions.messages or number not in tables.message_tags(msg_type):
            return False
        return value is None or fits(tables.definitions.fields[number], str(value))

    def read(self, message: FixMessage) -> Sequence[Request]:
        """Never raises. A command carries the first error in its message as `flaw`."""
        msg_type = message[tag.MSG_TYPE]
        reader = self.readers.get(msg_type)
        if reader and self.session.drop_copy and msg_type not in self.queries:
            refusal = catalogue.NOT_ALLOWED(cannot="is a drop copy and may not trade; use a trading session")
            return [self.business_reject(message, refusal, NOT_AUTHORISED, message.get(tag.CL_ORD_ID))]
        if reader and self.session.provider and msg_type not in self.queries | _FOR_PROVIDERS:
            refusal = catalogue.NOT_ALLOWED(cannot="is a third-party provider's, and may only enter off-book trades")
            return [self.business_reject(message, refusal, NOT_AUTHORISED, message.get(tag.CL_ORD_ID))]
        if reader:
            requests = reader(self, message)
            return self._unless_taken(requests) if message.get(tag.POSS_RESEND) == "Y" else requests
        if msg_type == MsgType.BUSINESS_MESSAGE_REJECT:
            return []  # An answer would draw another.
        what = f"the venue does not take {self.name_of(msg_type)}; it takes {', '.join(self.readers)}"
        return [self.business_reject(message, catalogue.UNSUPPORTED_MESSAGE(what=what), UNSUPPORTED_MESSAGE_TYPE)]

    def _unless_taken(self, requests: Sequence[Request]) -> list[Request]:
        """What was sent again gets the status of its orders, if the venue has taken it before."""
        return [
            one
            for request in requests
            for one in ([request] if isinstance(request, str) else resends.in_place_of(self.market, request))
        ]

    def write(self, events: Iterable[Event], request: FixMessage | None) -> list[str]:
        """All that one command or timer caused for this session, so that a dialect may fold events together."""
        messages: list[str] = []
        for event in events:
            if writer := self.writers.get(type(event)):
                messages += writer(self, event, request)
        return messages

    def copy(self, events: Iterable[Event], request: FixMessage | None, source: Session) -> list[str]:
        """A drop copy of the execution reports that another session of the firm gets."""
        reports = self.write([event for event in events if _is_copied(event)], request)
        return [self.mark_as_copy(report, source) for report in reports]

    def mark_as_copy(self, report: str, source: Session) -> str:
        """The report with the fields that say whose it was."""
        return report

    def updates(self, news: News) -> list[str]:
        """What the session's subscriptions are told of this."""
        return [text for publisher in self.publishers for text in publisher(self, news)]

    def reset(self) -> None:
        self.feed = Feed()

    def resume(self) -> None:
        """Learn from a stored market what the dialect knew before the restart."""

    def instrument_fields(self, instrument: Instrument) -> str:
        return plain_instrument_fields(instrument, self.id_source)

    def log_on(self) -> list[str]:
        """What the session is told right after its Logon."""
        return []

    def log_out(self) -> None:
        self.feed = Feed()

    def text(self, refusal: Refusal | None) -> str | None:
        """For Text(58): the code, the clause and the sentence."""
        if refusal is not self._last_worded:
            self._last_worded = refusal
            self._last_text = printable(refusal.text(self.edition)) if refusal else None
        return self._last_text

    def label(self, number: int) -> str:
        """Such as OrderQty(38)."""
        return f"{self.tables.field_name(number)}({number})"

    def name_of(self, msg_type: str) -> str:
        """Such as NewOrderSingle(D)."""
        return f"{self.tables.message_name(msg_type) or 'message type'}({msg_type})"

    def business_reject(self, message: FixMessage, refusal: Refusal, reason: int, old_id: str | None = None) -> str:
        """A BusinessMessageReject(j). `reason` is its BusinessRejectReason(380).

        It names the request by its own id. `old_id` is what the first release named instead, for its logs.
        """
        ref_id = old_id if self.as_first_released else own_id(message)
        return join(
            [
                (tag.MSG_TYPE, MsgType.BUSINESS_MESSAGE_REJECT),
                (tag.REF_SEQ_NUM, message.get(tag.MSG_SEQ_NUM)),
                (tag.REF_MSG_TYPE, printable(message[tag.MSG_TYPE])),
                (tag.BUSINESS_REJECT_REF_ID, printable(ref_id or "")),
                (tag.BUSINESS_REJECT_REASON, reason),
                (tag.TEXT, self.text(refusal)),
            ]
        )


def _is_copied(event: Event) -> bool:
    if isinstance(event, Rejected):
        return isinstance(event.command, NewOrder | WithSides)
    if isinstance(event, OrderReport):
        return event.change is not Change.QUERIED
    return isinstance(event, FillRevised | TradeConfirmed | TakenUpTradeRevised)


@lru_cache(maxsize=4096)
def plain_instrument_fields(instrument: Instrument, id_source: str) -> str:
    return join(
        [
            (tag.SYMBOL, instrument.product.symbol),
            (tag.SECURITY_ID, instrument.id),
            (tag.SECURITY_ID_SOURCE, id_source),
            (tag.SECURITY_TYPE, MULTILEG) if instrument.legs else (tag.MATURITY_MONTH_YEAR, instrument.maturity),
            (tag.PUT_OR_CALL, instrument.put_call and int(instrument.put_call is PutCall.CALL)),
            (tag.STRIKE_PRICE, price_text(instrument.strike)),
        ]
    )
