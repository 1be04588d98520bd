"""How messages name an account and state a position."""

from collections.abc import Callable, Iterable

from venue.engine.model.terms import Capacity
from venue.engine.services.positions.commands import Stated
from venue.engine.services.positions.state import ACCOUNT_LETTERS, Account
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.order_terms import CLIENT
from venue.fix.dialects.common.reading import Reading, whole_number
from venue.fix.dialects.common.reports import echoed, group, inverse, party_group
from venue.reference.codes import catalogue

# AccountType(581): customer, house trader, floor trader.
ACCOUNT_TYPES = {"1": Capacity.AGENT, "3": Capacity.OWN, "4": Capacity.MARKET_MAKING}
_TYPE_VALUES = inverse(ACCOUNT_TYPES)
_CAPACITIES = {letter: capacity for capacity, letter in ACCOUNT_LETTERS.items()}
# PartyRole(452)
FIRM = "1"
POSITION_ACCOUNT = "38"


def read_account(reading: Reading) -> Account:
    capacity = reading.choice(tag.ACCOUNT_TYPE, ACCOUNT_TYPES, Capacity.OWN)
    return Account(reading.dialect.session.firm, capacity, reading.parties().get(CLIENT))


def named_account(reading: Reading, firm: str, needer: str) -> Account:
    """The receiving account, which a party names as answers do."""
    letter, _, client = reading.parties().get(POSITION_ACCOUNT, "").partition(":")
    if letter not in _CAPACITIES:
        field = "the receiving account as a party with PartyRole(452) 38: A, A:client, P or M"
        reading.note_flaw(catalogue.MISSING(needer=needer, field=field))
    return Account(firm, _CAPACITIES.get(letter, Capacity.OWN), client or None)


def refuse_strays(reading: Reading, what: str, *, numbers: Iterable[int] = (), roles: Iterable[str] = ()) -> None:
    """Fields and parties that belong to another use of the message than `what`."""
    strays = [reading.dialect.label(number) for number in numbers if number in reading.fields]
    strays += [f"a party with PartyRole(452) {role}" for role in roles if role in reading.parties()]
    for stray in strays:
        reading.contradiction(what, stray)


def unless_lenient(reading: Reading, read: Callable[[Reading], Stated]) -> Stated | None:
    return None if reading.dialect.is_lenient else read(reading)


def read_id(reading: Reading, number: int) -> int:
    """An id that the venue gave. Anything else finds nothing."""
    return whole_number(reading.id(number)) or 0


def account_fields(account: Account, others: dict[str, str] | None = None) -> str:
    parties = party_group({FIRM: account.firm, CLIENT: printable(account.client or ""), **(others or {})})
    return parties + join([(tag.ACCOUNT, printable(account.name)), (tag.ACCOUNT_TYPE, _TYPE_VALUES[account.capacity])])


def echoed_account(request: FixMessage) -> str:
    return join((number, echoed(request, number)) for number in (tag.ACCOUNT, tag.ACCOUNT_TYPE))


def quantities(kind: str, long: int, short: int) -> str:
    return group(tag.NO_POSITIONS, [join([(tag.POS_TYPE, kind), (tag.LONG_QTY, long), (tag.SHORT_QTY, short)])])
