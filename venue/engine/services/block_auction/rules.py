"""Requesting, quoting and accepting in a block auction (Conditions of 2007, 3.10)."""

from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import InstrumentRef, Side
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_price, check_quantity
from venue.engine.services.audience import audience
from venue.engine.services.block_auction import commands, phases
from venue.engine.services.block_auction.events import BlockAuctionStarted
from venue.engine.services.block_auction.state import ID_PREFIX, Auction, AuctionPhase, BlockAuctions, Quote
from venue.engine.services.booking import rebooked
from venue.engine.services.guards import check_named
from venue.engine.services.off_book.concluding import Party, conclude
from venue.reference.codes import block_auction as catalogue
from venue.reference.codes import catalogue as common
from venue.reference.products.contracts import Phase, ProductKind
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price

MAX_OPEN = 20


def request(market: Market, command: commands.RequestBlockAuction) -> None:
    session = command.session
    book = find_book(market, command.instrument)
    auctions = BlockAuctions.of(market).auctions
    if book.product.kind is not ProductKind.FUTURE or book.legs:
        raise Refused(catalogue.NOT_A_FUTURE(name=book.instrument.name))
    _check_trading(book)
    check_quantity(command.terms.quantity)
    if any((one.session.firm, one.reference) == (session.firm, command.reference) for one in auctions.values()):
        raise Refused(common.DUPLICATE_ID(id=command.reference, when="for a block auction that is still running"))
    if sum(one.session is session for one in auctions.values()) >= MAX_OPEN:
        raise Refused(common.LIMIT(limit=MAX_OPEN, what="running block auctions"))
    market.register(session)
    name = f"{ID_PREFIX}{market.next_workflow_id()}"
    auction = auctions[name] = Auction(
        id=name, session=session, reference=command.reference, book=book, terms=command.terms, day=market.today
    )
    phases.begin(market, auction, AuctionPhase.AUCTION, market.now_ns)
    phases.tell(market, auction, session, name)

    market.events += [
        BlockAuctionStarted(
            session=one,
            auction=name,
            instrument=book.instrument,
            quantity=command.terms.quantity,
            until_ns=auction.until_ns,
            time_ns=market.now_ns,
        )
        for one in audience(market)
        if one.firm != session.firm
    ]


def quote(market: Market, command: commands.QuoteBlockAuction) -> None:
    session = command.session
    auction = _find(market, command.auction)
    new = Quote(session, command.reference, command.bid, command.offer)
    if session.firm == auction.session.firm:
        raise Refused(catalogue.OWN_AUCTION(id=auction.id))
    if command.instrument and find_book(market, command.instrument) is not auction.book:
        raise Refused(catalogue.MISMATCH(what=f"{auction.id} is for {auction.book.instrument.name}"))
    for what, terms in (("the bid", new.bid), ("the offer", new.offer)):
        check_quantity(terms.quantity)
        check_price(auction.book, terms.price or 0, what)
    if new.spread <= 0:
        raise Refused(catalogue.MISMATCH(what="the bid must be below the offer"))
    if auction.phase is AuctionPhase.RESTRICTED:
        _check_alteration(auction, new)
    market.register(session)
    auction.quotes.pop(session.firm, None)
    auction.quotes[session.firm] = new
    phases.tell(market, auction, session, new.reference)
    phases.indicate(market, auction)


def _check_alteration(auction: Auction, new: Quote) -> None:
    old = auction.quotes.get(new.session.firm)
    if old is None:
        raise Refused(catalogue.NOT_ADMITTED(id=auction.id))
    for side in Side:
        if new.on(side).quantity < old.on(side).quantity:
            raise Refused(catalogue.SHRINKS(side=side.word, old=old.on(side).quantity, new=new.on(side).quantity))
    if new.spread > old.spread:
        raise Refused(catalogue.WIDENS(old=format_price(old.spread), new=format_price(new.spread)))


def accept(market: Market, command: commands.AcceptBlockAuction) -> None:
    auction = _find(market, command.auction, command.instrument)
    if command.session.firm != auction.session.firm:
        raise Refused(catalogue.NOT_THE_REQUESTER(id=auction.id))
    _check_trading(auction.book)
    own = rebooked(auction.terms, command.booking)
    side = auction.terms.side.opposite
    price, volume = auction.indication(side) or (0, 0)
    if volume < own.quantity:
        raise Refused(catalogue.NOT_COVERED(volume=volume, quantity=own.quantity))
    stated = ((command.side, own.side), (command.quantity, own.quantity), (command.price, price))
    if any(given not in (None, actual) for given, actual in stated):
        deal = f"{own.side.word} all {own.quantity} at the indicative price of {format_price(price)}"
        raise Refused(catalogue.MISMATCH(what=f"you can only {deal}"))
    parties = [Party(command.session, auction.reference, own._replace(price=price))]
    left = own.quantity
    for one in auction.ranked(side):
        if taken := min(left, one.on(side).quantity):
            parties.append(Party(one.session, one.reference, one.on(side)._replace(quantity=taken, price=price)))
            left -= taken
    conclude(market, auction.book, price, OffBookType.BLOCK, parties)
    phases.end(market, auction, catalogue.ENDED(how="the requester accepted"))


def leave(market: Market, command: commands.LeaveBlockAuction) -> None:
    session = command.session
    auction = _find(market, command.auction, command.instrument)
    if session.firm == auction.session.firm:
        phases.end(market, auction, catalogue.ENDED(how="the requester passed"))
        return
    if session.firm not in auction.quotes:
        raise Refused(catalogue.NO_QUOTE(firm=session.firm, id=auction.id))
    if auction.phase is AuctionPhase.RESTRICTED:
        raise Refused(catalogue.STAYS())
    deleted = auction.quotes.pop(session.firm)
    for one in dict.fromkeys((session, deleted.session)):
        phases.tell(market, auction, one, deleted.reference, catalogue.QUOTE_DELETED())
    phases.indicate(market, auction)


def _find(market: Market, name: str, instrument: InstrumentRef | None = None) -> Auction:
    auction = BlockAuctions.of(market).auctions.get(name)
    if auction is None:
        raise Refused(catalogue.UNKNOWN(id=name))
    check_named(market, instrument, auction.book, catalogue.OTHER_INSTRUMENT)
    return auction


def _check_trading(book: Book) -> None:
    if book.phase is not Phase.CONTINUOUS:
        raise Refused(catalogue.NOT_TRADING(name=book.instrument.name, phase=book.phase))
