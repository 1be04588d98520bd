"""The block auction as the engine calls it."""

from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.timers import Due
from venue.engine.services.block_auction import commands, phases
from venue.engine.services.block_auction.rules import accept, leave, quote, request
from venue.engine.services.block_auction.state import BlockAuctions
from venue.engine.services.guards import if_offered, unless_flawed
from venue.reference.codes import block_auction as catalogue


def _check_edition(market: Market) -> None:
    if not market.edition.block_auction:
        raise Refused(catalogue.NOT_IN_EDITION(edition=market.edition.name))


SERVICE = RuleSet(
    commands={
        commands.RequestBlockAuction: if_offered(_check_edition, unless_flawed(request)),
        commands.QuoteBlockAuction: if_offered(_check_edition, unless_flawed(quote)),
        commands.AcceptBlockAuction: if_offered(_check_edition, unless_flawed(accept)),
        commands.LeaveBlockAuction: if_offered(_check_edition, unless_flawed(leave)),
    },
    timers={Due.BLOCK_AUCTION_DEADLINE: phases.on_timer},
    state=BlockAuctions,
    after_new_phase=phases.after_new_phase,
    on_technical_interruption=phases.on_technical_interruption,
    on_firm_cancel=phases.on_firm_cancel,
)
