"""What the codes of the block auction of 2007 mean."""

from venue.reference.codes import block_auction
from venue.reference.codes.explanations.model import Area, Explanation
from venue.reference.rulebook.editions import DECEMBER_2022, NOVEMBER_2007

AREA = Area(
    title="Block auction",
    page="block-auction.md",
    introduction="Only the editions `2007-11` and `pre-2007` have the block auction.",
    explanations=[
        Explanation(
            code="BLOCK_AUCTION_UNAVAILABLE",
            meaning="The message asks for a block auction, and the venue runs an edition that has none.",
            examples=[block_auction.NOT_IN_EDITION(edition="2022-12")],
            advice=(
                "Start the venue with `--rulebook 2007-11`. If you meant EnLight, send QuoteType(537)=1 or 0 in "
                "place of 2."
            ),
            examples_from=DECEMBER_2022,
        ),
        Explanation(
            code="BLOCK_AUCTION_PRODUCT",
            meaning="The request is for an option or a strategy.",
            examples=[block_auction.NOT_A_FUTURE(name="OESX 202212 call 4000")],
            advice="Name one futures contract in the QuoteRequest(R).",
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_CLOSED",
            meaning="The request or acceptance came while the instrument was not in continuous trading.",
            examples=[block_auction.NOT_TRADING(name="FDAX 202212", phase="post_trading")],
            advice="Send it in continuous trading.",
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_UNKNOWN",
            meaning="No auction with this id is running, or the firm has no quote in it to delete.",
            examples=[block_auction.UNKNOWN(id="AUCTION-1")],
            advice=(
                "Use the venue's id of a running auction: in QuoteReqID(131) of a Quote(S), and in QuoteID(117) of a "
                "QuoteResponse(AJ)."
            ),
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_MISMATCH",
            meaning=(
                "The message does not fit the auction. It has another instrument, a bid that is not below its offer, "
                "a responder other than `ALL`, or a field that would not be honoured. Or an acceptance has another "
                "side, quantity or price than the trade would."
            ),
            examples=[block_auction.MISMATCH(what="you can only buy all 300 at the indicative price of 14001")],
            advice=(
                "Correct what the text names. If the indicative price has moved, accept again with the new one in "
                "Price(44)."
            ),
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_ROLE",
            meaning="The requester's firm tried to quote, or another firm tried to accept.",
            examples=[block_auction.OWN_AUCTION(id="AUCTION-1")],
            advice="Send the Quote(S) from another firm's session, and the acceptance from the requester's.",
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_RESTRICTED",
            meaning=(
                "The auction is in its restricted phase. No new firm may quote, and a quote cannot be deleted, "
                "shrink or widen."
            ),
            examples=[block_auction.SHRINKS(side="buy", old=300, new=200)],
            advice=(
                "Quote in the first phase. After it, keep BidSize(134) and OfferSize(135) at least as large, and the "
                "spread no wider."
            ),
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_VOLUME",
            meaning="The requester accepted, but the quotes do not cover the whole request. A part cannot be accepted.",
            examples=[block_auction.NOT_COVERED(volume=200, quantity=300)],
            advice="Wait for more quotes, or pass with QuoteRespType(694)=6 and request a smaller OrderQty(38).",
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_QUOTE_DELETED",
            meaning="Your firm's quote is deleted, as one of its sessions asked or the exchange cancelled all the firm's.",
            examples=[block_auction.QUOTE_DELETED()],
            advice="Nothing. The firm may quote again until the restricted phase begins.",
            examples_from=NOVEMBER_2007,
        ),
        Explanation(
            code="BLOCK_AUCTION_ENDED",
            meaning=(
                "The requester accepted or passed, the time ran out, trading ended or was halted, or the exchange "
                "deleted the request. Quotes that did not trade are deleted."
            ),
            examples=[block_auction.ENDED(how="the requester accepted")],
            advice="Nothing. If your firm traded, it has been sent a TradeCaptureReport(AE).",
            examples_from=NOVEMBER_2007,
        ),
    ],
)
