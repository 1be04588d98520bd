"""Whether a price is too far from recent trades, or from the static reference price (1.5)."""


def begin_sweep(market):
    """The last trade before an incoming order counts against all its prices, however old it is."""
    for book in market.books.values():
        book.last_before = book.trades[-1:]


def is_outside_range(market, instrument, price):
    terms, book = instrument.product.volatility, market.books[instrument.id]
    if terms is None or instrument.legs:
        return False
    if market.is_of_2026 and terms.static_range and abs(price - book.static_reference) > terms.static_range:
        market.note("price outside the static range")
        return True
    recent = [(time, earlier) for time, earlier in book.trades if market.now - time <= terms.window_ns]
    return any(abs(price - earlier) > terms.range for _, earlier in (*recent, *book.last_before))


def breach(market, instrument):
    """Nothing more trades there. The auction begins once the incoming order has finished."""
    is_whole = instrument.product.volatility.whole_product
    for book in market.books_of(instrument.product.symbol) if is_whole else [market.books[instrument.id]]:
        if not (book.instrument.legs or book.breached):
            book.breached = market.stamp()
    market.note("breach in a whole product" if is_whole else "breach in one instrument")
