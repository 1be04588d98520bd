"""The requests that FIX 4.4 and FIX 4.2 share, and the parts of which T7 makes its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from ..blotter import Blotter
from ..instruction import Connection, Instruction, UnsupportedError
from ..message import Message, utc_timestamp
from ..orders import Order, Request
from ..tags import Tag
from ..values import SIDES, EntryType, MsgType, PartyRole

Writer = Callable[[Request], Message]

POSITION_EFFECTS = {"open": "O", "close": "C"}
_TIMES_IN_FORCE = {"day": "0", "gtc": "1", "ioc": "3", "gtd": "6"}
_AUCTIONS = {"opening": "2", "closing": "4", "all": "8"}
_SELF_MATCH_INSTRUCTIONS = {None: None, "cancel_aggressive": 1, "cancel_passive": 2, "reduce_both": 3}
_SELF_MATCH_SCOPES = {None: None, "market": 101}
_CROSS = "8"
_QUOTE_ACCEPTED = "0"


class Dialect(ABC):
    begin_string = "FIX.4.4"
    security_id_source = "8"
    # Whether a set of quotes must have UnderlyingSymbol(311).
    names_underlying = False

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def compose(self, request: Request, blotter: Blotter) -> Message:
        instruction = request.instruction
        match instruction.action:
            case "order":
                return self.new_order(request.id, instruction)
            case "replace":
                order = blotter.order(instruction.name)
                return self.replace(request.id, order, order.latest_terms.amended(instruction))
            case "cancel":
                return self.cancel(request.id, blotter.order(instruction.name))
            case "status":
                return self.status(blotter.order(instruction.name))
            case "raw":
                raw = Message.parse(instruction.fields or "", "|")
                return Message(raw.type, [(tag, utc_timestamp() if text == "@" else text) for tag, text in raw.fields])
        if writer := self.writers().get(instruction.action):
            return writer(request)
        raise UnsupportedError(f"{self.connection.dialect} has no message for {instruction.action}")

    def writers(self) -> dict[str, Writer]:
        """By action, the requests that are not about one order."""
        return {
            "quote": self.quote,
            "mass_quote": self.mass_quote,
            "subscribe": self.subscribe,
            "cancel_quotes": self.cancel_quotes,
            "rfq": self.rfq,
            "trade_request": self.trade_request,
        }

    def logon(self) -> Message:
        """The fields that QuickFIX does not set by itself."""
        return Message(MsgType.LOGON).add(Password=self.connection.password)

    def user_logon(self) -> Message | None:
        return None

    def acknowledged(self, message: Message) -> str:
        """The id of the trade request that this message accepts, if it does."""
        is_accepted = message.get(Tag.QuoteStatus) == _QUOTE_ACCEPTED
        return message.get(Tag.QuoteReqID) if is_accepted else ""

    @abstractmethod
    def new_order(self, cl_ord_id: str, terms: Instruction) -> Message: ...

    def replace(self, cl_ord_id: str, order: Order, terms: Instruction) -> Message:
        """A replace states the whole order again. OrderQty(38) is the total, fills included."""
        message = self.new_order(cl_ord_id, terms)
        is_multileg = message.type == MsgType.NEW_ORDER_MULTILEG
        message.type = MsgType.MULTILEG_ORDER_CANCEL_REPLACE if is_multileg else MsgType.ORDER_CANCEL_REPLACE_REQUEST
        return self.name_order(message, order)

    def name_order(self, message: Message, order: Order) -> Message:
        return message.add(OrigClOrdID=order.latest_id, OrderID=order.order_id)

    def cancel(self, cl_ord_id: str, order: Order) -> Message:
        message = self.name_order(Message(MsgType.ORDER_CANCEL_REQUEST).add(ClOrdID=cl_ord_id), order)
        self.add_instrument(message, order.terms)
        return message.add(Side=SIDES[order.terms.side], OrderQty=order.quantity, TransactTime=utc_timestamp())

    def status(self, order: Order) -> Message:
        message = Message(MsgType.ORDER_STATUS_REQUEST).add(ClOrdID=order.cl_ord_id, OrderID=order.order_id)
        return self.add_instrument(message, order.terms).add(Side=SIDES[order.terms.side])

    def quote(self, request: Request) -> Message:
        quote = request.instruction
        message = self.add_instrument(Message(MsgType.QUOTE).add(QuoteID=request.id), quote)
        return _add_sides(message, quote).add(MatchInstCrossID=quote.self_match_id, **self_match_choices(quote))

    def mass_quote(self, request: Request) -> Message:
        """One set. An entry's id is its place in it."""
        quotes = request.instruction.quotes()
        message = Message(MsgType.MASS_QUOTE).add(QuoteID=request.id, NoQuoteSets=1, QuoteSetID=1)
        if self.names_underlying:
            message.add(UnderlyingSymbol=quotes[0].symbol or "[N/A]")
        message.add(TotNoQuoteEntries=len(quotes), NoQuoteEntries=len(quotes))
        for place, quote in enumerate(quotes, 1):
            _add_sides(self.add_instrument(message.add(QuoteEntryID=place), quote), quote)
        return message

    def subscribe(self, request: Request) -> Message:
        """The whole depth and the trades: a snapshot, and then what changes."""
        message = Message(MsgType.MARKET_DATA_REQUEST).add(MDReqID=request.id, SubscriptionRequestType=1)
        message.add(MarketDepth=0, MDUpdateType=1, NoMDEntryTypes=len(EntryType))
        for entry_type in EntryType:
            message.add(MDEntryType=entry_type)
        return self.add_instrument(message.add(NoRelatedSym=1), request.instruction)

    def cancel_quotes(self, request: Request) -> Message:
        message = Message(MsgType.QUOTE_CANCEL).add(QuoteID=request.id)
        if request.instruction.symbol or request.instruction.instrument:
            return self.add_instrument(message.add(QuoteCancelType=1, NoQuoteEntries=1), request.instruction)
        return message.add(QuoteCancelType=4)

    def rfq(self, request: Request) -> Message:
        return self.quote_request(request, SIDES[request.instruction.side])

    def trade_request(self, request: Request) -> Message:
        return self.quote_request(request, _CROSS)

    def quote_request(self, request: Request, side: str | None) -> Message:
        message = Message(MsgType.QUOTE_REQUEST).add(QuoteReqID=request.id, NoRelatedSym=1)
        return self.add_instrument(message, request.instruction).add(Side=side, OrderQty=request.instruction.quantity)

    def add_instrument(self, message: Message, terms: Instruction) -> Message:
        message.add(Symbol=terms.symbol or "[N/A]")
        if terms.instrument:
            message.add(SecurityID=terms.instrument, SecurityIDSource=self.security_id_source)
        return message

    def add_terms(self, message: Message, terms: Instruction) -> Message:
        """What every dialect says of an order in the same way."""
        return self.add_instrument(message, terms).add(
            Side=SIDES[terms.side],
            OrderQty=terms.quantity,
            OrdType=ord_type(terms),
            Price=terms.price,
            StopPx=terms.stop_price,
            TimeInForce=_TIMES_IN_FORCE[terms.validity],
            ExpireDate=terms.good_till and terms.good_till.replace("-", ""),
        )


