"""The editions in words. `venue rules` and the manual's table are both drawn from here."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from venue.reference.clauses import CLAUSES
from venue.reference.editions import CrossWindow, Edition, MistradeTerms, SelfMatch
from venue.reference.off_book import OffBookType
from venue.reference.products import AssetClass, ProductKind
from venue.reference.times import SECOND_NS

# These say which edition it is, and are no rule.
IDENTITY = ("name", "since", "source", "renumbered")


class Trait(NamedTuple):
    field: str
    label: str
    wording: Callable[[Any], str]

    def of(self, edition: Edition) -> str:
        return self.wording(getattr(edition, self.field))


def _either(yes: str = "yes", no: str = "no") -> Callable[[bool], str]:
    return lambda value: yes if value else no


def _listed(values: Collection[Any]) -> str:
    return ", ".join(sorted(str(getattr(value, "value", value)).replace("_", " ") for value in values))


def _some_of(everything: Collection[Any]) -> Callable[[frozenset[Any]], str]:
    def wording(chosen: frozenset[Any]) -> str:
        missing = set(everything) - chosen
        if not (missing and chosen):
            return "all" if chosen else "none"
        return f"all but {_listed(missing)}" if len(missing) < len(chosen) else _listed(chosen)

    return wording


def _windows(windows: dict[AssetClass, CrossWindow]) -> str:
    classes: dict[str, list[AssetClass]] = {}
    for asset_class, window in windows.items():
        span = f"{window.opens_ns // SECOND_NS} to {window.closes_ns // SECOND_NS} s"
        classes.setdefault(span, []).append(asset_class)
    *special, usual = sorted(classes, key=lambda span: len(classes[span]))
    return "; ".join([usual, *(f"{_listed(classes[span])}: {span}" for span in special)])


def _mistrades(terms: MistradeTerms) -> str:
    futures, options = ("/".join(map(str, table)) for table in (terms.futures_percent, terms.options_percent))
    counted = "largest leg" if terms.options_by_leg else "whole strategy"
    fixed = {"volatility strategies": terms.volatility_percent, "combos and conversions": terms.combo_percent}
    parts = [f"futures {futures}%", f"options {options}%, by the {counted}"]
    return "; ".join(parts + [f"{name} {percent}%" for name, percent in fixed.items() if percent])


_AFTER_SELF_MATCH = {
    SelfMatch.GOES_ON: "the rest of the order goes on",
    SelfMatch.DELETED: "the rest of the order is deleted",
    SelfMatch.UNKNOWN: "does not exist",
}

TRAITS = (
    Trait("cross_windows", "Cross window", _windows),
    Trait("improve", "Improve", _either()),
    Trait("auction_only", "Auction-only orders", _listed),
    Trait("auction_orders_wait_again", "An auction-only order waits for a later auction", _either()),
    Trait("self_match", "Self-match prevention", _AFTER_SELF_MATCH.__getitem__),
    Trait("book_or_cancel", "Book-or-cancel orders", _either()),
    Trait("stop_limit", "Stop limit orders", _either()),
    Trait(
        "types_by_allocation",
        "Order types depend on the allocation",
        _either("stop, OCO and auction-only in price-time futures only; pro-rata market orders only as IOC"),
    ),
    Trait("deferral_in", "Deferral, by kind of product", _some_of(tuple(ProductKind))),
    Trait(
        "random_pro_rata",
        "Pro-rata remainder",
        _either("random (seeded); no time-pro-rata; a replace keeps its rank", "largest, then oldest"),
    ),
    Trait(
        "last_price_ranges",
        "Market order range is around",
        _either("the last price; options: the worst quote", "the same side's best limit"),
    ),
    Trait(
        "interruption_after_trade",
        "Volatility interruption",
        _either("after the trade; futures only; whole product; keeps orders", "before the trade; deletes"),
    ),
    Trait("restricted_post_trading", "Restricted post-trading period", _either()),
    Trait("day_orders_end_with_trading", "Day orders end with", _either("the trading period", "the day")),
    Trait("old_strategies", "Strategies", _either("four older kinds, on their own terms", "all kinds")),
    Trait("option_quotes_for_all", "Option quotes", _either("anyone", "market makers")),
    Trait("mistrades", "Mistrade range of a strategy, for 1/2/... contracts", _mistrades),
    Trait("off_book_types", "Off-book types", _some_of(tuple(OffBookType))),
    Trait("enlight_by_entry", "EnLight by entry and confirmation", _either()),
    Trait("block_auction", "Block auction request", _either()),
    Trait("give_up_days", "Give-up until", lambda days: f"{days} exchange day{'s' * (days != 1)} later"),
)


def differences(one: Edition, other: Edition) -> list[Trait]:
    return [trait for trait in TRAITS if getattr(one, trait.field) != getattr(other, trait.field)]


def renumberings(one: Edition, other: Edition) -> list[tuple[str, str | None, str | None]]:
    """Each clause, by its number of December 2022, that the two number differently or that one lacks."""
    cited = ((clause, one.cite(clause), other.cite(clause)) for clause in CLAUSES)
    return [row for row in cited if row[1] != row[2]]
