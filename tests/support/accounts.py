"""A story market whose firms also look after their accounts. Firms and accounts are named as "ALPHA" and "A:X"."""

from dataclasses import replace

from tests.support.market import EXPIRIES, FRONT, FUTURE, SESSIONS, Market
from venue.engine.model.events import OrderReport
from venue.engine.model.terms import Capacity, InstrumentRef, PositionEffect, Side
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy
from venue.engine.services.positions import commands, events, ledger
from venue.engine.services.positions.state import Account, Objection
from venue.reference.products.contracts import Instrument, ProductKind, PutCall
from venue.reference.products.prices import UNIT, format_price, price_text

CLIENT = {"capacity": Capacity.AGENT, "client": "X"}
CLOSING = {"position_effect": PositionEffect.CLOSE}
CALL = InstrumentRef("9")
_CAPACITIES = {"A": Capacity.AGENT, "P": Capacity.OWN, "M": Capacity.MARKET_MAKING}
_BY_COMP_ID = {session.comp_id: session for session in SESSIONS.values()}


def account(firm, name):
    letter, _, client = name.partition(":")
    return Account(firm, _CAPACITIES[letter], client or None)


class Clearing(Market):
    """The mistrade range is 2. CALL is an option with a multiplier of 25. `by` is a CompID, or None for a route."""

    def __init__(self, **settings):
        option = replace(FUTURE, symbol="OPT", kind=ProductKind.OPTION, mistrade_range=2 * UNIT)
        call = Instrument(9, option, EXPIRIES[0], 10 * UNIT, PutCall.CALL, 100 * UNIT)
        super().__init__(mistrade_range=2 * UNIT, more_instruments=[call], **settings)

    def deal(self, quantity, price="100", instrument=FRONT, **marks):
        """Alpha buys from beta, or sells if the quantity is below zero. Returns the ExecID of alpha's fill."""
        side = Side.BUY if quantity > 0 else Side.SELL
        self.beta.order(side.opposite, abs(quantity), price, instrument=instrument)
        return self.fill_of("ALPHA", self.alpha.order(side, abs(quantity), price, instrument=instrument, **marks))

    @staticmethod
    def fill_of(comp_id, told):
        reports = [event for event in told.events if isinstance(event, OrderReport) and event.fill]
        return next(str(report.exec_id) for report in reports if report.session.comp_id == comp_id)

    def held(self, firm="ALPHA"):
        """Each account's long and short, and its premium if it has one."""
        return [
            f"{one.name} {held.long} {held.short}" + (f" {format_price(held.premium)}" if held.premium else "")
            for one, _, held in ledger.positions(self.engine.market, firm)
        ]

    def separate(self, name, *quantities, by="ALPHA"):
        return self._ask(commands.SeparateTrade, by, "ALPHA", name, quantities)

    def adjust(self, name, to=None, effect=None, *, firm="ALPHA", by="ALPHA"):
        effect = effect and PositionEffect(effect)
        return self._ask(commands.AdjustTrade, by, firm, name, to and account(firm, to), effect)

    def close(self, quantity, name="P", instrument=FRONT, *, by="ALPHA"):
        return self._ask(commands.ClosePositions, by, account("ALPHA", name), instrument, quantity)

    def transfer(self, long=0, short=0, *, source="P", to="GAMMA P", classic=False, instrument=FRONT, by="ALPHA"):
        accounts = account("ALPHA", source), account(*to.split())
        return self._ask(commands.TransferPosition, by, *accounts, instrument, long, short, classic)

    def answer_transfer(self, by, accept=True, number=1):
        return self._ask(commands.AnswerTransfer, by, _BY_COMP_ID[by].firm, number, accept)

    def give_up(self, name, to="GAMMA", quantity=None, *, by="ALPHA"):
        return self._ask(commands.GiveUpTrade, by, _BY_COMP_ID[by].firm, name, to, quantity)

    def answer_give_up(self, by="GAMMA", accept=True, into="P", number=1):
        return self._ask(commands.AnswerGiveUp, by, account(_BY_COMP_ID[by].firm, into), number, accept)

    def bust(self, trade_id=1):
        return self.send(CancelExOfficio(trade_id))

    def correct(self, trade_id=1, firm="ALPHA"):
        """After 30 minutes, when any trade may be corrected."""
        self.advance(s=31 * 60)
        return self.send(ApplyForMistrade(trade_id, firm, Remedy.CORRECT))

    def _ask(self, command, by, *fields):
        return self.send(command(_BY_COMP_ID.get(by), "", *fields))

    def _describe(self, event):
        match event:
            case events.TradeSeparated():
                what = "parts " + " ".join(f"{part.name}={part.quantity}" for part in event.parts)
            case events.AccountAdjusted():
                what = f"{event.account.name} {event.long} {event.short}"
            case events.TransferChanged():
                what = f"transfer {event.transfer.stage}"
            case events.GiveUpChanged():
                booking = event.booking
                what = f"give-up {event.stage} {booking.side * booking.quantity:+}@{format_price(booking.price)}"
            case events.TakenUpTradeRevised():
                what = f"{event.booking.quantity} now at {price_text(event.corrected_price)}"
            case Objection():
                return f"objection until {event.last_day}"
            case _:
                return super()._describe(event)
        cause = getattr(event, "cause", None)
        return f"{event.session.comp_id}: {what}" + (f" ({cause.sentence})" if cause else "")


def to_firms(told):
    """Only the lines about accounts."""
    return [line for line in told if ": " in line]
