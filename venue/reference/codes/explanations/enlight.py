"""What the codes of Eurex EnLight mean."""

from venue.reference.codes import enlight
from venue.reference.codes.explanations.model import Area, Explanation
from venue.reference.rulebook.editions import DECEMBER_2022, MAY_2019

AREA = Area(
    title="Eurex EnLight",
    page="enlight.md",
    introduction="Why a step of a negotiation is refused, and what a QuoteStatusReport(AI) tells the two firms.",
    explanations=[
        Explanation(
            code="ENLIGHT_UNKNOWN",
            meaning=(
                "The firm has no open request, quote or acceptance with this id. It may have ended or been replaced, "
                "or the firm was not asked."
            ),
            examples=[enlight.UNKNOWN(firm="BRAVO", what="request", id="ENLIGHT-1")],
            advice=(
                "A responder quotes with the QuoteReqID(131) that the venue sent it. A requester answers with the "
                "QuoteID(117) of the latest Quote(S) that it got."
            ),
        ),
        Explanation(
            code="ENLIGHT_RESPONDER",
            meaning=(
                "A firm named as responder does not exist, has no `fix44` trading session, is the house, or is the "
                "requester itself."
            ),
            examples=[enlight.NO_SUCH_RESPONDER(firm="DELTA")],
            advice="With PartyRole(452)=35, name the `firm` of other sessions in the settings, and not their CompID.",
        ),
        Explanation(
            code="ENLIGHT_MISMATCH",
            meaning=(
                "The message does not fit the request, quote, confirmation or acceptance that it answers, or has a "
                "field or id that EnLight does not take. The text says what would fit."
            ),
            examples=[
                enlight.MISMATCH(
                    what="quote ENLIGHT-Q2 lets you sell at 13999 or buy at 14001; give that side and price"
                ),
                enlight.MISMATCH(what="request ENLIGHT-1 asks for firm quotes"),
            ],
            advice=(
                "Correct what the text names, most often Side(54), Price(44), OrderQty(38) or QuoteType(537). "
                "Side(54) is always your own side."
            ),
        ),
        Explanation(
            code="ENLIGHT_WRONG_STEP",
            meaning=(
                "The QuoteResponse(AJ) is not one that your firm can send in the quote's present state. Under "
                "`2019-05` there is no wait, and so no withdrawal."
            ),
            examples=[
                enlight.WRONG_STEP(
                    id="ENLIGHT-Q2",
                    status="indicative",
                    advice="it can be accepted once the responder has accepted your confirmation",
                )
            ],
            advice=(
                "Accept a firm quote with QuoteRespType(694)=1. For an indicative quote the requester sends "
                "QuoteRespType(694)=2, the responder answers with 1, and then the requester accepts with 1."
            ),
        ),
        Explanation(
            code="ENLIGHT_QUANTITY",
            meaning=(
                "A quote or acceptance is for more than was requested, or an acceptance or confirmation is for more "
                "than was quoted."
            ),
            examples=[enlight.OVER_QUANTITY(quantity=400, limit=300, what="requested")],
            advice=(
                "Lower BidSize(134), OfferSize(135) or OrderQty(38). Quotes that are accepted together count as "
                "their sum."
            ),
        ),
        Explanation(
            code="ENLIGHT_DEADLINE",
            meaning=(
                "The ValidUntilTime(62) of a quote or confirmation is already past. From `venue check` it means that "
                "a confirmation was accepted after its deadline."
            ),
            examples=[enlight.PAST_DEADLINE(deadline="2022-12-05T08:59:00.000Z", now="2022-12-05T09:00:00.000Z")],
            advice="Send a later ValidUntilTime(62), in UTC and by the venue's clock, or leave it out.",
        ),
        Explanation(
            code="ENLIGHT_TOO_LATE",
            meaning=(
                "The acceptance came more than 15 minutes after the firm quote, or after the responder accepted the "
                "confirmation."
            ),
            examples=[enlight.LATE_ACCEPTANCE(id="ENLIGHT-Q2", agreed="2022-12-05T09:00:00.000Z")],
            advice="Repeat the QuoteRequest(R) with the same QuoteReqID(131), and accept the new quote in time.",
        ),
        Explanation(
            code="ENLIGHT_NOT_ENTITLED",
            meaning=(
                "The application to cancel is about a trade that is no EnLight trade of this firm. Under `2019-05` "
                "there is no such application."
            ),
            examples=[enlight.NOT_ENLIGHT(id=7, firm="CHARLIE")],
            advice=(
                "Check `trade` and `firm` in `POST /api/enlight/cancellations`. Otherwise ask as for a TES trade, with "
                "a TradeCaptureReport(AE) and TradeReportType(856)=6."
            ),
        ),
        Explanation(
            code="ENLIGHT_APPLICATION_LATE",
            meaning="The application to cancel came after off-book post-trading had ended on the trade's day.",
            examples=[enlight.LATE_APPLICATION(day="2022-12-05")],
            advice=(
                "Apply on the day. The exchange can still cancel the trade, with `POST "
                "/api/off-book/trades/{id}/cancel`."
            ),
            examples_from=DECEMBER_2022,
        ),
        Explanation(
            code="ENLIGHT_WITHIN_RANGE",
            meaning=(
                "The trade's price is too near the reference price for one firm to have it cancelled. Exactly the "
                "range is not enough."
            ),
            examples=[enlight.WITHIN_RANGE(price="14020", deviation="20", reference="14000", range="20")],
            advice=(
                "Have both firms ask, with a TradeCaptureReport(AE) and TradeReportType(856)=6. If the reference "
                "price is wrong, apply again with `reference_price`."
            ),
            examples_from=DECEMBER_2022,
        ),
        Explanation(
            code="ENLIGHT_CONFIRMATION_SENT",
            meaning="The requester asks the responder to stand by an indicative quote.",
            examples=[enlight.CONFIRMATION_SENT()],
            advice=(
                "The responder sends a QuoteResponse(AJ) with QuoteRespType(694)=1 to accept or 6 to reject, by "
                "ValidUntilTime(62) if there is one. The requester waits."
            ),
        ),
        Explanation(
            code="ENLIGHT_CONFIRMED",
            meaning="The responder accepted the confirmation. Nothing has traded yet.",
            examples=[enlight.CONFIRMED()],
            advice="To trade, the requester sends a QuoteResponse(AJ) with QuoteRespType(694)=1 within 15 minutes.",
        ),
        Explanation(
            code="ENLIGHT_DECLINED",
            meaning="The responder rejected the confirmation. Its indicative quote stays.",
            examples=[enlight.DECLINED()],
            advice="Nothing. The requester may send another confirmation, or turn to another quote.",
        ),
        Explanation(
            code="ENLIGHT_EXPIRED",
            meaning=(
                "A quote passed its ValidUntilTime(62), or a confirmation got no answer by its deadline. Under "
                "`2019-05`, an accepted result was not entered in full within 15 minutes."
            ),
            examples=[enlight.QUOTE_EXPIRED()],
            advice="If you still want to trade, send a new quote, confirmation or request.",
        ),
        Explanation(
            code="ENLIGHT_QUOTE_REMOVED",
            meaning=(
                "The responder replaced the quote or took it back, the requester changed the side, quantity or quote "
                "type of its request, or the stop button was pressed for either firm."
            ),
            examples=[enlight.QUOTE_REMOVED(how="taken back")],
            advice="Stop using that QuoteID(117). After a changed request, the responder sends a new Quote(S).",
        ),
        Explanation(
            code="ENLIGHT_ENDED",
            meaning=(
                "The negotiation is over: the requester accepted another firm's quote, or ended it without a trade."
            ),
            examples=[enlight.ENDED()],
            advice="Nothing. Its open quotes are gone.",
        ),
        Explanation(
            code="ENLIGHT_ACCEPTED",
            meaning=(
                "The requester accepted the quote. It trades after the product's `enlight_wait_ms`, at the time in "
                "ValidUntilTime(62)."
            ),
            examples=[enlight.ACCEPTED(time="2022-12-05T09:00:05.000Z")],
            advice=(
                "Nothing: a TradeCaptureReport(AE) follows. To stop the trade, both firms send a QuoteResponse(AJ) "
                "with QuoteRespType(694)=5 before then."
            ),
            examples_from=DECEMBER_2022,
        ),
        Explanation(
            code="ENLIGHT_LOCKED",
            meaning=(
                "Under `2019-05` an acceptance only fixes the terms. The trade must still be entered and confirmed."
            ),
            examples=[enlight.LOCKED(time="2022-12-05T09:15:00.000Z", id="ENLIGHT-1")],
            advice=(
                "Within 15 minutes, send a TradeCaptureReport(AE) with TrdSubType(829)=1006 and that id in "
                "TradeLinkID(820). Then every firm confirms it with TradeReportType(856)=2."
            ),
            examples_from=MAY_2019,
        ),
        Explanation(
            code="ENLIGHT_WITHDRAWAL_DECLARED",
            meaning=(
                "One firm wants to withdraw from an accepted quote during the wait. That alone does not stop the trade."
            ),
            examples=[enlight.WITHDRAWAL_DECLARED(firm="BRAVO", time="2022-12-05T09:00:05.000Z")],
            advice=(
                "To agree, the other firm sends a QuoteResponse(AJ) with QuoteRespType(694)=5 before that time. "
                "Otherwise do nothing."
            ),
            examples_from=DECEMBER_2022,
        ),
        Explanation(
            code="ENLIGHT_WITHDRAWN",
            meaning=(
                "Both firms withdrew during the wait, so this quote does not trade. Other quotes of the same "
                "acceptance still do."
            ),
            examples=[enlight.WITHDRAWN()],
            advice="Nothing.",
            examples_from=DECEMBER_2022,
        ),
    ],
)
