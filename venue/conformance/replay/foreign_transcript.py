"""The transcript of a log that has only its messages to go by."""

from collections.abc import Iterator

from venue.conformance.dialects import REJECTS
from venue.conformance.logs import Logged
from venue.conformance.replay.meter import TRANSCRIBING
from venue.conformance.replay.scratch import DiskMap
from venue.conformance.replay.steps import Step, fill_of, step_of
from venue.conformance.replay.stored_log import StoredLog
from venue.conformance.replay.subjects import Subject, request_id
from venue.conformance.replay.times import hides_its_clock
from venue.conformance.replay.transcript import RecordedMessage, Transcript
from venue.conformance.sessions import Lookahead, Sessions, Side
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import MULTILEG, NOT_AUTHORISED
from venue.fix.dialects.common.reports import OUTRIGHT
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.dialects import DIALECTS, DialectSpec

# Their answers show the whole market, which a log of one firm cannot rebuild.
MARKET_VIEWS = frozenset(
    {
        MsgType.MARKET_DATA_REQUEST,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
        MsgType.MARKET_DATA_REQUEST_REJECT,
        MsgType.SECURITY_LIST_REQUEST,
        MsgType.SECURITY_LIST,
        MsgType.SECURITY_STATUS_REQUEST,
        MsgType.SECURITY_STATUS,
        MsgType.TRADING_SESSION_STATUS_REQUEST,
        MsgType.TRADING_SESSION_STATUS,
        MsgType.NEWS,
    }
)
# Of the messages that share a number and all ids, how many are known again if they are logged twice.
_TEXTS_KEPT = 16


