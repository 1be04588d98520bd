"""Stored values as bytes. What the settings define is stored by name, and only the venue's own types can be read."""

import io
import pickle
from collections.abc import Callable
from dataclasses import fields
from operator import attrgetter
from typing import Any

from venue.engine import allocation
from venue.engine.book import Order
from venue.engine.commands import CancelOrder, NewOrder, OrderRef, ReplaceOrder
from venue.engine.terms import Capacity, InstrumentRef, OrderType, PositionEffect, Side, Terms, Validity
from venue.reference.codes import CATALOGUE
from venue.reference.editions import Edition
from venue.reference.house import HOUSE_SESSIONS
from venue.reference.participants import Session, guest_session
from venue.reference.products import Instrument, Product
from venue.reference.reasons import Reason
from venue.reference.setup import Setup
from venue.storage.saved import Entry, Sent, SessionChange

_PROTOCOL = 5
_OWN_MODULES = ("venue.engine.", "venue.reference.", "venue.storage.saved")
_LIBRARY_TYPES = {
    "builtins.set",
    "builtins.frozenset",
    "collections.deque",
    "sortedcontainers.sorteddict.SortedDict",
    "collections.Counter",
    "datetime.date",
    "sortedcontainers.sortedlist.SortedList",
}
_PROCEDURES = (allocation.by_time, allocation.pro_rata, allocation.random_pro_rata, allocation.time_pro_rata)
_COMMON = (
    *(Entry, SessionChange, Sent, NewOrder, CancelOrder, ReplaceOrder, OrderRef, InstrumentRef, Terms),
    *(member for kind in (Side, OrderType, Validity, Capacity, PositionEffect) for member in kind),
)
_REASONS = {(reason.code, reason.clause, reason.template): reason for reason in CATALOGUE}
_ORDER_FIELDS = attrgetter(*(field.name for field in fields(Order)))
_INSTRUMENT_FIELDS = attrgetter(*(field.name for field in fields(Instrument)))


def named(kind: str, *name: Any) -> Any:
    """Stands in the stored bytes for `Pickling.look_up`."""
    raise pickle.UnpicklingError(f"the {kind} {name} can be read only with the settings")


class Pickling:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.sessions = {session.comp_id: session for session in (*HOUSE_SESSIONS, *setup.sessions)}
        self._products = {product.symbol: product for product in setup.products}
        self._instruments = {instrument.id: instrument for instrument in setup.instruments}
        self._reducers_by_type = self._reducers()
        self._buffer = io.BytesIO()
        # A memo that is handed on needs the explicit places of protocol 3.
        self._entry_pickler, self._primed = self._pickler(self._buffer, 3), self._pickler(io.BytesIO(), 3)
        self._primer: _Unpickler | None = None

    def dump(self, value: object) -> memoryview:
        buffer = io.BytesIO()
        self._pickler(buffer, _PROTOCOL).dump(value)
        return buffer.getbuffer()

    def prime(self) -> bytes:
        """A list of what most entries name. Later entries only point into it, which makes them much quicker."""
        buffer = io.BytesIO()
        self._primed = self._pickler(buffer, 3)
        self._primed.dump([*_COMMON, *self.sessions.values()])
        return buffer.getvalue()

    def dump_entry(self, entry: Entry) -> bytes:
        self._buffer.seek(0)
        self._buffer.truncate()
        self._entry_pickler.memo = self._primed.memo
        self._entry_pickler.dump(entry)
        return self._buffer.getvalue()

    def load(self, data: memoryview) -> Any:
        return _Unpickler(data, self.look_up).load()

    def load_entry(self, data: memoryview) -> Entry | None:
        """None for a list from `prime`."""
        unpickler = _Unpickler(data, self.look_up)
        if self._primer:
            unpickler.memo = self._primer.memo
        value = unpickler.load()
        if isinstance(value, Entry):
            return value
        self._primer = unpickler
        return None

    def _pickler(self, buffer: io.BytesIO, protocol: int) -> pickle.Pickler:
        pickler = pickle.Pickler(buffer, protocol)
        pickler.dispatch_table = self._reducers_by_type
        return pickler

    def look_up(self, kind: str, *name: Any) -> Any:
        match kind:
            case "session":
                return self.sessions.get(name[0]) or self.sessions.setdefault(name[0], guest_session(*name))
            case "product":
                return self._products[name[0]]
            case "instrument":
                return self._instruments[name[0]]
            case "reason":
                # A later release may word it differently.
                return _REASONS.get(name) or Reason(*name)
        return self._setup if kind == "setup" else self._setup.edition

    def _reducers(self) -> dict[type, Callable[[Any], Any]]:
        return {
            Order: lambda order: (Order, _ORDER_FIELDS(order)),
            Session: lambda session: (named, ("session", session.comp_id, session.dialect)),
            Product: lambda product: (named, ("product", product.symbol)),
            Instrument: self._reduce_instrument,
            Reason: lambda reason: (named, ("reason", reason.code, reason.clause, reason.template)),
            Setup: lambda _: (named, ("setup",)),
            Edition: lambda _: (named, ("edition",)),
        }

    def _reduce_instrument(self, instrument: Instrument) -> Any:
        """A strategy that a firm created is stored whole."""
        if self._instruments.get(instrument.id) is instrument:
            return named, ("instrument", instrument.id)
        return Instrument, _INSTRUMENT_FIELDS(instrument)


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes | memoryview, look_up: Callable[..., Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._look_up = look_up

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, named.__name__):
            return self._look_up
        if f"{module}.{name}" in _LIBRARY_TYPES:
            return super().find_class(module, name)
        if module.startswith(_OWN_MODULES) and name.isidentifier():
            found = super().find_class(module, name)
            if (isinstance(found, type) and found.__module__ == module) or found in _PROCEDURES:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of the venue's state")
