"""What `venue check` finds in a log, beyond the rule codes of the main catalogue."""

from venue.reference.catalogue import Reason

# fmt: off
BAD_FRAMING = Reason("BAD_FRAMING", None, "{fault}")
GAP = Reason("SEQUENCE_GAP", None, "{sender} skipped from MsgSeqNum {last} to {number}; {outcome}")
NUMBER_TOO_LOW = Reason("SEQUENCE_TOO_LOW", None, "{sender} sent MsgSeqNum {number} where {expected} was due, without PossDupFlag(43)=Y")
BACKWARD_RESET = Reason("SEQUENCE_TOO_LOW", None, "{sender} reset its numbers to {number}, below the {expected} that was due; only a Logon with 141=Y may do that")
BAD_RESEND = Reason("BAD_RESEND", None, "{sender} resent MsgSeqNum {number} {fault}")
RESEND_IGNORED = Reason("RESEND_IGNORED", None, "{sender} sent new messages for {wait} without answering the ResendRequest from {number}")
TIME_BACKWARDS = Reason("TIME_BACKWARDS", None, "SendingTime of {sender} went back from {earlier} to {time}")
SILENCE = Reason("HEARTBEAT_MISSED", None, "{sender} sent nothing for {wait}, with a heartbeat interval of {interval} s")
TEST_IGNORED = Reason("HEARTBEAT_MISSED", None, "{sender} did not answer TestRequest {id} with a Heartbeat within {wait}")
SESSION_REJECT = Reason("SESSION_REJECT", None, "{sender} rejected message {number}: {text}")

REUSED_ID = Reason("DUPLICATE_ORDER_ID", None, "ClOrdID {id} was already used {when}; give every request a new id")
BROKEN_CHAIN = Reason("BROKEN_CHAIN", None, "OrigClOrdID is {named}, which {fate}; the order's last accepted id is {latest}")
WRONG_CHAIN = Reason("BROKEN_CHAIN", None, "the answer to {id} has OrigClOrdID {answered}, but the request named {named}")
NEVER_ENTERED = Reason("UNKNOWN_ORDER", None, "the log shows no order {named}; it may be older than the log")
UNANSWERED = Reason("UNANSWERED_REQUEST", None, "{request} {id} got no answer, though the venue went on sending for {wait}")
REJECTED = Reason("REQUEST_REJECTED", None, "the venue refused {request} {id}: {text}")
QUANTITY_MISMATCH = Reason("QUANTITY_MISMATCH", None, "CumQty {filled} + LeavesQty {left} is not OrderQty {quantity}")
NOT_ALL_FILLED = Reason("QUANTITY_MISMATCH", None, "the order is reported as filled with CumQty {filled} of OrderQty {quantity}")
OVERFILL = Reason("OVERFILL", None, "{filled} contracts are filled, but the order is for {quantity}")
CUM_QTY_DECREASED = Reason("CUM_QTY_DECREASED", None, "CumQty fell from {earlier} to {filled} without a bust or correction")
CUM_QTY_MISMATCH = Reason("CUM_QTY_MISMATCH", None, "CumQty is {filled}, but was {earlier} before and this report fills {last}")
AVERAGE_PRICE = Reason("AVG_PX_MISMATCH", None, "AvgPx is {reported}, but the fills average {actual}")
BEYOND_LIMIT = Reason("FILL_BEYOND_LIMIT", "2.5(1)", "a {side} order limited to {limit} was filled at {price}")
ILLEGAL_STATUS = Reason("ILLEGAL_STATUS", None, "OrdStatus went from {earlier} to {status}")
DUPLICATE_EXEC_ID = Reason("DUPLICATE_EXEC_ID", None, "ExecID {id} was already used today, and this message is not marked as a resend")
UNKNOWN_EXECUTION = Reason("UNKNOWN_EXEC_REF", None, "the {action} names ExecRefID {id}, which is no fill of this order")
OUTSIDE_AUCTION = Reason("FILLED_OUTSIDE_AUCTION", "3.9(1)", "an order for {which} auctions only was filled {when}")
LEG_MISMATCH = Reason("LEG_MISMATCH", "2.2", "a fill of {quantity} should {due} of leg {leg}, but the leg reports {actual}")
LEG_PRICES = Reason("LEG_PRICE_MISMATCH", "3.8", "the strategy was filled at {price}, but its legs come to {actual}")

# What a log cannot show.
LEGS_UNKNOWN = Reason("LEGS_UNKNOWN", "3.8", "the legs of this fill cannot be checked: {why}")
ONE_DIRECTION = Reason("ONE_DIRECTION", None, "the log has only the messages of {sender}, so {what} cannot be judged")
LOG_ENDS = Reason("LOG_ENDS", None, "the log ends before {what}")
NO_MARKING = Reason("MARKING_UNKNOWN", "3.1(7)", "orders carry no capacity or no open/close flag; the session may have defaults")
NO_PRODUCT = Reason("PRODUCT_UNKNOWN", None, "{symbol} is not listed, so its ticks are not checked; give --config")
CROSS_UNKNOWN = Reason("CROSS_UNKNOWN", "2.6(2)", "{why}")
AUCTION_UNKNOWN = Reason("PHASE_UNKNOWN", "3.9(1)", "an order for {which} auctions only was filled, and the log does not show the phase")
IMPROVE_UNKNOWN = Reason("BOOK_UNKNOWN", "2.7(1)", "whether {price} improves the best price depends on other firms' orders")
# fmt: on
