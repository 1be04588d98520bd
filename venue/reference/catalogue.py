"""Every reject and violation of on-book trading. Where several apply, the code that stands first here wins."""

from venue.reference.reasons import CATALOGUE as CATALOGUE
from venue.reference.reasons import Reason

# fmt: off
BAD_TEXT = Reason("INVALID_TEXT", None, "{field} is {value}; use 1 to {limit} printable ASCII characters")
NOT_ALLOWED = Reason("NOT_AUTHORISED", None, "this session {cannot}")

NO_SUCH_INSTRUMENT = Reason("UNKNOWN_INSTRUMENT", "2.1", "nothing is listed as {named}; {listed}")
AMBIGUOUS_INSTRUMENT = Reason("UNKNOWN_INSTRUMENT", "2.1", "{named} fits {count} instruments; name one by its id: {listed}")
CONTRADICTORY_INSTRUMENT = Reason("UNKNOWN_INSTRUMENT", "2.1", "instrument {id} is {name}, but the message says {named}")
EXPIRED_INSTRUMENT = Reason("UNKNOWN_INSTRUMENT", "2.1", "{name} expired on {expiry}; use a later expiry")
NO_SUCH_PRODUCT = Reason("UNKNOWN_INSTRUMENT", "2.1", "there is no product {symbol}; the products are {listed}")

NO_SUCH_ORDER = Reason("UNKNOWN_ORDER", "2.4(3)", "session {session} has no order {named}")
STALE_ORDER_ID = Reason("UNKNOWN_ORDER", "2.4(3)", "{named} has been replaced by {latest}; name the order's latest accepted id")
ORDER_FINISHED = Reason("TOO_LATE", "2.4(3)", "order {order} is already {status}")
IMPROVE_LOCKED = Reason("IMPROVE_LOCKED", "2.7(2)", "order {order} belongs to Improve {cross} and cannot be {action}")
DUPLICATE_ID = Reason("DUPLICATE_ORDER_ID", None, "this session has used {id} {when}; give every request a new id")

UNSUPPORTED_VALUE = Reason("UNSUPPORTED_ORDER", "3.1(1)", "{field} {value} does not exist at Eurex; {instead}")
UNSUPPORTED_FIELD = Reason("UNSUPPORTED_ORDER", "3.1(1)", "{field} asks for {meaning}, which Eurex does not have; leave it out")
BAD_COMBINATION = Reason("UNSUPPORTED_ORDER", "3.1(1)", "{one} cannot be combined with {other}")
BOOK_OR_CANCEL_COMBINATION = Reason("UNSUPPORTED_ORDER", "3.6", "book-or-cancel is for plain limit orders, not for {other}")
UNCHANGEABLE = Reason("UNSUPPORTED_ORDER", "2.4(3)", "the {what} of order {order} is {actual} and cannot become {asked}; cancel it and enter a new order")
QUOTE_CAPACITY = Reason("UNSUPPORTED_ORDER", "5.2.2", "a quote is always market-making business, but this one is marked as {capacity}")

BAD_QUANTITY = Reason("INVALID_QUANTITY", None, "the quantity is {quantity}; use a whole number of contracts from 1 to {limit}")
OFF_TICK = Reason("PRICE_OFF_TICK", None, "{what} {price} is not a multiple of the tick {tick}; the nearest prices are {below} and {above}")
UNREADABLE_PRICE = Reason("PRICE_OFF_TICK", None, "{field} {price} {cause}")
NOT_POSITIVE = Reason("INVALID_PRICE", None, "{what} is {price}; {name} trades only above zero")
MISSING = Reason("MISSING_FIELD", None, "{needer} needs {field}")
UNMARKED = Reason("MARKING_MISSING", "3.1(7)", "this session must mark every order; add {field}")
PAST_EXPIRY = Reason("INVALID_EXPIRY", "3.3(2)", "the order is good till {date}, but today is {today}")
UNREADABLE_DATE = Reason("INVALID_EXPIRY", None, "{field} is {value}; write the date as YYYYMMDD")

