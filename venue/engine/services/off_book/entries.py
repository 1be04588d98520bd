"""An entry's life: alleged, confirmed, then executed or deleted (Conditions 4.4, 4.6, 4.7)."""

from venue.engine.matching.leg_prices import reference_price
from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import PositionEffect
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.risk.checks import check_not_stopped
from venue.engine.services.enlight import entering
from venue.engine.services.guards import check_named
from venue.engine.services.off_book.commands import ConfirmOffBook, DeleteOffBook, EnterOffBook, EntryRef, ReleaseCycle
from venue.engine.services.off_book.concluding import Party, conclude
from venue.engine.services.off_book.conditions import (
    basket_key,
    check_offer,
    check_options_trade,
    check_shares,
    party_breach,
    sessions_of,
)
from venue.engine.services.off_book.confirming import confirmed_shares
from venue.engine.services.off_book.eligibility import terms_for
from venue.engine.services.off_book.events import EntryAnswered, ShareAlleged, Stage
from venue.engine.services.off_book.state import Confirmation, Entry, OffBookEntries
from venue.engine.services.off_book.time_limits import time_to_confirm_ns
from venue.reference.codes import catalogue as common
from venue.reference.codes import off_book as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price

MAX_OPEN_ENTRIES = 500
MAX_BASKETS = 10_000
_PACKAGED = (OffBookType.BASKET, OffBookType.SUBSTITUTION, OffBookType.COMPRESSION)


def enter(market: Market, offer: EnterOffBook) -> None:
    state = OffBookEntries.of(market)
    session = offer.session
    book = find_book(market, offer.instrument)
    if offer.flaw:
        raise Refused(offer.flaw)
    if earlier := state.used_ids.get((session.comp_id, offer.reference)):
        raise Refused(common.DUPLICATE_ID(id=offer.reference, when=f"today, for entry {earlier}"))
    check_offer(market, book, offer)
    if offer.kind is OffBookType.ENLIGHT:
        offer = entering.match_acceptance(market, book, offer)
    if len(state.by_session.under(session)) >= MAX_OPEN_ENTRIES:
        raise Refused(common.LIMIT(limit=MAX_OPEN_ENTRIES, what="open off-book entries"))
    # A cycle is released as a whole, so any of its entries tells.
    if (linked := state.by_link.oldest((session, offer.kind, offer.link))) and linked.released:
        raise Refused(catalogue.CYCLE_RELEASED(id=offer.link))

    market.register(session)
    limit_ns = time_to_confirm_ns(offer.kind)
    deadline = None if limit_ns is None else market.now_ns + limit_ns
    entry = Entry(
        id=market.next_workflow_id(), offer=offer, book=book, shares=list(offer.shares), confirm_by_ns=deadline
    )
    state.entries[entry.id] = entry
    state.used_ids[session.comp_id, offer.reference] = entry.id
    _answer(market, session, offer.reference, entry)
    if deadline is not None:
        market.set_timer(deadline + 1, Due.OFF_BOOK_DEADLINE, entry.id)
        _approve_automatically(market, entry)
    _allege(market, entry)
    _execute_if_complete(market, entry)


def confirm(market: Market, command: ConfirmOffBook) -> None:
    session = command.session
    if breach := party_breach(session):
        raise Refused(breach)
    if command.flaw:
        raise Refused(command.flaw)
    entry = _find(market, session, command.entry)
    _check_none_stopped(market, _package(market, entry))
    kind = entry.offer.kind
    confirmed = confirmed_shares(market, entry, command)
    shares = list((dict(enumerate(entry.shares, 1)) | confirmed).values())
    check_shares(entry.book, terms_for(market, entry.book, kind), kind, shares)
    if kind is OffBookType.VOLA:
        # It may have been cancelled since the entry.
        check_options_trade(market, entry.book, entry.offer)
    entry.shares = shares
    entry.confirmations |= dict.fromkeys(confirmed, Confirmation(session, command.reference))
    OffBookEntries.of(market).entries.touch(entry.id)
    _answer(market, session, command.reference, entry)
    _execute_if_complete(market, entry)


