"""The values of T7's fields that both its readers and its writers use."""

from venue.engine.model.terms import Capacity
from venue.fix import tags as tag
from venue.fix.dialects.common.clearing_data import FREE_TEXTS
from venue.fix.dialects.common.order_terms import T7_TAKE_UP_FIRM
from venue.reference.dialects import DIALECTS

# SecurityIDSource(22)
ID_SOURCE = DIALECTS["t7"].security_id_source
# TradingCapacity(1815)
CAPACITIES = {"1": Capacity.AGENT, "5": Capacity.OWN, "6": Capacity.MARKET_MAKING}
# PartyRole(452), RootPartyRole(1119) and TargetPartyRole(1464)
EXECUTING_FIRM = "1"
EXECUTION_ID = "12"
ENTERING_TRADER = "36"
SESSION_ID = "55"
TAKE_UP_FIRM = T7_TAKE_UP_FIRM
INVESTMENT_DECISION_ID = "122"
# PartyIDSource(447)
SHORT_CODE = "P"
# PartyRoleQualifier(2376): an algorithm or a person.
QUALIFIERS = ("22", "24")
# InputSource(979)
CLIENT_BROKER = "1"
PROPRIETARY_BROKER = "2"
# What an order's reports give back as it was sent.
ECHOED = (tag.SYMBOL, *FREE_TEXTS, tag.COMPLIANCE_TEXT, tag.CUST_ORDER_HANDLING_INST)
LEG_BOOKING = (tag.LEG_ACCOUNT, tag.LEG_POSITION_EFFECT)
