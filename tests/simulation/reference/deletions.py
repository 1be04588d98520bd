"""Cancelling many orders at once (2.4(3), 2.4(7), 2.4(9), 2.7(2))."""

from tests.simulation.reference.reactions import is_locked


def delete(market, is_meant, *, waits_for_deferral):
    for order in filter(is_meant, market.live()):
        if is_locked(market, order):
            market.note("announced Improve outlives a deletion")
        elif order.place == "deferred" and waits_for_deferral:
            order.doomed = True
        else:
            market.note("deletion ends the first side of an Improve", order.place == "improve")
            order.open = 0


def mass_cancel(market, command):
    def is_meant(order):
        scope = command.symbol in (None, order.instrument.product.symbol) and command.side in (None, order.side)
        return order.name and order.session is command.session and scope

    delete(market, is_meant, waits_for_deferral=True)


def cancel_quotes(market, command):
    delete(market, lambda order: order.session is command.session and not order.name, waits_for_deferral=False)


def disconnect(market, command):
    delete(market, lambda o: o.session is command.session and not o.is_persistent, waits_for_deferral=True)


def cancel_firm(market, command):
    delete(market, lambda order: order.firm == command.firm, waits_for_deferral=True)


def interrupt_technically(market, command):
    delete_fleeting(market, command.symbol)


def delete_fleeting(market, symbol):
    """Quotes and non-persistent orders, in one product or in all."""

    def is_meant(order):
        return symbol in (None, order.instrument.product.symbol) and not order.is_persistent

    delete(market, is_meant, waits_for_deferral=False)
