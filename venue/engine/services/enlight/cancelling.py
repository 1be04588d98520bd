"""Cancelling an EnLight trade on one party's application (Conditions 4.10.2)."""

from venue.engine.model.market import Market, Refused
from venue.engine.services.enlight.commands import ApplyToCancelEnLight
from venue.engine.services.enlight.events import EnLightCancelled
from venue.engine.services.mistrades.measures import find_trade, range_for, reference_for
from venue.engine.services.off_book.cancellation import may_still_ask
from venue.engine.services.off_book.concluding import cancel_trade
from venue.engine.services.off_book.eligibility import check_edition
from venue.reference.codes import enlight as catalogue
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_date


def apply(market: Market, command: ApplyToCancelEnLight) -> None:
    check_edition(market)
    if not market.edition.enlight_mistrade_range:
        raise Refused(catalogue.NO_APPLICATION(edition=market.edition.name))
    trade = find_trade(market, command.trade_id)
    if trade.off_book is not OffBookType.ENLIGHT or all(part.session.firm != command.firm for part in trade.parts):
        raise Refused(catalogue.NOT_ENLIGHT(id=trade.id, firm=command.firm))
    if not may_still_ask(market, trade):
        raise Refused(catalogue.LATE_APPLICATION(day=frankfurt_date(trade.time_ns)))
    reference = reference_for(market, trade, command.reference_price)
    allowed = range_for(market, trade, enlight=True)
    deviation = abs(trade.price - reference)
    figures = {"price": trade.price, "deviation": deviation, "reference": reference, "range": allowed}
    sums = {name: format_price(figure) for name, figure in figures.items()}
    if deviation <= allowed:
        raise Refused(catalogue.WITHIN_RANGE(**sums))
    cause = catalogue.CANCELLED(**sums)
    cancel_trade(market, trade, cause)
    market.events.append(
        EnLightCancelled(
            trade_id=trade.id, price=trade.price, reference=reference, deviation=deviation, range=allowed, cause=cause
        )
    )
