"""Rejects and notices of the Block Auction Request of 2007."""

from venue.reference.codes.reasons import Reason

# fmt: off
NOT_IN_EDITION = Reason("BLOCK_AUCTION_UNAVAILABLE", None, "edition {edition} of the rulebook has no block auction, which QuoteType(537)=2 or an auction's id asks for")
NOT_A_FUTURE = Reason("BLOCK_AUCTION_PRODUCT", "2007 3.10", "block auctions are for outright futures, and {name} is none")
NOT_TRADING = Reason("BLOCK_AUCTION_CLOSED", "2007 3.10", "{name} is in phase {phase}, and a block auction starts and trades only in continuous trading")
UNKNOWN = Reason("BLOCK_AUCTION_UNKNOWN", "2007 3.10", "no block auction {id} is running; it may have ended")
NO_QUOTE = Reason("BLOCK_AUCTION_UNKNOWN", "2007 3.10", "firm {firm} has no quote in {id}")
MISMATCH = Reason("BLOCK_AUCTION_MISMATCH", "2007 3.10", "{what}")
OTHER_INSTRUMENT = Reason("BLOCK_AUCTION_MISMATCH", "2007 3.10", "the id belongs to {name}, but the message names {named}")
OWN_AUCTION = Reason("BLOCK_AUCTION_ROLE", "2007 3.10", "your firm requested {id}, and cannot quote in it")
NOT_THE_REQUESTER = Reason("BLOCK_AUCTION_ROLE", "2007 3.10", "only the firm that requested {id} can accept")
NOT_ADMITTED = Reason("BLOCK_AUCTION_RESTRICTED", "2007 3.10", "{id} is in its restricted phase, which is only for firms that had a quote when it began")
STAYS = Reason("BLOCK_AUCTION_RESTRICTED", "2007 3.10", "a quote cannot be deleted in the restricted phase")
SHRINKS = Reason("BLOCK_AUCTION_RESTRICTED", "2007 3.10", "in the restricted phase the volume to {side} cannot fall from {old} to {new}")
WIDENS = Reason("BLOCK_AUCTION_RESTRICTED", "2007 3.10", "in the restricted phase the spread cannot widen from {old} to {new}")
NOT_COVERED = Reason("BLOCK_AUCTION_VOLUME", "2007 3.10", "only {volume} contracts are quoted, and an acceptance is for all {quantity}")

QUOTE_DELETED = Reason("BLOCK_AUCTION_QUOTE_DELETED", "2007 3.10", "your firm deleted the quote")
QUOTE_DELETED_BY_EXCHANGE = Reason("BLOCK_AUCTION_QUOTE_DELETED", "2.4(3)", "the exchange cancelled all orders and quotes of firm {firm}")
ENDED = Reason("BLOCK_AUCTION_ENDED", "2007 3.10", "the block auction ended because {how}; what was not executed is deleted")
# fmt: on
