"""Each answer against its request, by the table; and answers to requests that nobody sent."""

from collections import OrderedDict, deque

from venue.conformance.checks.answers.comparing import blame_venue, first_difference
from venue.conformance.checks.answers.table import BY_NUMBER, ECHOES, INSTRUMENT, QUESTIONS
from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.checks.tracking import BUY, amount, instrument_key, same_instrument
from venue.conformance.dialects import MARKED_DIALECTS, field_label, message_name
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.request_ids import REQUEST_IDS, own_id
from venue.fix.tables import FIX44
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs

_MAX_KEPT = 4000
# With these the venue gives out ids of its own, which its later messages name.
_INVITATIONS = (MsgType.QUOTE_REQUEST, MsgType.QUOTE, MsgType.ALLOCATION_INSTRUCTION)
# SubscriptionRequestType(263)
_UNSUBSCRIBE = "2"
_ANSWER_WAIT_S = 5
_NAMED_BY_REJECTS = (tag.BUSINESS_REJECT_REF_ID, tag.BUSINESS_ACK_REF_ID)


class Echoes:
    def __init__(self, collector: FindingCollector) -> None:
        self._collector = collector
        # By sender, type and id. A sender is forgetful once one of its requests has had to make room.
        self._requests: OrderedDict[tuple[Stream, str, str | None], Logged] = OrderedDict()
        self._forgetful: set[Stream] = set()
        self._latest: deque[tuple[Stream, Logged]] = deque(maxlen=_MAX_KEPT)
        # Judged at the end: merged files may have an answer ahead of its request.
        self._unasked: deque[tuple[Stream, Logged]] = deque()
        # By the text of the question: who asked, and when.
        self._unanswered: dict[str, tuple[Stream, Logged, int | None]] = {}

    def note(self, stream: Stream, entry: Logged, msg_type: str) -> None:
        """Any message that may be a request."""
        self._latest.append((stream, entry))
        if id_tag := REQUEST_IDS.get(msg_type):
            key = stream, msg_type, entry.message.get(id_tag)
            self._requests[key] = entry
            self._requests.move_to_end(key)
            if msg_type in QUESTIONS and entry.message.get(tag.SUBSCRIPTION_REQUEST_TYPE) != _UNSUBSCRIBE:
                self._unanswered[entry.text] = stream, entry, stream.second
                if len(self._unanswered) > _MAX_KEPT:
                    self._judge_unanswered(next(iter(self._unanswered)))
            if entry.cut or id_tag in entry.masked:
                self._forgetful.add(stream)
            if len(self._requests) > _MAX_KEPT:
                self._forgetful.add(self._requests.popitem(last=False)[0][0])

    def answer(self, venue: Stream, entry: Logged, msg_type: str) -> None:
        if msg_type in _INVITATIONS:
            self.note(venue, entry, msg_type)
        elif (msg_type in ECHOES or msg_type in BY_NUMBER) and venue.peer.messages and not self._hold(venue, entry):
            self._unasked.append((venue, entry))
            if len(self._unasked) > _MAX_KEPT // 4:
                self._judge_unasked(*self._unasked.popleft())

    def finish(self) -> None:
        while self._unasked:
            self._judge_unasked(*self._unasked.popleft())
        for text in list(self._unanswered):
            self._judge_unanswered(text)

    def _hold(self, venue: Stream, entry: Logged) -> bool:
        """Hold an answer against its request. False if it names one that the log has not shown."""
        message = entry.message
        msg_type = message[tag.MSG_TYPE]
        if msg_type in BY_NUMBER:
            return self._hold_by_number(venue, entry)
        named = [
            (echo, message[id_tag]) for echo in ECHOES[msg_type] if (id_tag := REQUEST_IDS[echo.request]) in message
        ]
        for echo, request_id in named:
            if request := self._requests.get((venue.peer, echo.request, request_id)):
                self._pair(request, entry)
                if number := first_difference(request, entry, echo.repeated):
                    self._differs(request, entry, number, request.message[number])
                return True
        return not named or any((venue, echo.request, request_id) in self._requests for echo, request_id in named)

    def _hold_by_number(self, venue: Stream, entry: Logged) -> bool:
        message = entry.message
        number = message.get(tag.REF_SEQ_NUM, "")
        if not number.strip("0"):
            return True
        sent = (one for stream, one in reversed(self._latest) if stream is venue.peer)
        request = next((one for one in sent if one.message.get(tag.MSG_SEQ_NUM) == number), None)
        if request is None:
            # One that the client has passed may be too old, or may have been skipped by a gap fill.
            return amount(number) is None or (amount(number) or 0) < (amount(str(venue.peer.expected)) or 0)
        self._pair(request, entry)
        msg_type = request.message.get(tag.MSG_TYPE, "")
        if msg_type and message.get(tag.REF_MSG_TYPE, msg_type) != msg_type:
            self._differs(request, entry, tag.REF_MSG_TYPE, msg_type)
        for id_tag in _NAMED_BY_REJECTS:
            own = own_id(request.message)
            is_legible = not (request.cut or request.masked or entry.masked)
            if own and is_legible and message.get(id_tag, own) not in request.message.field_values:
                self._differs(request, entry, id_tag, own)
        return True

    def _pair(self, request: Logged, answer: Logged) -> None:
        self._unanswered.pop(request.text, None)
        # Further apart, it is more likely a later request under the same id, or a log in two halves.
        if request.file == answer.file and request.line == answer.line + 1:
            refusal = catalogue_logs.ANSWER_FIRST(answer=_name(answer), request=_named(request), line=request.line)
            blame_venue(self._collector, refusal, answer, request, about="order of lines", severity=Severity.WARNING)

    def _differs(self, request: Logged, entry: Logged, number: int, due: str) -> None:
        refusal = catalogue_logs.NOT_ECHOED(
            answer=_name(entry),
            field=field_label(number),
            value=entry.message[number],
            request=_named(request),
            due=due,
        )
        blame_venue(self._collector, refusal, entry, request, about=field_label(number))

    def _judge_unasked(self, venue: Stream, entry: Logged) -> None:
        client = venue.peer
        is_whole = client.joined_at_s is None and not client.gaps_seen and not {venue, client} & self._forgetful
        if self._hold(venue, entry) or not is_whole or entry.masked:
            return
        message = entry.message
        if tag.SECONDARY_ALLOC_ID in message:
            # The news of a give-up that an order asked for.
            return
        id_tags = [REQUEST_IDS[echo.request] for echo in ECHOES.get(message[tag.MSG_TYPE], ())]
        id_tag = next((one for one in id_tags if one in message), tag.REF_SEQ_NUM)
        refusal = catalogue_logs.UNASKED(answer=_name(entry), field=field_label(id_tag), id=message[id_tag])
        blame_venue(self._collector, refusal, entry, None, about=_name(entry), severity=Severity.WARNING)
        # It is likely to be the answer to an open question, which is then no second fault.
        asked = {echo.request for echo in ECHOES.get(message[tag.MSG_TYPE], ())}
        for text, (asker, question, _) in self._unanswered.items():
            if asker is client and question.message[tag.MSG_TYPE] in asked:
                del self._unanswered[text]
                break

    def _judge_unanswered(self, text: str) -> None:
        client, request, sent_s = self._unanswered.pop(text)
        venue = client.peer
        waited_s = 0 if venue.second is None or sent_s is None else venue.second - sent_s
        if waited_s > _ANSWER_WAIT_S and not venue.gaps_seen and not {venue, client} & self._forgetful:
            request_id = request.message.get(REQUEST_IDS[request.message[tag.MSG_TYPE]])
            refusal = catalogue_logs.UNANSWERED(request=_name(request), id=request_id, wait=f"{waited_s} s")
            self._collector.warn(refusal, request, Party.VENUE, client.sender, about=_name(request))

    def quote_report(self, venue: Stream, entry: Logged) -> None:
        """An ExecutionReport(8) on one side of a quote has the quote's id as its ClOrdID(11)."""
        message = entry.message
        quote_id = message.get(tag.CL_ORD_ID)
        quotes = (self._requests.get((venue.peer, kind, quote_id)) for kind in (MsgType.QUOTE, MsgType.MASS_QUOTE))
        quote = next(filter(None, quotes), None)
        if quote is None or quote.cut or quote.masked or tag.EXEC_REF_ID in message:
            return
        if number := first_difference(quote, entry, INSTRUMENT):
            self._differs(quote, entry, number, quote.message[number])
            return
        price_tag = tag.BID_PX if message.get(tag.SIDE) == BUY else tag.OFFER_PX
        fitting = [
            one for one in _entries(quote.message) if same_instrument(instrument_key(one), instrument_key(message))
        ]
        prices = [one[price_tag] for one in fitting if price_tag in one]
        if prices and tag.PRICE in message and amount(message[tag.PRICE]) not in map(amount, prices):
            self._differs(quote, entry, tag.PRICE, prices[-1])


def _entries(quote: FixMessage) -> list[FixMessage]:
    if quote[tag.MSG_TYPE] == MsgType.QUOTE:
        return [quote]
    sets = quote.group(tag.NO_QUOTE_SETS, FIX44.group_members(MsgType.MASS_QUOTE, tag.NO_QUOTE_SETS))
    members = FIX44.group_members(MsgType.MASS_QUOTE, tag.NO_QUOTE_ENTRIES)
    return [one for each in sets for one in each.group(tag.NO_QUOTE_ENTRIES, members)]


def _name(entry: Logged) -> str:
    return message_name(entry.message.get(tag.MSG_TYPE, ""), *MARKED_DIALECTS)


def _named(request: Logged) -> str:
    message = request.message
    own = own_id(message)
    return f"{_name(request)} {own or message.get(tag.MSG_SEQ_NUM)}"
