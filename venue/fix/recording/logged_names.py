"""The names in the wire log's JSON. They are part of its format, and stay as they are when the code's names change.

`logged="attribute"` keeps a name where the two differ. A new attribute needs a default, for old logs.
"""

from enum import Enum

from venue.engine.model import commands
from venue.engine.model.terms import Capacity, InstrumentRef, LegRef, Side, Terms
from venue.engine.rules.risk.state import SetRiskLimit, SetStop
from venue.engine.services.block_auction import commands as block_auction
from venue.engine.services.booking import Booking
from venue.engine.services.enlight import commands as enlight
from venue.engine.services.mistrades import commands as mistrades
from venue.engine.services.off_book import commands as off_book
from venue.engine.services.off_book.periods import SetOffBookPeriod
from venue.engine.services.positions import commands as positions
from venue.engine.services.positions.state import Account
from venue.reference.codes.reasons import Refusal
from venue.reference.house import HouseSetup, HouseTerms
from venue.reference.listing.listings import Listing
from venue.reference.participants import Session, ThrottleTerms
from venue.reference.plain import FieldNames, names
from venue.reference.products.contracts import ImproveTerms, Instrument, Leg, Product, VolatilityTerms
from venue.reference.products.off_book import OffBookTerms
from venue.reference.products.prices import TickTable
from venue.reference.risk import FirmTerms, RiskLimit
from venue.reference.setup import Setup

