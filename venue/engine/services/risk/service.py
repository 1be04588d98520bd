"""Risk limits and the stop button as the engine calls them."""

from venue.engine.model.market import RuleSet
from venue.engine.rules.risk.state import RiskControls, SetRiskLimit, SetStop
from venue.engine.rules.risk.usage import RunningSums
from venue.engine.services.risk import limits, stop_button

LIMITS = RuleSet(commands={SetRiskLimit: limits.set_limit}, state=RunningSums, at_midnight=limits.at_midnight)
STOP_BUTTON = RuleSet(commands={SetStop: stop_button.set_stop}, state=RiskControls)
