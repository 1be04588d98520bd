"""The trading language at the prompt, where names may be left out."""

import itertools
import re
from dataclasses import replace

from venue.client.language import Action, LanguageError, parse_action
from venue.client.parts import steps_of_cross
from venue.terminal.desk import Desk
from venue.terminal.screen import NOTE, show

_NAMED = ("order", "quote", "cross", "improve")
# In `replace 8 @ 14001`, what follows the command is no name.
_NAMELESS = re.compile(r"(cancel|status|replace)$|replace(?=\s*(@|stop\s|[0-9]+\s*(@|stop\s|$)))", re.IGNORECASE)
# The wait is counted from the acknowledgement, so it cannot end before the window opens.
_MARGIN_S = 0.02


def trade(desk: Desk, line: str) -> None:
    verb = line.split()[0].lower()
    if found := _NAMELESS.match(line):
        line = f"{found[0]} {_obvious_order(desk, found[0])} {line[found.end() :]}"
    action = parse_action(line)
    if action.action in _NAMED:
        action = _named(desk, action)
    if action.action == "cross":
        _cross(desk, action)
    else:
        desk.trade(action, action.name or ("" if action.action == "raw" else verb))
    if not desk.refusals and not action.legs and (action.symbol or action.instrument):
        desk.last_instrument = "/".join(filter(None, (action.symbol, action.instrument)))


def _cross(desk: Desk, cross: Action) -> None:
    request, resting, crossing = steps_of_cross(cross)
    desk.trade(request, "request")
    if not desk.refusals:
        desk.trade(resting, resting.name or "")
    if not desk.refusals:
        show(f"Waiting {desk.cross_wait_s:g} s for the cross window to open.", NOTE)
        desk.wait(desk.cross_wait_s + _MARGIN_S)
        desk.trade(crossing, crossing.name or "")


def _named(desk: Desk, action: Action) -> Action:
    orders = desk.blotter.orders
    if action.name is None:
        taken = {order.name.partition(".")[0] for order in orders}
        return replace(action, name=next(name for n in itertools.count(1) if (name := f"o{n}") not in taken))
    if action.name.isdigit() or action.name.lower() in ("all", "quotes", "stop"):
        raise LanguageError(f"{action.name} cannot name an order: cancel or replace would misread it")
    if any(order.live and order.name == action.name for order in orders):
        raise LanguageError(f"{action.name} is an open order; choose another name")
    return action


def _obvious_order(desk: Desk, verb: str) -> str:
    """The last order if it is open, or else the only one that is."""
    orders = [order for order in desk.blotter.orders if order.origin == "order"]
    live = [order.name for order in orders if order.live]
    if not live:
        raise LanguageError(f"no order is open; write: {verb} ORDER")
    if len(live) > 1 and not orders[-1].live:
        raise LanguageError(f"say which order: {', '.join(live)}")
    return live[-1]
