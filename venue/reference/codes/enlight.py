"""Rejects and notices of Eurex EnLight."""

from venue.reference.codes.reasons import Reason

# fmt: off
UNKNOWN = Reason("ENLIGHT_UNKNOWN", "4.5", "firm {firm} has no open EnLight {what} {id}; it may have ended, or been replaced")
NO_SUCH_RESPONDER = Reason("ENLIGHT_RESPONDER", "4.5", "{firm} cannot be asked; name another trading firm that has a fix44 session")
MISMATCH = Reason("ENLIGHT_MISMATCH", "4.5", "{what}")
OTHER_INSTRUMENT = Reason("ENLIGHT_MISMATCH", "4.5", "the id belongs to {name}, but the message names {named}")
WRONG_STEP = Reason("ENLIGHT_WRONG_STEP", "4.5", "quote {id} is {status}; {advice}")
OVER_QUANTITY = Reason("ENLIGHT_QUANTITY", "4.5", "{quantity} contracts are more than the {limit} {what}")
PAST_DEADLINE = Reason("ENLIGHT_DEADLINE", "4.5", "the deadline {deadline} has passed; it is now {now}")
LATE_ACCEPTANCE = Reason("ENLIGHT_TOO_LATE", "4.5", "the terms of quote {id} date from {agreed}, more than 15 minutes ago; ask for a new quote")
ENTERED_LATE = Reason("OFF_BOOK_LATE", "4.5", "the acceptance of {id} had to be entered by {time}, within 15 minutes")
NOT_AS_ACCEPTED = Reason("ENLIGHT_MISMATCH", "4.5", "the entry must follow the acceptance of {id}, with one entry for each price; still to enter: {deals}")
NOTHING_TO_ENTER = Reason("ENLIGHT_MISMATCH", "4.5", "nothing of {id} is left for this firm to enter; it has been entered or deleted")
NO_WAIT = Reason("ENLIGHT_WRONG_STEP", "4.5", "edition {edition} has no wait to withdraw in; the accepted result trades only if it is entered and all confirm")

NO_APPLICATION = Reason("ENLIGHT_NOT_ENTITLED", "4.10", "edition {edition} has no mistrade range for EnLight; ask for the cancellation as for a TES trade")
NOT_ENLIGHT = Reason("ENLIGHT_NOT_ENTITLED", "4.10", "trade {id} is no EnLight trade of firm {firm}")
LATE_APPLICATION = Reason("ENLIGHT_APPLICATION_LATE", "4.10", "applications had to come on {day}, before the end of off-book post-trading")
WITHIN_RANGE = Reason("ENLIGHT_WITHIN_RANGE", "4.10", "{price} is {deviation} from the reference price {reference}, and must be more than {range}")
CANCELLED = Reason("TRADE_CANCELLED", "4.10", "{price} is {deviation} from the reference price {reference}, more than the EnLight range of {range}")

CONFIRMATION_SENT = Reason("ENLIGHT_CONFIRMATION_SENT", "4.5", "the responder may now accept or reject the confirmation")
CONFIRMED = Reason("ENLIGHT_CONFIRMED", "4.5", "the responder accepted the confirmation; the requester may now accept")
DECLINED = Reason("ENLIGHT_DECLINED", "4.5", "the responder rejected the confirmation")
UNANSWERED = Reason("ENLIGHT_EXPIRED", "4.5", "the confirmation was not answered by the requester's deadline")
QUOTE_EXPIRED = Reason("ENLIGHT_EXPIRED", "4.5", "the quote's validity ended")
QUOTE_REMOVED = Reason("ENLIGHT_QUOTE_REMOVED", "4.5", "the quote was {how}")
ENDED = Reason("ENLIGHT_ENDED", "4.5", "the requester ended the negotiation")
ACCEPTED = Reason("ENLIGHT_ACCEPTED", "4.5", "this is executed at {time}, unless both firms withdraw before then")
LOCKED = Reason("ENLIGHT_LOCKED", "4.5", "the result is locked; enter it by {time} as type 1006 with TradeLinkID(820)={id}, and then all must confirm")
NOT_ENTERED = Reason("ENLIGHT_EXPIRED", "4.5", "not all that was accepted was entered within 15 minutes of the acceptance")
WITHDRAWAL_DECLARED = Reason("ENLIGHT_WITHDRAWAL_DECLARED", "4.5", "firm {firm} wants to withdraw; this is still executed at {time} unless the other firm withdraws too")
WITHDRAWN = Reason("ENLIGHT_WITHDRAWN", "4.5", "both firms withdrew, so nothing is executed")
# fmt: on
