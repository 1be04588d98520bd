"""The trading language at the prompt, where names may be left out."""

import itertools
import re
from dataclasses import replace

from venue.client.actions import Action, LanguageError, steps_of_cross
from venue.client.crossing import MARGIN_S
from venue.client.language import parse_action
from venue.terminal.client import TerminalClient
from venue.terminal.screen import NOTE, show

_NAMED = ("order", "quote", "cross", "timed_cross", "improve")
# In `replace 8 @ 14001`, what follows the command is no name.
_NAMELESS = re.compile(r"(cancel|status|replace)$|replace(?=\s*(@|stop\s|[0-9]+\s*(@|stop\s|$)))", re.IGNORECASE)


def trade(client: TerminalClient, line: str) -> None:
    verb = line.split()[0].lower()
    if found := _NAMELESS.match(line):
        line = f"{found[0]} {_obvious_order(client, found[0])} {line[found.end() :]}"
    action = parse_action(line)
    if action.action in _NAMED:
        action = _named(client, action)
    if action.action == "cross":
        _cross(client, action)
    else:
        client.trade(action, action.name or ("" if action.action == "raw" else verb))
    if not client.refusals and not action.legs and (action.symbol or action.instrument):
        client.last_instrument = "/".join(filter(None, (action.symbol, action.instrument)))


def _cross(client: TerminalClient, cross: Action) -> None:
    request, resting, crossing = steps_of_cross(cross)
    client.trade(request, "request")
    if not client.refusals:
        client.trade(resting, resting.name or "")
    if not client.refusals:
        show(f"Waiting {client.cross_wait_s:g} s for the cross window to open.", NOTE)
        client.wait(client.cross_wait_s + MARGIN_S)
        client.trade(crossing, crossing.name or "")


def _named(client: TerminalClient, action: Action) -> Action:
    orders = client.blotter.orders
    if action.name is None:
        taken = {order.name.partition(".")[0] for order in orders}
        return replace(action, name=next(name for n in itertools.count(1) if (name := f"o{n}") not in taken))
    if action.name.isdigit() or action.name.lower() in ("all", "quotes", "stop"):
        raise LanguageError(f"{action.name} cannot name an order: cancel or replace would misread it")
    if any(order.live and order.name == action.name for order in orders):
        raise LanguageError(f"{action.name} is an open order; choose another name")
    return action


def _obvious_order(client: TerminalClient, verb: str) -> str:
    """The last order if it is open, or else the only one that is."""
    orders = [order for order in client.blotter.orders if order.origin == "order"]
    live = [order.name for order in orders if order.live]
    if not live:
        raise LanguageError(f"no order is open; write: {verb} ORDER")
    if len(live) > 1 and not orders[-1].live:
        raise LanguageError(f"say which order: {', '.join(live)}")
    return live[-1]
