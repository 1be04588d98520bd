"""EnLight's time limits (Conditions 4.5), and telling its messages from those for the order book."""

from functools import partial

from venue.conformance.checks.tracking import CROSS
from venue.conformance.checks.venue_clock import judge_span, venue_time
from venue.conformance.logs.entries import Logged
from venue.engine.services.enlight.state import ID_PREFIX
from venue.engine.services.enlight.time_limits import has_passed, late_acceptance_breach
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import Moment, parse_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.rulebook.editions import Edition
from venue.reference.times import format_seconds

_RESPONDER = (tag.PARTY_ROLE, "35")
_REQUESTER = (tag.PARTY_ROLE, "13")
# QuoteRespType(694)
_ACCEPT = "1"
_CONFIRMATION = "2"
# QuoteType(537)
_INDICATIVE = "0"
# QuoteStatus(297)
_TAKEN = "0"


class EnLightCheck:
    """Everything is kept by the client's CompID and an id."""

    def __init__(self) -> None:
        self._requests: set[tuple[str, str | None]] = set()
        # When a quote's terms were agreed; None while it is indicative.
        self._agreed: dict[tuple[str, str | None], Moment | None] = {}
        self._deadlines: dict[tuple[str, str | None], Moment | None] = {}

    def is_own(self, client: str, message: FixMessage, msg_type: str) -> bool:
        """Whether a client's QuoteRequest(R) or Quote(S) belongs to EnLight."""
        name = message.get(tag.QUOTE_REQ_ID, "")
        if msg_type == MsgType.QUOTE_REQUEST:
            return (client, name) in self._requests or _RESPONDER in message.pairs
        return name.startswith(ID_PREFIX) or (client, name) in self._requests

    def accepted(self, client: str, message: FixMessage, msg_type: str) -> None:
        """A new quote, or an answer, ends the confirmation that was waiting."""
        if msg_type in (MsgType.QUOTE, MsgType.QUOTE_RESPONSE):
            self._deadlines.pop((client, message.get(tag.QUOTE_ID)), None)

    def from_venue(self, client: str, entry: Logged, msg_type: str) -> None:
        message = entry.message
        key = client, message.get(tag.QUOTE_ID)
        if msg_type == MsgType.QUOTE_REQUEST and _REQUESTER in message.pairs and message.get(tag.SIDE) != CROSS:
            self._requests.add((client, message.get(tag.QUOTE_REQ_ID)))
        elif msg_type == MsgType.QUOTE and _RESPONDER in message.pairs:
            self._agreed[key] = None if message.get(tag.QUOTE_TYPE) == _INDICATIVE else venue_time(entry)
        elif msg_type == MsgType.QUOTE_RESPONSE and message.get(tag.QUOTE_RESP_TYPE) == _CONFIRMATION:
            self._deadlines[key] = parse_timestamp(message.get(tag.VALID_UNTIL_TIME))
        elif (
            msg_type == MsgType.QUOTE_STATUS_REPORT and message.get(tag.QUOTE_STATUS) == _TAKEN and key in self._agreed
        ):
            self._agreed[key] = venue_time(entry)

    def breach(self, client: str, message: FixMessage, now: Moment | None, edition: Edition) -> Refusal | None:
        """Of a QuoteResponse(AJ)."""
        if message.get(tag.QUOTE_RESP_TYPE) != _ACCEPT:
            return None
        named = message.get(tag.QUOTE_ID, "")
        deadline = self._deadlines.get((client, named))
        if deadline and now and judge_span(deadline, now, has_passed):
            return catalogue_logs.ANSWERED_LATE(id=named, late=format_seconds(now.ns - deadline.ns))
        for quote_id in (pick.partition(":")[0] for pick in named.split()):
            agreed = self._agreed.get((client, quote_id))
            if breach := judge_span(agreed, now, partial(late_acceptance_breach, quote_id=quote_id, edition=edition)):
                return breach
        return None
