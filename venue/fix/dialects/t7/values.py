"""The values of T7's fields that both its readers and its writers use."""

from venue.engine.model.terms import Capacity
from venue.fix import tags as tag
from venue.reference.dialects import DIALECTS
from venue.reference.products.contracts import StrategyKind

# SecurityIDSource(22)
ID_SOURCE = DIALECTS["t7"].security_id_source
# TradingCapacity(1815)
CAPACITIES = {"1": Capacity.AGENT, "5": Capacity.OWN, "6": Capacity.MARKET_MAKING}
# PartyRole(452), RootPartyRole(1119) and TargetPartyRole(1464)
EXECUTING_FIRM = "1"
ENTERING_TRADER = "36"
SESSION_ID = "55"
TAKE_UP_FIRM = "96"
# InputSource(979)
CLIENT_BROKER = "1"
PROPRIETARY_BROKER = "2"
FREE_TEXTS = (tag.FREE_TEXT1, tag.FREE_TEXT2, tag.FREE_TEXT3)
# What an order's reports give back as it was sent.
ECHOED = (tag.SYMBOL, *FREE_TEXTS, tag.COMPLIANCE_TEXT, tag.CUST_ORDER_HANDLING_INST)
# ProductComplex(1227). A calendar spread has a value of its own.
FUTURES_SPREAD = "5"
PRODUCT_COMPLEXES = {
    "2": StrategyKind.STANDARD_OPTIONS,
    "3": StrategyKind.NON_STANDARD_OPTIONS,
    "4": StrategyKind.VOLATILITY,
    "6": StrategyKind.INTER_PRODUCT,
    "7": StrategyKind.STANDARD_FUTURES,
    "8": StrategyKind.PACK_OR_BUNDLE,
    "9": StrategyKind.STRIP,
    FUTURES_SPREAD: StrategyKind.STANDARD_FUTURES,
}
LEG_BOOKING = (tag.LEG_ACCOUNT, tag.LEG_POSITION_EFFECT)
