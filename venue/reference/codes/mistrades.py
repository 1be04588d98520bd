"""Why an application about a trade is refused, and what a bust or correction says."""

from venue.reference.codes.reasons import Reason

# fmt: off
NO_SUCH_TRADE = Reason("UNKNOWN_TRADE", None, "there is no trade {id}; trades are kept for their day and two more exchange days")
ALREADY_REVISED = Reason("TRADE_REVISED", "2.9.9", "trade {id} {what}, and cannot be changed again")
OFF_BOOK_TRADE = Reason("OFF_BOOK_TRADE", "4.10", "trade {id} is off-book, so the mistrade rules do not apply; ask for its cancellation as an off-book trade")
NOT_A_PARTY = Reason("MISTRADE_NOT_ENTITLED", "2.9.2", "firm {firm} is no party to trade {id}")
NOT_HARMED = Reason("MISTRADE_NOT_ENTITLED", "2.9.2", "firm {firm} {dealt} at {price} against a reference price of {reference}, and lost nothing; only the other side may apply")
TOO_LATE = Reason("MISTRADE_TOO_LATE", "2.9.4", "applications had to come by {deadline}, {why}")
NO_REFERENCE = Reason("MISTRADE_NO_REFERENCE", "2.9.6", "no trade in {name} came before trade {id}; the board must give a reference price")
NO_RANGE = Reason("MISTRADE_NO_RANGE", "2.9.5", "{symbol} has no mistrade_range in the settings")
WITHIN_RANGE = Reason("MISTRADE_WITHIN_RANGE", "2.9.5", "{price} is {deviation} from the reference price {reference}, and must be more than {range}")
MINIMUM_DAMAGE = Reason("MISTRADE_MINIMUM_DAMAGE", "2.9.4", "after 30 minutes the loss must exceed EUR {minimum}, and it is {sums} = {damage}")
NO_CORRECTION = Reason("MISTRADE_NO_CORRECTION", "2.9.3", "within 30 minutes only an options trade from the opening auction can be corrected; ask for a cancellation")
NO_LEG = Reason("MISTRADE_NO_LEG", "2.9.10", "a leg can be assumed only when a trade is cancelled in which the benefiting order was a spread, and traded the same quantity in its other leg")

CANCELLED = Reason("TRADE_CANCELLED", "2.9.3", "{price} is {deviation} from the reference price {reference}, more than the range of {range}")
CANCELLED_BY_BOARD = Reason("TRADE_CANCELLED", "2.9.1", "the exchange cancelled trade {id} of its own accord")
OFF_BOOK_CANCELLED_BY_BOARD = Reason("TRADE_CANCELLED", "4.10", "the exchange cancelled trade {id} of its own accord")
CORRECTED = Reason("TRADE_CORRECTED", "2.9.7", "{price} becomes {corrected}: the reference price {reference} {sign} the range of {range}")
ASSUMED = Reason("LEG_ASSUMED", "2.9.10", "the other leg of a cancelled trade passes to the firm that applied")
FAST_MARKET = Reason("FAST_MARKET", "2.9.5", "a fast market in {symbol} has {change}")
# fmt: on
