"""What a scenario asks of an OMS, read from its steps."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from venue.certification.scenarios.scenario import SESSION_ACTIONS, Step, action_in
from venue.client.actions import Action, Leg, QuoteEntry
from venue.reference.products.contracts import ProductKind
from venue.reference.setup import Setup

_MARKED = ("order", "block", "confirm", "enlight", "takeup", "close_out")


def _one_of(*names: str) -> Callable[[Action], bool]:
    return lambda action: action.action in names


# The words of a profile's `supports`, each with the requests that take it.
CAPABILITIES: dict[str, Callable[[Action], bool]] = {
    "cancel": _one_of("cancel"),
    "replace": _one_of("replace"),
    "status": _one_of("status"),
    "mass_cancel": _one_of("mass_cancel"),
    "market": lambda action: action.action == "order" and not (action.price or action.stop_price),
    "stop": lambda action: action.action == "order" and bool(action.stop_price) and not action.one_cancels_other,
    "oco": lambda action: action.one_cancels_other,
    "ioc": lambda action: action.validity == "ioc",
    "gtc": lambda action: action.validity == "gtc",
    "gtd": lambda action: action.validity == "gtd",
    "boc": lambda action: action.book_or_cancel,
    "auction_only": lambda action: bool(action.auction_only),
    "non_persistent": lambda action: not action.persistent,
    "smp": lambda action: bool(action.self_match_id),
    "smp_instructions": lambda action: bool(action.self_match_instruction),
    "smp_market_wide": lambda action: bool(action.self_match_scope),
    # The client of an Improve is part of `improve`.
    "agency": lambda action: action.action == "order" and action.capacity == "agent",
    "quotes": _one_of("quote", "cancel_quotes"),
    "mass_quote": _one_of("mass_quote"),
    "rfq": _one_of("rfq"),
    "cross": _one_of("cross"),
    "timed_cross": _one_of("timed_cross"),
    "pre_arranged": lambda action: bool(action.contra_firm),
    "improve": _one_of("improve"),
    "strategies": lambda action: bool(action.multileg) or action.action == "strategy",
    "create_strategy": _one_of("strategy"),
    "block": _one_of("block"),
    "enlight": _one_of("enlight", "respond", "accept"),
    "give_up": _one_of("giveup", "takeup"),
    "close_out": _one_of("close_out"),
    "market_data": _one_of("subscribe"),
}


def actions_of(steps: Iterable[Step]) -> list[Action]:
    """What the OMS is told to send."""
    return [action_in(step.oms) for step in steps if step.oms and step.oms not in SESSION_ACTIONS]


def capabilities(actions: list[Action]) -> list[str]:
    words = [word for word, takes in CAPABILITIES.items() if any(map(takes, actions))]
    # Only a client's fill is given up, so its order is part of `give_up`.
    return [word for word in words if not (word == "agency" and "give_up" in words)]


def own_business(actions: list[Action]) -> str | None:
    """What of this a firm can do only on its own account. A plain order could as well be a client's."""
    kinds = {action.action for action in actions}
    if kinds & {"quote", "mass_quote", "cancel_quotes", "respond"}:
        return "quotes"
    if any(action.capacity == "market_making" for action in actions):
        return "market making"
    if "improve" in kinds:
        return "an own side in an Improve"
    if any(action.action == "timed_cross" and not (action.contra_firm and action.client) for action in actions):
        return "an own side in a cross"
    orders = [action for action in actions if action.action in ("order", "cross") and not action.contra_firm]
    crosses = "cross" in kinds or ("trade_request" in kinds and len({order.side for order in orders}) > 1)
    if crosses and not all(order.client for order in orders):
        return "an own side in a cross"
    return None


def for_client(action: Action, client: str | None) -> Action:
    """As an agency broker does it: for this client, unless it names one or is marked for nobody."""
    if client is None or action.client or action.action not in _MARKED:
        return action
    return replace(action, client=client, capacity="agent")


def options_traded(actions: list[Action], setup: Setup) -> list[str]:
    """The symbols of the option products."""
    named: list[Action | Leg | QuoteEntry] = [*actions, *(leg for action in actions for leg in action.legs or ())]
    named += [entry for action in actions for entry in action.entries]
    symbols = {part.symbol for part in named}
    ids = {part.instrument for part in named}
    options = (one for one in setup.instruments if one.product.kind is ProductKind.OPTION)
    return sorted({one.product.symbol for one in options if one.product.symbol in symbols or str(one.id) in ids})
