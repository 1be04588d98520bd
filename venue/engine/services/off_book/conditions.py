"""Who may enter an off-book trade, and what each type demands (Conditions 4.3, 4.4(1), 4.6, 4.7(1), 4.8)."""

from collections.abc import Sequence

from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Side
from venue.engine.rules.checks.terms import check_quantity
from venue.engine.services.audience import firm_sessions
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.commands import EnterOffBook, Share
from venue.engine.services.off_book.eligibility import (
    block_shares_breach,
    check_minimum,
    check_owners,
    check_price,
    terms_for,
)
from venue.engine.services.off_book.state import OffBookEntries
from venue.engine.services.off_book.time_limits import late_entry_breach, provider_limit_ns
from venue.reference.codes import off_book as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import AssetClass, ProductKind
from venue.reference.products.off_book import OffBookTerms, OffBookType
from venue.reference.products.prices import format_price
from venue.reference.rulebook.editions import Edition
from venue.reference.times import SECOND_NS

MAX_SHARES = 99
# The firm's clock may run a little ahead of the venue's.
_CLOCK_TOLERANCE_NS = 60 * SECOND_NS
_ANY_CONTRACT = (OffBookType.BLOCK, OffBookType.COMPRESSION, OffBookType.ENLIGHT)
_BASKETS = (OffBookType.BASKET, OffBookType.SUBSTITUTION)
_ASSET_CLASSES = {OffBookType.EFP_F: AssetClass.FIXED_INCOME, OffBookType.EFP_I: AssetClass.EQUITY_INDEX}
# The fields of `Underlying` that each type needs.
MANDATORY = {
    OffBookType.EFP_F: ("name", "quantity", "price"),
    OffBookType.EFP_I: ("name", "quantity"),
    OffBookType.EFS: ("name", "quantity", "maturity"),
    OffBookType.TRADE_AT_MARKET: ("price",),
    OffBookType.BASKET: ("price",),
    OffBookType.SUBSTITUTION: ("price",),
}
LINKED = (OffBookType.VOLA, OffBookType.BASKET, OffBookType.SUBSTITUTION, OffBookType.COMPRESSION, OffBookType.ENLIGHT)


def sessions_of(market: Market, firm: str) -> list[Session]:
    """The firm's sessions that can confirm. A guest is known once it has been active."""
    speaking = (one for one in firm_sessions(market) if one.can_confirm_off_book)
    return [one for one in speaking if one.firm == firm and not one.drop_copy]


def basket_key(offer: EnterOffBook) -> tuple[str, tuple[str, ...]]:
    return offer.link or "", tuple(sorted({share.firm for share in offer.shares}))


def check_offer(market: Market, book: Book, offer: EnterOffBook) -> None:
    _check_authority(market, offer)
    terms = terms_for(market, book, offer.kind)
    _check_contract(book, offer.kind, market.edition)
    _check_mandatory(offer)
    _check_sums(offer)
    check_minimum(book, terms, offer.kind, offer.quantity, "the quantity")
    check_shares(book, terms, offer.kind, offer.shares)
    _check_index_close(offer)
    if offer.kind is OffBookType.ENLIGHT:
        # Its price and time are judged against the acceptance, even if the market has moved since.
        return
    check_price(book, terms, offer.price)
    if offer.kind is not OffBookType.COMPRESSION:
        _check_agreement(market, terms, offer)
    if offer.kind is OffBookType.VOLA:
        check_options_trade(market, book, offer)
    if offer.kind is OffBookType.SUBSTITUTION and basket_key(offer) not in OffBookEntries.of(market).baskets:
        raise Refused(catalogue.NO_BASKET(id=offer.link))


def check_shares(book: Book, terms: OffBookTerms, kind: OffBookType, shares: Sequence[Share]) -> None:
    if kind is OffBookType.BLOCK and (breach := block_shares_breach(terms, shares, book.instrument.name)):
        raise Refused(breach)
    check_owners(shares)


def party_breach(session: Session) -> Refusal | None:
    """Why this session may neither be a party to an off-book trade nor confirm one."""
    return catalogue.PROVIDER_TRADES() if session.provider else None


def _check_authority(market: Market, offer: EnterOffBook) -> None:
    session = offer.session
    firms = dict.fromkeys(share.firm for share in offer.shares)
    compression = offer.kind is OffBookType.COMPRESSION
    if compression and not session.compressor:
        raise Refused(catalogue.NOT_A_COMPRESSOR())
    if compression and session.firm in firms:
        raise Refused(catalogue.COMPRESSOR_TRADES(firm=session.firm))
    if session.firm in firms and (breach := party_breach(session)):
        raise Refused(breach)
    for firm in firms:
        if session.firm not in firms and firm not in session.acts_for:
            raise Refused(catalogue.NOT_ENGAGED(firm=firm))
        if firm != session.firm and not sessions_of(market, firm):
            raise Refused(catalogue.NO_SUCH_PARTY(firm=firm))


