"""Which scenarios a client's FIX can play, and why not the others."""

import re
from dataclasses import replace

from venue.certification.scenarios.needs import actions_of
from venue.certification.scenarios.scenario import SESSION_ACTIONS, Scenario, Step, action_in
from venue.certification.upstream.file import FIX42, UpstreamFile
from venue.certification.upstream.requests import AUCTION_VALIDITY
from venue.certification.upstream.symbols import Symbols
from venue.client.actions import Action
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup

_ALWAYS = ("order", "replace", "cancel")
_IF_TAKEN = ("status", "mass_cancel", "cross")
_IN_WORDS = {
    "quote": "quotes",
    "mass_quote": "quotes",
    "cancel_quotes": "quotes",
    "rfq": "a request for quote",
    "trade_request": "a trade request",
    "timed_cross": "a cross entered as one request",
    "improve": "an Improve",
    "strategy": "a new strategy",
    "subscribe": "market data",
    "close_out": "a close-out",
    "giveup": "a give-up",
    "takeup": "a give-up",
    "raw": "a raw message to the exchange",
}
_IN_REPORTS = ("status", "filled", "open", "quantity", "price", "average_price", "position")
_CLIENT = re.compile(r"\s+client\s+\S+", re.IGNORECASE)
_NOT_BY_FIX = "a client's FIX cannot ask for {}"


class Reach:
    """What can be done as a client of this OMS. Raises SettingsError."""

    def __init__(self, file: UpstreamFile, setup: Setup) -> None:
        self._file = file
        self._dialect = setup.sessions[0].dialect
        self.symbols = Symbols(file, setup)

    def fit(self, scenario: Scenario) -> Scenario | str:
        """The scenario as a client plays it, or why none can."""
        # Steps that need a word of a hook's are left out, as for any hook that lacks it.
        steps = scenario.for_hook(()).steps_for(self._dialect)
        obstacles = [why for step in steps if (why := self.obstacle(step))]
        obstacles += [_NOT_BY_FIX.format(word.replace("_", " ")) for word in scenario.hook]
        if obstacles:
            # No change to the file would help against one of these.
            return next((why for why in obstacles if str(self._file.path) not in why), obstacles[0])
        return replace(scenario, steps=[_without_client(step) for step in scenario.steps])

    def contracts(self, scenario: Scenario) -> list[Instrument]:
        """Those in which the client enters orders."""
        actions = actions_of(scenario.for_hook(()).steps_for(self._dialect))
        entered = (one for one in actions if one.action in ("order", "cross"))
        return [found for one in entered if (found := self.symbols.contract(one.symbol, one.instrument))]

    def obstacle(self, step: Step) -> str | None:
        if step.session:
            return _NOT_BY_FIX.format("another session with the exchange")
        if step.oms in SESSION_ACTIONS:
            # After the line was cut, the OMS logs on again by itself.
            wish = "restart" if step.oms == "restart" else "logout from the exchange"
            return None if step.oms == "logon" else _NOT_BY_FIX.format(f"a {wish}")
        if step.ask and step.ask not in _IN_REPORTS:
            return f"a client's reports do not show {step.ask.replace('_', ' ')}"
        return self._action_obstacle(action_in(step.oms)) if step.oms else None

    def _action_obstacle(self, action: Action) -> str | None:
        file = self._file
        if action.action not in (*_ALWAYS, *_IF_TAKEN):
            return _NOT_BY_FIX.format(_IN_WORDS.get(action.action, "an off-book trade"))
        if term := self._foreign_term(action):
            return _NOT_BY_FIX.format(term)
        if action.action in ("mass_cancel", "cross") and file.begin_string == FIX42:
            return f"a client in FIX 4.2 has no message for a {action.action.replace('_', ' ')}"
        for word in (action.action, action.auction_only and "auction_only"):
            if word and word not in (*_ALWAYS, *file.takes):
                return f"{file.path} does not list {word} under takes"
        return self._naming_obstacle(action) if action.symbol or action.instrument else None

    def _foreign_term(self, action: Action) -> str | None:
        """One that standard FIX has no field for, or that is not the client's to choose."""
        has_validity = action.auction_only in AUCTION_VALIDITY and action.validity == "day"
        if action.auction_only == "closing" and self._file.begin_string == FIX42:
            has_validity = False
        terms = {
            "an order in a strategy": action.multileg,
            "a one-cancels-the-other order": action.one_cancels_other,
            "a non-persistent order": not action.persistent,
            "self-match prevention": action.self_match_id,
            "a pre-arranged trade": action.contra_firm,
            "market making": action.capacity == "market_making",
            "this restriction to auctions": action.auction_only and not has_validity,
        }
        return next((words for words, is_used in terms.items() if is_used), None)

    def _naming_obstacle(self, action: Action) -> str | None:
        path = self._file.path
        if action.action == "mass_cancel" and not action.instrument:
            has_one = self.symbols.product_symbol(action.symbol or "")
            return None if has_one else f"{path} has no one Symbol(55) for all of {action.symbol}"
        contract = self.symbols.contract(action.symbol, action.instrument)
        if contract is None:
            return _NOT_BY_FIX.format("an instrument that is not listed")
        if contract.legs:
            return _NOT_BY_FIX.format("an order in a strategy")
        if self.symbols.tags_of(contract) is None:
            return f"{path} does not list {self.symbols.key_of(contract)} under [symbols]"
        return None


def _without_client(step: Step) -> Step:
    """Whom an order is marked for at the exchange is the OMS's own choice."""
    return step.model_copy(update={"oms": _CLIENT.sub("", step.oms)}) if step.oms else step
