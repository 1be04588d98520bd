"""How edited settings differ from those of a running venue, and which of the differences it can take as it runs."""

from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from datetime import date
from typing import Any

from venue.reference.listing.listings import Contract, instruments_on, rolls
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup

# By field, the key in the settings file, where the two differ.
_KEYS = {
    "edition": "rulebook",
    "cross_policy": "cross_trades",
    "manual_clock": "clock.mode",
    "start_ns": "clock.start",
    "ticks": "tick",
    "deferral_ns": "deferral_ms",
}
# The keys of a session that may change, and who gets in without each.
_OPENS_TO = {"password": "anyone", "users": "any user"}
# Every other field of a `Setup` needs a restart, also one that is added later.
_COMPARED_APART = ("sessions", "instruments", "listings", "firms", "house", "guests", "roles", "tls")


class Amendment:
    """Additions and passwords are `changes`. All that orders or connections may rest on is among the `obstacles`.

    New instruments are not among the changes, as only the market can tell which contracts a listing means today.
    `guests` are the sessions that the venue has beside those of `running`, and `today` is its business day.
    """

    def __init__(self, running: Setup, edited: Setup, guests: Collection[Session], today: date) -> None:
        self.running = running
        self.edited = _as_first_listed(edited, running)
        self.changes: list[str] = []
        self.ignored: list[str] = []
        self.obstacles = [f"{key} has changed" for key in _changed_keys(running, edited, but=_COMPARED_APART)]
        self.new_sessions: list[Session] = []
        if bool(running.tls) != bool(edited.tls):
            self.obstacles.append("tls is new" if edited.tls else "tls is gone")
        if running.guests != edited.guests:
            self.changes.append(f"new guests are {'admitted' if edited.guests else 'no longer admitted'}")
        self._compare_sessions({guest.comp_id for guest in guests})
        self._compare_firms({session.firm for session in (*running.sessions, *guests)})
        self._compare_products()
        self._compare_instruments(today)

    def _compare_sessions(self, guests: Collection[str]) -> None:
        before = {session.comp_id: session for session in self.running.sessions}
        for session in self.edited.sessions:
            name = f"session {session.comp_id}"
            if old := before.pop(session.comp_id, None):
                for key in _changed_keys(old, session):
                    if key not in _OPENS_TO:
                        self.obstacles.append(f"{name}: {key} has changed")
                    elif getattr(session, key):
                        self.changes.append(f"{name}: {key} has changed")
                    else:
                        self.changes.append(f"{name}: {key} is gone, so {_OPENS_TO[key]} may log on")
            elif taken := next((one for one in (session.comp_id, session.firm) if one in guests), None):
                self.obstacles.append(f"{name} takes the name of the guest {taken}")
            else:
                self.new_sessions.append(session)
                self.changes.append(f"{name} is new: firm {session.firm}, {session.dialect}")
        self.obstacles += [f"session {comp_id} is gone" for comp_id in before]

    def _compare_firms(self, present: Collection[str]) -> None:
        before, after = self.running.firms, self.edited.firms
        for name in {**before, **after}:
            if name not in before and name not in present:
                self.changes.append(f"firm {name} is new")
            elif before.get(name) != after.get(name):
                self.obstacles.append(f"firm {name}: its entry in firms has changed")

    def _compare_products(self) -> None:
        running, edited = self.running, self.edited
        if (running.house and running.house.seed) != (edited.house and edited.house.seed):
            self.obstacles.append("house has changed")
        before = {product.symbol: product for product in running.products}
        old_numbers, new_numbers = running.segment_ids, edited.segment_ids
        for product in edited.products:
            symbol = product.symbol
            if symbol not in before:
                self.changes.append(f"product {symbol} is new")
                continue
            keys = _changed_keys(before.pop(symbol), product)
            if running.listings.get(symbol) != edited.listings.get(symbol):
                keys.append("listing")
            if running.house and edited.house and running.house.terms.get(symbol) != edited.house.terms.get(symbol):
                keys.append("house")
            if old_numbers[symbol] != new_numbers[symbol] and "segment_id" not in keys:
                keys.append("segment_id")
            self.obstacles += [f"product {symbol}: {key} has changed" for key in keys]
        self.obstacles += [f"product {symbol} is gone" for symbol in before]

    def _compare_instruments(self, today: date) -> None:
        before = {instrument.id: instrument for instrument in self.running.instruments}
        for instrument in self.edited.instruments:
            old = before.pop(instrument.id, None)
            if old is None:
                continue
            if _definition(old) != _definition(instrument):
                self.obstacles.append(f"{label(old)} is now {instrument.name} of {instrument.expiry}")
            elif old.settlement != instrument.settlement:
                self.ignored.append(f"{label(old)}: settlement counts only when an instrument is first listed")
        for old in before.values():
            if old.expiry < today and not rolls(old, self.running.listings):
                self.ignored.append(f"{label(old)} has expired, and stays listed until the next start")
            else:
                self.obstacles.append(f"{label(old)} is gone")


def label(instrument: Instrument) -> str:
    return f"instrument {instrument.id} ({instrument.name})"


def extended(running: Setup, edited: Setup) -> Setup:
    """`running` with what `edited` adds, in the order of `edited`.

    What runs already stays the very same object, since orders, books and connections know it by identity.
    """
    sessions = {one.comp_id: one for one in (*edited.sessions, *running.sessions)}
    products = {one.symbol: one for one in (*edited.products, *running.products)}
    known = {one.id: one for one in running.instruments}
    instruments: dict[int, Instrument] = {}
    for one in sorted((*edited.instruments, *running.instruments), key=lambda one: bool(one.legs)):
        legs = tuple(replace(leg, instrument=instruments[leg.instrument.id]) for leg in one.legs)
        instruments[one.id] = known.get(one.id) or replace(one, product=products[one.product.symbol], legs=legs)
    return replace(
        running,
        sessions=tuple(sessions.values()),
        instruments=tuple(instruments.values()),
        listings=edited.listings,
        firms=edited.firms,
        house=edited.house,
        guests=edited.guests,
        tls=edited.tls,
    )


def _as_first_listed(edited: Setup, running: Setup) -> Setup:
    """Read on a later day, a listing gives its ids to later contracts. That is no change to the settings."""
    first_expiries: dict[str, date] = {}
    for one in sorted(running.instruments, key=lambda one: one.expiry):
        if not one.legs:
            first_expiries.setdefault(one.product.symbol, one.expiry)
    return replace(edited, instruments=tuple(instruments_on(first_expiries, edited.instruments, edited.listings)))


def _changed_keys(old: Any, new: Any, but: Iterable[str] = ()) -> list[str]:
    names = (field.name for field in fields(old) if field.name not in but)
    return [_KEYS.get(name, name) for name in names if getattr(old, name) != getattr(new, name)]


def _definition(instrument: Instrument) -> object:
    legs = [(leg.instrument.id, leg.ratio, leg.price) for leg in instrument.legs]
    return legs or Contract.of(instrument)
