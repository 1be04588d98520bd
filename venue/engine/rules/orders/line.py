"""Orders that come in one after another within one command, each after all that the one before has set off."""

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out
from venue.engine.model.market import Market, RuleSet


def admit_next(market: Market) -> bool:
    if not market.line:
        return False
    order = market.line.pop(0)
    if not order.ended:
        order.book.take_out(order)
        carry_out(market, order, plan_for(market, order))
    return True


RULES = RuleSet(react=admit_next)
