"""Cross and pre-arranged trades (Conditions 2.6)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from venue.engine.matching.plan import Plan
from venue.engine.model.book import Book, Order
from venue.engine.model.commands import RequestTrade
from venue.engine.model.events import AnnouncementKind
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.crosses.requests import accept_request
from venue.engine.rules.crosses.trade_requests import TradeRequest, TradeRequests
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Phase
from venue.reference.rulebook.editions import CrossWindow, Edition, Timing
from venue.reference.rulebook.limits import MAX_TRADE_REQUESTS
from venue.reference.setup import CrossPolicy
from venue.reference.times import format_seconds


class Verdict(NamedTuple):
    """How much the cross takes from each request, and the breach if it is not admissible."""

    uses: Mapping[TradeRequest, int]
    breach: Refusal | None


def crossed_quantities(
    firm: str, contra_firm: str | None, met: Iterable[tuple[str, str | None, int]]
) -> dict[str, int]:
    """By firm, how much of an incoming order's trading is a cross or pre-arranged.

    `met` has the firm, the contra firm and the traded quantity of each resting order.
    """
    crossed: dict[str, int] = {}
    for other_firm, its_contra_firm, quantity in met:
        if other_firm in (firm, contra_firm) or its_contra_firm == firm:
            crossed[other_firm] = crossed.get(other_firm, 0) + quantity
    return crossed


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


def unused_request_breach(request: TradeRequest, window: CrossWindow, name: str, edition: Edition) -> Refusal | None:
    """For a request whose window has closed."""
    if request.followed or not edition.trade_request_needs_order:
        return None
    closes = format_seconds(window.closes_ns)
    return catalogue.REQUEST_UNUSED(request=request.id, quantity=request.quantity, name=name, closes=closes)


def window_of(market: Market, book: Book) -> CrossWindow:
    return market.edition.cross_windows[book.product.asset_class]


def admit(market: Market, incoming: Order, plan: Plan | None) -> None:
    """Refuse an inadmissible cross, or only record it, and use up the requests. This must be an order's last check."""
    if not plan:
        return
    firm = incoming.session.firm
    met = (
        (resting.session.firm, resting.terms.contra_firm, quantity)
        for step in plan.steps
        for resting, quantity in step.met
    )
    crossed = crossed_quantities(firm, incoming.terms.contra_firm, met)
    if not crossed:
        return
    book = incoming.book
    total = sum(crossed.values())
    deciding = {request for one in {firm, *crossed} for request in _deciding_requests(market, book, one, total)}
    requests = sorted(deciding, key=lambda request: request.number)
    uses, breach = assess(requests, window_of(market, book), market.now_ns, firm, crossed, book.instrument.name)
    if breach and market.setup.cross_policy is CrossPolicy.REJECT:
        raise Refused(breach)
    if breach:
        market.record_violation(breach, firm, book, incoming.cl_ord_id)
    for request, quantity in uses.items():
        request.open -= quantity
        request.followed |= quantity > 0
        TradeRequests.of(market).by_number.touch(request.number)


def _deciding_requests(market: Market, book: Book, firm: str, quantity: int) -> Iterator[TradeRequest]:
    """All of a firm's that `assess` can use or name: the oldest that cover the quantity, one too early, the latest."""
    requests = TradeRequests.of(market)
    scope = (book.instrument.id, firm)
    window = window_of(market, book)
    for request in requests.unspent.under(scope):
        yield request
        timing = window.timing(market.now_ns - request.time_ns)
        if timing is Timing.OPEN:
            quantity -= request.open
        if quantity <= 0 or timing is Timing.EARLY:
            break
    if latest := requests.by_scope.newest(scope):
        yield latest


def note_entry(market: Market, order: Order) -> None:
    requests = TradeRequests.of(market)
    if requests.unfollowed and (scope := (order.book.instrument.id, order.session.firm)) in requests.unfollowed:
        for request in list(requests.unfollowed.under(scope)):
            request.followed = True
            requests.by_number.touch(request.number)


def request_trade(market: Market, command: RequestTrade) -> None:
    _check_room(market, find_book(market, command.instrument), command.session.firm)
    book = accept_request(market, command, AnnouncementKind.TRADE_REQUEST)
    request = TradeRequest(
        id=command.request_id,
        firm=command.session.firm,
        time_ns=market.now_ns,
        quantity=command.quantity,
        open=command.quantity,
        number=market.counters.announcement,
        instrument_id=book.instrument.id,
    )
    TradeRequests.of(market).by_number[request.number] = request
    market.set_timer(market.now_ns + window_of(market, book).closes_ns + 1, Due.REQUEST_LAPSES, request.number)


def _check_room(market: Market, book: Book, firm: str) -> None:
    requests = TradeRequests.of(market)
    scope = (book.instrument.id, firm)
    if len(requests.by_scope.under(scope)) - len(requests.lapsed.under(scope)) >= MAX_TRADE_REQUESTS:
        raise Refused(catalogue.TOO_MANY_REQUESTS(limit=MAX_TRADE_REQUESTS, name=book.instrument.name))


def lapse(market: Market, number: int) -> None:
    requests = TradeRequests.of(market)
    request = requests.by_number.get(number)
    if request is None:
        return
    book = market.books[str(request.instrument_id)]
    if breach := unused_request_breach(request, window_of(market, book), book.instrument.name, market.edition):
        market.record_violation(breach, request.firm, book, request.id)
    if request.outlived_day:
        del requests.by_number[number]
        return
    # Of a firm's lapsed requests, only the latest is needed to tell "too late" from "no request".
    for older in list(requests.lapsed.under(request.scope)):
        del requests.by_number[older.number]
    request.lapsed = True
    requests.by_number.touch(number)


def end_day(market: Market, book: Book) -> None:
    """A window that is open at midnight stays so while trading goes on."""
    requests = TradeRequests.of(market)
    for request in requests.todays(book.instrument.id):
        if request.lapsed:
            del requests.by_number[request.number]
        elif book.phase is Phase.CLOSED:
            request.outlived_day = True
            requests.by_number.touch(request.number)


def _on_delisting(market: Market, books: Set[Book]) -> None:
    requests = TradeRequests.of(market)
    instrument_ids = {book.instrument.id for book in books}
    requests.by_number.keep_only(lambda _, request: request.instrument_id not in instrument_ids)


RULES = RuleSet(
    commands={RequestTrade: request_trade},
    timers={Due.REQUEST_LAPSES: lapse},
    state=TradeRequests,
    on_delisting=_on_delisting,
)