def delete_on_request(market: Market, command: DeleteOffBook) -> None:
    if command.flaw:
        raise Refused(command.flaw)
    session = command.session
    entry = _find(market, session, command.entry)
    check_named(market, command.instrument, entry.book, catalogue.OTHER_INSTRUMENT)
    if command.declined and session.firm not in entry.waiting_for:
        raise Refused(catalogue.NOTHING_TO_CONFIRM(id=entry.id, firm=session.firm))
    if not command.declined and session.firm != entry.offer.session.firm:
        raise Refused(catalogue.NOT_THE_ENTERER(id=entry.id))
    _answer(market, session, command.reference, entry, Stage.DELETED)
    delete(market, entry, catalogue.DECLINED() if command.declined else catalogue.WITHDRAWN())


def release(market: Market, command: ReleaseCycle) -> None:
    if command.flaw:
        raise Refused(command.flaw)
    if not command.session.compressor:
        raise Refused(catalogue.NOT_A_COMPRESSOR())
    cycle = _linked(market, command.session, OffBookType.COMPRESSION, command.cycle)
    if not cycle:
        raise Refused(catalogue.NO_SUCH_CYCLE(id=command.cycle))
    if cycle[0].released:
        raise Refused(catalogue.CYCLE_RELEASED(id=command.cycle))
    _check_none_stopped(market, cycle)
    closed = _notional(cycle, PositionEffect.CLOSE)
    opened = _notional(cycle, PositionEffect.OPEN)
    # A cycle that closes nothing here replaces derivatives that the venue cannot see.
    if 0 < closed <= opened:
        raise Refused(catalogue.NOTIONAL(id=command.cycle, opened=format_price(opened), closed=format_price(closed)))
    for entry in cycle:
        entry.released = True
        OffBookEntries.of(market).entries.touch(entry.id)
    _answer(market, command.session, command.reference, cycle[0])
    _execute_if_complete(market, cycle[0])


def _check_none_stopped(market: Market, entries: list[Entry]) -> None:
    """A firm may have confirmed before it was stopped."""
    for entry in entries:
        for share in entry.shares:
            check_not_stopped(market, share.firm)


def delete(market: Market, entry: Entry, cause: Refusal) -> None:
    """A basket, a cycle or an EnLight acceptance goes as a whole."""
    if entry.id not in OffBookEntries.of(market).entries:
        return
    for one in _package(market, entry):
        _allege(market, one, cause)
        _end(market, one, Stage.DELETED, cause=cause)
    if entry.offer.kind is OffBookType.ENLIGHT:
        entering.lapse_if_late(market, entry.offer.link, cause)


def alleged_shares(market: Market, entry: Entry, session: Session) -> list[ShareAlleged]:
    """The shares that wait for this session's firm."""
    return [one for one in _shares_of(market, entry, session) if one.place not in entry.confirmations]


def _shares_of(market: Market, entry: Entry, session: Session, cause: Refusal | None = None) -> list[ShareAlleged]:
    return [
        ShareAlleged(
            session=session,
            entry_id=entry.id,
            offer=entry.offer,
            instrument=entry.book.instrument,
            place=place,
            share=share,
            time_ns=market.now_ns,
            cause=cause,
        )
        for place, share in enumerate(entry.shares, 1)
        if share.firm == session.firm
    ]


def _allege(market: Market, entry: Entry, cause: Refusal | None = None) -> None:
    for session in (session for firm in entry.firms for session in sessions_of(market, firm)):
        market.events += _shares_of(market, entry, session, cause) if cause else alleged_shares(market, entry, session)


def _approve_automatically(market: Market, entry: Entry) -> None:
    enterer = entry.offer.session
    for place, share in enumerate(entry.shares, 1):
        if automatic := [session for session in sessions_of(market, share.firm) if session.auto_approve]:
            own = Confirmation(enterer, entry.offer.reference)
            entry.confirmations[place] = own if enterer in automatic else Confirmation(automatic[0], f"E{entry.id}")


