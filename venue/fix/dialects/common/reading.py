"""Parsing the fields of a request.

Parsing never raises. It records the first error and returns a default, so that the engine decides which reject wins.
The error is the command's `flaw`.
"""

from collections.abc import Collection, Mapping
from datetime import date
from functools import lru_cache
from typing import TypeVar

from venue.engine.model.commands import OrderRef
from venue.engine.model.terms import MAX_QUANTITY, InstrumentRef, LegRef, Side
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.instructions import instructions_in
from venue.fix.dialects.common.instrument_traits import OF_A_LEG, OF_AN_INSTRUMENT, TraitTags, stated_traits
from venue.fix.timestamps import parse_date
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.index import earliest
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import PutCall
from venue.reference.products.prices import UNIT, parse_price
from venue.reference.rulebook.limits import MAX_GROUP_ENTRIES, MAX_PARTIES

T = TypeVar("T")

MAX_ID_LENGTH = 128
NO_SYMBOL = "[N/A]"
SIDES = {"1": Side.BUY, "2": Side.SELL}
# PutOrCall(201), or the start of CFICode(461).
_PUT_CALL = {"0": PutCall.PUT, "1": PutCall.CALL, "OP": PutCall.PUT, "OC": PutCall.CALL}
_SHOWN_LENGTH = 40


