"""What adjustments, transfers and give-ups all check, and whom they tell."""

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity, InstrumentRef
from venue.engine.rules.checks.instruments import find_book
from venue.engine.services.audience import firm_sessions
from venue.engine.services.positions.ledger import position_of
from venue.engine.services.positions.state import Account, Accounts, Booking
from venue.reference.codes import catalogue
from venue.reference.codes import positions as catalogue_positions
from venue.reference.codes.catalogue import RESTRICTED_PHASE
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Phase

MAX_PENDING = 1000


def check_open(market: Market, instrument: Instrument) -> None:
    book = market.book_of(instrument)
    if book.expired:
        raise Refused(catalogue.EXPIRED_INSTRUMENT(name=instrument.name, expiry=instrument.expiry))
    if book.product_state.phase is Phase.RESTRICTED_POST_TRADING:
        raise Refused(RESTRICTED_PHASE(name=book.instrument.name))
    if book.product_state.phase is Phase.CLOSED:
        raise Refused(catalogue_positions.CLOSED(symbol=instrument.product.symbol))


def open_contract(market: Market, ref: InstrumentRef) -> Instrument:
    instrument = find_book(market, ref).instrument
    if instrument.legs:
        raise Refused(catalogue_positions.NO_CONTRACT(name=instrument.name))
    check_open(market, instrument)
    return instrument


def free_booking(market: Market, firm: str, name: str) -> Booking:
    """Another firm's trade is refused just as one that does not exist."""
    booking = Accounts.of(market).named.get(name)
    if booking is None or booking.account.firm != firm or not booking.quantity:
        raise Refused(catalogue_positions.NO_SUCH_BOOKING(firm=firm, name=name))
    check_open(market, booking.instrument)
    if give_up := Accounts.of(market).give_ups.get(booking.name):
        raise Refused(catalogue_positions.GIVE_UP_PENDING(name=name, firm=give_up.to_firm))
    return booking


def check_account(account: Account) -> None:
    if account.client and account.capacity is not Capacity.AGENT:
        raise Refused(catalogue_positions.CLIENT_ON_PRINCIPAL(client=account.client))


def shortfall(market: Market, account: Account, instrument: Instrument, long: int, short: int) -> Refusal | None:
    held = position_of(Accounts.of(market), account, instrument)
    if held.long >= long and held.short >= short:
        return None
    return catalogue_positions.TOO_SMALL(
        account=account.name, long=held.long, short=held.short, name=instrument.name, needs_long=long, needs_short=short
    )


def check_room(taken: int, what: str) -> None:
    if taken >= MAX_PENDING:
        raise Refused(catalogue.LIMIT(limit=MAX_PENDING, what=what))


def listeners(
    market: Market, firm: str, began: Session | None = None, acting: Session | None = None
) -> list[Session | None]:
    """The firm's sessions that began the matter and that act now, and one that has the position messages.

    A firm with none of these is told through its first trading session.
    """
    told = [began] if began else []
    if not (began and began.has_services):
        trading = [one for one in firm_sessions(market) if one.firm == firm and not one.drop_copy]
        told += [one for one in trading if one.has_services][:1] or ([] if began else trading[:1])
    if acting and acting.firm == firm and acting not in told:
        told.append(acting)
    # A control route reads its outcome from the event, even if there is no session to tell.
    return [*told] or [None]