# Each command by its name in the log, with its fields.
COMMANDS: dict[str, tuple[type, FieldNames]] = {
    "NewOrder": (commands.NewOrder, names("session instrument terms flaw", client_id="cl_ord_id")),
    "CancelOrder": (commands.CancelOrder, names("session order instrument side flaw", client_id="cl_ord_id")),
    "ReplaceOrder": (commands.ReplaceOrder, names("session order instrument terms kept flaw", client_id="cl_ord_id")),
    "QueryOrder": (commands.QueryOrder, names("session order")),
    "EnterQuotes": (commands.EnterQuotes, names("session quote_id entries")),
    "CancelQuotes": (commands.CancelQuotes, names("session scope flaw")),
    "WithdrawQuotes": (commands.WithdrawQuotes, names("session symbols withdrawn flaw strategy")),
    "RequestQuote": (commands.RequestQuote, names("session request_id instrument side quantity flaw")),
    "RequestTrade": (commands.RequestTrade, names("session request_id instrument quantity flaw")),
    "EnterImprove": (
        commands.EnterImprove,
        names("session cross_id instrument ensured_side sides furthest_price flaw"),
    ),
    "EnterCross": (commands.EnterCross, names("session cross_id instrument first_side sides rests flaw")),
    "CreateStrategy": (commands.CreateStrategy, names("session request_id legs kind flaw")),
    "MassCancel": (
        commands.MassCancel,
        names("session symbol instrument side flaw price trader sessions only_at_price", client_id="cl_ord_id"),
    ),
    "OpenDesk": (commands.RegisterSession, names("session")),
    "Disconnect": (commands.Disconnect, names("session duplicate")),
    "CancelFirm": (commands.CancelFirm, names("firm")),
    "TechnicalInterruption": (commands.TechnicalInterruption, names("symbol")),
    "SetRiskLimit": (SetRiskLimit, names("firm limit")),
    "SetStop": (SetStop, names("firm by stopped")),
    "SetPhase": (commands.SetPhase, names("symbol phase")),
    "BreakOffAuction": (commands.BreakOffAuction, names("symbol")),
    "Interrupt": (commands.Interrupt, names("symbol instrument auction_ns")),
    "Halt": (commands.Halt, names("symbol halted")),
    "SkipIds": (commands.SkipIds, names("up_to")),
    "ExcludeFromSelfMatchPrevention": (commands.ExcludeFromSelfMatchPrevention, names("firm excluded")),
    "SetSettlement": (commands.SetSettlement, names("instrument price")),
    "SetOffBookPeriod": (SetOffBookPeriod, names("symbol period")),
    "RequestBlockAuction": (block_auction.RequestBlockAuction, names("session reference instrument terms flaw")),
    "QuoteBlockAuction": (
        block_auction.QuoteBlockAuction,
        names("session reference auction instrument bid offer flaw"),
    ),
    "AcceptBlockAuction": (
        block_auction.AcceptBlockAuction,
        names("session auction side quantity price instrument booking flaw"),
    ),
    "LeaveBlockAuction": (block_auction.LeaveBlockAuction, names("session auction instrument flaw")),
    "RequestEnLight": (
        enlight.RequestEnLight,
        names("session reference instrument responders indicative side terms flaw"),
    ),
    "QuoteEnLight": (
        enlight.QuoteEnLight,
        names("session reference negotiation instrument sides indicative until_ns flaw"),
    ),
    "AskEnLightConfirmation": (enlight.AskEnLightConfirmation, names("session pick until_ns flaw")),
    "AcceptEnLight": (enlight.AcceptEnLight, names("session picks flaw")),
    "PassEnLight": (enlight.PassEnLight, names("session subject instrument flaw")),
    "WithdrawEnLight": (enlight.WithdrawEnLight, names("session quote instrument flaw")),
    "ApplyToCancelEnLight": (enlight.ApplyToCancelEnLight, names("trade_id firm reference_price")),
    "ApplyForMistrade": (mistrades.ApplyForMistrade, names("trade_id firm remedy reference assume_leg")),
    "CancelExOfficio": (mistrades.CancelExOfficio, names("trade_id")),
    "SetFastMarket": (mistrades.SetFastMarket, names("symbol fast")),
    "EnterOffBook": (
        off_book.EnterOffBook,
        names("session reference kind instrument price quantity shares agreed_ns underlying link flaw"),
    ),
    "ConfirmOffBook": (
        off_book.ConfirmOffBook,
        names("session reference entry instrument terms booking firm allocations kinds link underlying flaw"),
    ),
    "DeleteOffBook": (off_book.DeleteOffBook, names("session reference entry declined instrument flaw")),
    "ReleaseCycle": (off_book.ReleaseCycle, names("session reference cycle flaw")),
    "AskOffBookCancellation": (
        off_book.AskOffBookCancellation,
        names("session reference firm trade_id instrument flaw"),
    ),
    "CancelOffBookTrade": (off_book.CancelOffBookTrade, names("trade_id")),
    "SeparateTrade": (positions.SeparateTrade, names("session request_id firm exec_id quantities flaw stated")),
    "AdjustTrade": (positions.AdjustTrade, names("session request_id firm exec_id account effect flaw stated")),
    "ClosePositions": (positions.ClosePositions, names("session request_id account instrument quantity flaw")),
    "TransferPosition": (
        positions.TransferPosition,
        names("session request_id source target instrument long short classic flaw"),
    ),
    "AnswerTransfer": (positions.AnswerTransfer, names("session request_id firm transfer_id accept flaw stated")),
    "GiveUpTrade": (positions.GiveUpTrade, names("session request_id firm exec_id to_firm quantity flaw stated")),
    "AnswerGiveUp": (positions.AnswerGiveUp, names("session request_id account give_up_id accept flaw stated")),
    "RaiseObjection": (positions.RaiseObjection, names("firm trade_id text")),
}
# The settings, and the parts of commands. Passwords and paths are left out.
_RECORDS: dict[type, FieldNames] = {
    Setup: names(
        "sessions instruments edition comp_id cross_policy manual_clock start_ns house guests listings "
        "ignore_user_defined_tags firms"
    ),
    FirmTerms: names("clearer stopped_by risk_limits"),
    RiskLimit: names("symbol by long short"),
    Session: names(
        "comp_id firm trader dialect announcements drop_copy strict extensions throttle provider compressor "
        "market_maker acts_for auto_approve ignore_user_defined_tags"
    ),
    ThrottleTerms: names("messages window_ns disconnect_after"),
    Instrument: names("id product expiry settlement put_call strike legs strategy strategy_name"),
    Product: names(
        "symbol kind asset_class ticks multiplier allocation market_order_range mistrade_range volatility "
        "deferral_ns improve path_priority segment_id price_check_range strategy_tick strip_tick underlying "
        "off_book schedule"
    ),
    TickTable: names("ticks bounds"),
    VolatilityTerms: names("range window_ns auction_ns whole_product static_range"),
    ImproveTerms: names("period_ns participation_percent min_quantity max_quantity one_firm two_firms arrangement_ns"),
    OffBookTerms: names(
        "minimums tick price_range strategies hours provider_entry_ns enlight_wait_ns enlight_mistrade_range"
    ),
    Leg: names("instrument ratio price"),
    HouseSetup: names("seed terms"),
    HouseTerms: names("levels size spread_ticks drift_ns improve"),
    Listing: names("cycle expiry count first_id settlement strikes"),
    InstrumentRef: names("id symbol maturity put_call strike legs traits"),
    LegRef: names("instrument ratio price"),
    Terms: names(
        "side quantity price type stop_price validity good_till auction_only book_or_cancel persistent "
        "self_match_id capacity position_effect trader client contra_firm account cross_id price_check echo "
        "take_up_firm leg_effects self_match_instruction self_match_scope"
    ),
    Refusal: names("reason sentence"),
    commands.OrderRef: names("order_id", client_id="cl_ord_id"),
    commands.QuoteEntry: names("instrument sides flaw"),
    commands.ImproveSide: names("terms", client_id="cl_ord_id"),
    positions.Stated: names(
        "instrument side day quantity long_and_short fill_quantity price effect client trade_id order_ids"
    ),
    Account: names("firm capacity client"),
    off_book.Share: names("firm terms"),
    off_book.Underlying: names("name quantity price maturity index_close basis"),
    off_book.EntryRef: names("id share reference"),
    enlight.Pick: names("quote side quantity price instrument booking"),
    off_book.Allocation: names("firm booking"),
    Booking: names("terms named"),
}
FIELD_NAMES = _RECORDS | dict(COMMANDS.values())
COMMAND_NAMES = {kind: name for name, (kind, _) in COMMANDS.items()}
_WORDS: dict[Enum, str] = {Side.BUY: "buy", Side.SELL: "sell", Capacity.OWN: "own"}


def logged_word(member: Enum) -> str:
    return _WORDS.get(member) or str(member.value)