def _check_contract(book: Book, kind: OffBookType, edition: Edition) -> None:
    product = book.product
    wanted = _ASSET_CLASSES.get(kind)
    fits = product.kind is ProductKind.FUTURE and not book.legs and wanted in (None, product.asset_class)
    takes_any = kind in _ANY_CONTRACT or (kind in _BASKETS and not edition.baskets_in_futures_only)
    if not (fits or takes_any):
        needed = f"{wanted or ''} futures".strip()
        raise Refused(catalogue.WRONG_CONTRACT(type=kind, needed=needed, name=book.instrument.name))


def _check_mandatory(offer: EnterOffBook) -> None:
    for name in MANDATORY.get(offer.kind, ()):
        if getattr(offer.underlying, name) is None:
            raise Refused(catalogue.MANDATORY_FIELD(type=offer.kind, field=f"the underlying's {name}"))
    if offer.kind in LINKED and not offer.link:
        raise Refused(catalogue.MANDATORY_FIELD(type=offer.kind, field="the id of what it belongs to"))


def _check_sums(offer: EnterOffBook) -> None:
    if len(offer.shares) > MAX_SHARES:
        raise Refused(catalogue.TOO_MANY_SHARES(count=len(offer.shares), limit=MAX_SHARES))
    for quantity in (offer.quantity, *(share.terms.quantity for share in offer.shares)):
        check_quantity(quantity)
    for side in Side:
        total = sum(share.terms.quantity for share in offer.shares if share.terms.side is side)
        if total != offer.quantity:
            raise Refused(catalogue.UNBALANCED(side=side.word, total=total, quantity=offer.quantity))


def _check_index_close(offer: EnterOffBook) -> None:
    close = offer.underlying.index_close
    basis = offer.underlying.basis
    if close is None and basis is None:
        return
    if offer.kind is not OffBookType.EFP_I or close is None or basis is None:
        raise Refused(catalogue.INDEX_CLOSE_FIELDS())
    if offer.price != close + basis:
        shown = {"price": offer.price, "close": close, "basis": basis, "sum": close + basis}
        raise Refused(catalogue.NOT_GUARANTEED_PRICE(**{name: format_price(one) for name, one in shown.items()}))


def _check_agreement(market: Market, terms: OffBookTerms, offer: EnterOffBook) -> None:
    if offer.agreed_ns is None:
        return
    limit_ns = provider_limit_ns(offer.session, terms, market.edition)
    if breach := late_entry_breach(offer.agreed_ns, market.now_ns, kind=offer.kind, provider_limit_ns=limit_ns):
        raise Refused(breach)
    if (ahead_ns := offer.agreed_ns - market.now_ns) > _CLOCK_TOLERANCE_NS:
        raise Refused(catalogue.AGREED_IN_FUTURE(ahead=ahead_ns // SECOND_NS))


def check_options_trade(market: Market, book: Book, offer: EnterOffBook) -> None:
    """Other firms' trades are refused in the same words as trades that do not exist."""
    link = offer.link or ""
    trade = market.trades.get(int(link)) if link.isdecimal() else None
    firms = {share.firm for share in offer.shares}
    if trade is None or {part.session.firm for part in trade.parts} != firms:
        raise Refused(catalogue.BAD_OPTIONS_TRADE(id=link, problem="is no trade between these firms"))
    option = trade.instrument.product
    future = book.product
    if trade.off_book is None or option.kind is not ProductKind.OPTION:
        raise Refused(catalogue.BAD_OPTIONS_TRADE(id=link, problem="is no off-book trade in options"))
    if trade.id in RevisedTrades.of(market).ids or trade.revises is not None:
        raise Refused(catalogue.BAD_OPTIONS_TRADE(id=link, problem="has been cancelled"))
    if option.asset_class is not future.asset_class or option.underlying not in (None, future.symbol):
        raise Refused(catalogue.BAD_OPTIONS_TRADE(id=link, problem=f"has another underlying than {future.symbol}"))
    least = option.off_book.minimums.get(OffBookType.VOLA, 0) if option.off_book else 0
    if trade.quantity < least:
        raise Refused(catalogue.BAD_OPTIONS_TRADE(id=link, problem=f"is for fewer than {least} contracts"))