PRODUCT_CLOSED = Reason("NOT_IN_PHASE", "1.4", "{name} is closed; wait for the pre-trading period")
IOC_PHASE = Reason("NOT_IN_PHASE", "3.3(3)", "immediate-or-cancel needs the trading period, and {name} is in {phase}")
MARKET_IOC_PHASE = Reason("NOT_IN_PHASE", "3.2(3)", "an immediate-or-cancel market order needs the trading period, and {name} is in {phase}")
OPTION_MARKET_PHASE = Reason("NOT_IN_PHASE", "3.2(5)", "a market order in an option needs the trading period, and {name} is in {phase}; give a limit")
QUOTE_PHASE = Reason("NOT_IN_PHASE", "1.4(4)", "{name} is in post_trading, which takes orders but no quotes")
REQUEST_PHASE = Reason("NOT_IN_PHASE", "2.6(2)", "a request needs the trading period, and {name} is in {phase}")
IMPROVE_PHASE = Reason("NOT_IN_PHASE", "2.7(4)", "Improve needs continuous trading, and {name} is in {phase}")
NO_OPPOSITE = Reason("NO_OPPOSITE_ORDER", "3.2(5)", "a market order in an option needs an order or quote on the other side, and {name} has none; give a limit")
QUOTE_CROSSED = Reason("QUOTE_CROSSED", "2.6(1)", "the bid {bid} is not below the quote's own offer {ask}")

CROSS_OVER_QUANTITY = Reason("CROSS_OVER_QUANTITY", "2.6(2)", "crosses {quantity} contracts, but trade request {request} has only {open} left; request the full quantity")
CROSS_TOO_EARLY = Reason("CROSS_TOO_EARLY", "2.6(2)", "entered {elapsed} after trade request {request}; the window is {opens} to {closes}")
CROSS_TOO_LATE = Reason("CROSS_TOO_LATE", "2.6(2)", "entered {elapsed} after trade request {request}; the window is {opens} to {closes}, so send a new request")
CROSS_NO_REQUEST = Reason("CROSS_NO_REQUEST", "2.6(1)", "{quantity} contracts meet {whose} in {name} with no open trade request; send one, then enter the order {opens} to {closes} later")
REQUEST_UNUSED = Reason("TRADE_REQUEST_UNUSED", "2.6(2)", "trade request {request} for {quantity} {name} was followed by no order or quote within {closes}")

IMPROVE_UNAVAILABLE = Reason("IMPROVE_NOT_AVAILABLE", "2.7(2)", "{symbol} is not admitted to Eurex Improve{how}")
IMPROVE_MISMATCH = Reason("IMPROVE_MISMATCH", "2.7(1)", "the opposing orders must have {what}, but have {one} and {other}")
IMPROVE_SHAPE = Reason("IMPROVE_MISMATCH", "2.7(1)", "{what}")
IMPROVE_VOLUME = Reason("IMPROVE_VOLUME", "2.7(1)", "the volume is {quantity}; {symbol} takes {allowed} contracts")
IMPROVE_NOT_CLIENT = Reason("IMPROVE_NOT_CLIENT", "2.7(5)", "the execution-ensured order is marked as {capacity}; it must be agent business")
IMPROVE_SAME_OWNER = Reason("IMPROVE_SAME_OWNER", "2.7(5)", "both orders have the beneficial owner {owner}; name the client of the execution-ensured order, who must differ from the other side's owner")
IMPROVE_OWN_ORDERS = Reason("IMPROVE_OWN_ORDERS", "2.7(1)", "trader {trader} has {order} in the book of {name}; it must be cancelled first")
IMPROVE_PRICE = Reason("IMPROVE_PRICE", "2.7(1)", "the price {price} must be {direction} the best {best_side} of {best}")
IMPROVE_FURTHEST = Reason("IMPROVE_PRICE", "2.7(1)", "the simple order's furthest price {furthest} must not be {direction} the determined price {price}")

# Why the venue ended an order by itself.
IOC_REMAINDER = Reason("IMMEDIATE_OR_CANCEL", "3.3(3)", "{quantity} contracts could not trade at once")
BOOK_OR_CANCEL = Reason("BOOK_OR_CANCEL", "3.6", "the order would have traded on entry")
SESSION_LOST = Reason("SESSION_LOST", "2.4(9)", "quotes and non-persistent orders end with the connection")
VALIDITY_ENDED = Reason("VALIDITY_ENDED", "3.1(5)", "{what} ended")
IMPROVE_REMAINDER = Reason("IMPROVE_ENDED", "2.7(4)", "other participants took {quantity} contracts of the execution-ensured order")
IMPROVE_BROKEN_OFF = Reason("IMPROVE_ENDED", "2.7(4)", "continuous trading in {name} ended before the Improve executed")
IMPROVE_TIMED_OUT = Reason("IMPROVE_TIMED_OUT", "2.7(2)", "firm {firm} did not send its side of {cross} within {wait}")

UNSUPPORTED_MESSAGE = Reason("UNSUPPORTED_MESSAGE", None, "{what}")
INTERNAL_ERROR = Reason("INTERNAL_ERROR", None, "the venue failed while handling this message; its log has the cause")
# fmt: on
