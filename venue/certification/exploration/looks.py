"""The `ask` steps of a generated session. The audit's ledger knows which values have one right answer."""

from decimal import Decimal

from venue.certification.exploration import restraint
from venue.certification.exploration.rehearsal import require
from venue.certification.exploration.script import Script


def look(script: Script, what: str, of: str) -> None:
    if what == "position":
        _ask_position(script, of)
    else:
        script.add(ask=what, of=of, equals=_value(script, what, of))


def _ask_position(script: Script, instrument: str) -> None:
    ledger = script.stage.ledger
    action = script.stage.read(f"buy 1 {instrument}")
    book = script.stage.book(action)
    require(ledger.knows_positions and book.instrument.id in ledger.positions)
    # The symbol alone means the front month only to an OMS that has traded it by that name.
    accepted = (one for one in script.stage.orders.values() if one.at_venue and one.book is book)
    symbol = book.product.symbol
    name = symbol if any(not one.told.instrument for one in accepted) else f"{symbol}/{book.instrument.id}"
    script.name(action)
    script.add(ask="position", of=name, equals=str(ledger.positions[book.instrument.id]))


def _value(script: Script, what: str, name: str) -> str:
    require(name in script.stage.orders)
    order = script.stage.orders[name]
    if order.at_venue is None:
        require(what == "status")
        return "rejected"
    if what == "status" and restraint.is_pending(script.stage, order):
        return "open"
    readings = set(script.stage.ledger.orders[order.at_venue.id].readings(told_of_expiry=False).get(what, ()))
    require(len(readings) == 1)
    value = readings.pop()
    return f"{round(value, 6).normalize():f}" if isinstance(value, Decimal) else str(value)
