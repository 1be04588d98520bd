"""An order's terms as a message states them, and when two statements of one term agree.

Quantity and prices differ from order to order, so an order keeps those as numbers. The rest is shared by many orders,
and is compared once for each combination.
"""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from enum import Enum, auto
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.dialects.common.order_terms import BOOK_OR_CANCEL, NON_PERSISTENT, PERSISTENT
from venue.fix.dialects.common.reading import NO_SYMBOL

# A tag, or the words for a field of the parties.
Term = int | str
Terms = frozenset[tuple[Term, str]]
NO_TERMS: Terms = frozenset()

_CURRENCY = 15
INSTRUMENT = frozenset(
    {
        tag.SYMBOL,
        tag.SECURITY_ID,
        tag.SECURITY_ID_SOURCE,
        tag.SECURITY_TYPE,
        tag.PRODUCT_COMPLEX,
        tag.MATURITY_MONTH_YEAR,
        tag.MATURITY_DAY,
        tag.MATURITY_DATE,
        tag.PUT_OR_CALL,
        tag.STRIKE_PRICE,
        _CURRENCY,
    }
)
# No replace changes these.
IDENTITY = INSTRUMENT | {tag.SIDE}
_BINDING = frozenset(
    {
        tag.ORD_TYPE,
        tag.TIME_IN_FORCE,
        tag.EXPIRE_DATE,
        tag.EXPIRE_TIME,
        tag.EXEC_INST,
        tag.MIN_QTY,
        tag.ACCOUNT,
        tag.ORDER_CAPACITY,
        tag.RULE80_A,
        tag.TRADING_CAPACITY,
        tag.POSITION_EFFECT,
        tag.CROSS_ID,
        tag.MATCH_INST_CROSS_ID,
        tag.SELF_MATCH_PREVENTION_INSTRUCTION,
    }
)
# Venues put values of their own in these, as they do in the parties.
_LOOSE = frozenset(
    {
        tag.SECURITY_TYPE,
        tag.TRADING_SESSION_ID,
        tag.TRADING_SESSION_SUB_ID,
        tag.ORDER_RESTRICTIONS,
        tag.MAX_FLOOR,
        tag.CLIENT_ID,
        tag.EXEC_BROKER,
        tag.CLEARING_FIRM,
        tag.ON_BEHALF_OF_COMP_ID,
        tag.COPY_MSG_INDICATOR,
    }
)
_STATED = IDENTITY | _BINDING | _LOOSE | {tag.PARTY_ID, tag.PARTY_ROLE}
# These are the venue's own way to put things, so a report is held to them only by the order's other reports.
_STATED_BY_REPORTS = _STATED | {tag.PARTY_ID_SOURCE, tag.ON_BEHALF_OF_COMP_ID, tag.COPY_MSG_INDICATOR}
# PartyRole(452): executing firm, client, executing trader, take-up firm, entering trader, session, T7's take-up firm.
_ROLES_OF_THE_ORDER = ("1", "3", "12", "14", "36", "55", "96")
_PARTY_FIELDS = {tag.PARTY_ID: "PartyID(448)", tag.PARTY_ID_SOURCE: "PartyIDSource(447)"}
_NUMBERS = (tag.STRIKE_PRICE, tag.MIN_QTY, tag.MAX_FLOOR, tag.MATURITY_DAY)
# Side(54): buy minus is a buy; sell plus and the short sales are sells.
DIRECTIONS = {"1": 1, "3": 1, "2": -1, "4": -1, "5": -1, "6": -1}
# Each has one meaning: proprietary and principal; agent; market maker.
_SYNONYMS: dict[Term, tuple[set[str], ...]] = {
    tag.ORDER_CAPACITY: ({"G", "P"},),
    tag.RULE80_A: ({"A", "I"}, {"E", "S"}),
}
# OrdType(40), as asked for and as it is once triggered: stop, stop limit, OCO, if touched, market to limit.
_TRIGGERED_TYPES = {("3", "1"), ("4", "2"), ("J", "1"), ("K", "2"), ("K", "1")}
_OCO_TRIGGERED = ("2", "1")
# Some venues give a market or stop order a limit of their own.
_PROTECTED_TYPES = {("1", "2"), ("1", "K"), ("3", "4"), ("3", "2")}
# OrdType(40) and TimeInForce(59)
_MARKET = "1"
_DAY = "0"


