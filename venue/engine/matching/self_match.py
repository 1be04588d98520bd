"""Self-match prevention (Conditions 3.7), and the instructions and the market-wide scope that came after that text."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain

from venue.engine.matching.allocation import Shares
from venue.engine.matching.plan import Draft, Step, total
from venue.engine.model.book import Order
from venue.engine.model.events import Change
from venue.engine.model.market import Market, OwnState
from venue.engine.model.terms import SelfMatchInstruction, SelfMatchScope
from venue.engine.model.tracking import TrackedSet
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Allocation
from venue.reference.products.prices import format_price


@dataclass(slots=True)
class SelfMatchExclusions(OwnState):
    """The firms that the exchange has excluded from it."""

    firms: TrackedSet[str] = field(default_factory=TrackedSet)


def _mark(market: Market, order: Order) -> tuple[str | None, str] | None:
    """Orders with the same mark do not trade with each other. A market-wide one names no firm."""
    terms = order.terms
    if terms.self_match_id is None or order.session.firm in SelfMatchExclusions.of(market).firms:
        return None
    is_market_wide = terms.self_match_scope is SelfMatchScope.MARKET and market.edition.self_match_instructions
    return None if is_market_wide else order.session.firm, terms.self_match_id


class Guard:
    """Keeps an incoming order from those with its mark at one price, and notes in the step what that takes."""

    def __init__(self, draft: Draft, incoming: Order, step: Step) -> None:
        self._draft = draft
        self._book = incoming.book
        self._step = step
        self._mark = _mark(draft.market, incoming)
        self._instruction = SelfMatchInstruction.REDUCE_BOTH
        self._clears_level = False
        if draft.market.edition.self_match_instructions:
            self._instruction = incoming.terms.self_match_instruction or SelfMatchInstruction.CANCEL_PASSIVE
            self._clears_level = self._book.product.allocation is not Allocation.TIME

    @property
    def has_stopped(self) -> bool:
        return self._step.cancels_incoming

    def clear_level(self, volume: int, *queues: Iterable[Order]) -> int:
        """Under pro rata the whole level is dealt with before it is allocated. Returns the volume that goes on."""
        if not self._clears_level:
            return volume
        own = [[order for order, _ in self._draft.claims(queue) if self._is_own(order)] for queue in queues]
        if self._instruction is SelfMatchInstruction.REDUCE_BOTH:
            self._step.prevented = self._draft.take(self._book, volume, *own)
            return volume - total(self._step.prevented)
        for order in chain(*own):
            self._give_way(order)
        return 0 if self.has_stopped else volume

    def volume_of(self, queue: Iterable[Order]) -> int:
        """What the queue counts for beside a synthetic path. Orders that would be deleted count for nothing."""
        deletes = self._instruction is SelfMatchInstruction.CANCEL_PASSIVE
        return sum(left for order, left in self._draft.claims(queue) if not (deletes and self._is_own(order)))

    def take(self, volume: int, *queues: Iterable[Order]) -> Shares[Order]:
        """As `Draft.take`. What reduces both orders is among the shares, until `without_own` takes it out."""
        if self._clears_level or self._instruction is SelfMatchInstruction.REDUCE_BOTH:
            return self._draft.take(self._book, volume, *queues)
        shares: Shares[Order] = []
        for order, left in self._draft.claims(chain(*queues)):
            if not volume or self.has_stopped:
                break
            if self._is_own(order):
                self._give_way(order)
            else:
                shares += self._draft.take(self._book, volume, [order])
                volume -= min(volume, left)
        return shares

    def without_own(self, allocated: Shares[Order]) -> Shares[Order]:
        self._step.prevented += [share for share in allocated if self._is_own(share[0])]
        return [share for share in allocated if not self._is_own(share[0])]

    def _is_own(self, resting: Order) -> bool:
        return self._mark is not None and _mark(self._draft.market, resting) == self._mark

    def _give_way(self, resting: Order) -> None:
        if self._instruction is SelfMatchInstruction.CANCEL_AGGRESSIVE:
            self._step.cancels_incoming = True
        else:
            self._draft.remove(resting)
            self._step.deleted.append(resting)


def reduce_both(market: Market, incoming: Order, step: Step) -> None:
    is_firms_own = all(order.session.firm == incoming.session.firm for order, _ in step.prevented)
    reason = catalogue.SELF_MATCH if is_firms_own else catalogue.SELF_MATCH_MARKET_WIDE
    for order, quantity in [(incoming, total(step.prevented)), *step.prevented]:
        cause = reason(quantity=quantity, price=format_price(step.price), id=order.terms.self_match_id)
        if quantity == order.open:
            market.cancel(order, cause)
        else:
            order.book.reduce(order, quantity)
            order.terms = order.terms._replace(quantity=order.terms.quantity - quantity)
            market.report(order, Change.REDUCED, cause=cause)


def cancel_passive(market: Market, step: Step) -> None:
    price = format_price(step.price)
    for order in step.deleted:
        cause = catalogue.SELF_MATCH_PASSIVE(quantity=order.open, price=price, id=order.terms.self_match_id)
        market.cancel(order, cause)


def cancel_aggressive(market: Market, incoming: Order, step: Step) -> None:
    price = format_price(step.price)
    cause = catalogue.SELF_MATCH_AGGRESSIVE(quantity=incoming.open, price=price, id=incoming.terms.self_match_id)
    market.cancel(incoming, cause)
