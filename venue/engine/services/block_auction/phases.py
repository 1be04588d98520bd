"""A block auction's phases and its end, and what all firms are shown."""

from datetime import timedelta

from venue.engine.model.book import ProductState
from venue.engine.model.market import Market
from venue.engine.model.terms import Side
from venue.engine.model.timers import Due
from venue.engine.services.audience import audience
from venue.engine.services.block_auction.events import BlockAuctionIndicated, BlockAuctionStatus
from venue.engine.services.block_auction.state import Auction, AuctionPhase, BlockAuctions
from venue.reference.codes import block_auction as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.times import SECOND_NS, frankfurt_ns

# Our own figures: the real ones were in the Exchange Rules.
PERIODS_NS = {AuctionPhase.AUCTION: 60 * SECOND_NS, AuctionPhase.RESTRICTED: 30 * SECOND_NS}


def begin(market: Market, auction: Auction, phase: AuctionPhase, start_ns: int) -> None:
    midnight_ns = frankfurt_ns(auction.day + timedelta(days=1))
    auction.phase = phase
    auction.until_ns = min(start_ns + PERIODS_NS[phase], midnight_ns - 1)
    market.set_timer(auction.until_ns + 1, Due.BLOCK_AUCTION_DEADLINE, auction.id)


def on_timer(market: Market, name: str) -> None:
    auction = BlockAuctions.of(market).auctions.get(name)
    if auction is None:
        return
    if auction.phase is AuctionPhase.AUCTION and auction.quotes and auction.day == market.today:
        begin(market, auction, AuctionPhase.RESTRICTED, auction.until_ns)
        indicate(market, auction)
    else:
        end(market, auction, catalogue.ENDED(how="its time ran out"))


def after_new_phase(market: Market, state: ProductState) -> None:
    """A volatility interruption keeps quotes in these editions, and so only suspends the trading."""
    if state.halted:
        _end_all(market, state, "the exchange halted the product")
    elif state.phase not in market.edition.trading_period:
        _end_all(market, state, "the trading period did")


def on_technical_interruption(market: Market, state: ProductState) -> None:
    _end_all(market, state, "of a technical interruption")


def _end_all(market: Market, state: ProductState, how: str) -> None:
    for auction in list(BlockAuctions.of(market).auctions.values()):
        if auction.book.product_state is state:
            end(market, auction, catalogue.ENDED(how=how))


def on_firm_cancel(market: Market, firm: str) -> None:
    """The request is an order, and its quotes count as in the book. So they go with the firm's others."""
    for auction in list(BlockAuctions.of(market).auctions.values()):
        if auction.session.firm == firm:
            end(market, auction, catalogue.ENDED(how="the exchange cancelled the request"))
        elif quote := auction.quotes.pop(firm, None):
            tell(market, auction, quote.session, quote.reference, catalogue.QUOTE_DELETED_BY_EXCHANGE(firm=firm))
            indicate(market, auction)


def indicate(market: Market, auction: Auction) -> None:
    """Follows each change to a running auction."""
    BlockAuctions.of(market).auctions.touch(auction.id)

    for session in audience(market):
        market.events.append(
            BlockAuctionIndicated(
                session=session,
                auction=auction.id,
                instrument=auction.book.instrument,
                phase=auction.phase,
                bid=auction.indication(Side.BUY),
                offer=auction.indication(Side.SELL),
                until_ns=auction.until_ns,
                time_ns=market.now_ns,
            )
        )


def tell(market: Market, auction: Auction, session: Session, subject: str, cause: Refusal | None = None) -> None:
    request = auction.reference if session.firm == auction.session.firm else auction.id
    market.events.append(
        BlockAuctionStatus(
            session=session,
            request=request,
            subject=subject,
            instrument=auction.book.instrument,
            time_ns=market.now_ns,
            cause=cause,
        )
    )


def end(market: Market, auction: Auction, cause: Refusal) -> None:
    del BlockAuctions.of(market).auctions[auction.id]
    for session in audience(market):
        quote = auction.quotes.get(session.firm)
        tell(market, auction, session, quote.reference if quote else auction.id, cause)
