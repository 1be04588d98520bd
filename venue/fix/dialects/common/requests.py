"""Plain FIX requests to trade, read into commands: orders, quotes and QuoteRequest(R)."""

from venue.engine.model.commands import (
    CancelOrder,
    CancelQuotes,
    EnterQuotes,
    NewOrder,
    QueryOrder,
    QuoteEntry,
    ReplaceOrder,
    RequestQuote,
    RequestTrade,
    WithdrawQuotes,
)
from venue.engine.model.terms import Capacity, InstrumentRef, Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import CONDITIONAL_FIELD_MISSING, Dialect, Request
from venue.fix.dialects.common.instrument_traits import STRATEGY_KINDS
from venue.fix.dialects.common.leg_booking import read_leg_booking
from venue.fix.dialects.common.order_terms import (
    KEEPABLE,
    Mentioned,
    read_ownership,
    read_pricing,
    read_restrictions,
    read_self_match,
    refuse_other_session,
    refuse_what_cannot_be_honoured,
    require_marking,
)
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.replaces import read_against_order
from venue.reference.codes import catalogue

# Side(54)
CROSS = "8"
# QuoteCancelType(298)
_CANCEL_FOR_SYMBOLS = "1"
CANCEL_ALL_QUOTES = "4"
# Plain FIX cannot withdraw quotes, so a QuoteCancel says it in TradingSessionID(336).
_WITHDRAWALS = {"WITHDRAW": True, "RELEASE": False}
# The only QuoteType(537) of a quote.
_TRADEABLE = {"1": None}
QUOTE_SIDES = ((Side.BUY, tag.BID_PX, tag.BID_SIZE), (Side.SELL, tag.OFFER_PX, tag.OFFER_SIZE))


def new_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    """NewOrderSingle(D) or NewOrderMultileg(AB)."""
    reading = Reading(dialect, message)
    found = _order_terms(reading)
    if dialect.session.strict:
        require_marking(reading, found)
    return [new_order_with(reading, found)]


def new_order_with(reading: Reading, found: Mentioned) -> NewOrder:
    return NewOrder(
        session=reading.dialect.session,
        cl_ord_id=reading.id(tag.CL_ORD_ID),
        instrument=reading.instrument(),
        terms=Terms(**found),
        flaw=reading.flaw,
    )


def replace_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    """OrderCancelReplaceRequest(G) or MultilegOrderCancelReplace(AC)."""
    reading = Reading(dialect, message)
    return [replace_order_with(reading, _order_terms(reading))]


def replace_order_with(reading: Reading, found: Mentioned) -> ReplaceOrder:
    read_against_order(reading, found)
    return ReplaceOrder(
        session=reading.dialect.session,
        cl_ord_id=reading.id(tag.CL_ORD_ID),
        order=reading.order_ref(),
        instrument=reading.instrument_if_named(),
        terms=Terms(**found),
        kept=KEEPABLE - found.keys(),
        flaw=reading.flaw,
    )


def cancel_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    """OrderCancelRequest(F)."""
    reading = Reading(dialect, message)
    return [
        CancelOrder(
            session=dialect.session,
            cl_ord_id=reading.id(tag.CL_ORD_ID),
            order=reading.order_ref(),
            instrument=reading.instrument_if_named(),
            side=reading.choice(tag.SIDE, SIDES, None),
            flaw=reading.flaw,
        )
    ]


def query_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    """OrderStatusRequest(H)."""
    return [QueryOrder(dialect.session, Reading(dialect, message).order_ref(tag.CL_ORD_ID))]


def _order_terms(reading: Reading) -> Mentioned:
    found: Mentioned = {"side": reading.side(), "quantity": reading.quantity()}
    read_pricing(reading, found)
    read_restrictions(reading, found)
    read_ownership(reading, found)
    if tag.NO_LEGS in reading.fields:
        read_leg_booking(reading, reading.entries(tag.NO_LEGS), found)
    return found


def quote(dialect: Dialect, message: FixMessage) -> list[Request]:
    """Quote(S)."""
    reading = Reading(dialect, message)
    quote_id = reading.id(tag.QUOTE_ID)
    shared = _quote_terms(reading)
    return [EnterQuotes(dialect.session, quote_id, (_quote_entry(reading, shared),))]


def mass_quote(dialect: Dialect, message: FixMessage) -> list[Request]:
    """MassQuote(i)."""
    reading = Reading(dialect, message)
    quote_id = reading.id(tag.QUOTE_ID)
    shared = _quote_terms(reading)
    entries = []
    for quote_set in reading.entries(tag.NO_QUOTE_SETS):
        if tag.QUOTE_SET_VALID_UNTIL_TIME in quote_set.fields:
            field = dialect.label(tag.QUOTE_SET_VALID_UNTIL_TIME)
            quote_set.note_flaw(catalogue.UNSUPPORTED_FIELD(field=field, meaning="expiry at a time of day"))
        entries += [_quote_entry(entry, shared) for entry in quote_set.entries(tag.NO_QUOTE_ENTRIES)]
    return (
        [EnterQuotes(dialect.session, quote_id, tuple(entries))]
        if entries
        else refuse_empty(reading, tag.NO_QUOTE_ENTRIES)
    )


