"""What the codes of cross and pre-arranged trades mean."""

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.model import Area, Explanation
from venue.reference.products.contracts import AssetClass
from venue.reference.rulebook.editions import Edition
from venue.reference.times import format_seconds


def area(edition: Edition) -> Area:
    """The examples quote the window, which differs between editions."""
    window = edition.cross_windows[AssetClass.EQUITY_INDEX]
    opens = format_seconds(window.opens_ns)
    closes = format_seconds(window.closes_ns)
    return Area(
        title="Cross and pre-arranged trades",
        page="rules.md",
        introduction=(
            "An order that would trade with its own firm, or with a firm by arrangement, must follow a trade "
            'request. By default the venue refuses an order that does not. With `cross_trades = "flag"` it '
            "trades, and the violation is listed by `GET /api/violations`. `venue check` reports these codes as "
            "the client's errors."
        ),
        explanations=[
            Explanation(
                code="CROSS_OVER_QUANTITY",
                meaning=(
                    "The order comes within the window, but crosses more contracts than the open trade requests have "
                    "left."
                ),
                examples=[catalogue.CROSS_OVER_QUANTITY(quantity=15, request="r1", open=10)],
                advice="Announce the whole quantity in OrderQty(38) of the trade request. Several requests add up.",
            ),
            Explanation(
                code="CROSS_TOO_EARLY",
                meaning=(
                    "The crossing order came before the window of the trade request had opened. The request can "
                    "still be used."
                ),
                examples=[catalogue.CROSS_TOO_EARLY(elapsed="0.4 s", request="r1", opens=opens, closes=closes)],
                advice=(
                    "Wait until the window opens, counting from the venue's answer to the trade request, and send "
                    "the order again."
                ),
            ),
            Explanation(
                code="CROSS_TOO_LATE",
                meaning="The crossing order came after the window of the trade request had closed.",
                examples=[catalogue.CROSS_TOO_LATE(elapsed="70 s", request="r1", opens=opens, closes=closes)],
                advice="Send a new trade request, and the order within its window.",
            ),
            Explanation(
                code="CROSS_NO_REQUEST",
                meaning=(
                    "The order would trade with an order or quote of the same firm, from any of its sessions, or "
                    "with the contra firm that either order names. No trade request is open for it."
                ),
                examples=[
                    catalogue.CROSS_NO_REQUEST(
                        quantity=10,
                        whose="the own orders or quotes of firm ALPHA",
                        name="FDAX 202212",
                        opens=opens,
                        closes=closes,
                    )
                ],
                advice=(
                    "First send a trade request: a QuoteRequest(R) with Side(54)=8 and OrderQty(38), or in `t7` a "
                    "CrossRequest(UDS). If no cross was meant, cancel the resting order, or give both the same "
                    "MatchInstCrossID(28744). To test two sides of a trade, use sessions of two firms."
                ),
            ),
            Explanation(
                code="CROSS_MISMATCH",
                meaning="The sides of a cross entered as one request do not fit together. A side that waits stays.",
                examples=[catalogue.CROSS_MISMATCH(what="the same quantity", one=10, other=12)],
                advice=(
                    "Send a buy and a sell side with one instrument, price and quantity. Two firms also give the same "
                    "CrossID(548), CrossType(549) and CrossPrioritization(550), and name each other as contra firm."
                ),
            ),
            Explanation(
                code="CROSS_WAITING",
                meaning="A replace names a side of a cross that was entered as one request and is not yet in the book.",
                examples=[catalogue.CROSS_WAITING(order="b1", cross="x1")],
                advice="Cancel either side, which ends both, and enter a new cross.",
            ),
            Explanation(
                code="CROSS_ORDER_ADDED",
                meaning="No refusal: the venue has put a side of a cross entered as one request into the book.",
                examples=[catalogue.CROSS_ORDER_ADDED(cross="x1")],
                advice="Expect its fills, which may be with other firms' orders.",
            ),
            Explanation(
                code="CROSS_ENDED",
                meaning=(
                    "The venue cancelled a side of a cross entered as one request: it was left over, or the cross "
                    "ended while it waited."
                ),
                examples=[
                    catalogue.CROSS_REMAINDER(quantity=4, cross="x1"),
                    catalogue.CROSS_SIDE_ENDED(cross="x1"),
                    catalogue.CROSS_TIMED_OUT(firm="BRAVO", cross="x1", wait="30 s"),
                ],
                advice="Read CumQty(14) of each side. With CrossType(549)=3, what is left over rests in the book.",
            ),
            Explanation(
                code="TRADE_REQUEST_UNUSED",
                meaning=(
                    "The window of a trade request closed, and the firm had entered no order or quote in the "
                    "instrument since the request. It is recorded as a violation, and nothing is refused."
                ),
                examples=[catalogue.REQUEST_UNUSED(request="r1", quantity=10, name="FDAX 202212", closes=closes)],
                advice=(
                    "Send a trade request only if the order will follow. To ask for prices, send a QuoteRequest(R) "
                    "without Side(54)=8."
                ),
            ),
        ],
    )
