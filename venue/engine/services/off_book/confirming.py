"""What a confirmation must repeat of its entry, and what it may change (Conditions 4.4(2))."""

from venue.engine.model.market import Market, Refused
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_quantity
from venue.engine.services.booking import Booking, rebooked
from venue.engine.services.enlight.state import Negotiations
from venue.engine.services.off_book.commands import ConfirmOffBook, Share, Underlying
from venue.engine.services.off_book.conditions import MAX_SHARES
from venue.engine.services.off_book.state import Entry
from venue.reference.codes import off_book as catalogue
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price


def confirmed_shares(market: Market, entry: Entry, command: ConfirmOffBook) -> dict[int, Share]:
    """By place, as the firm books them. The further parts of a share that it splits get new places at the end."""
    places = _places(market, entry, command)
    _check_description(market, entry, command)
    shares = {
        place: _booked(entry, entry.shares[place - 1], Booking(command.terms, command.booking)) for place in places
    }
    if not command.allocations:
        return shares
    _check_allocations(entry, command, [share.terms.quantity for share in shares.values()])
    further = len(command.allocations) - len(places)
    for place in range(len(entry.shares) + 1, len(entry.shares) + 1 + further):
        shares[place] = shares[places[0]]
    return {
        place: _booked(entry, share, allocation.booking)
        for (place, share), allocation in zip(shares.items(), command.allocations, strict=True)
    }


def _places(market: Market, entry: Entry, command: ConfirmOffBook) -> list[int]:
    stated = command.terms
    firm = command.session.firm
    for named_firm in (command.firm, *(allocation.firm for allocation in command.allocations)):
        if named_firm not in (None, firm):
            raise Refused(catalogue.CONFIRMS_FOR_ANOTHER(firm=firm, other=named_firm))
    waiting = {
        place: share.terms
        for place, share in enumerate(entry.shares, 1)
        if share.firm == firm and place not in entry.confirmations and command.entry.share in (None, place)
    }
    if not waiting:
        raise Refused(catalogue.NOTHING_TO_CONFIRM(id=entry.id, firm=firm))
    side = stated.side if any(terms.side is stated.side for terms in waiting.values()) else stated.side.opposite
    places = [place for place, terms in waiting.items() if terms.side is side]
    quantity = sum(waiting[place].quantity for place in places)
    price = entry.offer.price
    stated_deal = (find_book(market, command.instrument), stated.side, stated.quantity, stated.price)
    if stated_deal != (entry.book, side, quantity, price):
        deal = f"{side.word} {quantity} {entry.book.instrument.name} at {format_price(price)}"
        raise Refused(catalogue.MISMATCH(id=entry.id, deal=deal))
    return places


def _check_description(market: Market, entry: Entry, command: ConfirmOffBook) -> None:
    """These may be left out, but not contradicted."""
    offer = entry.offer
    if command.kinds and offer.kind not in command.kinds:
        raise Refused(catalogue.DESCRIBED_OTHERWISE(id=entry.id, what=f"type, {offer.kind}"))
    links = [None, offer.link]
    if offer.kind is OffBookType.ENLIGHT:
        # The requester may know it by its own id.
        links.append(Negotiations.of(market).negotiations[offer.link or ""].reference)
    if command.link not in links:
        raise Refused(catalogue.DESCRIBED_OTHERWISE(id=entry.id, what=f"link, {offer.link or 'none'}"))
    for name, stated, entered in zip(Underlying._fields, command.underlying, offer.underlying, strict=True):
        if stated not in (None, entered):
            raise Refused(catalogue.DESCRIBED_OTHERWISE(id=entry.id, what=f"underlying {name.replace('_', ' ')}"))


def _check_allocations(entry: Entry, command: ConfirmOffBook, quantities: list[int]) -> None:
    stated = command.terms
    allocated = [allocation.booking.terms.quantity for allocation in command.allocations]
    for quantity in allocated:
        check_quantity(quantity)
    if sum(allocated) != stated.quantity:
        raise Refused(catalogue.UNBALANCED(side=stated.side.word, total=sum(allocated), quantity=stated.quantity))
    if len(quantities) > 1 and allocated != quantities:
        raise Refused(catalogue.SHARES_REARRANGED(id=entry.id, quantities=", ".join(map(str, quantities))))
    if (count := len(entry.shares) + len(allocated) - len(quantities)) > MAX_SHARES:
        raise Refused(catalogue.TOO_MANY_SHARES(count=count, limit=MAX_SHARES))


def _booked(entry: Entry, share: Share, booking: Booking) -> Share:
    terms = rebooked(share.terms, booking)
    if entry.offer.kind is OffBookType.COMPRESSION:
        # The compressor vouches for what the cycle closes and opens.
        terms = terms._replace(position_effect=share.terms.position_effect)
    return share._replace(terms=terms)
