"""Objections to a trade confirmation (Conditions 2.8). They are recorded, and change no trade."""

from venue.engine.model.market import Market, Refused
from venue.engine.services.positions.checks import check_room
from venue.engine.services.positions.commands import RaiseObjection
from venue.engine.services.positions.state import Accounts, Objection
from venue.reference.codes import positions as catalogue
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.times import frankfurt_date


def record(market: Market, command: RaiseObjection) -> None:
    state = Accounts.of(market)
    firm = command.firm
    trade = market.trades.get(command.trade_id)
    if trade is None or all(part.session.firm != firm for part in trade.parts):
        raise Refused(catalogue.NO_TRADE_TO_OBJECT(firm=firm, id=command.trade_id))
    last_day = add_exchange_days(frankfurt_date(trade.time_ns), 1)
    if market.today > last_day or state.opened_on.get(trade.instrument.product.symbol) == last_day:
        raise Refused(catalogue.OBJECTION_LATE(id=trade.id, day=last_day))
    check_room(len(state.objections_by_firm.under(firm)), "objections of its firm on record")
    number = market.next_workflow_id()
    objection = Objection(
        id=number,
        firm=firm,
        trade_id=trade.id,
        instrument=trade.instrument,
        text=command.text,
        time_ns=market.now_ns,
        last_day=last_day,
    )
    state.objections[number] = objection
    market.events.append(objection)
