"""The editions in words. `venue rules` and the manual's table are both drawn from here."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from venue.reference.products.contracts import AssetClass, ProductKind, StrategyKind
from venue.reference.products.off_book import OffBookType
from venue.reference.rulebook.clauses import CLAUSES
from venue.reference.rulebook.editions import CrossWindow, Edition, MistradeTerms, SelfMatch
from venue.reference.times import SECOND_NS

# These say which edition it is, and are no rule.
IDENTITY = ("name", "since", "source", "renumbered", "caveat")
_ABSENT = "does not exist"


class Trait(NamedTuple):
    field: str
    label: str
    wording: Callable[[Any], str]
    # For a detail of a feature: whether the edition has that feature at all.
    applies: Callable[[Edition], bool] = lambda _: True

    def of(self, edition: Edition) -> str:
        return self.wording(getattr(edition, self.field)) if self.applies(edition) else _ABSENT


def _has_off_book(edition: Edition) -> bool:
    return bool(edition.off_book_types)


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
    SelfMatch.UNKNOWN: _ABSENT,
}

TRAITS = (
    Trait("cross_windows", "Cross window", _windows),
    Trait("trading_period", "The trading period", _listed),
    Trait("trade_request_needs_order", "A trade request with no order after it is a breach", _either()),
    Trait("timed_cross", "A cross entered as one request", _either()),
    Trait("improve", "Improve", _either()),
    Trait("improve_cl_ord_ids", "ClOrdIDs on the sides of an Improve in t7", _either()),
    Trait("auction_only", "Auction-only orders", _listed),
    Trait("auction_orders_wait_again", "An auction-only order waits for a later auction", _either()),
    Trait("self_match", "Self-match prevention", _AFTER_SELF_MATCH.__getitem__),
    Trait(
        "self_match_instructions",
        "A prevented self-match",
        _either("follows the incoming order's instruction; ids may be market-wide", "reduces both orders"),
        applies=lambda edition: edition.self_match is not SelfMatch.UNKNOWN,
    ),
    Trait("book_or_cancel", "Book-or-cancel orders", _either()),
    Trait("stop_limit", "Stop limit orders", _either()),
    Trait("stops_convert_by_entry", "Triggered stops convert by", _either("time of entry", "trigger, then time")),
    Trait("triggered_stops_take_turns", "Triggered buy and sell stops take turns", _either()),
    Trait(
        "trigger_beyond_best_limit",
        "A new stop's trigger must lie beyond",
        _either("the same side's best limit", "the last trade"),
    ),
    Trait("stops_need_time_allocation", "Stop and OCO orders in", _either("price-time futures", "all futures")),
    Trait("auction_only_needs_time_futures", "Auction-only orders in", _either("price-time futures", "all products")),
    Trait("auction_only_ioc", "An auction-only order may be immediate-or-cancel", _either()),
    Trait("pro_rata_market_orders_rest", "Market orders under pro rata", _either("may rest", "immediate-or-cancel")),
    Trait("deferral_in", "Deferral, by kind of product", _some_of(tuple(ProductKind))),
    Trait(
        "random_pro_rata", "Pro-rata remainder", _either("random (seeded); no time-pro-rata", "largest, then oldest")
    ),
    Trait("pro_rata_change_keeps_priority", "Under pro rata, every replace keeps its rank", _either()),
    Trait(
        "last_price_ranges",
        "Market order range is around",
        _either("the last price; options: the worst quote", "the same side's best limit"),
    ),
    Trait("option_market_orders_rest", "Market orders in options", _either("may rest", "need an opposite order")),
    Trait("interruptions_in", "Volatility interruptions, by kind of product", _some_of(tuple(ProductKind))),
    Trait("static_volatility_range", "A static volatility range beside the moving one", _either()),
    Trait("validates_mifid_ids", "A doubtful MiFID id in `t7` gets a warning", _either()),
    Trait(
        "interruption_after_trade", "A volatility interruption begins", _either("after the trade", "before the trade")
    ),
    Trait(
        "interruption_takes_whole_product",
        "A volatility interruption covers",
        _either("the whole product", "what the settings say"),
    ),
    Trait("interruption_deletes", "A volatility interruption deletes quotes and non-persistent orders", _either()),
    Trait("restricted_post_trading", "Restricted post-trading period", _either()),
    Trait("day_orders_end_with_trading", "Day orders end with", _either("the trading period", "the day")),
    Trait("late_market_orders_await_opening", "Market orders from post-trading wait for the next opening", _either()),
    Trait("auction_orders_end_with_trading", "A day without a closing auction ends the orders for it", _either()),
    Trait("strategy_kinds", "Kinds of strategy", _some_of(tuple(StrategyKind))),
    Trait("time_spreads_only", "Standard futures strategies", _either("time spreads only", "all")),
    Trait("inter_product_market_and_stop", "Market and stop orders in inter-product spreads", _either()),
    Trait("inter_product_paths", "Synthetic matching in inter-product spreads", _either()),
    Trait("inter_product_orders_need_trading", "Inter-product spread orders only in the trading period", _either()),
    Trait("spread_quotes_need_trading", "Quotes in futures strategies only in the trading period", _either()),
    Trait("options_strategy_orders_last_a_day", "Orders in options strategies end with the day", _either()),
    Trait("option_quotes_for_all", "Option quotes", _either("anyone", "market makers")),
    Trait("one_sided_quotes_in", "One-sided quotes, by kind of product", _some_of(tuple(ProductKind))),
    Trait("quotes_in_post_trading", "Quotes can be entered in post-trading", _either()),
    Trait(
        "released_quotes_lose_rank_in",
        "A withdrawn quote loses its rank, by kind of product",
        _some_of(tuple(ProductKind)),
    ),
    Trait("mistrades", "Mistrade range of a strategy, for 1/2/... contracts", _mistrades),
    Trait("off_book_types", "Off-book types", _some_of(tuple(OffBookType))),
    Trait(
        "baskets_in_futures_only",
        "Baskets and substitutions in",
        _either("outright futures", "any contract"),
        applies=_has_off_book,
    ),
    Trait("kinds_of_provider", "Standard and qualified providers, with their own time limit", _either()),
    Trait(
        "one_firm_cancels_bilateral",
        "A bilateral off-book trade is cancelled for",
        _either("one firm", "both firms"),
        applies=_has_off_book,
    ),
    Trait("enlight_acceptance_is_timed", "An EnLight acceptance must come within 15 minutes", _either()),
    Trait("enlight_by_entry", "EnLight by entry and confirmation", _either()),
    Trait("enlight_mistrade_range", "EnLight trades have a mistrade range", _either()),
    Trait("block_auction", "Block auction request", _either()),
    Trait("give_up_days", "Give-up until", lambda days: f"{days} exchange day{'s' * (days != 1)} later"),
)


def differences(one: Edition, other: Edition) -> list[Trait]:
    return [trait for trait in TRAITS if getattr(one, trait.field) != getattr(other, trait.field)]


def renumberings(one: Edition, other: Edition) -> list[tuple[str, str | None, str | None]]:
    """Each clause, by its number of December 2022, that the two number differently or that one lacks."""
    cited = ((clause, one.cite(clause), other.cite(clause)) for clause in CLAUSES)
    return [row for row in cited if row[1] != row[2]]
