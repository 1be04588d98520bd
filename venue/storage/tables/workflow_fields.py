"""The field names in the JSON of the table `workflows`. They are part of the format.

`stored="attribute"` keeps a name where the engine's differs. A new attribute needs a default, for old rows.
"""

from venue.engine.model.commands import CancelOrder, OrderRef, ReplaceOrder
from venue.engine.model.terms import InstrumentRef, LegRef, Terms
from venue.engine.rules.crosses.improve_state import Improve
from venue.engine.rules.crosses.timed_cross_state import TimedCross
from venue.engine.rules.crosses.trade_requests import TradeRequest
from venue.engine.rules.risk.state import SetRiskLimit, SetStop
from venue.engine.services.block_auction import state as block_auction
from venue.engine.services.enlight import state as enlight
from venue.engine.services.off_book.commands import EnterOffBook, Share, Underlying
from venue.engine.services.off_book.state import Confirmation, Entry
from venue.engine.services.positions.state import Account, GiveUp, Objection, Transfer
from venue.reference.plain import FieldNames, names
from venue.reference.risk import RiskLimit

FIELD_NAMES: dict[type, FieldNames] = {
    Terms: names(
        "side quantity price type stop_price validity good_till auction_only book_or_cancel persistent self_match_id "
        "capacity position_effect trader client contra_firm account cross_id price_check take_up_firm "
        "leg_effects self_match_instruction self_match_scope echo"
    ),
    InstrumentRef: names("id symbol maturity put_call strike legs traits"),
    LegRef: names("instrument ratio price"),
    OrderRef: names("order_id cl_ord_id"),
    CancelOrder: names("session order instrument side flaw cl_ord_id"),
    ReplaceOrder: names("session order instrument terms kept flaw cl_ord_id"),
    TradeRequest: names("id firm time_ns quantity open followed number instrument_id lapsed outlived_day"),
    TimedCross: names("book cross_id first_side rests orders ends_ns"),
    Improve: names("book cross_id ensured_side orders furthest_price ends_ns announced"),
    Entry: names("id offer book shares confirm_by_ns confirmations released"),
    EnterOffBook: names("session reference kind instrument price quantity shares agreed_ns underlying link flaw"),
    Share: names("firm terms"),
    Underlying: names("name quantity price maturity index_close basis"),
    Confirmation: names("session reference"),
    enlight.Negotiation: names("id session reference book indicative side terms responders quotes deals status"),
    enlight.Quote: names("id negotiation session reference sides status agreed_ns confirmation answer_by_ns"),
    enlight.Deal: names("quote terms price due_ns withdrawn_by status trade_id"),
    block_auction.Auction: names("id session reference book terms day phase until_ns quotes"),
    block_auction.Quote: names("session reference bid offer"),
    SetRiskLimit: names("firm limit"),
    RiskLimit: names("symbol by long short"),
    SetStop: names("firm by stopped"),
    Account: names("firm capacity client"),
    Transfer: names("id session request_id source target instrument long short classic stage"),
    GiveUp: names("id session request_id firm to_firm name last_day"),
    Objection: names("id firm trade_id instrument text time_ns last_day"),
}
