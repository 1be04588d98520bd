"""All that the server knows of one FIX session."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.reference.participants import ThrottleTerms
from venue.server.faults.tampering import Tampering
from venue.server.session.dictionary import Dictionary
from venue.server.session.endpoint import Endpoint
from venue.server.session.inner_acceptor import InnerAcceptor
from venue.server.session.outbox import Outbox
from venue.server.session.pacer import Pacer
from venue.server.session.rejects import Flaw

_MAX_TIMES_ASKED = 3


class ClientConnection(Protocol):
    """What may be asked of a client's connection. `transport` has the one that there is."""

    def send_waiting(self, outbox: Outbox) -> None:
        """Write what waits in the outbox. It must have been stored."""

    def release(self, held: list[bytes]) -> None:
        """Pass on inbound frames that the fault `hold` has kept back."""

    def close(self) -> None:
        """End the session, then the connection. The client gets a moment to read what is left."""

    def drop(self, reason: str) -> None:
        """Cut the connection as a broken line would: no Logout, and what a fault has kept back is lost."""

    def abort(self) -> None:
        """Close it, and do not wait for the client to read."""


@dataclass(slots=True)
class Gap:
    """Messages of the client are missing. QuickFIX queues those that come after them."""

    # The highest MsgSeqNum(34) that has come.
    highest: int = 0
    # The numbers of the application messages in the queue.
    requests: set[int] = field(default_factory=set)
    # That of a Logout, which is answered once the gap is filled.
    logout_number: int | None = None
    times_asked: int = 0
    # The venue owes a ResendRequest(2) that QuickFIX will not write.
    must_ask: bool = False
    # The number of the latest resent message that came beyond the gap.
    last_resent: int | None = None

    def note_resent(self, number: int) -> None:
        """The resend has passed over a missing message, so ask again: once for each resend, and not for ever."""
        is_new_resend = self.last_resent is None or number <= self.last_resent
        self.last_resent = number
        if is_new_resend and number <= self.highest and self.times_asked < _MAX_TIMES_ASKED:
            self.must_ask = True

    def note_asked(self) -> None:
        self.times_asked += 1
        self.must_ask = False


@dataclass(slots=True, kw_only=True, eq=False)
class SessionState:
    """It lasts as long as the venue, through any number of connections."""

    comp_id: str
    endpoint: Endpoint
    dictionary: Dictionary
    outbox: Outbox
    # QuickFIX's own Session, which counts the inbound numbers, and the acceptor that it belongs to.
    native: Any
    inner: InnerAcceptor

    # The client has had an earlier venue at this address, and its first Logon may go on with those numbers.
    takes_up_numbers: bool = False
    # The real time at which the operator last reset its numbers, or 0.
    operator_reset_ns: int = 0

    # From the Logon to the end of the session.
    connection: ClientConnection | None = None
    # QuickFIX is reading a Logon that the venue has checked. It may accept no other.
    is_being_admitted: bool = False
    is_logged_on: bool = False
    # The Logon with which it was last admitted, if T7's session rules apply.
    t7_logon: FixMessage | None = None
    # NextExpectedMsgSeqNum(789) of the latest Logon, or 0.
    client_expects: int = 0
    # MsgSeqNum(34) of a Logon after which the client may have a gap that it has yet to tell of, or 0.
    resumed_at: int = 0
    gap: Gap | None = None
    # HeartBtInt(108) of the latest Logon.
    heartbeat_s: int = 0
    # When its silence was last excused, by `time.monotonic`.
    excused_at_s: float = 0.0
    # QuickFIX is reading the venue's own sign of life, which nobody else need hear of.
    is_being_excused: bool = False
    # TestReqID(112) of the venue's TestRequest(1), until it is answered.
    test_req_id: str | None = None
    client_sent_logout: bool = False
    # What a Reject said that QuickFIX follows with a Logout.
    fatal_reject: str | None = None
    # Text(58) of the venue's Logout. Nothing is taken after it, and nothing but resends goes out.
    logout_sent: str | None = None
    # The first number that QuickFIX has counted although its message was not carried out.
    resume_inbound_at: int | None = None
    # A Logout has been sent or the connection cut, so the end needs no further notice.
    is_ending: bool = False
    pacer: Pacer | None = None

    # The frame that QuickFIX is reading, or has read last.
    in_hand: str = ""
    in_hand_was_rejected: bool = False
    # Why the venue has QuickFIX reject it.
    flaw_in_hand: Flaw | None = None

    # BeginSeqNo(7) of the client's latest ResendRequest(2), and how often in a row it has asked for that.
    resends_asked: tuple[int, int] = (0, 0)
    # When the latest warnings were given, by `time.monotonic`.
    warned_at_s: list[float] = field(default_factory=list)

    # Injected faults, which outlast a connection.
    tampering: Tampering | None = None
    injected_throttle: ThrottleTerms | None = None

    @property
    def named_release(self) -> str | None:
        """DefaultCstmApplVerID(1408), as the client's Logon has it."""
        return self.t7_logon.get(tag.DEFAULT_CSTM_APPL_VER_ID) if self.t7_logon else None

    @property
    def clients_dictionary(self) -> str:
        """The name of the file that the client should use: the session's own, or that of its release."""
        dialect, extensions = self.endpoint.dialect, self.endpoint.extensions
        if self.endpoint.dictionary.stem != dialect.taken_dictionary(extensions=extensions).name:
            return self.dictionary.file_name
        return f"{dialect.dictionary_for(extensions=extensions, release=self.named_release).name}.xml"

    @property
    def next_inbound(self) -> int:
        """The MsgSeqNum(34) that the venue expects next."""
        return int(self.native.getExpectedTargetNum())

    @property
    def next_outbound(self) -> int:
        return self.outbox.next_number

    def first_unhandled(self) -> int:
        """What waits in a throttle's queue is not stored, so after a restart it is asked for again."""
        waiting = self.pacer.first_waiting if self.pacer else None
        return int(waiting[tag.MSG_SEQ_NUM]) if waiting else self.resume_inbound_at or self.next_inbound

    @property
    def may_have_gap(self) -> bool:
        """A stock QuickFIX that gets a Logout beyond a gap counts it for the first message that it has missed.

        A ResendRequest(2) is the first thing that a client with a gap sends, so any other message rules one out.
        """
        return bool(self.resumed_at) and self.next_inbound <= self.resumed_at + 1

    def forget_connection(self) -> None:
        self.is_logged_on = False
        self.resumed_at = 0
        self.gap = None
        self.test_req_id = None
        self.client_sent_logout = False
        self.fatal_reject = None
        self.logout_sent = None
        self.resume_inbound_at = None

    def live_tampering(self) -> Tampering | None:
        """None once its faults are spent and nothing waits, so that frames take the quick way again."""
        if self.tampering and self.tampering.is_idle:
            self.tampering = None
        return self.tampering
