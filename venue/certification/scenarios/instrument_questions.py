"""What a step can ask about an instrument beside its position. Only a hook that knows the word is asked."""

from typing import NamedTuple


class Question(NamedTuple):
    hook_word: str
    # For a person, with a place for the instrument.
    label: str


INSTRUMENT_QUESTIONS = {
    "quoted_bid": Question("mass_quote", "open size of the OMS's own bid in {} (0 if it has none)"),
    "quoted_offer": Question("mass_quote", "open size of the OMS's own offer in {} (0 if it has none)"),
    "bid_price": Question("market_data", "best bid in {}"),
    "bid_size": Question("market_data", "size of the best bid in {}"),
    "offer_price": Question("market_data", "best offer in {}"),
    "offer_size": Question("market_data", "size of the best offer in {}"),
    "last_price": Question("market_data", "last price in {}"),
    "long": Question("close_out", "gross long position in {} from this scenario"),
    "short": Question("close_out", "gross short position in {} from this scenario"),
}
