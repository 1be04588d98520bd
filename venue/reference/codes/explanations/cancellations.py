"""What the causes of cancellations, expiries and restatements mean."""

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.model import Area, Explanation

AREA = Area(
    title="Cancellations and notices",
    page="rules.md",
    introduction=(
        "Why the venue ended or changed an order or quote that it had accepted. The text is in Text(58) of the "
        "ExecutionReport(8), or of the report on a quote."
    ),
    explanations=[
        Explanation(
            code="IMMEDIATE_OR_CANCEL",
            meaning="The part of an immediate-or-cancel order that could not trade is cancelled. Its fills stand.",
            examples=[catalogue.IOC_REMAINDER(quantity=4)],
            advice="Nothing. To let the remainder rest, send another TimeInForce(59) than 3.",
        ),
        Explanation(
            code="BOOK_OR_CANCEL",
            meaning="A book-or-cancel order could have traded on entry, so it was cancelled without trading.",
            examples=[catalogue.BOOK_OR_CANCEL()],
            advice=(
                "Send it again with a Price(44) that does not reach the other side, or without ExecInst(18)=6 if it "
                "may trade."
            ),
        ),
        Explanation(
            code="SESSION_LOST",
            meaning=(
                "The session logged out or lost its connection, or the venue restarted. That cancels the session's "
                "quotes and non-persistent orders."
            ),
            examples=[catalogue.SESSION_LOST()],
            advice=(
                "Enter them again after the next Logon(A). An order that should survive must be persistent: leave "
                "out ExecInst(18)=Q."
            ),
        ),
        Explanation(
            code="DUPLICATE_LOGON",
            meaning=(
                "A second connection tried to log on to a `t7` session with the right password. It was refused and "
                "the first stays, but loses its quotes and non-persistent orders."
            ),
            examples=[catalogue.DUPLICATE_LOGON()],
            advice="Stop the second client that uses this SenderCompID(49), and enter the orders again.",
        ),
        Explanation(
            code="SELF_MATCH_PREVENTED",
            meaning=(
                "An order met an order or quote of its own firm with the same MatchInstCrossID(28744). Both are "
                "reduced by what would have traded, and one with nothing left is cancelled. Under `2021-11` and "
                "`2019-05` the rest of the incoming order is deleted too. Under `2026-11` the incoming order's "
                "CrossMatchInstruction(31625) says which gives way, by default the resting one, and a market-wide id "
                "holds between firms."
            ),
            examples=[
                catalogue.SELF_MATCH(quantity=4, price="14000", id="7"),
                catalogue.SELF_MATCH_PASSIVE(quantity=10, price="14000", id="7"),
            ],
            advice=(
                "Nothing, if that is what the id was for: take the new OrderQty(38) and LeavesQty(151) from the "
                "report. For a cross that is meant, leave out the id and send a trade request first."
            ),
        ),
        Explanation(
            code="VALIDITY_ENDED",
            meaning=(
                "The order or quote expired with the trading day, with its ExpireDate(432) or with the contract's last "
                "trading day. In editions before `2022-12`, an order for the closing auction ends with that auction. "
                "In those of 2007, a day order ends with the trading period."
            ),
            examples=[catalogue.VALIDITY_ENDED(what="the trading day")],
            advice="Nothing. To keep an order overnight, send TimeInForce(59)=1, or 6 with ExpireDate(432).",
        ),
        Explanation(
            code="STOP_TRIGGERED",
            meaning=(
                "A trade reached the StopPx(99) of a stop or OCO order. The order lives on as a market or limit order."
            ),
            examples=[catalogue.STOP_TRIGGERED(trigger="14010", type="market")],
            advice="Nothing. Take its new OrdType(40) from the report; fills may follow at once.",
        ),
        Explanation(
            code="DEFERRED",
            meaning=(
                "The product makes executable orders wait (`deferral_ms`), and this cancel or replace waits too. "
                "Until then the order stays as it was, and may trade. From `venue check` it is an error: the venue "
                "deferred a change although the edition has no deferral in that product."
            ),
            examples=[catalogue.DEFERRED(wait="0.003 s")],
            advice="Nothing. Treat the request as pending until the final ExecutionReport(8) or OrderCancelReject(9).",
        ),
        Explanation(
            code="VOLATILITY_INTERRUPTION",
            meaning=(
                "A price too far from recent trades, or under `2026-11` from the static reference price, stopped "
                "continuous trading and began an auction. The operator can do so too. Quotes and non-persistent orders "
                "in the instruments concerned are cancelled."
            ),
            examples=[
                catalogue.VOLATILITY(
                    name="FDAX 202212", why=", as 14200 in FDAX 202212 is more than 100 from a recent trade"
                )
            ],
            advice="Enter them again; the auction takes orders and quotes. Persistent orders stay in the book.",
        ),
        Explanation(
            code="PRODUCT_HALTED",
            meaning=(
                "The exchange halted the product. Its quotes and non-persistent orders are cancelled, and it takes "
                "only cancellations. Sessions are also told by News(B)."
            ),
            examples=[catalogue.HALT(symbol="FDAX")],
            advice=(
                "Enter them again when the product resumes. In a test, resume it with `POST "
                '/api/products/{symbol}/halt` and `{"halted": false}`.'
            ),
        ),
        Explanation(
            code="TECHNICAL_INTERRUPTION",
            meaning=(
                "The operator staged a technical failure, which deletes every firm's quotes and non-persistent "
                "orders in one product or in all. Sessions are also told by News(B)."
            ),
            examples=[catalogue.TECHNICAL(symbols="all products")],
            advice="Enter them again. Persistent orders stay in the book.",
        ),
        Explanation(
            code="MASS_CANCEL",
            meaning=(
                "A mass cancel, such as an OrderMassCancelRequest(q), covered this order. The text gives that "
                "request's ClOrdID(11)."
            ),
            examples=[catalogue.MASS_CANCEL(request="m1")],
            advice="Nothing.",
        ),
        Explanation(
            code="FIRM_CANCEL",
            meaning=(
                "The exchange cancelled all orders and quotes of the firm, in every session, through `POST "
                "/api/firms/{firm}/cancel-all`. A restart does so too if the settings newly stop the firm."
            ),
            examples=[catalogue.FIRM_CANCEL(firm="ALPHA")],
            advice="Nothing. Unless it is stopped, the firm may enter new orders at once.",
        ),
    ],
)