class ForeignTranscript(Transcript):
    """With what must be known of the messages in advance."""

    def __init__(self, log: StoredLog, *, by_comp_id: bool = False) -> None:
        """`by_comp_id` makes one client of the sessions that share a CompID."""
        super().__init__(log)
        self._by_comp_id = by_comp_id
        # By the position of the next message, the T7 clients whose session had ended, with its non-persistent orders.
        self.logouts: DiskMap[int, set[str]] = DiskMap(log.scratch)
        self.entered: DiskMap[Subject, bool] = DiskMap(log.scratch)
        self.about_a_strategy: DiskMap[Subject, bool] = DiskMap(log.scratch)
        # By client and MsgSeqNum(34), the requests that were refused for want of a trader's logon.
        self.unauthorised: DiskMap[tuple[str, str | None], bool] = DiskMap(log.scratch)
        # By client, the DefaultCstmApplVerID(1408) of the Logon before its first request, or else of the next.
        self.releases: dict[str, str] = {}
        self.in_every_fill = {tag.TRD_MATCH_ID, tag.SECURITY_ID}
        # None until a report shows it.
        self.hides_its_clock: bool | None = None
        self._transcribe()

    def _transcribe(self) -> None:
        logged_out: set[str] = set()
        for position, entry, side in self._once():
            msg_type = entry.message.get(tag.MSG_TYPE, "")
            client_side = self._client_of(side)
            from_client = side is client_side
            client = self._name(client_side or side)
            self.hidden.note_entry(client, position, entry)
            if from_client:
                self.hidden.note_number(client, position, entry)
            if msg_type == MsgType.LOGON and self.dialect_of(side).releases:
                self._note_release(client, entry.message.get(tag.DEFAULT_CSTM_APPL_VER_ID))
            ends_session = client_side and not from_client and msg_type in (MsgType.LOGOUT, MsgType.LOGON)
            if ends_session and self.dialect_of(side).has_t7_session_rules:
                logged_out.add(client)
            if not msg_type or msg_type in MARKET_VIEWS or (msg_type in SESSION_MSG_TYPES and msg_type not in REJECTS):
                continue
            if position in self.log.early_refusals:
                self.refused_early += from_client
            elif client_side is None:
                self.unplaced += 1
            elif not (from_client and msg_type in REJECTS):
                self.clients[client] = client_side
                self._note(self.place(position, entry, client, client_side.target, from_client=from_client))
                if logged_out:
                    self.logouts[position] = logged_out
                    logged_out = set()

    def dialect_of(self, side: Side) -> DialectSpec:
        return DIALECTS[self.dialects.of(side.sender, side.target, side.version)]

    def _note_release(self, client: str, release: str | None) -> None:
        if release and not (client in self.releases and client in self.first_requests):
            self.releases[client] = release

    def _client_of(self, side: Side) -> Side | None:
        """The client's side of this session, if the log shows which that is."""
        if side.sender == side.target:
            return side if side.is_initiator else side.peer
        venue = self.log.roles.venue_of(side.sender, side.target)
        if venue is None:
            return None
        return side.peer if venue == side.sender else side

    def _name(self, side: Side) -> str:
        return side.sender if self._by_comp_id else side.name

    def _with_sides(self) -> Iterator[tuple[int, Logged, Side]]:
        ahead = Lookahead(entry for _, entry in self.log.entries(TRANSCRIBING))
        sessions = Sessions(ahead)
        for position, entry in enumerate(ahead):
            if isinstance(entry, Logged):
                yield position, entry, sessions.side_of(entry)

    def _note(self, recorded: RecordedMessage) -> None:
        self.add(recorded)
        message = recorded.message
        msg_type = message[tag.MSG_TYPE]
        if msg_type == MsgType.NEW_ORDER_SINGLE:
            self.entered[recorded.subject] = True
        elif msg_type == MsgType.EXECUTION_REPORT:
            if self.hides_its_clock is None:
                self.hides_its_clock = hides_its_clock(message)
            lacking = self.in_every_fill - message.keys()
            if lacking and fill_of(message) and self.subjects.is_named_by_a_request(recorded.subject):
                self.in_every_fill -= lacking
        elif message.get(tag.BUSINESS_REJECT_REASON) == str(NOT_AUTHORISED):
            self.unauthorised[recorded.client, message.get(tag.REF_SEQ_NUM)] = True
        self.hidden.note_message(recorded.subject, recorded.position, recorded.entry)
        if _is_about_a_strategy(message):
            self.about_a_strategy[recorded.subject] = True

    def _once(self) -> Iterator[tuple[int, Logged, Side]]:
        """A resend whose original is not in the log counts as the original."""
        seen: DiskMap[tuple[str | None, ...], bool] = DiskMap(self.log.scratch)
        hashes: DiskMap[tuple[str | None, ...], tuple[int, ...]] = DiskMap(self.log.scratch)
        # The client and the id of each request that was left out, until the status that answers it has been too.
        unanswered: DiskMap[tuple[str | None, str | None], bool] = DiskMap(self.log.scratch)
        for position, entry, side in self._with_sides():
            get = entry.message.get
            route = (side.name, side.peer.name, get(tag.MSG_TYPE))
            identity = (*route, request_id(entry.message), get(tag.EXEC_ID))
            numbered = (*identity, get(tag.MSG_SEQ_NUM))
            earlier = hashes.get(numbered) or ()
            resent = (get(tag.POSS_DUP_FLAG) == "Y" and earlier) or (get(tag.POSS_RESEND) == "Y" and seen.get(identity))
            if resent and get(tag.POSS_RESEND) == "Y":
                unanswered[side.name, request_id(entry.message)] = True
            elif unanswered and tag.EXEC_ID in entry.message and step_of(entry.message) is Step.STATUS:
                for request in {(side.peer.name, get(one)) for one in (tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID)}:
                    if unanswered.get(request):
                        unanswered[request] = False
                        resent = True
            if resent or hash(entry.text) in earlier:
                self.repeated += 1
                continue
            hashes[numbered] = (hash(entry.text), *earlier[: _TEXTS_KEPT - 1])
            if self.log.has_poss_resend:
                seen[identity] = True
            yield position, entry, side


def _is_about_a_strategy(message: FixMessage) -> bool:
    get = message.get
    legs = get(tag.MULTI_LEG_REPORTING_TYPE, OUTRIGHT) != OUTRIGHT or get(tag.NO_LEGS, "0") != "0"
    return legs or get(tag.SECURITY_TYPE) == MULTILEG
