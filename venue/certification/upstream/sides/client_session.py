"""The client's session by itself, as `venue check` judges it with the router in the venue's place."""

from collections.abc import Container

from venue.certification.outcome import Seen
from venue.conformance.check import check_log
from venue.conformance.findings import Finding, Party, Severity
from venue.conformance.logs import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, frame, join, parse
from venue.fix.values import MsgType
from venue.reference.codes import logs as codes
from venue.reference.setup import Setup

# They go by the real clock, while a scenario moves the venue's and holds messages back. The exchange's side tells more.
_BY_THE_CLOCK = {codes.UNANSWERED.code, codes.LEFT_RESTING.code, codes.SILENCE.code}
# Every fill has the exchange's price, and that of a corrected one may lie beyond the order's limit.
_LEFT_OUT = {*_BY_THE_CLOCK, codes.BEYOND_LIMIT.code}
_OF_STATUS = {codes.ILLEGAL_STATUS.code, codes.TYPE_AGAINST_STATUS.code}
# A message that is just behind may take these back.
_PROVISIONAL = {codes.GAP.code}
# In some venue's log these may be mere warnings. To a client they are a wrong AvgPx(6), and no OrigClOrdID(41).
_STRICTLY = {codes.AVERAGE_OF_NOTHING.code, codes.WRONG_CHAIN.code}

# The line of a Logon that stands for the session so far.
_MADE_UP = 0
_ENVELOPE = (tag.SENDER_COMP_ID, tag.TARGET_COMP_ID, tag.SENDING_TIME)


class ClientSession:
    def __init__(self, setup: Setup, earlier_ids: Container[str]) -> None:
        """`earlier_ids` are the ClOrdIDs of earlier scenarios, whose reports make no sense without them."""
        self._setup = setup
        self._earlier_ids = earlier_ids
        # The places of fills that complete a correction. Their order may have ended.
        self.refills: set[str] = set()
        self._entries: list[Logged] = []
        self._places: list[str] = []
        self._router: str | None = None
        self._errors: list[Finding] | None = []

    def take(self, seen: Seen, message: FixMessage) -> None:
        if seen.from_oms:
            self._router = self._router or message.get(tag.SENDER_COMP_ID)
        self._entries.append(Logged(file="client", line=len(self._entries) + 1, text=seen.text, message=message))
        self._places.append(seen.place)
        self._errors = None

    def fault(self, *, provisional: bool) -> str | None:
        """The router's first error of that sort."""
        if self._errors is None:
            entries = [*self._logons(), *self._entries]
            result = check_log(entries, ["client"], self._setup, protocol_only=True, venue=self._venue())
            self._errors = [finding for finding in result.findings if self._counts(finding)]
        finding = next((one for one in self._errors if _is_provisional(one) == provisional), None)
        if finding is None:
            return None
        earlier = [one.line for one in finding.history if _MADE_UP < one.line < finding.line]
        after = f", after message {self._places[earlier[-1] - 1]}" if earlier else ""
        return f"{finding.code} in message {self._places[finding.line - 1]} to the client{after}: {finding.text}"

    def _logons(self) -> list[Logged]:
        """A scenario starts in mid-session. Only in a session that it has from the Logons on does `check` trust that
        what it has not seen was not sent."""
        firsts = {entry.message.get(tag.SENDER_COMP_ID): entry.message for entry in reversed(self._entries)}
        clients_first = sorted(firsts.items(), key=lambda one: one[0] == self._router)
        return [logon for _, first in clients_first if (logon := _logon_before(first))]

    def _venue(self) -> str | None:
        """`check` refuses the name of a venue that it has not seen trade."""
        return self._router if any(tag.CL_ORD_ID in entry.message for entry in self._entries) else None

    def _counts(self, finding: Finding) -> bool:
        message = parse(finding.message or "")
        is_routers = finding.party is not Party.CLIENT and message.get(tag.SENDER_COMP_ID) == self._router
        return (
            (finding.severity is Severity.ERROR or finding.code in _STRICTLY)
            and is_routers
            and finding.line != _MADE_UP
            and finding.code not in _LEFT_OUT
            and not (finding.code in _OF_STATUS and self._places[finding.line - 1] in self.refills)
            and message.get(tag.CL_ORD_ID, "") not in self._earlier_ids
        )


def _logon_before(first: FixMessage) -> Logged | None:
    number = first.get(tag.MSG_SEQ_NUM, "")
    if first.get(tag.MSG_TYPE) == MsgType.LOGON or not number.isdecimal():
        return None
    fields = [
        (tag.MSG_TYPE, MsgType.LOGON),
        (tag.MSG_SEQ_NUM, int(number) - 1),
        *((one, first.get(one)) for one in _ENVELOPE),
        (tag.ENCRYPT_METHOD, 0),
        (tag.HEART_BT_INT, 0),
    ]
    text = frame(first.get(tag.BEGIN_STRING, ""), join(fields)).decode("latin-1")
    return Logged(file="client", line=_MADE_UP, text=text, message=parse(text))


def _is_provisional(finding: Finding) -> bool:
    is_cancel_reject = tag.CXL_REJ_RESPONSE_TO in parse(finding.message or "")
    return finding.code in _PROVISIONAL or (is_cancel_reject and finding.code == codes.REJECT_STATUS.code)