class Fit(Enum):
    SAME = auto()
    # It may be another way to say the same, or the venue's own default.
    DOUBTFUL = auto()
    WRONG = auto()


class Difference(NamedTuple):
    term: Term
    stated: str
    due: str
    fit: Fit


def terms_of(entry: Logged) -> Terms:
    message = entry.message
    layout = _layout(message.tags)
    terms = _terms(layout, layout.pick(message.field_values)) if layout else NO_TERMS
    if entry.masked:
        return frozenset(pair for pair in terms if isinstance(pair[0], int) and pair[0] not in entry.masked)
    return terms


class _Layout:
    """Where the terms stand in messages with the same tags."""

    def __init__(self, tags: tuple[int, ...], places: list[int]) -> None:
        self.tags = [tags[place] for place in places]
        # With one index, itemgetter would give no tuple.
        self.pick: Callable[[list[str]], tuple[str, ...]] = itemgetter(*places, places[0])


@lru_cache(maxsize=1024)
def _layout(tags: tuple[int, ...]) -> _Layout | None:
    wanted = _STATED_BY_REPORTS if tag.EXEC_ID in tags else _STATED
    places = [place for place, number in enumerate(tags) if number in wanted]
    return _Layout(tags, places) if places else None


@lru_cache(maxsize=8192)
def _terms(layout: _Layout, values: tuple[str, ...]) -> Terms:
    found: dict[Term, str] = {}
    party: dict[str, str] = {}
    roles = []
    for number, value in zip(layout.tags, values, strict=False):
        if number in _PARTY_FIELDS:
            party[_PARTY_FIELDS[number]] = value
        elif number == tag.PARTY_ROLE:
            roles.append(value)
            if value in _ROLES_OF_THE_ORDER:
                found = {f"{name} of role {value}": stated for name, stated in party.items() if stated} | found
            party = {}
        elif value and value != NO_SYMBOL:
            found.setdefault(number, value)
    if roles and tag.PARTY_ID_SOURCE in layout.tags:
        # A fill may add parties, so only lists of one length are compared.
        found[f"PartyRole(452) in a list of {len(roles)}"] = " ".join(sorted(roles))
    return frozenset(found.items())


@lru_cache(maxsize=4096)
def with_default_validity(terms: Terms) -> Terms:
    """A new order without TimeInForce(59) is for the day. Venues differ on a market order."""
    stated = dict(terms)
    if stated.keys() & {tag.TIME_IN_FORCE, tag.EXPIRE_DATE, tag.EXPIRE_TIME} or stated.get(tag.ORD_TYPE) == _MARKET:
        return terms
    return terms | {(tag.TIME_IN_FORCE, _DAY)}


@lru_cache(maxsize=4096)
def identity_of(terms: Terms) -> Terms:
    return frozenset(pair for pair in terms if pair[0] in IDENTITY)


@lru_cache(maxsize=4096)
def without(terms: Terms, left_out: frozenset[Term]) -> Terms:
    return frozenset(pair for pair in terms if pair[0] not in left_out)


@lru_cache(maxsize=4096)
def after_change(terms: Terms, change: Terms) -> Terms:
    """What a replace leaves out is unknown from then on: some venues keep it, and some go back to their default."""
    kept = dict(identity_of(terms))
    side = dict(change).get(tag.SIDE)
    if side and same_direction(side, kept.get(tag.SIDE, side)):
        kept[tag.SIDE] = side
    return without(change, IDENTITY) | frozenset(kept.items())


def same_direction(one: str, other: str) -> bool:
    return DIRECTIONS.get(one, one) == DIRECTIONS.get(other, other)


