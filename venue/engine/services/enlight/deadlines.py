"""What the clock, a halt and an expiry do to negotiations."""

from venue.engine.model.market import Market
from venue.engine.services.enlight import (
    agreeing,
    entering,
    execution,
    quoting,
    requesting,
)
from venue.engine.services.enlight.events import Step
from venue.engine.services.enlight.state import Deadline, DealStatus, Negotiation, Negotiations, NegotiationStatus
from venue.engine.services.enlight.time_limits import has_passed
from venue.engine.services.off_book import entries
from venue.engine.services.off_book.eligibility import end_of_trading
from venue.reference.codes import enlight as catalogue_enlight
from venue.reference.codes import off_book as catalogue_off_book
from venue.reference.codes.reasons import Refusal


def on_timer(market: Market, subject: tuple[str, str, str]) -> None:
    kind, firm, quote_id = subject
    deadline = Deadline(kind)
    name = (firm, quote_id)
    quote = Negotiations.of(market).quotes.get(name)
    deal = Negotiations.of(market).waiting.get(name)
    if deadline is Deadline.EXECUTION and deal:
        execution.execute(market, deal)
    elif deadline is Deadline.ENTRY and deal:
        _end_time_to_enter(market, deal.quote.negotiation)
    elif deadline is Deadline.VALIDITY and quote:
        quoting.remove_quote(market, quote, Step.EXPIRED, catalogue_enlight.QUOTE_EXPIRED())
    elif quote and quote.answer_by_ns is not None and has_passed(quote.answer_by_ns, market.now_ns):
        agreeing.end_confirmation(market, quote, Step.EXPIRED, catalogue_enlight.UNANSWERED())


def _end_time_to_enter(market: Market, negotiation: Negotiation) -> None:
    if not entering.is_wholly_entered(market, negotiation.id):
        for entry in entering.entries_of(market, negotiation.id):
            entries.delete(market, entry, catalogue_enlight.NOT_ENTERED())
        entering.lapse_if_late(market, negotiation.id, catalogue_enlight.NOT_ENTERED())


def at_midnight(market: Market) -> None:
    for negotiation in Negotiations.of(market).negotiations.values():
        _delete(market, negotiation, catalogue_off_book.PERIOD_ENDED(symbol=negotiation.book.product.symbol))
    Negotiations.of(market).negotiations.clear()


def delete_stranded(market: Market) -> None:
    """The negotiations and deals in instruments that can no longer trade."""
    for negotiation in Negotiations.of(market).negotiations.values():
        if cause := end_of_trading(negotiation.book):
            _delete(market, negotiation, cause)


def _delete(market: Market, negotiation: Negotiation, cause: Refusal) -> None:
    if negotiation.status is NegotiationStatus.OPEN:
        requesting.close(market, negotiation, NegotiationStatus.DELETED, cause)
    for deal in negotiation.deals:
        if deal.status is DealStatus.WAITING:
            execution.abandon(market, deal, DealStatus.DELETED, cause)