def _add_sides(message: Message, quote: Instruction) -> Message:
    if quote.bid:
        message.add(BidSize=quote.bid[0], BidPx=quote.bid[1])
    if quote.offer:
        message.add(OfferSize=quote.offer[0], OfferPx=quote.offer[1])
    return message


def ord_type(terms: Instruction) -> str:
    """A one-cancels-the-other order is a limit order with a stop price."""
    if terms.stop_price is None or terms.one_cancels_other:
        return "1" if terms.price is None else "2"
    return "3" if terms.price is None else "4"


def self_match_choices(terms: Instruction) -> dict[str, int | None]:
    return {
        "CrossMatchInstruction": _SELF_MATCH_INSTRUCTIONS[terms.self_match_instruction],
        "SelfMatchPreventionInstruction": _SELF_MATCH_SCOPES[terms.self_match_scope],
    }


def add_instructions(message: Message, terms: Instruction) -> None:
    """Persistence, book-or-cancel and the restriction to auctions, as FIX 4.4 and T7 have them."""
    persistence = "H" if terms.persistent else "Q"
    message.add(ExecInst=f"{persistence} 6" if terms.book_or_cancel else persistence)
    if terms.auction_only:
        message.add(NoTradingSessions=1, TradingSessionID=1, TradingSessionSubID=_AUCTIONS[terms.auction_only])


def add_parties(message: Message, *parties: tuple[PartyRole, str | None]) -> Message:
    """Parties without a name are left out."""
    named = [(role, name) for role, name in parties if name]
    message.add(NoPartyIDs=len(named) or None)
    for role, name in named:
        if role in (PartyRole.EXECUTION, PartyRole.INVESTMENT_DECISION):
            # A MiFID id is a short code, and here that of a person.
            message.add(PartyID=name, PartyIDSource="P", PartyRole=role, PartyRoleQualifier=24)
        else:
            message.add(PartyID=name, PartyIDSource="D", PartyRole=role)
    return message


def leg_side(ratio: int) -> str | None:
    return SIDES["buy" if ratio > 0 else "sell"]


def add_timed_cross(message: Message, cross: Instruction) -> Message:
    first = cross.simple_order() if cross.second else cross
    return message.add(CrossRequestType=1, CrossType=3 if cross.rests else 2, CrossPrioritization=SIDES[first.side])