class Reading:
    """One message, or one entry of its groups, while it is being read."""

    __slots__ = ("dialect", "fields", "flaw", "msg_type", "parent")

    def __init__(self, dialect: Dialect, fields: FixMessage, parent: "Reading | None" = None) -> None:
        self.dialect = dialect
        self.fields = fields
        self.parent = parent
        self.msg_type: str = parent.msg_type if parent else fields[tag.MSG_TYPE]
        self.flaw: Refusal | None = parent.flaw if parent else None
        if parent is None:
            # The entries of a mass quote are refused one by one.
            is_mass_quote = self.msg_type == MsgType.MASS_QUOTE
            entry_tags = dialect.tables.group_members(self.msg_type, tag.NO_QUOTE_ENTRIES) if is_mass_quote else ()
            self.refuse_instructions(but=entry_tags)

    def refuse_instructions(self, but: Collection[int] = ()) -> None:
        """Those that no reader carries out."""
        for number, instruction in instructions_in(self.fields, self.dialect.tables, self.msg_type, but):
            self.not_emulated(number, instruction.meaning, instruction.harmless)

    def not_emulated(self, number: int, meaning: str, harmless: Collection[str] = ()) -> None:
        if not self.dialect.is_lenient:
            instead = f"send {' or '.join(harmless)}, or leave it out" if harmless else "leave it out"
            self.note_flaw(catalogue.NOT_EMULATED(field=self.dialect.label(number), meaning=meaning, instead=instead))

    def contradiction(self, one: str, other: str) -> None:
        """Two things in the message of which only one can be honoured."""
        if not self.dialect.is_lenient:
            self.note_flaw(catalogue.BAD_COMBINATION(one=one, other=other))

    def note_flaw(self, refusal: Refusal | None) -> None:
        """Of several errors, keep the one that the engine would find first."""
        if refusal:
            self.flaw = earliest(self.flaw, refusal)

    def missing(self, number: int, needer: str | None = None) -> None:
        """`needer` says what cannot do without the field; by default, the message."""
        needer = needer or self.dialect.name_of(self.msg_type)
        self.note_flaw(catalogue.MISSING(needer=needer, field=self.dialect.label(number)))

    def entries(self, counter: int, limit: int = MAX_GROUP_ENTRIES) -> list["Reading"]:
        """A group's entries. Each starts with the flaw found so far, and keeps its own flaws to itself."""
        stated = self.fields.get(counter)
        if stated is None:
            return []
        members = self.dialect.tables.group_members(self.msg_type, counter)
        found = self.fields.group(counter, members)
        if len(found) > limit:
            self.note_flaw(catalogue.TOO_MANY_ENTRIES(group=self.dialect.label(counter), count=len(found), limit=limit))
        elif whole_number(stated) != len(found) and members:
            # QuickFIX checks the count of a group, but not that of a group within a group.
            self.note_flaw(
                catalogue.WRONG_COUNT(group=self.dialect.label(counter), stated=_shown(stated), count=len(found))
            )
        return [Reading(self.dialect, entry, self) for entry in found]

    def text(self, number: int) -> str | None:
        """An optional field of printable ASCII."""
        value = self.fields.get(number)
        if value is None or is_plain_text(value):
            return value
        self.note_flaw(catalogue.BAD_TEXT(field=self.dialect.label(number), value=_shown(value), limit=MAX_ID_LENGTH))
        return value

    def id(self, number: int) -> str:
        """A required field of printable ASCII."""
        value = self.text(number)
        if value is None:
            self.missing(number)
        return value or ""

    def choice(self, number: int, table: Mapping[str, T], default: T) -> T:
        """What `table` gives for the field's value. A value that it lacks is an error; an absent field is none."""
        value = self.fields.get(number)
        if value is None:
            return default
        if value not in table:
            self.unsupported(number, value, table)
            return default
        return table[value]

    def unsupported(self, number: int, value: str, supported: Mapping[str, object]) -> None:
        name = self.dialect.tables.value_name(number, value)
        shown = f"{value} ({name.lower().replace('_', ' ')})" if name else _shown(value)
        # Advise only values that the session's own dictionary has.
        usable = [other for other in supported if self.dialect.tables.value_name(number, other)] or supported
        instead = f"use one of {', '.join(usable)}"
        self.note_flaw(catalogue.UNSUPPORTED_VALUE(field=self.dialect.label(number), value=shown, instead=instead))

    def side(self) -> Side:
        if tag.SIDE not in self.fields:
            self.missing(tag.SIDE)
        return self.choice(tag.SIDE, SIDES, Side.BUY)

    def quantity(self, number: int = tag.ORDER_QTY) -> int:
        value = self.fields.get(number)
        quantity = None if value is None else whole_number(value)
        if quantity is None:
            shown = f"missing from {self.dialect.label(number)}" if value is None else _shown(value)
            self.note_flaw(catalogue.BAD_QUANTITY(quantity=shown, limit=MAX_QUANTITY))
        return 1 if quantity is None else quantity

    def price(self, number: int, needer: str | None = None) -> int | None:
        """`needer` says what cannot do without the price."""
        value = self.fields.get(number)
        if value is None:
            if needer:
                self.missing(number, needer)
            return None
        try:
            return parse_price(value)
        except ValueError as error:
            self.note_flaw(
                catalogue.UNREADABLE_PRICE(field=self.dialect.label(number), price=_shown(value), cause=error)
            )
            return None

    def date(self, number: int, needer: str) -> date | None:
        value = self.fields.get(number)
        day = None if value is None else parse_date(value)
        if value is None:
            self.missing(number, needer)
        elif day is None:
            self.note_flaw(catalogue.UNREADABLE_DATE(field=self.dialect.label(number), value=_shown(value)))
        return day

    def instrument(self) -> InstrumentRef:
        get = self.fields.get
        security_id = get(tag.SECURITY_ID)
        source = get(tag.SECURITY_ID_SOURCE)
        if security_id is not None and source is not None and source != self.dialect.id_source:
            security_id = self._foreign_id(security_id, source, tag.SECURITY_ID_SOURCE)
        maturity = get(tag.MATURITY_DATE) or get(tag.MATURITY_MONTH_YEAR)
        if maturity and tag.MATURITY_DAY in self.fields:
            maturity += self.fields[tag.MATURITY_DAY].zfill(2)
        put_call = get(tag.PUT_OR_CALL) or get(tag.CFI_CODE, "")[:2]
        ref = _instrument_ref(security_id, get(tag.SYMBOL), maturity, put_call, get(tag.STRIKE_PRICE))
        ref = self._with_traits(ref, OF_AN_INSTRUMENT)
        if tag.NO_LEGS not in self.fields:
            return ref
        legs = self.legs()
        if self.dialect.is_lenient and security_id is not None:
            legs = tuple(leg._replace(price=None) for leg in legs)
        return ref._replace(legs=legs)

    def _with_traits(self, ref: InstrumentRef, tags: TraitTags) -> InstrumentRef:
        traits = () if self.dialect.is_lenient else stated_traits(self.fields, tags)
        return ref._replace(traits=traits) if traits else ref

    def legs(self) -> tuple[LegRef, ...]:
        """Empty if the entries name no instruments, and only say how each leg is booked."""
        entries = self.entries(tag.NO_LEGS)
        if not any(tag.LEG_SYMBOL in entry.fields or tag.LEG_SECURITY_ID in entry.fields for entry in entries):
            return ()
        legs = tuple(entry._leg() for entry in entries)
        for entry in entries:
            self.note_flaw(entry.flaw)
        return legs

    def _leg(self) -> LegRef:
        get = self.fields.get
        security_id = get(tag.LEG_SECURITY_ID)
        source = get(tag.LEG_SECURITY_ID_SOURCE)
        if security_id is not None and source is not None and source != self.dialect.id_source:
            security_id = self._foreign_id(security_id, source, tag.LEG_SECURITY_ID_SOURCE)
        maturity = get(tag.LEG_MATURITY_DATE) or get(tag.LEG_MATURITY_MONTH_YEAR)
        put_call = get(tag.LEG_CFI_CODE, "")[:2]
        strike = get(tag.LEG_STRIKE_PRICE)
        ratio = whole_number(get(tag.LEG_RATIO_QTY, "1")) or 0
        if ratio <= 0:
            field = self.dialect.label(tag.LEG_RATIO_QTY)
            value = _shown(self.fields[tag.LEG_RATIO_QTY])
            self.note_flaw(catalogue.BAD_LEGS(problem=f"{field} must be a whole number above zero, not {value}"))
        self._check_leg_quantity(ratio)
        if tag.LEG_SIDE not in self.fields:
            self.missing(tag.LEG_SIDE, "each leg")
        side = self.choice(tag.LEG_SIDE, SIDES, Side.BUY)
        ref = self._with_traits(_instrument_ref(security_id, get(tag.LEG_SYMBOL), maturity, put_call, strike), OF_A_LEG)
        return LegRef(instrument=ref, ratio=side * max(ratio, 1), price=self.price(tag.LEG_PRICE))

    def _check_leg_quantity(self, ratio: int) -> None:
        """LegQty(687) may repeat the ratio, or give the leg's part of the whole."""
        if tag.LEG_QTY in self.fields and self.parent:
            outer = self.parent.fields
            whole = whole_number(outer.get(tag.ORDER_QTY) or outer.get(tag.LAST_QTY, "1")) or 1
            if whole_number(self.fields[tag.LEG_QTY]) not in (ratio, ratio * whole):
                stated = f"{self.dialect.label(tag.LEG_QTY)} {_shown(self.fields[tag.LEG_QTY])}"
                self.contradiction(stated, f"a quantity of {whole} and a ratio of {ratio}")

    def _foreign_id(self, security_id: str, source: str, number: int) -> str:
        """An id that finds nothing, and whose reject says why."""
        return f"{security_id} of source {source} (the venue's ids have {number}={self.dialect.id_source})"

    def instrument_if_named(self) -> InstrumentRef | None:
        ref = self.instrument()
        return None if ref.id is None and ref.symbol is None and not ref.legs else ref

    def instrument_beside_id(self) -> InstrumentRef | None:
        """In a message that finds its subject by an id, and whose instrument only has to agree."""
        return None if self.dialect.is_lenient else self.instrument_if_named()

    def order_ref(self, number: int = tag.ORIG_CL_ORD_ID) -> OrderRef:
        return OrderRef(cl_ord_id=self.text(number), order_id=self.text(tag.ORDER_ID))

    def parties(
        self, counter: int = tag.NO_PARTY_IDS, name: int = tag.PARTY_ID, role: int = tag.PARTY_ROLE
    ) -> dict[str, str]:
        """Each role's first party."""
        found: dict[str, str] = {}
        for entry in self.entries(counter, MAX_PARTIES):
            if party := entry.text(name):
                found.setdefault(entry.fields.get(role, ""), party)
            self.note_flaw(entry.flaw)
        return found


def is_plain_text(value: str) -> bool:
    return value.isascii() and value.isprintable() and 0 < len(value) <= MAX_ID_LENGTH


@lru_cache(maxsize=4096)
def whole_number(text: str) -> int | None:
    """`5` or `5.0`, but not `5.5`."""
    try:
        whole, fraction = divmod(parse_price(text), UNIT)
    except ValueError:
        return None
    return None if fraction else whole


@lru_cache(maxsize=4096)
def _instrument_ref(
    security_id: str | None, symbol: str | None, maturity: str | None, put_call: str, strike: str | None
) -> InstrumentRef:
    try:
        strike_price = parse_price(strike or "0") or None
    except ValueError:
        # No instrument has a negative strike, so the message finds none.
        strike_price = -UNIT
    symbol = None if symbol == NO_SYMBOL else symbol
    return InstrumentRef(
        id=security_id, symbol=symbol, maturity=maturity, put_call=_PUT_CALL.get(put_call), strike=strike_price
    )


def _shown(value: str) -> str:
    return f"'{value[:_SHOWN_LENGTH]}...' ({len(value)} characters)" if len(value) > _SHOWN_LENGTH else f"'{value}'"
