"""Refusing what a stopped firm sends, and what would take a firm beyond a limit."""

from collections.abc import Iterable, Sequence

from venue.engine.model.book import Order
from venue.engine.model.market import Market, Refused
from venue.engine.rules.risk.state import stopped_by
from venue.engine.rules.risk.usage import exposure, usages
from venue.reference.codes import catalogue
from venue.reference.risk import Authority

TITLES = {Authority.FIRM: "its administrator", Authority.CLEARER: "its clearer", Authority.EXCHANGE: "the exchange"}


def check_not_stopped(market: Market, firm: str) -> None:
    if authorities := stopped_by(market, firm):
        raise Refused(catalogue.FIRM_STOPPED(firm=firm, by=" and ".join(TITLES[by] for by in authorities)))


def check_risk(market: Market, arriving: Sequence[Order], leaving: Iterable[Order] = ()) -> None:
    """For orders or quote sides of one firm, which take the place of `leaving`. What adds nothing passes any limit."""
    if not arriving or (firm := arriving[0].session.firm) not in market.watched_firms:
        return
    check_not_stopped(market, firm)
    added = exposure(order for order in arriving if order.open > 0) - exposure(leaving)
    if not added:
        return
    for usage in sorted(usages(market, firm), key=lambda usage: usage.limit):
        more = added[usage.symbol, usage.direction]
        if more and usage.used + more > usage.limit:
            raise Refused(
                catalogue.RISK_LIMIT_EXCEEDED(
                    firm=firm,
                    total=usage.used + more,
                    direction=usage.direction.word,
                    symbol=usage.symbol,
                    open=usage.open,
                    position=usage.position,
                    limit=usage.limit,
                    by=TITLES[usage.by],
                )
            )
