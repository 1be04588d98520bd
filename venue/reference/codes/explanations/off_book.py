"""What the codes of off-book trading mean."""

from venue.reference.codes import off_book
from venue.reference.codes.explanations.model import Area, Explanation

AREA = Area(
    title="Off-book trades",
    page="off-book.md",
    introduction=(
        "Why a TradeCaptureReport(AE) is refused, and why an entry or trade ended. EnLight shares the codes on "
        "eligibility, hours, quantity and price, and on deletion."
    ),
    explanations=[
        Explanation(
            code="OFF_BOOK_NOT_ELIGIBLE",
            meaning=(
                "The instrument does not admit this type of off-book trade, or the edition lacks the type or all "
                "off-book trading."
            ),
            examples=[
                off_book.NOT_ELIGIBLE(
                    name="FGBL 202303",
                    type="trade_at_market",
                    admitted="it admits block, enlight, efp_f, efs, vola, compression",
                )
            ],
            advice=(
                "Send an admitted type in TrdType(828) or TrdSubType(829), or add the type to `minimums` in the "
                "product's `off_book` settings."
            ),
        ),
        Explanation(
            code="OFF_BOOK_CLOSED",
            meaning=(
                "The product's off-book period does not admit the request. Trades need its trading period; its "
                "post-trading period is for cancellations. A halt stops off-book trades too."
            ),
            examples=[off_book.NOT_IN_PERIOD(symbol="FDAX", period="in post_trading", needed="trading")],
            advice=(
                "Wait for off-book trading. In a test, set the period with `POST "
                "/api/products/{symbol}/off-book-period`."
            ),
        ),
        Explanation(
            code="OFF_BOOK_MINIMUM",
            meaning=(
                "The quantity is below the product's minimum for this type. In a block, the minimum also holds for "
                "each client and for each firm's own share."
            ),
            examples=[
                off_book.BELOW_MINIMUM(
                    whose="the quantity", quantity=100, type="block", name="FDAX 202212", minimum=250
                )
            ],
            advice=(
                "Raise LastQty(32) and each AllocQty(80) to the minimum, or trade in the book. In EnLight, raise "
                "OrderQty(38) or the quoted size."
            ),
        ),
        Explanation(
            code="OFF_BOOK_PRICE",
            meaning=(
                "The price is off the off-book tick, not above zero, or outside the product's `price_range` around the "
                "last or settlement price. In a strategy, it would put a leg at zero or below. For a trade at index "
                "close, it is not the close plus the basis."
            ),
            examples=[off_book.OUT_OF_INTERVAL(price="15000", name="FDAX 202212", low="13300", high="14700")],
            advice="Correct LastPx(31), or in EnLight the quoted price.",
        ),
        Explanation(
            code="OFF_BOOK_SAME_OWNER",
            meaning=(
                "The same beneficial owner buys and sells. The owner of an agent side is its client, and of any "
                "other side the firm."
            ),
            examples=[off_book.SAME_OWNER(owner="firm ALPHA")],
            advice=(
                "Name the other firm with PartyRole(452)=1; without it a side is your own. Mark a client's side with "
                "OrderCapacity(528)=A, and name the client with PartyRole(452)=3."
            ),
        ),
        Explanation(
            code="OFF_BOOK_NOT_AUTHORISED",
            meaning=(
                "The session lacks the role for this step. To enter a trade of other firms it must act for them. A "
                "provider never trades or confirms. Only a compressor enters and releases cycles, and is no party to "
                "them. A firm confirms for itself alone, and only the firm that made an entry deletes it."
            ),
            examples=[off_book.NOT_ENGAGED(firm="BRAVO")],
            advice=(
                "Send it from the session that has the role, or set `acts_for`, `provider` or `compressor` in the "
                "settings. To refuse another firm's entry, decline it with TradeReportType(856)=3."
            ),
        ),
        Explanation(
            code="OFF_BOOK_PARTY",
            meaning=(
                "A side names a firm that does not exist or has no session that could confirm, or the entry has too "
                "many buyers and sellers."
            ),
            examples=[off_book.NO_SUCH_PARTY(firm="DELTA")],
            advice=(
                "With PartyRole(452)=1, name a `firm` of the settings that has a `fix44` session, or a `t7` session "
                "with `extensions`. Split an entry that has too many allocations."
            ),
        ),
        Explanation(
            code="OFF_BOOK_UNBALANCED",
            meaning="The shares of one side do not add up to the trade's quantity.",
            examples=[off_book.UNBALANCED(side="buy", total=600, quantity=500)],
            advice="Send a buy and a sell side, and make the AllocQty(80) of each add up to LastQty(32).",
        ),
        Explanation(
            code="OFF_BOOK_FIELD",
            meaning=(
                "A field that this type of trade needs is missing or cannot be read, a field has no place in this "
                "step, or the time of agreement is more than a minute ahead of the venue's clock."
            ),
            examples=[
                off_book.MANDATORY_FIELD(type="trade_at_market", field="UnderlyingPx(810)"),
                off_book.AGREED_IN_FUTURE(ahead=3600),
            ],
            advice=(
                "Add or correct the field that the text names. Send the time of agreement, TrdRegTimestamp(769), in "
                "UTC."
            ),
        ),
        Explanation(
            code="OFF_BOOK_LINK",
            meaning=(
                "TradeLinkID(820) names nothing that the trade can rest on. A vola trade needs a standing off-book "
                "options trade of the same firms and underlying, of at least the minimum size. A substitution needs "
                "a basket that these firms have concluded."
            ),
            examples=[off_book.BAD_OPTIONS_TRADE(id="7", problem="is no off-book trade in options")],
            advice="Conclude that trade first. Then put its TrdMatchID(880), or the basket's id, in TradeLinkID(820).",
        ),
        Explanation(
            code="OFF_BOOK_LATE",
            meaning=(
                "A time limit has passed. A trade is entered within 15 minutes of its agreement, or by a provider "
                "within `provider_entry_s`, and confirmed within 15 minutes of its entry. Under `2019-05` an EnLight "
                "result is entered within 15 minutes. A cancellation is asked for by the end of that day's off-book "
                "post-trading."
            ),
            examples=[off_book.ENTERED_LATE(age="960.000", limit=900)],
            advice="Send the step sooner. Check that TrdRegTimestamp(769) is in UTC, and fits the venue's clock.",
        ),
        Explanation(
            code="UNKNOWN_ENTRY",
            meaning=(
                "The firm has no off-book entry with this id today, or the session has no open compression cycle "
                "with it."
            ),
            examples=[off_book.NO_SUCH_ENTRY(id=12)],
            advice=(
                "Put the TradeReportID(571) of the alleged report, or of your own entry, in TradeReportRefID(572). "
                "Name a cycle in TradeLinkID(820). `GET /api/off-book/entries` lists what is open."
            ),
        ),
        Explanation(
            code="OFF_BOOK_ENDED",
            meaning="The entry has already traded or been deleted. The text says which, and why.",
            examples=[off_book.ENTRY_ENDED(id=12, how=f"deleted: {off_book.NOT_CONFIRMED().sentence}")],
            advice=(
                "Enter a deleted trade anew. To undo one that has traded, ask for its cancellation with "
                "TradeReportType(856)=6."
            ),
        ),
        Explanation(
            code="OFF_BOOK_NOT_ALLEGED",
            meaning=(
                "This part of the entry does not wait for your firm. It is another firm's, or yours has confirmed "
                "it, perhaps through `auto_approve`."
            ),
            examples=[off_book.NOTHING_TO_CONFIRM(id=12, firm="ALPHA")],
            advice="Answer each alleged report once, with its TradeReportID(571) in TradeReportRefID(572).",
        ),
        Explanation(
            code="OFF_BOOK_MISMATCH",
            meaning=(
                "The confirmation contradicts the entry, or a request to delete or cancel names another instrument. "
                "The entry or trade stays as it was."
            ),
            examples=[off_book.MISMATCH(id=12, deal="sell 250 FDAX 202212 at 14000")],
            advice=(
                "Repeat the instrument, Side(54), LastQty(32) and LastPx(31) of the alleged report, or decline with "
                "TradeReportType(856)=3."
            ),
        ),
        Explanation(
            code="OFF_BOOK_CYCLE",
            meaning=(
                "The compression cycle has already been released, or its release is refused as it would not lower "
                "the notional."
            ),
            examples=[off_book.NOTIONAL(id="c1", opened="3500000", closed="3500000")],
            advice=(
                "After a release, begin a new cycle with a new TradeLinkID(820). Before it, make the trades with "
                "PositionEffect(77)=C close more than the others open."
            ),
        ),
        Explanation(
            code="OFF_BOOK_DELETED",
            meaning=(
                "An open entry, cycle or EnLight negotiation was deleted without a trade. A firm declined, the entry "
                "was withdrawn or not confirmed in time, off-book trading or the day ended, the "
                "product was halted, or the contract expired."
            ),
            examples=[off_book.NOT_CONFIRMED()],
            advice=(
                "If the trade is still wanted, enter it again with a new TradeReportID(571). Every firm in it must "
                "confirm with TradeReportType(856)=2, also the one that entered it."
            ),
        ),
        Explanation(
            code="OFF_BOOK_CANCEL_REFUSED",
            meaning=(
                "The request is to cancel a trade that firms cannot cancel by agreement: one from the order book, or "
                "a compression."
            ),
            examples=[off_book.NOT_OFF_BOOK(id=7)],
            advice=(
                "For a trade in the book, apply with `POST /api/trades/{id}/mistrade`. Only the exchange can cancel "
                "a compression."
            ),
        ),
        Explanation(
            code="OFF_BOOK_CANCEL_ASKED",
            meaning="Another firm of this off-book trade asks for its cancellation.",
            examples=[off_book.CANCELLATION_ASKED(id=7)],
            advice=(
                "To agree, send a TradeCaptureReport(AE) with TradeReportType(856)=6 and the trade's "
                "TrdMatchID(880), before off-book post-trading ends. Otherwise do nothing."
            ),
        ),
        Explanation(
            code="OFF_BOOK_CANCELLED",
            meaning="The off-book trade is cancelled, as its firms asked or the exchange decided.",
            examples=[off_book.CANCELLED_BY_ALL(id=7)],
            advice="Reverse the trade that TrdMatchID(880) names.",
        ),
    ],
)
