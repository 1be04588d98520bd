"""The way into the reference: it takes the same commands as the engine, by the names of their types."""

from tests.simulation.reference import crosses, deletions, orders, phases
from tests.simulation.reference.improve import enter_improve
from tests.simulation.reference.quotes import quote
from tests.simulation.reference.reactions import react
from tests.simulation.reference.state import Market, RefusedError

_FOR_A_PRODUCT = {"SetPhase": phases.set_phase, "Halt": phases.halt, "Interrupt": phases.interrupt}
_DELETIONS = {
    "MassCancel": deletions.mass_cancel,
    "CancelQuotes": deletions.cancel_quotes,
    "Disconnect": deletions.disconnect,
    "CancelFirm": deletions.cancel_firm,
    "TechnicalInterruption": deletions.interrupt_technically,
}


class NotCoveredError(Exception):
    """The command is about something that the reference does not follow."""


class Reference:
    def __init__(self, setup, instruments, now):
        self.market = Market(setup, instruments, now)
        # By session and ClOrdID.
        self._named = {}
        phases.await_midnight(self.market)

    def advance(self, now):
        market = self.market
        while (timer := min(market.timers))[0] <= now:
            market.timers.remove(timer)
            market.now, _, action = timer
            action()
            react(market)
        market.now = now

    def handle(self, command):
        """The code that refuses it, if any."""
        return self._judged(self._apply, command)

    def handle_quote(self, session, entry):
        """One entry of a quote or mass quote."""
        return self._judged(quote, self.market, session, self._instrument(entry), entry.sides)

    def _judged(self, rule, *arguments):
        try:
            rule(*arguments)
        except RefusedError as refusal:
            self.market.note(str(refusal))
            return str(refusal)
        react(self.market)
        return None

    def _apply(self, command):
        market, kind = self.market, type(command).__name__
        if kind == "NewOrder":
            order = orders.enter(market, command.session, command.cl_ord_id, self._instrument(command), command.terms)
            self._named[command.session, command.cl_ord_id] = order
        elif kind == "ReplaceOrder":
            order = self._order(command)
            terms = command.terms._replace(**{name: getattr(order.terms, name) for name in command.kept})
            orders.replace(market, order, command.cl_ord_id, terms)
            self._named[command.session, command.cl_ord_id] = order
        elif kind == "CancelOrder":
            orders.cancel(market, self._order(command))
        elif kind == "RequestTrade":
            crosses.request_trade(market, command.session.firm, self._instrument(command), command.quantity)
        elif kind == "EnterImprove":
            for order in enter_improve(market, command, self._instrument(command)):
                self._named[command.session, order.name] = order
        elif kind in _FOR_A_PRODUCT and command.symbol in market.products:
            _FOR_A_PRODUCT[kind](market, command)
        elif kind in _DELETIONS:
            _DELETIONS[kind](market, command)
        else:
            raise NotCoveredError

    def _instrument(self, command):
        if book := self.market.books.get(int(command.instrument.id or 0)):
            return book.instrument
        raise NotCoveredError

    def _order(self, command):
        if order := self._named.get((command.session, command.order.cl_ord_id)):
            return order
        raise NotCoveredError
