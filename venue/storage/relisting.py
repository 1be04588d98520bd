"""The settings may have changed since the market was stored. They apply, unless they contradict something live."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from venue.engine.matching.synthetic import implied
from venue.engine.model.book import Book, Order, Place, ProductState
from venue.engine.model.market import Market
from venue.engine.model.terms import Side
from venue.engine.rules.crosses.improve_state import Improves
from venue.engine.rules.crosses.timed_cross_state import TimedCrosses
from venue.engine.rules.day.phases import close_product, follow_new_schedule, open_product
from venue.engine.rules.listing.books import delist
from venue.engine.rules.listing.rolling import list_missing, new_rolled_id, wanted_today, with_listed_legs
from venue.engine.services.block_auction.state import BlockAuctions
from venue.engine.services.enlight.state import DealStatus, Negotiations, NegotiationStatus
from venue.engine.services.off_book import periods
from venue.engine.services.off_book.state import OffBookEntries
from venue.engine.services.positions import give_ups, ledger
from venue.engine.services.positions.state import Accounts
from venue.reference.house import HOUSE_SESSIONS
from venue.reference.listing.listings import Contract, rolls
from venue.reference.listing.strategies import make_strategy
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price
from venue.storage.stored_market import StoredMarket
from venue.storage.tables.listings import ProductOutline


class _Live(NamedTuple):
    """Something that outlasts the restart, and what it cannot do without."""

    name: str
    instrument: Instrument
    sessions: tuple[Session | None, ...]
    needs_improve: bool = False
    needs_off_book: bool = False


class Relisting:
    """`general_changes` say what has changed that concerns everything live, such as the rulebook."""

    def __init__(
        self, market: Market, stored: StoredMarket, guests: Iterable[Session], general_changes: list[str]
    ) -> None:
        self._market = market
        self._stored = stored
        self._general_changes = general_changes
        self._listings = market.setup.listings
        self._sessions = {*market.setup.sessions, *guests, *HOUSE_SESSIONS}
        self._wanted = {one.id: one for one in wanted_today(market)}
        self._configured = {one.id: one for one in market.setup.instruments}
        self._products = set(market.setup.products)
        self._leaving = self._books_to_delist()

    def contradictions(self) -> list[str]:
        """Each change with the first thing that it contradicts."""
        found: dict[str, str] = {}
        for change, name in (*self._against_live(), *self._against_positions(), *self._against_prices()):
            found.setdefault(change, name)
        return [*(f"{change}, but {name}" for change, name in found.items()), *self._reused_ids()]

    def apply(self) -> None:
        """Call it once the restart has cancelled the quotes and non-persistent orders."""
        market = self._market
        outlines = self._stored.listings.outlines
        delist(market, self._leaving)
        for state in [state for state in market.products.values() if state.product not in self._products]:
            close_product(market, state)
            periods.follow_new_hours(market, state.product.symbol)
        continuing = list(market.products.values())
        market.highest_instrument_id = max(market.highest_instrument_id, *self._configured)
        list_missing(market, [one for one in self._wanted.values() if not one.legs], self._id_for)
        list_missing(market, list(self._new_strategies()), self._id_for)
        market.known_refs.clear()
        for state in market.products.values():
            market.products.touch(state.product.symbol)
            if state in continuing:
                self._follow_new_hours(state, outlines[state.product.symbol])
            else:
                open_product(market, state)

    def _new_strategies(self) -> Iterator[Instrument]:
        """A leg is the contract that has its id now, or else the one at that id's place in its listing."""
        for strategy in (one for one in self._wanted.values() if one.legs):
            earlier = self._stored.listings.instruments.get(strategy.id)
            if not rolls(strategy, self._listings):
                yield strategy
            elif not (earlier and self._is_as_configured(earlier)) or self._has_left(earlier):
                yield with_listed_legs(self._market, strategy)

    def _has_left(self, instrument: Instrument) -> bool:
        """Taken off the list before its expiry, which is when a listing would have put its successor there."""
        return instrument.expiry >= self._market.today and str(instrument.id) not in self._market.books

    def _follow_new_hours(self, state: ProductState, before: ProductOutline) -> None:
        now = ProductOutline.of(state.product)
        if now.schedule != before.schedule or (self._general_changes and state.product.schedule):
            follow_new_schedule(self._market, state)
        if now.off_book_hours != before.off_book_hours:
            periods.follow_new_hours(self._market, state.product.symbol)

    def _books_to_delist(self) -> dict[Book, None]:
        market = self._market
        contracts = {Contract.of(one) for one in self._wanted.values() if not one.legs}
        leaving: dict[Book, None] = {}
        for book in market.books.values():
            if book.product not in self._products:
                stays = False
            elif book.legs:
                stays = not any(leg in leaving for leg in book.legs) and self._keeps_strategy(book.instrument)
            elif book.product.symbol in self._listings:
                stays = book.expired or Contract.of(book.instrument) in contracts
            else:
                stays = self._is_as_configured(book.instrument)
            if not stays:
                leaving[book] = None
        # One that a firm created gives way to the same legs in the settings, under their id.
        listed = {book.instrument.id: book.instrument for book in market.books.values() if book not in leaving}
        for strategy in self._wanted.values():
            legs = [leg.instrument.id for leg in strategy.legs]
            if legs and strategy.id not in listed and not rolls(strategy, self._listings) and set(legs) <= set(listed):
                same = [replace(leg, instrument=listed[leg.instrument.id]) for leg in strategy.legs]
                if created := market.strategies.get(make_strategy(0, same).legs):
                    leaving[created] = None
        return leaving

    def _keeps_strategy(self, strategy: Instrument) -> bool:
        return strategy.id not in self._stored.listings.ids_from_settings or self._is_as_configured(strategy)

    def _is_as_configured(self, instrument: Instrument) -> bool:
        configured = self._configured.get(instrument.id)
        if configured is None:
            return False
        has_same_leg_ids = bool(instrument.legs) and _leg_ids(configured) == _leg_ids(instrument)
        is_rolling = rolls(instrument, self._listings)
        return (is_rolling and has_same_leg_ids) or self._definition(configured) == self._definition(instrument)

    def _definition(self, instrument: Instrument) -> object:
        """Legs that roll are compared by the months between them, as their dates in the settings move on."""
        if not instrument.legs:
            return Contract.of(instrument)
        rolling = [leg.instrument for leg in instrument.legs if rolls(leg.instrument, self._listings)]
        months = {one: one.expiry.year * 12 + one.expiry.month for one in rolling}
        definition = []
        for leg in instrument.legs:
            one = leg.instrument
            expiry = months[one] - min(months.values()) if one in months else one.expiry
            definition.append((one.product.symbol, expiry, one.put_call, one.strike, leg.ratio, leg.price))
        return definition

    def _id_for(self, instrument: Instrument) -> int:
        """That of the settings. But what is listed by rule takes none that another instrument has had."""
        earlier = self._stored.listings.instruments.get(instrument.id)
        if earlier is None or not rolls(instrument, self._listings):
            return instrument.id
        was_edited = instrument.legs and any(book.instrument is earlier for book in self._leaving)
        if was_edited and self._stored.trades.first_in(instrument.id) is None:
            return instrument.id
        return new_rolled_id(self._market)

    def _reused_ids(self) -> Iterator[str]:
        for instrument in self._wanted.values():
            earlier = self._stored.listings.instruments.get(instrument.id)
            if earlier is None or rolls(instrument, self._listings) or self._is_as_configured(earlier):
                continue
            change = f"the id {instrument.id} now stands for {instrument.name} of {instrument.expiry}"
            book = self._market.books.get(str(instrument.id))
            if book and book not in self._leaving:
                yield f"{change}, but the venue has given it to {earlier.name}"
            elif trade_id := self._stored.trades.first_in(instrument.id):
                yield f"{change}, but trade {trade_id} is in {earlier.name} of {earlier.expiry}"

    def _against_live(self) -> Iterator[tuple[str, str]]:
        market = self._market
        # Looking at these books all the trades so far, which is too slow for a start that changes nothing.
        give_up_sessions = {give_up.session for give_up in Accounts.of(market).give_ups.values() if give_up.session}
        has_changes = self._general_changes or self._leaving or not give_up_sessions <= self._sessions
        pending_give_ups = _pending_give_ups(market) if has_changes else ()
        for live in (*self._orders_concerned(), *_open_workflows(market), *pending_give_ups):
            product = live.instrument.product
            changes = [*self._general_changes, *self._changes_to(live.instrument)]
            changes += [self._change_to(one) for one in live.sessions if one and one not in self._sessions]
            if live.needs_improve and product.improve is None:
                changes.append(f"{product.symbol} has lost its improve")
            if live.needs_off_book and product.off_book is None:
                changes.append(f"{product.symbol} has lost its off_book")
            yield from ((change, live.name) for change in changes)

    def _orders_concerned(self) -> Iterator[_Live]:
        """One for each book or session that has changed. A large book must not be gone through at every start."""
        market = self._market
        groups: list[Iterable[Order]] = [
            book.orders()
            for book in market.books.values()
            if self._general_changes or self._changes_to(book.instrument)
        ]
        groups += [own.live for session, own in market.sessions.items() if session not in self._sessions]
        for orders in groups:
            if order := next(filter(_outlasts_restart, orders), None):
                yield _Live(f"{_order_name(order)} is live", order.book.instrument, (order.session,))

    def _against_positions(self) -> Iterator[tuple[str, str]]:
        if any(self._changes_to(book.instrument) for book in self._market.books.values()):
            for account, instrument, held in ledger.positions(self._market):
                if held.long or held.short:
                    name = f"firm {account.firm} has an open position in {instrument.name}"
                    yield from ((change, name) for change in self._changes_to(instrument))

    def _against_prices(self) -> Iterator[tuple[str, str]]:
        for book in (book for book in self._market.books.values() if book not in self._leaving):
            symbol = book.product.symbol
            for order in filter(_outlasts_restart, _off_tick(book)):
                name = f"{_order_name(order)} at {format_price(order.price or 0)} would be off it"
                yield f"the tick of {symbol} has changed", name
            legs_matched = (
                self._stored.listings.outlines[leg.product.symbol].matches_synthetically for leg in book.legs
            )
            for order in filter(
                _outlasts_restart, () if all(legs_matched) else _synthetically_crossed(self._market, book)
            ):
                yield f"{symbol} now has a path_priority", f"{_order_name(order)} would be crossed with its legs"

    def _changes_to(self, instrument: Instrument) -> list[str]:
        product = instrument.product
        if product not in self._products:
            return [f"the product {product.symbol} is gone, or of another kind"]
        if self._market.books.get(str(instrument.id)) in self._leaving:
            return [f"the instrument {instrument.id} ({instrument.name}) is gone or has changed"]
        if product.multiplier != self._stored.listings.outlines[product.symbol].multiplier:
            return [f"the multiplier of {product.symbol} has changed"]
        return []

    def _change_to(self, session: Session) -> str:
        if all(one.comp_id != session.comp_id for one in self._sessions):
            return f"the session {session.comp_id} is gone"
        return f"the session {session.comp_id} is no longer of firm {session.firm} and dialect {session.dialect}"