def cancel_quotes(dialect: Dialect, message: FixMessage) -> list[Request]:
    """QuoteCancel(Z), which also withdraws and releases quotes."""
    reading = Reading(dialect, message)
    reading.id(tag.QUOTE_ID)
    everything = reading.choice(tag.QUOTE_CANCEL_TYPE, {_CANCEL_FOR_SYMBOLS: False, CANCEL_ALL_QUOTES: True}, False)
    entries = reading.entries(tag.NO_QUOTE_ENTRIES)
    scope = () if everything else tuple(entry.instrument() for entry in entries)
    for entry in entries:
        reading.note_flaw(entry.flaw)
    if not (everything or scope):
        reading.missing(tag.NO_QUOTE_ENTRIES, "a cancel by symbol (298=1)")
    refuse_other_session(reading, message.get(tag.TRADING_SESSION_ID), *_WITHDRAWALS)
    withdrawn = _WITHDRAWALS.get(message.get(tag.TRADING_SESSION_ID, ""))
    if withdrawn is not None:
        if any(ref._replace(traits=()) != InstrumentRef(symbol=ref.symbol) for ref in scope):
            reading.note_flaw(
                catalogue.BAD_COMBINATION(one="withdrawing or releasing quotes", other="anything but 55 and 762")
            )
        symbols = tuple(dialect.market.products) if everything else tuple(ref.symbol for ref in scope if ref.symbol)
        kind = reading.choice(tag.SECURITY_SUB_TYPE, STRATEGY_KINDS, None)
        if len({entry.fields.get(tag.SECURITY_SUB_TYPE) for entry in entries}) > 1:
            reading.note_flaw(catalogue.BAD_COMBINATION(one="one kind of strategy (762)", other="another, or none"))
        return [
            WithdrawQuotes(
                session=dialect.session, symbols=symbols, withdrawn=withdrawn, flaw=reading.flaw, strategy=kind
            )
        ]
    return [CancelQuotes(dialect.session, scope, reading.flaw)]


def _quote_terms(reading: Reading) -> Mentioned:
    found: Mentioned = {}
    reading.choice(tag.QUOTE_TYPE, _TRADEABLE, None)
    read_ownership(reading, found)
    if found.get("capacity") is Capacity.AGENT:
        reading.note_flaw(catalogue.QUOTE_CAPACITY(capacity=Capacity.AGENT))
    read_self_match(reading, found)
    return found | {"capacity": Capacity.MARKET_MAKING, "persistent": False}


def _quote_entry(entry: Reading, shared: Mentioned) -> QuoteEntry:
    refuse_what_cannot_be_honoured(entry)
    entry.refuse_instructions()
    sides = []
    for side, price_tag, size_tag in QUOTE_SIDES:
        if price_tag not in entry.fields and size_tag not in entry.fields:
            continue
        default_tag = tag.DEF_BID_SIZE if side is Side.BUY else tag.DEF_OFFER_SIZE
        message = entry.parent.parent if entry.parent else None
        if message and size_tag not in entry.fields and default_tag in message.fields:
            size = message.quantity(default_tag)
            entry.note_flaw(message.flaw)
        else:
            size = entry.quantity(size_tag)
        price = entry.price(price_tag, "a quote side with a size" if size else None)
        sides.append(Terms(side=side, quantity=size, price=price, **shared))
    if not sides:
        entry.missing(tag.BID_PX, "a quote without an offer")
    return QuoteEntry(instrument=entry.instrument(), sides=tuple(sides), flaw=entry.flaw)


def quote_request(dialect: Dialect, message: FixMessage) -> list[Request]:
    """QuoteRequest(R). With Side(54)=8 an entry is the trade request that announces a cross."""
    reading = Reading(dialect, message)
    request_id = reading.id(tag.QUOTE_REQ_ID)
    requests: list[Request] = []
    for entry in reading.entries(tag.NO_RELATED_SYM):
        refuse_deadline(entry)
        if entry.fields.get(tag.SIDE) == CROSS:
            requests.append(
                RequestTrade(
                    session=dialect.session,
                    request_id=request_id,
                    instrument=entry.instrument(),
                    quantity=entry.quantity(),
                    flaw=entry.flaw,
                )
            )
        else:
            side = entry.choice(tag.SIDE, SIDES, None)
            quantity = entry.quantity() if tag.ORDER_QTY in entry.fields else None
            requests.append(
                RequestQuote(
                    session=dialect.session,
                    request_id=request_id,
                    instrument=entry.instrument(),
                    side=side,
                    quantity=quantity,
                    flaw=entry.flaw,
                )
            )
    return requests or refuse_empty(reading, tag.NO_RELATED_SYM)


def refuse_deadline(request: Reading) -> None:
    for number in (tag.VALID_UNTIL_TIME, tag.EXPIRE_TIME):
        if number in request.fields:
            request.not_emulated(number, "a request that ends at a time of your choice")


def refuse_empty(reading: Reading, counter: int) -> list[Request]:
    dialect = reading.dialect
    refusal = catalogue.MISSING(needer=dialect.name_of(reading.msg_type), field=f"an entry in {dialect.label(counter)}")
    return [dialect.business_reject(reading.fields, refusal, CONDITIONAL_FIELD_MISSING)]
