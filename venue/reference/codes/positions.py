"""Why an adjustment, transfer, give-up or objection is refused, or comes to nothing."""

from venue.reference.codes.reasons import Reason

# fmt: off
NO_SUCH_BOOKING = Reason("UNKNOWN_BOOKING", "2007 4.4", "firm {firm} has no trade with ExecID {name}; name a strategy's fill by its legs and a separated trade by its parts, on the trade's day or the next two exchange days")
NO_SUCH_FIRM = Reason("UNKNOWN_FIRM", None, "there is no other firm {firm}")
NOT_PENDING = Reason("UNKNOWN_TRANSFER", "2007 4.4", "no {what} {id} is waiting for firm {firm} to {act}")
CLOSED = Reason("NOT_IN_PHASE", "2007 4.4", "{symbol} is closed; accounts can be changed from pre-trading to post-trading")
MISSTATED = Reason("INVALID_ADJUSTMENT", "2007 4.4", "{subject} has the {what} {actual}, but the request says {stated}")
NO_CONTRACT = Reason("INVALID_ADJUSTMENT", "2007 4.4", "{name} is a strategy; positions are held in its legs")
BAD_SEPARATION = Reason("INVALID_ADJUSTMENT", "2007 4.2", "trade {name} can be separated into 2 to {limit} parts of at least one contract that add up to {quantity}")
NO_SEPARATION = Reason("INVALID_ADJUSTMENT", "2007 4.2", "trade {name} is in the market-making account; only agent and own trades can be separated")
UNEQUAL_CLOSE = Reason("INVALID_ADJUSTMENT", "2007 4.4", "closing takes as many long as short contracts, not {long} and {short}")
QUOTE_STAYS = Reason("INVALID_ADJUSTMENT", "5.2.2", "trade {name} came from a quote, and must stay in the market-making account")
CLIENT_ON_PRINCIPAL = Reason("INVALID_ADJUSTMENT", "2007 4.3", "only an agent account has clients; leave out {client}")
SAME_ACCOUNT = Reason("INVALID_ADJUSTMENT", "2007 4.4", "this would change nothing; name {what}")
TOO_SMALL = Reason("POSITION_TOO_SMALL", "2007 4.4", "account {account} is long {long} and short {short} in {name}, and this needs {needs_long} and {needs_short}")
MARKET_MAKING_STAYS = Reason("TRANSFER_NOT_ALLOWED", "2007 4.4", "nothing passes between firms from or to a market-making account")
NO_GIVE_UP = Reason("GIVE_UP_NOT_ALLOWED", "2007 4.4", "trade {name} {why}")
NO_GIVE_UP_ON_ENTRY = Reason("GIVE_UP_NOT_ALLOWED", "2007 4.4", "only a client's opening trade can be given up; mark the order as {mark}, or do not name firm {firm}")
GIVE_UP_LATE = Reason("GIVE_UP_TOO_LATE", "2007 4.4", "trade {name} could be given up and taken up until the end of {day}")
GIVE_UP_PENDING = Reason("GIVE_UP_PENDING", "2007 4.4", "trade {name} is on offer to firm {firm}; withdraw that give-up first")
NO_TRADE_TO_OBJECT = Reason("UNKNOWN_TRADE", "2.8", "firm {firm} is no party to a trade {id} of today or the last two exchange days")
OBJECTION_LATE = Reason("OBJECTION_TOO_LATE", "2.8", "trade {id} counts as approved since pre-trading ended on {day}")

DECLINED = Reason("TRANSFER_ENDED", "2007 4.4", "firm {firm} {action} the {what}")
LAPSED = Reason("TRANSFER_ENDED", "2007 4.4", "the {what} was not confirmed by the end of {day}")
ACCOUNT_CHANGED = Reason("ACCOUNT_CHANGED", "2007 4.4", "{what}")
TRADE_GONE = Reason("TRANSFER_ENDED", "2.9.9", "trade {name} no longer stands, so its give-up is void")
POSITION_GONE = Reason("TRANSFER_ENDED", "2007 4.4", "firm {firm} no longer holds the position")
# fmt: on
