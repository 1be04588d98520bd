"""Giving a client's trade up to another firm, which takes it up (4.4(7) of 2007)."""

from dataclasses import replace
from datetime import date

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity, PositionEffect
from venue.engine.rules.checks.give_ups import check_other_firm
from venue.engine.rules.risk.checks import check_not_stopped
from venue.engine.services.positions import checks, ledger
from venue.engine.services.positions.commands import AnswerGiveUp, GiveUpTrade
from venue.engine.services.positions.events import GiveUpChanged
from venue.engine.services.positions.state import Accounts, Booking, GiveUp, Stage
from venue.engine.services.positions.stated import check_trade
from venue.reference.codes import positions as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.participants import Session
from venue.reference.rulebook.editions import Edition


def pending(market: Market) -> list[tuple[GiveUp, Booking]]:
    # An earlier release left the give-up of a cancelled trade in the state, until it lapsed.
    state = ledger.catch_up(market)
    return [(give_up, state.named[name]) for name, give_up in state.give_ups.items() if state.named[name].quantity]


def offer(market: Market, command: GiveUpTrade) -> None:
    firm = command.firm
    booking = checks.free_booking(market, command.firm, command.exec_id)
    check_other_firm(market, firm, command.to_firm)
    if why := _obstacle(booking, command.quantity):
        raise Refused(catalogue.NO_GIVE_UP(name=command.exec_id, why=why))
    check_trade(booking, command.stated)
    if breach := late_give_up_breach(booking.day, market.today, edition=market.edition, name=command.exec_id):
        raise Refused(breach)
    checks.check_room(len(Accounts.of(market).give_ups_by_firm.under(firm)), "pending give-ups of its firm")
    _begin(market, booking, command.to_firm, command.session, command.request_id)


def offer_marked_fills(market: Market) -> bool:
    """Each fill of an order that names a take-up firm is offered to it at once; a strategy's, leg by leg."""
    fills = market.fills_to_give_up
    market.fills_to_give_up = []
    for trade, part in fills:
        assert part.terms.take_up_firm is not None
        for booking in ledger.bookings_of(ledger.catch_up(market), trade, part):
            _begin(market, booking, part.terms.take_up_firm, part.session, request_id=booking.name)
    return bool(fills)


def _begin(market: Market, booking: Booking, to_firm: str, session: Session | None, request_id: str) -> None:
    give_up = Accounts.of(market).give_ups[booking.name] = GiveUp(
        id=market.next_workflow_id(),
        session=session,
        request_id=request_id,
        firm=booking.account.firm,
        to_firm=to_firm,
        name=booking.name,
        last_day=_last_day(booking.day, market.edition),
    )
    _tell(market, give_up, Stage.PENDING, None)


def late_give_up_breach(trade_day: date, today: date, *, edition: Edition, name: str) -> Refusal | None:
    """The take-up has the same last day."""
    last_day = _last_day(trade_day, edition)
    return catalogue.GIVE_UP_LATE(name=name, day=last_day) if today > last_day else None


def _last_day(trade_day: date, edition: Edition) -> date:
    return add_exchange_days(trade_day, edition.give_up_days)


def _obstacle(booking: Booking, quantity: int | None) -> str | None:
    if booking.account.capacity is not Capacity.AGENT:
        return "is not in an agent account; only a client's trade can be given up"
    if booking.effect is not PositionEffect.OPEN:
        return "is a closing trade; adjust it to opening first"
    if booking.off_book:
        return "was not matched in the order book; transfer the position instead"
    if quantity not in (None, booking.quantity):
        return f"is for {booking.quantity} contracts, not {quantity}; separate it to give up a part"
    return None


def answer(market: Market, command: AnswerGiveUp) -> None:
    account = command.account
    firm = command.account.firm
    for give_up, booking in pending(market):
        entitled = firm == give_up.to_firm or (firm == give_up.firm and not command.accept)
        if give_up.id == command.give_up_id and entitled:
            check_trade(booking, command.stated)
            if command.accept:
                check_not_stopped(market, give_up.firm)
                checks.check_open(market, booking.instrument)
                checks.check_account(account)
                if account.capacity is Capacity.MARKET_MAKING:
                    raise Refused(catalogue.MARKET_MAKING_STAYS())
                ledger.move(Accounts.of(market), booking, account, PositionEffect.OPEN)
                _tell(market, give_up, Stage.DONE, command.session)
            else:
                cause = catalogue.DECLINED(
                    firm=firm, action="withdrew" if firm == give_up.firm else "declined", what="give-up"
                )
                _tell(market, give_up, Stage.ENDED, command.session, cause)
            return
    act = "take it up" if command.accept else "decline or withdraw it"
    raise Refused(catalogue.NOT_PENDING(what="give-up", id=command.give_up_id, firm=firm, act=act))


def lapse(market: Market) -> None:
    state = Accounts.of(market)
    for give_up in list(state.give_ups.values()):
        last_day = min(give_up.last_day, state.named[give_up.name].instrument.expiry)
        if market.today > last_day:
            _tell(market, give_up, Stage.ENDED, None, catalogue.LAPSED(what="give-up", day=last_day))


def follow_revision(market: Market, before: Booking, now: Booking, cause: Refusal) -> None:
    """A give-up that waits ends with its trade, or is offered again at the corrected price."""
    if give_up := Accounts.of(market).give_ups.get(now.name):
        if now.quantity:
            _tell(market, give_up, Stage.PENDING, None, cause)
        else:
            _tell(market, give_up, Stage.ENDED, None, catalogue.TRADE_GONE(name=now.name), before)


def _tell(
    market: Market,
    give_up: GiveUp,
    stage: Stage,
    acting: Session | None,
    cause: Refusal | None = None,
    booking: Booking | None = None,
) -> None:
    if stage is not Stage.PENDING:
        del Accounts.of(market).give_ups[give_up.name]
    booking = booking or replace(Accounts.of(market).named[give_up.name])
    for firm, usual in ((give_up.firm, give_up.session), (give_up.to_firm, None)):
        for session in checks.listeners(market, firm, usual, acting):
            market.events.append(
                GiveUpChanged(session=session, firm=firm, give_up=give_up, booking=booking, stage=stage, cause=cause)
            )
