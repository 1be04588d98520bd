"""Cross and pre-arranged trades (Conditions 2.6)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from venue.engine.book import Book, Order
from venue.engine.commands import RequestTrade
from venue.engine.entry import check_quantity
from venue.engine.events import Announcement, AnnouncementKind, RequestAccepted
from venue.engine.listing import find_book
from venue.engine.market import Due, Market, Refused
from venue.engine.matching import Plan
from venue.reference import catalogue
from venue.reference.editions import CrossWindow, Timing
from venue.reference.products import TRADING_PERIOD
from venue.reference.reasons import Refusal
from venue.reference.setup import CrossPolicy
from venue.reference.times import format_seconds


@dataclass(slots=True, eq=False)
class TradeRequest:
    id: str
    firm: str
    time_ns: int
    quantity: int
    open: int
    # Whether an order or quote has come after it.
    followed: bool = False


class Verdict(NamedTuple):
    """How much the cross takes from each request, and the breach if it is not admissible."""

    uses: Mapping[TradeRequest, int]
    breach: Refusal | None


def assess(
    requests: Sequence[TradeRequest], window: CrossWindow, now_ns: int, firm: str, crossed: Mapping[str, int], name: str
) -> Verdict:
    """Judge an order of `firm` that crosses so many contracts with each firm. `requests` are today's, oldest first."""
    uses: dict[TradeRequest, int] = {}
    breach = None
    # The firm's own cross goes first, since only its own requests can serve that.
    for other, quantity in sorted(crossed.items(), key=lambda item: item[0] != firm):
        serving = [request for request in requests if request.firm in (firm, other)]
        usable = [r for r in serving if r.open and window.timing(now_ns - r.time_ns) is Timing.OPEN]
        missing = quantity
        for request in usable:
            used = min(missing, request.open - uses.get(request, 0))
            uses[request] = uses.get(request, 0) + used
            missing -= used
        if missing and not breach and usable:
            ids = " + ".join(request.id for request in usable)
            breach = catalogue.CROSS_OVER_QUANTITY(quantity=quantity, request=ids, open=quantity - missing)
        elif missing and not breach:
            whose = f"the own orders or quotes of firm {firm}" if other == firm else f"the contra firm {other}"
            breach = _outside_window(serving, window, now_ns, quantity=quantity, whose=whose, name=name)
    return Verdict(uses, breach)


def _outside_window(requests: Sequence[TradeRequest], window: CrossWindow, now_ns: int, **values: object) -> Refusal:
    values |= {"opens": format_seconds(window.opens_ns), "closes": format_seconds(window.closes_ns)}
    early = next((r for r in requests if window.timing(now_ns - r.time_ns) is Timing.EARLY), None)
    if early:
        return catalogue.CROSS_TOO_EARLY(elapsed=format_seconds(now_ns - early.time_ns), request=early.id, **values)
    if requests and requests[-1].open:
        late = requests[-1]
        return catalogue.CROSS_TOO_LATE(elapsed=format_seconds(now_ns - late.time_ns), request=late.id, **values)
    return catalogue.CROSS_NO_REQUEST(**values)


def window_of(market: Market, book: Book) -> CrossWindow:
    return market.edition.cross_windows[book.product.asset_class]


def judge(market: Market, incoming: Order, plan: Plan) -> Verdict | None:
    """Refuse an inadmissible cross, unless the venue only flags them. None if the plan holds no cross."""
    crossed = _crossed(incoming, (share for step in plan for share in step.met))
    if not crossed:
        return None
    book = incoming.book
    firm, name = incoming.session.firm, book.instrument.name
    verdict = assess(book.requests, window_of(market, book), market.now_ns, firm, crossed, name)
    if verdict.breach and market.setup.cross_policy is CrossPolicy.REJECT:
        raise Refused(verdict.breach)
    return verdict


def _crossed(incoming: Order, met: Iterable[tuple[Order, int]]) -> dict[str, int]:
    firm, contra_firm = incoming.session.firm, incoming.terms.contra_firm
    crossed: dict[str, int] = {}
    for resting, quantity in met:
        other = resting.session.firm
        if other in (firm, contra_firm) or resting.terms.contra_firm == firm:
            crossed[other] = crossed.get(other, 0) + quantity
    return crossed


def settle(market: Market, incoming: Order, verdict: Verdict | None) -> None:
    """The order is accepted: use up its requests, and record a flagged breach."""
    if verdict is None:
        return
    for request, quantity in verdict.uses.items():
        request.open -= quantity
        request.followed |= quantity > 0
    if verdict.breach:
        market.record_violation(verdict.breach, incoming.session.firm, incoming.book, incoming.client_id)


def note_entry(order: Order) -> None:
    for request in order.book.requests:
        if request.firm == order.session.firm:
            request.followed = True


def request_trade(market: Market, command: RequestTrade) -> None:
    session, request_id, instrument, quantity, flaw = command
    book = find_book(market, instrument)
    check_quantity(quantity)
    if flaw:
        raise Refused(flaw)
    if book.phase not in TRADING_PERIOD:
        raise Refused(catalogue.REQUEST_PHASE(name=book.instrument.name, phase=book.phase))

    now_ns = market.now_ns
    request = TradeRequest(request_id, session.firm, now_ns, quantity, quantity)
    book.requests.append(request)
    market.set_timer(now_ns + window_of(market, book).closes_ns + 1, Due.REQUEST_LAPSES, (book, request))
    market.events.append(RequestAccepted(session, request_id, book.instrument, quantity, now_ns))
    market.counters.announcement += 1
    kind, number = AnnouncementKind.TRADE_REQUEST, market.counters.announcement
    market.events.append(Announcement(kind, number, frozenset({session.firm}), book.instrument, quantity, now_ns))


def lapse(market: Market, subject: tuple[Book, TradeRequest]) -> None:
    book, request = subject
    if not request.followed:
        closes = format_seconds(window_of(market, book).closes_ns)
        values = {"request": request.id, "quantity": request.quantity, "name": book.instrument.name, "closes": closes}
        market.record_violation(catalogue.REQUEST_UNUSED(**values), request.firm, book, request.id)
    if request in book.requests:
        # Of a firm's lapsed requests, only the latest is needed to tell "too late" from "no request".
        position = book.requests.index(request)
        book.requests[:position] = [older for older in book.requests[:position] if older.firm != request.firm]
