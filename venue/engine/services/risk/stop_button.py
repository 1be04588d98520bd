"""The stop button: it deletes a firm's orders and quotes, and bars it from all new business until it is released."""

from venue.engine.model import commands
from venue.engine.model.market import Market
from venue.engine.rules.orders.deletions import delete_all_of
from venue.engine.rules.risk.checks import TITLES, check_not_stopped
from venue.engine.rules.risk.state import SetStop, keep_stop, stopped_by
from venue.engine.services.block_auction import commands as block_auction
from venue.engine.services.enlight import commands as enlight
from venue.engine.services.enlight.events import Step
from venue.engine.services.enlight.quoting import remove_quote
from venue.engine.services.enlight.state import Negotiations
from venue.engine.services.off_book import commands as off_book
from venue.engine.services.positions import commands as positions
from venue.engine.services.risk.events import StopChanged, sessions_to_tell
from venue.reference.codes import catalogue
from venue.reference.codes import enlight as enlight_catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.risk import Authority

_CAUSES = {Authority.FIRM: catalogue.STOPPED_BY_FIRM, Authority.CLEARER: catalogue.STOPPED_BY_CLEARER}


def set_stop(market: Market, command: SetStop) -> None:
    firm = command.firm
    if command.stopped == (command.by in stopped_by(market, firm)):
        return
    keep_stop(market, command)
    cause = _CAUSES[command.by](firm=firm) if command.stopped else _release(market, command)
    market.events += [
        StopChanged(session=session, by=command.by, stopped=command.stopped, cause=cause, time_ns=market.now_ns)
        for session in sessions_to_tell(market, firm)
    ]
    if command.stopped:
        delete_all_of(market, firm, cause)
        _remove_enlight_quotes(market, firm)


def _release(market: Market, command: SetStop) -> Refusal:
    others = stopped_by(market, command.firm)
    outcome = f"the stop by {TITLES[others[0]]} still holds" if others else "it may trade again"
    return catalogue.STOP_RELEASED(firm=command.firm, by=TITLES[command.by], outcome=outcome)


def _remove_enlight_quotes(market: Market, firm: str) -> None:
    """Its own, and those that answer its requests: the other side could still make a deal of either."""
    cause = enlight_catalogue.QUOTE_REMOVED(how="deleted by the exchange")
    for negotiation in list(Negotiations.of(market).negotiations.values()):
        for quote in list(negotiation.quotes.values()):
            if firm in (quote.session.firm, negotiation.session.firm):
                remove_quote(market, quote, Step.REMOVED, cause)


def check_command(market: Market, command: commands.Command) -> None:
    """For all but orders and quotes, whose rules call `check_risk`. What withdraws or declines is always taken."""
    for firm in _firms_bound_by(command):
        check_not_stopped(market, firm)


def _firms_bound_by(command: commands.Command) -> list[str]:
    match command:
        case (
            commands.RequestTrade()
            | commands.RequestQuote()
            | commands.CreateStrategy()
            | block_auction.RequestBlockAuction()
            | block_auction.QuoteBlockAuction()
            | block_auction.AcceptBlockAuction()
            | enlight.RequestEnLight()
            | enlight.QuoteEnLight()
            | enlight.AskEnLightConfirmation()
            | enlight.AcceptEnLight()
        ):
            return [command.session.firm]
        case off_book.EnterOffBook():
            return [command.session.firm, *(share.firm for share in command.shares)]
        case positions.SeparateTrade() | positions.AdjustTrade() | positions.GiveUpTrade():
            return [command.firm]
        case positions.AnswerTransfer(accept=True):
            return [command.firm]
        case positions.ClosePositions() | positions.AnswerGiveUp(accept=True):
            return [command.account.firm]
        case positions.TransferPosition():
            return [command.source.firm]
    return []
