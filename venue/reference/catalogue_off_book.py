"""Rejects and deletions of off-book trading."""

from venue.reference.reasons import Reason

# fmt: off
NOT_ELIGIBLE = Reason("OFF_BOOK_NOT_ELIGIBLE", "4.1", "{name} is not eligible for {type}; {admitted}")
NOT_IN_PERIOD = Reason("OFF_BOOK_CLOSED", "4.2", "off-book trading in {symbol} is {period}, and this needs {needed}")
BELOW_MINIMUM = Reason("OFF_BOOK_MINIMUM", "4.3", "{whose} is {quantity}, and {type} in {name} needs at least {minimum}")
OFF_TICK = Reason("OFF_BOOK_PRICE", "4.1", "{price} is not a multiple of the off-book tick {tick}{positive}")
OUT_OF_INTERVAL = Reason("OFF_BOOK_PRICE", "4.1", "{price} is outside the permitted interval of {name}, {low} to {high}")
SAME_OWNER = Reason("OFF_BOOK_SAME_OWNER", "4.9", "{owner} is the beneficial owner on both sides; name the client of an agent side")
PERIOD_ENDED = Reason("OFF_BOOK_DELETED", "4.2", "off-book trading in {symbol} ended before this was executed")
# fmt: on
