"""T7 knows each product by a number, MarketSegmentID(1300). So a product whose settings give none gets one."""

from collections.abc import Sequence
from zlib import crc32

from venue.reference.products.contracts import Product

_AT_EUREX = {"FDAX": 589, "FESX": 675, "FGBL": 688, "OGBL": 1373}
# Seven digits, so that nobody takes one for the real exchange's.
_FIRST_MADE_UP = 1_000_000
_MADE_UP_COUNT = 9_000_000


def default_segment_id(symbol: str) -> int:
    """It depends on the symbol alone, so it stays the same as other products come and go."""
    return _AT_EUREX.get(symbol) or _FIRST_MADE_UP + crc32(symbol.encode()) % _MADE_UP_COUNT


def segment_ids(products: Sequence[Product]) -> dict[str, int]:
    """By symbol. A default that already names a product gives way to the next free number."""
    taken = {name for one in products for name in (one.symbol, str(one.segment_id))}
    numbers = {}
    for product in products:
        number = product.segment_id or default_segment_id(product.symbol)
        while not product.segment_id and str(number) in taken:
            number += 1
        taken.add(str(number))
        numbers[product.symbol] = number
    return numbers
