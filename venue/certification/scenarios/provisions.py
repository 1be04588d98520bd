"""The words with which a scenario says what it needs of the rulebook's edition."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from venue.reference.products.contracts import ProductKind
from venue.reference.products.off_book import OffBookType
from venue.reference.rulebook.editions import Edition, SelfMatch
from venue.reference.times import SECOND_NS

_WITHOUT = "no "


class Provision(NamedTuple):
    # Reads after "has" and after "has no".
    what: str
    holds: Callable[[Edition], bool]


PROVISIONS = {
    "improve": Provision("Improve", lambda e: e.improve),
    "timed_cross": Provision("crosses entered as one request", lambda e: e.timed_cross),
    "boc": Provision("book-or-cancel", lambda e: e.book_or_cancel),
    "stop_limit": Provision("stop limit orders", lambda e: e.stop_limit),
    "opening_only": Provision("orders for the opening auction", lambda e: "opening" in e.auction_only),
    "all_auctions": Provision("orders for all auctions", lambda e: "all" in e.auction_only),
    "auction_orders_wait_again": Provision(
        "auction-only orders that outlast their auction", lambda e: e.auction_orders_wait_again
    ),
    "smp": Provision("self-match prevention", lambda e: e.self_match is not SelfMatch.UNKNOWN),
    "smp_deletes": Provision("deletion of the rest after a self-match", lambda e: e.self_match is SelfMatch.DELETED),
    "smp_instructions": Provision("self-match instructions", lambda e: e.self_match_instructions),
    "option_deferral": Provision("deferral in options", lambda e: ProductKind.OPTION in e.deferral_in),
    "long_cross_wait": Provision(
        "cross windows that open after more than 1 s",
        lambda e: all(window.opens_ns > SECOND_NS for window in e.cross_windows.values()),
    ),
    "types_by_allocation": Provision(
        "order types that depend on the allocation", lambda e: e.stops_need_time_allocation
    ),
    "last_price_ranges": Provision("market order ranges around the last price", lambda e: e.last_price_ranges),
    "interruption_after_trade": Provision(
        "volatility interruptions that follow the trade and delete nothing", lambda e: e.interruption_after_trade
    ),
    "synthetic": Provision("matching between a strategy and its legs", lambda e: e.inter_product_paths),
    "butterflies": Provision("butterflies in futures", lambda e: not e.time_spreads_only),
    "option_quotes_for_all": Provision("option quotes from any firm", lambda e: e.option_quotes_for_all),
    "block": Provision("block trades by entry and confirmation", lambda e: OffBookType.BLOCK in e.off_book_types),
    "enlight": Provision("EnLight", lambda e: OffBookType.ENLIGHT in e.off_book_types),
    "enlight_by_entry": Provision("EnLight trades that must be entered and confirmed", lambda e: e.enlight_by_entry),
}


def known_provision(word: str) -> str:
    if word.removeprefix(_WITHOUT) not in PROVISIONS:
        raise ValueError(f"{word} is not known; write one of {', '.join(PROVISIONS)}, or `no` and one of them")
    return word


def unmet(words: Iterable[str], edition: Edition) -> str | None:
    """Why the edition is not as the words ask."""
    for word in words:
        provision = PROVISIONS[word.removeprefix(_WITHOUT)]
        if (holds := provision.holds(edition)) == word.startswith(_WITHOUT):
            return f"the edition {edition.name} has {'' if holds else _WITHOUT}{provision.what}"
    return None
