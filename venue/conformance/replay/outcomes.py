"""How each order of a run ended, and where two runs of one log disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from venue.conformance.findings import Result, count_of
from venue.conformance.replay.differences import Differences
from venue.conformance.replay.run import Run
from venue.conformance.replay.steps import NO_FILL, Step, fill_of, step_of
from venue.conformance.replay.subjects import Subject, request_id
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.dialects.common.reports import ONE_LEG
from venue.fix.values import MsgType, OrdStatus
from venue.reference.codes import replay as catalogue
from venue.reference.products.prices import format_price

_ENTRIES = frozenset(
    {MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG, MsgType.NEW_ORDER_CROSS, MsgType.ENTER_CLIP_REQUEST}
)
_CHANGES = frozenset(
    {MsgType.ORDER_CANCEL_REQUEST, MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE}
)
_STATUSES: dict[str, str] = {
    OrdStatus.NEW: "open",
    OrdStatus.PARTIALLY_FILLED: "partly filled",
    OrdStatus.FILLED: "filled",
    OrdStatus.DONE_FOR_DAY: "done for the day",
    OrdStatus.CANCELED: "cancelled",
    OrdStatus.REPLACED: "open",
    OrdStatus.PENDING_CANCEL: "pending cancel",
    OrdStatus.SUSPENDED: "suspended",
    OrdStatus.PENDING_NEW: "pending",
    OrdStatus.EXPIRED: "expired",
    OrdStatus.PENDING_REPLACE: "pending replace",
}
_REJECTED = "rejected"
# An id may be used again, so an order is known by the place of its entry; a quote by its side.
_Key = str


@dataclass(slots=True)
class Outcome:
    # Of the first entry of the log that caused an answer about it.
    position: int
    status: str = "not reported"
    filled: int = 0
    average: str | None = None
    # Of the order, or else of its latest refused change.
    reject_code: str | None = None
    turnover: int = 0

    def take(self, message: FixMessage, *, on_entry: bool) -> None:
        if self.status == _REJECTED:
            # That later requests do not find it adds nothing.
            return
        if step_of(message) is Step.REJECTED:
            self.reject_code = message.get(tag.TEXT, "").partition(" ")[0] or None
            self.status = _REJECTED if on_entry else self.status
            return
        self.status = _STATUSES.get(message.get(tag.ORD_STATUS, ""), self.status)
        self.filled = int(Decimal(message.get(tag.CUM_QTY, "0")))
        price, quantity = fill_of(message) or NO_FILL
        self.turnover += price * quantity
        if not self.filled:
            self.average = None
        else:
            # T7's reports carry no average.
            self.average = message.get(tag.AVG_PX) or format_price(round(Fraction(self.turnover, self.filled)))

    def values(self) -> dict[str, str | int | None]:
        return {
            "status": self.status,
            "filled": self.filled,
            "average_price": self.average,
            "reject_code": self.reject_code,
        }

    def __str__(self) -> str:
        if self.status == _REJECTED:
            return f"rejected ({self.reject_code})"
        fills = f"{self.filled} filled at {self.average}" if self.filled else "nothing filled"
        refused = f", a change refused with {self.reject_code}" if self.reject_code else ""
        return f"{self.status} ({fills}{refused})"


def outcomes(run: Run, subject: Subject) -> dict[_Key, Outcome]:
    found: dict[_Key, Outcome] = {}
    by_order_id: dict[str | None, _Key] = {}
    latest: _Key | None = None
    comp_id = run.transcript.comp_id_of(subject.client)
    for answer in run.answers_about(subject):
        message = answer.message
        request = run.transcript.log.at(answer.cause).message
        if not _tells_an_outcome(message, request):
            continue
        rejected = step_of(message) is Step.REJECTED
        on_entry = request.get(tag.SENDER_COMP_ID) == comp_id and _enters(request, subject.name)
        order_id = message.get(tag.ORDER_ID)
        key = None if on_entry and rejected else by_order_id.get(order_id)
        if key is None and on_entry:
            key = f"at {answer.cause}"
        key = key or latest or message.get(tag.SIDE, "")
        if not rejected:
            by_order_id[order_id] = key
        if on_entry and not (rejected and latest):
            latest = key
        found.setdefault(key, Outcome(answer.cause)).take(message, on_entry=on_entry)
    return found


def _enters(request: FixMessage, name: str) -> bool:
    if request.get(tag.MSG_TYPE) not in _ENTRIES:
        return False
    return name in (request_id(request), request.get(tag.CROSS_ID)) or (tag.CL_ORD_ID, name) in request.pairs


def _tells_an_outcome(answer: FixMessage, request: FixMessage) -> bool:
    step = step_of(answer)
    if step is Step.REJECTED:
        return request.get(tag.MSG_TYPE) in _ENTRIES | _CHANGES
    is_leg = answer.get(tag.MULTI_LEG_REPORTING_TYPE) == ONE_LEG
    return answer[tag.MSG_TYPE] == MsgType.EXECUTION_REPORT and step is not Step.STATUS and not is_leg


def contrast(one: Run, other: Run, result: Result) -> None:
    differences = Differences(one, result)
    compared = 0
    for subject in _subjects_of_both(one, other):
        ours = outcomes(one, subject)
        theirs = outcomes(other, subject)
        doubt = one.undecidable.get(subject) or other.undecidable.get(subject)
        for key, seen in (theirs | ours).items():
            first = ours.get(key, Outcome(seen.position))
            second = theirs.get(key, Outcome(seen.position))
            # A reject is certain, whatever the log leaves open about the order's later life.
            if doubt and _REJECTED not in (first.status, second.status):
                continue
            compared += 1
            if first.values() == second.values():
                continue
            ends = printable(f"{first} under {one.rulebook}, but {second} under {other.rulebook}")
            refusal = catalogue.FIELD_DIFFERS(subject=subject, fields=ends)
            if finding := differences.add(subject, seen.position, refusal, about=_cause(first, second)):
                both = {one.rulebook: first.values(), other.rulebook: second.values()}
                finding.details = {"order": subject.name, "outcomes": both}
        if doubt:
            differences.add_doubt(subject, doubt)
    differences.sort()
    differing = count_of(result.findings)
    result.facts |= {"against": other.rulebook, "orders compared": compared, "ending differently": differing}


def _subjects_of_both(one: Run, other: Run) -> Iterator[Subject]:
    yield from one.subjects()
    yield from (subject for subject in other.unrecorded_subjects() if not one.has_answers_about(subject))


def _cause(first: Outcome, second: Outcome) -> str:
    if (first.status, first.reject_code) == (second.status, second.reject_code):
        return "the filled quantity" if first.filled != second.filled else "the average price"
    return " against ".join(
        f"{one.status} ({one.reject_code})" if one.reject_code else one.status for one in (first, second)
    )
