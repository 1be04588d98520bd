"""Which order types and instructions exist, in which edition, product and strategy (Conditions 3.1)."""

from venue.engine.model.market import Refused
from venue.engine.model.terms import AuctionOnly, OrderType, SelfMatchInstruction, SelfMatchScope, Terms, Validity
from venue.reference.codes import catalogue
from venue.reference.participants import Session
from venue.reference.products.contracts import Allocation, Instrument, Product, ProductKind, StrategyKind
from venue.reference.rulebook.editions import Edition, SelfMatch

_INTER_PRODUCT_TYPES = (OrderType.MARKET, OrderType.LIMIT, OrderType.STOP)
_TIME_SPREAD_LEGS = 2


def is_plain(terms: Terms) -> bool:
    """What every edition takes in every single contract, and so needs no `check_kind`."""
    return terms.type is OrderType.LIMIT and not (
        terms.book_or_cancel
        or terms.auction_only
        or terms.self_match_id
        or terms.self_match_instruction
        or terms.self_match_scope
    )


def check_kind(terms: Terms, product: Product | None, edition: Edition) -> None:
    """Without a product, only what holds for all of them."""
    _check_exists(terms, edition)
    if terms.type not in (OrderType.LIMIT, OrderType.MARKET):
        if product and product.kind is not ProductKind.FUTURE:
            raise Refused(catalogue.STOP_PRODUCT(symbol=product.symbol, type=terms.type, which="futures"))
        if terms.auction_only:
            raise Refused(catalogue.STOP_AUCTION(type=terms.type))
        if terms.validity is Validity.IOC:
            raise Refused(catalogue.STOP_VALIDITY(type=terms.type))
    if terms.book_or_cancel:
        _check_book_or_cancel(terms)
    if product:
        _check_allocation(terms, product, edition)


def check_strategy_exists(strategy: Instrument, edition: Edition) -> None:
    is_beyond_a_time_spread = (
        strategy.strategy is StrategyKind.STANDARD_FUTURES and len(strategy.legs) > _TIME_SPREAD_LEGS
    )
    if strategy.strategy not in edition.strategy_kinds or (is_beyond_a_time_spread and edition.time_spreads_only):
        instead = "use time spreads, standard options strategies, volatility strategies or inter-product spreads"
        raise _lacks(edition, f"{strategy.strategy_name} of this kind", instead)


def check_strategy_order(
    order_type: OrderType, auction_only: AuctionOnly | None, strategy: StrategyKind | None, edition: Edition
) -> None:
    takes_more_types = edition.inter_product_market_and_stop and strategy is StrategyKind.INTER_PRODUCT
    if order_type not in (_INTER_PRODUCT_TYPES if takes_more_types else (OrderType.LIMIT,)) or auction_only:
        raise Refused(catalogue.STRATEGY_ORDER(what="auction-only" if auction_only else order_type))


def check_quote_kind(session: Session, product: Product, edition: Edition) -> None:
    if product.kind is ProductKind.OPTION and not (edition.option_quotes_for_all or session.market_maker):
        raise Refused(catalogue.MARKET_MAKERS_ONLY(session=session.comp_id))


def check_self_match_exists(terms: Terms, edition: Edition) -> None:
    """Reducing both, within the firm, is what the older editions do unasked."""
    if not edition.self_match_instructions:
        if terms.self_match_instruction not in (None, SelfMatchInstruction.REDUCE_BOTH):
            what = f"the self-match instruction {terms.self_match_instruction}".replace("_", " ")
            raise Refused(catalogue.NEWER_INSTRUCTION(what=what, edition=edition.name))
        if terms.self_match_scope is SelfMatchScope.MARKET:
            raise Refused(catalogue.NEWER_INSTRUCTION(what="a market-wide self-match id", edition=edition.name))
    if terms.self_match_id is not None and edition.self_match is SelfMatch.UNKNOWN:
        raise _lacks(edition, "self-match prevention", "leave out its id")


def _lacks(edition: Edition, what: str, instead: str) -> Refused:
    return Refused(catalogue.NOT_IN_EDITION(edition=edition.name, what=what, instead=instead))


def _check_exists(terms: Terms, edition: Edition) -> None:
    if terms.book_or_cancel and not edition.book_or_cancel:
        raise _lacks(edition, "book-or-cancel", "send a plain limit order")
    if terms.type is OrderType.STOP_LIMIT and not edition.stop_limit:
        raise _lacks(edition, "stop limit orders", "send a stop or an OCO order")
    if terms.auction_only and terms.auction_only not in edition.auction_only:
        instead = f"it has those for {' or '.join(sorted(edition.auction_only))} auctions"
        raise _lacks(edition, f"orders for {terms.auction_only} auctions", instead)
    check_self_match_exists(terms, edition)


def _check_book_or_cancel(terms: Terms) -> None:
    if terms.type is not OrderType.LIMIT:
        raise Refused(catalogue.BOOK_OR_CANCEL_COMBINATION(other=f"{terms.type} orders"))
    if terms.validity is Validity.IOC:
        raise Refused(catalogue.BOOK_OR_CANCEL_COMBINATION(other="immediate-or-cancel orders"))
    if terms.auction_only:
        raise Refused(catalogue.BOOK_OR_CANCEL_COMBINATION(other="auction-only orders"))


def _check_allocation(terms: Terms, product: Product, edition: Edition) -> None:
    by_time = product.allocation is Allocation.TIME
    if (
        terms.auction_only
        and edition.auction_only_needs_time_futures
        and not (by_time and product.kind is ProductKind.FUTURE)
    ):
        raise Refused(catalogue.CLOSING_ONLY_PRODUCT(symbol=product.symbol))
    if terms.auction_only and terms.validity is Validity.IOC and not edition.auction_only_ioc:
        raise Refused(catalogue.BAD_COMBINATION(one="an order for the closing auction", other="immediate-or-cancel"))
    if edition.stops_need_time_allocation and not by_time and terms.type not in (OrderType.LIMIT, OrderType.MARKET):
        raise Refused(catalogue.PRO_RATA_STOP(symbol=product.symbol, type=terms.type))
    may_rest = by_time or edition.pro_rata_market_orders_rest
    if terms.type is OrderType.MARKET and terms.validity is not Validity.IOC and not may_rest:
        raise Refused(catalogue.PRO_RATA_MARKET(symbol=product.symbol))
