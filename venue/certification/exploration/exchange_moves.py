"""The steps for what the exchange does by itself: busts, corrections, phases and cancels."""

from venue.certification.exploration import restraint
from venue.certification.exploration.rehearsal import require
from venue.certification.exploration.script import Script
from venue.engine.model import commands
from venue.engine.model.events import Change, Fill, OrderReport
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import format_price, parse_price
from venue.reference.times import MINUTE_NS

# Only a late application can end in a correction (2.9.4).
_LATE_APPLICATION_NS = 31 * MINUTE_NS
# The phases that belong to the start or the end of a day.
_EDGES_OF_THE_DAY = (Phase.PRE_TRADING, Phase.CLOSING_AUCTION, Phase.CLOSED)


def bust(script: Script, name: str, number: int) -> None:
    trade_id = _fill(script, name, number).trade_id
    script.stage.perform(CancelExOfficio(trade_id))
    script.add(exchange=f"{_route_of(script, trade_id)}/cancel")


def correct(script: Script, name: str, number: int) -> None:
    fill = _fill(script, name, number)
    stage = script.stage
    instrument = stage.orders[name].book.instrument
    product = instrument.product
    # Casting reads the reference price as one of the instrument that was named last. It may also multiply all
    # quantities, which would round a pro-rata allocation differently.
    require(script.named[-1].instrument is instrument and not instrument.legs and not product.deferral_ns)
    require(not script.has_product("FEU3"))
    trade = next(one for one in stage.market.trades if one.id == fill.trade_id)
    seller = next(part for part in trade.parts if part.side.word == "sell")
    # So far above the price that the seller's loss admits a late application.
    tick = instrument.ticks.tick_at(fill.price)
    damage = parse_price(str(stage.market.edition.mistrades.minimum_damage))
    ticks = damage // (seller.quantity * product.multiplier * tick) + 1
    reference = fill.price + (product.mistrade_range or 0) + ticks * tick
    if stage.market.now_ns - trade.time_ns < _LATE_APPLICATION_NS:
        script.jump(_LATE_APPLICATION_NS)
    stage.perform(ApplyForMistrade(trade.id, seller.session.firm, Remedy.CORRECT, reference))
    body = {"firm": seller.session.firm, "remedy": "correct", "reference_price": format_price(reference)}
    script.add(exchange=f"{_route_of(script, trade.id)}/mistrade", body=body)


def change_phase(script: Script, symbol: str, phase: Phase) -> None:
    now = script.stage.phase_of(symbol)
    require(script.has_product(symbol) and phase is not now)
    if phase in _EDGES_OF_THE_DAY:
        require(not any(restraint.may_expire(book) for book in script.named if book.product.symbol == symbol))
        script.products_past_a_day.add(symbol)
    if Phase.HALTED in (now, phase):
        require(Phase.CONTINUOUS in (now, phase))
        script.stage.perform(commands.Halt(symbol, halted=phase is Phase.HALTED))
        script.add(exchange=f"products/{symbol}/halt", body={"halted": phase is Phase.HALTED})
    else:
        script.stage.perform(commands.SetPhase(symbol, phase))
        script.add(exchange=f"products/{symbol}/phase", body={"phase": phase.value})


def end_day(script: Script, symbol: str) -> None:
    change_phase(script, symbol, Phase.CLOSED)
    change_phase(script, symbol, Phase.CONTINUOUS)
    script.first_sent_today = len(script.stage.sent)


def end_deferral(script: Script) -> None:
    first = len(script.stage.events)
    script.jump(max((book.product.deferral_ns or 0 for book in script.named), default=0))
    require(len(script.stage.events) > first)


def sweep(script: Script, symbol: str | None) -> None:
    require(restraint.live_orders(script.stage))
    if symbol:
        require(script.has_product(symbol))
        script.stage.perform(commands.TechnicalInterruption(symbol))
        script.add(exchange="technical-interruption", body={"symbol": symbol})
    else:
        script.stage.perform(commands.CancelFirm(script.stage.oms.firm))
        script.add(exchange=f"firms/{script.stage.oms.firm}/cancel-all")


def _fill(script: Script, name: str, number: int) -> Fill:
    order = script.stage.orders.get(name)
    order_id = order.at_venue.id if order and order.at_venue else None
    reports = (one for one in script.stage.events if isinstance(one, OrderReport) and one.order_id == order_id)
    fills = [one.fill for one in reports if one.fill and one.change is Change.TRADED]
    require(fills)
    return fills[number % len(fills)]


def _route_of(script: Script, trade_id: int) -> str:
    return f"trades/{{trade{[one.id for one in script.stage.market.trades].index(trade_id) + 1}}}"
