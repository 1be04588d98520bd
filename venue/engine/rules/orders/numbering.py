"""Going on with the ids of an earlier venue, for a client that has seen them."""

from dataclasses import asdict

from venue.engine.model.commands import SkipIds
from venue.engine.model.market import Market, RuleSet


def skip_ids(market: Market, command: SkipIds) -> None:
    for kind, last in asdict(market.counters).items():
        if kind != "rolled_instrument":
            setattr(market.counters, kind, max(last, command.up_to))


RULES = RuleSet(commands={SkipIds: skip_ids})
