"""How messages name an account and state a position."""

from venue.engine.model.terms import Capacity
from venue.engine.services.positions.state import Account
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.order_terms import CLIENT
from venue.fix.dialects.common.reading import Reading, whole_number
from venue.fix.dialects.common.reports import echoed, group, inverse, party_group

# AccountType(581): customer, house trader, floor trader.
ACCOUNT_TYPES = {"1": Capacity.AGENT, "3": Capacity.OWN, "4": Capacity.MARKET_MAKING}
_TYPE_VALUES = inverse(ACCOUNT_TYPES)
# PartyRole(452)
FIRM = "1"
POSITION_ACCOUNT = "38"


def read_account(reading: Reading) -> Account:
    capacity = reading.choice(tag.ACCOUNT_TYPE, ACCOUNT_TYPES, Capacity.OWN)
    return Account(reading.dialect.session.firm, capacity, reading.parties().get(CLIENT))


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