@lru_cache(maxsize=8192)
def compare(
    asked: Terms, shown: Terms, stated: Terms, may_have_triggered: bool
) -> tuple[tuple[Difference, ...], Terms]:
    """How `stated` differs from what was `asked` for and from what the venue has `shown` of the order besides.

    Also returns `shown` with what `stated` adds to it.
    """
    requested, earlier, now = dict(asked), dict(shown), dict(stated)
    due = earlier | requested
    differences = []
    added = set()
    for term, value in now.items():
        if term not in due:
            added.add((term, value))
        elif value != due[term] and not (term == tag.ORD_TYPE and may_have_triggered and _triggers(due[term], value)):
            fit = _fit(term, due, now)
            if fit is Fit.WRONG and (
                isinstance(term, str) or term in _LOOSE or not (term in requested or term in IDENTITY)
            ):
                fit = Fit.DOUBTFUL
            if fit is not Fit.SAME:
                differences.append(Difference(term, value, due[term], fit))
    differences.sort(key=lambda difference: str(difference.term).zfill(5))
    # A message about another instrument says nothing of this one.
    is_other = any(difference.term in INSTRUMENT for difference in differences)
    return tuple(differences), shown if is_other or not added else shown | added


def _triggers(asked: str, stated: str) -> bool:
    return (asked, stated) in _TRIGGERED_TYPES or (asked, stated) == _OCO_TRIGGERED


def _fit(term: Term, due: dict[Term, str], now: dict[Term, str]) -> Fit:
    """Of a term whose two values are not the same text."""
    one, other = due[term], now[term]
    same = any({one, other} <= synonyms for synonyms in _SYNONYMS.get(term, ()))
    match term:
        case tag.SYMBOL:
            return _symbol_fit(one.upper(), other.upper())
        case tag.SECURITY_ID | tag.SECURITY_ID_SOURCE:
            # An id of another kind, such as the ISIN.
            both = (tag.SECURITY_ID, tag.SECURITY_ID_SOURCE)
            same = (
                all(due.get(number) != now.get(number) for number in both)
                and tag.SECURITY_ID_SOURCE in due.keys() & now
            )
            if not same and term == tag.SECURITY_ID_SOURCE:
                return Fit.DOUBTFUL
        case tag.SIDE if same_direction(one, other):
            return Fit.DOUBTFUL
        case tag.ORD_TYPE if (one, other) in _PROTECTED_TYPES:
            return Fit.DOUBTFUL
        case tag.EXEC_INST:
            return _instructions_fit(set(one.split()), set(other.split()))
        case tag.TRADING_SESSION_ID | tag.ORDER_RESTRICTIONS:
            # Lists of words, of which a report need not repeat all.
            same = bool(set(one.split()) & set(other.split()))
        case tag.MATURITY_MONTH_YEAR | tag.EXPIRE_TIME:
            # With or without the day, or the milliseconds.
            same = one.startswith(other) or other.startswith(one)
        case _ if term in _NUMBERS:
            same = _same_number(one, other)
    return Fit.SAME if same else Fit.WRONG


def _symbol_fit(one: str, other: str) -> Fit:
    shorter, longer = sorted((one, other), key=len)
    # T7 names a product by its code or by its number.
    if one == other or one.isdigit() != other.isdigit():
        return Fit.SAME
    if not longer.startswith(shorter):
        return Fit.WRONG
    # "FDAX MAR23" is a contract of FDAX. FDAXH3 probably is.
    return Fit.DOUBTFUL if longer[len(shorter)].isalnum() else Fit.SAME


def _instructions_fit(asked: set[str], stated: set[str]) -> Fit:
    """Venues leave out the instructions that mean nothing to them, and add the persistence."""
    persistence = {PERSISTENT, NON_PERSISTENT}
    if BOOK_OR_CANCEL in asked ^ stated or (persistence <= asked | stated and not persistence <= asked):
        return Fit.WRONG
    return Fit.DOUBTFUL if stated - asked - persistence else Fit.SAME


def lacks_only_book_or_cancel(difference: Difference) -> bool:
    if difference.term != tag.EXEC_INST:
        return False
    return _instructions_fit(set(difference.due.split()) - {BOOK_OR_CANCEL}, set(difference.stated.split())) is Fit.SAME


def _same_number(one: str, other: str) -> bool:
    try:
        return Decimal(one) == Decimal(other)
    except InvalidOperation:
        return False