def _find(market: Market, session: Session, ref: EntryRef) -> Entry:
    """Another firm's entry is refused in the same words as one that does not exist."""
    state = OffBookEntries.of(market)
    entry_id = state.used_ids.get((session.comp_id, ref.reference or ""), ref.id or 0)
    entry = state.entries.get(entry_id)
    if entry and session.firm in (entry.offer.session.firm, *entry.firms):
        return entry
    firms, how = state.ended.get(entry_id, ((), ""))
    if session.firm in firms:
        raise Refused(catalogue.ENTRY_ENDED(id=entry_id, how=how))
    raise Refused(catalogue.NO_SUCH_ENTRY(id=ref.id or ref.reference))


def _linked(market: Market, session: Session, kind: OffBookType, link: str | None) -> list[Entry]:
    return list(OffBookEntries.of(market).by_link.under((session, kind, link)))


def _package(market: Market, entry: Entry) -> list[Entry]:
    offer = entry.offer
    if offer.kind is OffBookType.ENLIGHT:
        return entering.entries_of(market, offer.link)
    return _linked(market, offer.session, offer.kind, offer.link) if offer.kind in _PACKAGED else [entry]


def _execute_if_complete(market: Market, entry: Entry) -> None:
    package = _package(market, entry)
    if any(one.waiting_for for one in package) or (entry.offer.kind is OffBookType.COMPRESSION and not entry.released):
        return
    if entry.offer.kind is OffBookType.ENLIGHT and not entering.is_wholly_entered(market, entry.offer.link):
        return
    for one in package:
        offer = one.offer
        parties = []
        for place, share in enumerate(one.shares, 1):
            confirmation = one.confirmations[place]
            terms = share.terms._replace(trader=share.terms.trader or confirmation.session.trader)
            parties.append(Party(confirmation.session, confirmation.reference, terms))
        trade = conclude(market, one.book, offer.price, offer.kind, parties)
        OffBookEntries.of(market).origins[trade.id] = one.id
        if offer.kind in (OffBookType.BASKET, OffBookType.SUBSTITUTION):
            _remember_basket(market, one)
        elif offer.kind is OffBookType.ENLIGHT:
            entering.note_trade(market, one, trade.id)
        _end(market, one, Stage.EXECUTED, trade.id)


def _remember_basket(market: Market, entry: Entry) -> None:
    baskets = OffBookEntries.of(market).baskets
    key = basket_key(entry.offer)
    baskets[key] = max(entry.book.instrument.expiry, baskets.pop(key, market.today))
    if len(baskets) > MAX_BASKETS:
        del baskets[next(iter(baskets))]


def _end(market: Market, entry: Entry, stage: Stage, trade_id: int | None = None, cause: Refusal | None = None) -> None:
    enterer = entry.offer.session
    instrument = entry.book.instrument
    del OffBookEntries.of(market).entries[entry.id]
    how = f"deleted: {cause.sentence}" if cause else f"executed as trade {trade_id}"
    OffBookEntries.of(market).ended[entry.id] = ((enterer.firm, *entry.firms), how)
    if enterer.firm not in entry.firms:
        reference = entry.offer.reference
        market.events.append(
            EntryAnswered(
                session=enterer,
                reference=reference,
                stage=stage,
                instrument=instrument,
                time_ns=market.now_ns,
                entry_id=entry.id,
                trade_id=trade_id,
                cause=cause,
            )
        )


def _answer(market: Market, session: Session, reference: str, entry: Entry, stage: Stage = Stage.OPEN) -> None:
    market.events.append(
        EntryAnswered(
            session=session,
            reference=reference,
            stage=stage,
            instrument=entry.book.instrument,
            time_ns=market.now_ns,
            entry_id=entry.id,
        )
    )


def _notional(cycle: list[Entry], effect: PositionEffect) -> int:
    return sum(
        share.terms.quantity * _contract_value(entry.book, entry.offer.price)
        for entry in cycle
        for share in entry.shares
        if share.terms.position_effect is effect
    )


def _contract_value(book: Book, price: int) -> int:
    if book.legs:
        legs = zip(book.instrument.legs, book.legs, strict=True)
        return sum(abs(leg.ratio) * _contract_value(one, reference_price(one)) for leg, one in legs)
    return (book.instrument.strike or price) * book.product.multiplier
