"""What the codes of risk limits and the stop button mean."""

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.model import Area, Explanation

_LIMIT = {"firm": "ALPHA", "total": 110, "direction": "long", "symbol": "FDAX", "limit": 100, "by": "its clearer"}

AREA = Area(
    title="Risk limits and the stop button",
    page="risk.md",
    introduction="Why a firm may not trade, or not so much. The Conditions have no clause on either.",
    explanations=[
        Explanation(
            code="RISK_LIMIT_EXCEEDED",
            meaning=(
                "With this order, replace or quote, the firm's open quantity and today's net position in the product "
                "would be more than a pre-trade risk limit. An order that was to be replaced stays as it is."
            ),
            examples=[catalogue.RISK_LIMIT_EXCEEDED(**_LIMIT, open=60, position=30)],
            advice="Send less, cancel other orders of the firm in that direction, or have the limit raised.",
        ),
        Explanation(
            code="RISK_LIMIT_BREACHED",
            meaning=(
                "A notice: the firm is beyond a limit, because the limit was lowered, a trade was cancelled, or "
                "midnight took away a position that lay the other way. Its orders stay."
            ),
            examples=[catalogue.RISK_LIMIT_BREACHED(**_LIMIT)],
            advice="Cancel or reduce orders in that direction. Nothing that adds to it is taken meanwhile.",
        ),
        Explanation(
            code="WITHIN_RISK_LIMITS",
            meaning="A notice: a firm that was beyond a limit is now within all of them.",
            examples=[catalogue.WITHIN_RISK_LIMITS(firm="ALPHA")],
            advice="Nothing.",
        ),
        Explanation(
            code="STOPPED_BY_FIRM",
            meaning="The firm's own administrator pressed the stop button, which deleted its orders and quotes.",
            examples=[catalogue.STOPPED_BY_FIRM(firm="ALPHA")],
            advice="Send no orders until `STOP_RELEASED`. The deleted ones do not come back.",
        ),
        Explanation(
            code="STOPPED_BY_CLEARER",
            meaning="The firm's clearer pressed the stop button, which deleted the firm's orders and quotes.",
            examples=[catalogue.STOPPED_BY_CLEARER(firm="ALPHA")],
            advice="Send no orders until `STOP_RELEASED`. Only the clearer can release this stop.",
        ),
        Explanation(
            code="FIRM_STOPPED",
            meaning="The request would be new business for a firm that is stopped: the sender, or the other side.",
            examples=[catalogue.FIRM_STOPPED(firm="ALPHA", by="its clearer")],
            advice='Wait for the release, or give it: `POST /api/firms/{firm}/stop`, with `"stopped": false` and `by`.',
        ),
        Explanation(
            code="STOP_RELEASED",
            meaning="A notice: the administrator or the clearer has released its stop. The other's may still hold.",
            examples=[catalogue.STOP_RELEASED(firm="ALPHA", by="its clearer", outcome="it may trade again")],
            advice="Enter again the orders that are still wanted.",
        ),
    ],
)
