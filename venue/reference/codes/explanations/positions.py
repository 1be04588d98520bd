"""What the codes of positions, give-ups and objections mean."""

from venue.reference.codes import positions
from venue.reference.codes.explanations.model import Area, Explanation

AREA = Area(
    title="Positions, give-ups and objections",
    page="positions.md",
    introduction=(
        "Why a PositionMaintenanceRequest(AL), an AllocationInstruction(J), an AllocationInstructionAck(P) or their "
        "control routes are refused, or come to nothing."
    ),
    explanations=[
        Explanation(
            code="UNKNOWN_BOOKING",
            meaning=(
                "The firm has no trade under this ExecID(17) that can still be changed. It may be too old, or have "
                "been separated, given up or busted."
            ),
            examples=[positions.NO_SUCH_BOOKING(firm="ALPHA", name="17")],
            advice=(
                "Give the ExecID(17) of the fill, or for a strategy that of the leg. Name a part of a separated "
                "trade as `17/1`. `GET /api/positions/trades` lists them."
            ),
        ),
        Explanation(
            code="UNKNOWN_FIRM",
            meaning=(
                "A transfer or give-up is addressed to a firm that does not exist, or a give-up to the sender's own. "
                "The control API gives this code for any firm that it does not know."
            ),
            examples=[positions.NO_SUCH_FIRM(firm="BRAVOO")],
            advice=(
                "Give the `firm` of a session in the settings, and not its CompID: with PartyRole(452)=17 for a "
                "transfer, and 14 for a give-up."
            ),
        ),
        Explanation(
            code="UNKNOWN_TRANSFER",
            meaning=(
                "No transfer or give-up with this id waits for this firm's answer. It may have ended. Only the "
                "receiving firm can accept one."
            ),
            examples=[positions.NOT_PENDING(what="transfer", id=10, firm="BRAVO", act="confirm it")],
            advice=(
                "Answer with the venue's id: a transfer's PosMaintRptID(721) goes in PosMaintRptRefID(714), and a "
                "give-up is taken up by the AllocID(70) that the venue sent."
            ),
        ),
        Explanation(
            code="INVALID_ADJUSTMENT",
            meaning=(
                "The change to a trade or position is not possible. It misstates the trade or transfer that it names, "
                "would change nothing, has quantities that do not add up, or names a strategy, or a client outside an "
                "agent account. Or it separates a market-making trade, or moves a quote's trade out of that account."
            ),
            examples=[
                positions.BAD_SEPARATION(name="17", limit=100, quantity=10),
                positions.UNEQUAL_CLOSE(long=5, short=3),
            ],
            advice=(
                "Correct what the text names. The parts in AllocQty(80) must add up to the trade, closing needs "
                "LongQty(704) equal to ShortQty(705), and a client needs AccountType(581)=1."
            ),
        ),
        Explanation(
            code="POSITION_TOO_SMALL",
            meaning="The account holds fewer contracts than the request would close or transfer.",
            examples=[
                positions.TOO_SMALL(account="P", long=5, short=0, name="FDAX 202212", needs_long=10, needs_short=0)
            ],
            advice=(
                "Lower LongQty(704) or ShortQty(705), or name the right account and client. A "
                "RequestForPositions(AN) shows what each holds."
            ),
        ),
        Explanation(
            code="TRANSFER_NOT_ALLOWED",
            meaning="A transfer between firms, or a take-up, has a market-making account at one end.",
            examples=[positions.MARKET_MAKING_STAYS()],
            advice="Use an agent or own account at both ends: AccountType(581)=1 or 3.",
        ),
        Explanation(
            code="GIVE_UP_NOT_ALLOWED",
            meaning=(
                "Only a whole, opening client trade from the order book can be given up. The text says which "
                "condition failed."
            ),
            examples=[
                positions.NO_GIVE_UP(name="17", why="is a closing trade; adjust it to opening first"),
                positions.NO_GIVE_UP_ON_ENTRY(firm="BRAVO", mark="agent business"),
            ],
            advice=(
                "First adjust the trade with a PositionMaintenanceRequest(AL), or separate it so that Quantity(53) "
                "is a whole part. For an off-book trade, transfer the position."
            ),
        ),
        Explanation(
            code="GIVE_UP_TOO_LATE",
            meaning=(
                "The time for a give-up and its take-up is over. That is the trade's day and two more exchange days, "
                "or one more under `pre-2007`."
            ),
            examples=[positions.GIVE_UP_LATE(name="17", day="2022-12-07")],
            advice="Transfer the position instead, with a PositionMaintenanceRequest(AL).",
        ),
        Explanation(
            code="GIVE_UP_PENDING",
            meaning=(
                "The trade is on offer to another firm. Meanwhile it cannot be adjusted, separated or given up again."
            ),
            examples=[positions.GIVE_UP_PENDING(name="17", firm="BRAVO")],
            advice=(
                "Wait for the answer, or withdraw the give-up: an AllocationInstruction(J) with "
                "AllocTransType(71)=2, and its id in SecondaryAllocID(793)."
            ),
        ),
        Explanation(
            code="OBJECTION_TOO_LATE",
            meaning="The objection came after the end of pre-trading on the exchange day that followed the trade.",
            examples=[positions.OBJECTION_LATE(id=7, day="2022-12-06")],
            advice="Nothing can be changed for this trade. Call `POST /api/objections` before that time.",
        ),
        Explanation(
            code="TRANSFER_ENDED",
            meaning=(
                "A transfer or give-up ended without effect. It was declined or withdrawn, nobody confirmed it in "
                "time, the position was gone when it was due, or the trade was cancelled."
            ),
            examples=[
                positions.DECLINED(firm="BRAVO", action="declined", what="give-up"),
                positions.LAPSED(what="transfer", day="2022-12-05"),
            ],
            advice="Nothing has moved. Send a new request if you still want it.",
        ),
        Explanation(
            code="ACCOUNT_CHANGED",
            meaning=(
                "The headline of a News(B) that tells of an adjustment, transfer, give-up or assumed leg. It goes to "
                "a session whose dialect has no position messages."
            ),
            examples=[
                positions.ACCOUNT_CHANGED(what="after an adjustment, account P is long 2 and short 0 in FDAX 202212")
            ],
            advice="Bring your positions into line. Answer a transfer or give-up that is pending by its route.",
        ),
    ],
)