def _leg_ids(strategy: Instrument) -> list[tuple[int, int, int | None]]:
    return [(leg.instrument.id, leg.ratio, leg.price) for leg in strategy.legs]


def _outlasts_restart(order: Order) -> bool:
    is_locked = order.place in (Place.DEFERRED, Place.IMPROVE)
    return is_locked or (order.terms.persistent and not order.is_quote and order.session not in HOUSE_SESSIONS)


def _order_name(order: Order) -> str:
    return f"order {order.cl_ord_id} (OrderID {order.id}) of {order.session.comp_id} in {order.book.instrument.name}"


def _off_tick(book: Book) -> Iterator[Order]:
    for side in book.sides.values():
        for price, level in side.levels.items():
            yield from () if book.ticks.allows(price) else level
    for order in (*book.waiting, *book.inactive_orders):
        if order.price is not None and not book.ticks.allows(order.price):
            yield order


def _synthetically_crossed(market: Market, spread: Book) -> Iterator[Order]:
    for side in Side:
        resting = spread.sides[side]
        opposite = implied(market, spread, side.opposite)
        for price in resting.prices() if opposite else ():
            if opposite and side * (price - opposite[0]) >= 0:
                yield from resting.levels[price]


def _open_workflows(market: Market) -> Iterator[_Live]:
    for improve in Improves.of(market).running.values():
        if sessions := tuple(order.session for order in improve.orders if not order.ended):
            yield _Live(f"Improve {improve.cross_id} is running", improve.book.instrument, sessions, needs_improve=True)
    for cross in TimedCrosses.of(market).waiting.values():
        sessions = tuple(order.session for order in cross.orders)
        yield _Live(f"cross {cross.cross_id} is waiting", cross.book.instrument, sessions)
    for entry in OffBookEntries.of(market).entries.values():
        sessions = (entry.offer.session, *(confirmation.session for confirmation in entry.confirmations.values()))
        yield _Live(f"off-book entry {entry.id} is open", entry.book.instrument, sessions, needs_off_book=True)
    for one in Negotiations.of(market).negotiations.values():
        waiting = [deal.quote for deal in one.deals if deal.status is DealStatus.WAITING]
        if waiting or one.status is NegotiationStatus.OPEN:
            sessions = (one.session, *(quote.session for quote in (*one.quotes.values(), *waiting)))
            yield _Live(f"negotiation {one.id} is open", one.book.instrument, sessions, needs_off_book=True)
    for auction in BlockAuctions.of(market).auctions.values():
        sessions = (auction.session, *(quote.session for quote in auction.quotes.values()))
        yield _Live(f"block auction {auction.id} is running", auction.book.instrument, sessions)
    for transfer in Accounts.of(market).transfers.values():
        yield _Live(f"transfer {transfer.id} is pending", transfer.instrument, (transfer.session,))


def _pending_give_ups(market: Market) -> Iterator[_Live]:
    for give_up, booking in give_ups.pending(market) if Accounts.of(market).give_ups else ():
        yield _Live(f"give-up {give_up.id} is pending", booking.instrument, (give_up.session,))
