"""What the rejects of orders, quotes and strategies mean."""

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.model import Area, Explanation

AREA = Area(
    title="Orders and quotes",
    page="rules.md",
    introduction="Why an order, a change, a quote or a new strategy is refused. A refused request changes nothing.",
    explanations=[
        Explanation(
            code="UNKNOWN_INSTRUMENT",
            meaning=(
                "The instrument's fields fit no listed contract, fit several, or contradict each other, or the "
                "contract has expired. For a strategy, none has these legs, or it is listed with every leg on the "
                "other side."
            ),
            examples=[
                catalogue.NO_SUCH_INSTRUMENT(
                    named="FDXA", listed="the products are FDAX, FESX, FGBL, FEU3, OESX, ODAX"
                ),
                catalogue.CONTRADICTORY_INSTRUMENT(id=1001, name="FDAX 202212", named="FESX"),
                catalogue.NO_SUCH_STRATEGY(),
            ],
            advice=(
                "Send SecurityID(48), or Symbol(55) with MaturityMonthYear(200), and for an option also "
                "PutOrCall(201) and StrikePrice(202). A SecurityListRequest(x) lists the instruments, and a "
                "SecurityDefinitionRequest(c) creates a strategy."
            ),
        ),
        Explanation(
            code="UNKNOWN_ORDER",
            meaning=(
                "A cancel, replace or status request names no order of this session, or a cancel or replace names "
                "one by an id that has since been replaced. From `venue check` it is a warning that the log never "
                "shows the order's entry."
            ),
            examples=[
                catalogue.NO_SUCH_ORDER(session="CLIENT1", named="o9"),
                catalogue.STALE_ORDER_ID(named="o1", latest="o2"),
            ],
            advice=(
                "Put the ClOrdID(11) of the last accepted request in OrigClOrdID(41); that of a refused replace does "
                "not count. Name an order of another session of your firm by OrderID(37)."
            ),
        ),
        Explanation(
            code="TOO_LATE",
            meaning="The order was filled, cancelled or expired before the cancel or replace could take effect.",
            examples=[catalogue.ORDER_FINISHED(order="o1", status="filled")],
            advice="Nothing: this race is normal. Keep the state from the order's last ExecutionReport(8).",
        ),
        Explanation(
            code="UNSUPPORTED_ORDER",
            meaning=(
                "The request asks for an order type, an instruction or a combination that Eurex lacks, or that this "
                "edition, product or strategy does not take, or that the venue does not emulate. "
                "A replace gets it for changing the side, instrument, "
                "persistence or auction restriction. A quote gets it if it is marked as agent business, or under "
                "`pre-2007` if it is in an option and not a market maker's."
            ),
            examples=[
                catalogue.UNSUPPORTED_VALUE(
                    field="TimeInForce(59)", value="4 (fill or kill)", instead="use one of 0, 1, 2, 3, 6, 7"
                ),
                catalogue.UNSUPPORTED_FIELD(field="MaxFloor(111)", meaning="an iceberg order"),
                catalogue.UNCHANGEABLE(what="side", order="o1", actual="buy", asked="sell"),
            ],
            advice=(
                "Leave out or change what the text names, most often in OrdType(40), TimeInForce(59) or "
                "ExecInst(18). Where a replace cannot make the change, cancel the order and enter a new one."
            ),
        ),
        Explanation(
            code="INVALID_QUANTITY",
            meaning="The quantity is missing, zero, negative, fractional or too large.",
            examples=[catalogue.BAD_QUANTITY(quantity=0, limit=999999999)],
            advice=(
                "Send a whole number of contracts in OrderQty(38), or in the quantity field that the message has "
                "instead."
            ),
        ),
        Explanation(
            code="PRICE_OFF_TICK",
            meaning=(
                "A price is not a multiple of the instrument's tick, or cannot be read exactly. The venue never "
                "rounds. In an option the tick may depend on the price."
            ),
            examples=[
                catalogue.OFF_TICK(what="the price", price="14000.5", tick="1", below="14000", above="14001"),
                catalogue.UNREADABLE_PRICE(
                    field="Price(44)", price="'139.99000000001'", cause="has more than 8 decimals"
                ),
            ],
            advice=(
                "Round Price(44), StopPx(99), BidPx(132) and OfferPx(133) to the tick before you send them. A long "
                "tail of decimals comes from binary floating point."
            ),
        ),
        Explanation(
            code="INVALID_PRICE",
            meaning=(
                "A price in a future or an option is zero or negative. Only a strategy may have such a price, and not "
                "one that would put a leg at zero or below. A settlement or reference price from the operator gets "
                "this code too."
            ),
            examples=[catalogue.NOT_POSITIVE(what="the price", price="-1", name="FDAX 202212")],
            advice="Send a price above zero. For a market order, send OrdType(40)=1 without Price(44).",
        ),
        Explanation(
            code="MARKING_MISSING",
            meaning=(
                "The session is `strict`, and the order does not say whose business it is, or whether it opens or "
                "closes a position. Other sessions have defaults for both."
            ),
            examples=[catalogue.UNMARKED(field="PositionEffect(77)")],
            advice=(
                "Add the field that the text names. In FIX 4.4 send OrderCapacity(528) and PositionEffect(77) on "
                "every order."
            ),
        ),
        Explanation(
            code="INVALID_EXPIRY",
            meaning=(
                "The date of a good-till-date order lies before the venue's business day, or a date in the request "
                "cannot be read."
            ),
            examples=[
                catalogue.PAST_EXPIRY(date="2022-12-02", today="2022-12-05"),
                catalogue.UNREADABLE_DATE(field="ExpireDate(432)", value="'20230231'"),
            ],
            advice=(
                "Send today or a later day in ExpireDate(432), as YYYYMMDD. If the venue runs on a clock of its own, "
                "`GET /api/health` gives its time."
            ),
        ),
        Explanation(
            code="SMP_EXCLUDED",
            meaning=(
                "The order or quote has a self-match prevention id, but the exchange has excluded the firm from "
                "self-match prevention."
            ),
            examples=[catalogue.SELF_MATCH_EXCLUDED(firm="ALPHA", id="7")],
            advice=(
                "Leave out MatchInstCrossID(28744), or admit the firm again with `POST "
                "/api/firms/{firm}/self-match-prevention`."
            ),
        ),
        Explanation(
            code="NOT_IN_PHASE",
            meaning=(
                "The instrument's trading phase does not admit the request. A closed product takes no orders and no "
                "changes to positions, and a halted one only cancellations. Immediate-or-cancel orders, market orders "
                "in options and requests need the trading period, an Improve or a cross entered as one request needs "
                "continuous trading, and post-trading takes no quotes. The editions of 2007 have other limits, and a "
                "restricted post-trading that takes only queries. The control API gets it for an action that does not "
                "fit the phase or the edition."
            ),
            examples=[
                catalogue.PRODUCT_CLOSED(name="FDAX 202212"),
                catalogue.IOC_PHASE(name="FDAX 202212", phase="pre_trading"),
            ],
            advice=(
                "Wait for the phase, which a SecurityStatusRequest(e) follows, or send a plain limit order that can "
                "rest. In a test, set the phase with `POST /api/products/{symbol}/phase`."
            ),
        ),
        Explanation(
            code="NO_OPPOSITE_ORDER",
            meaning=(
                "A market order in an option came in continuous trading, with no order or quote on the other side of "
                "the book."
            ),
            examples=[catalogue.NO_OPPOSITE(name="OESX 202212 call 4000")],
            advice="Send a limit order: OrdType(40)=2 with Price(44).",
        ),
        Explanation(
            code="PRICE_NOT_REASONABLE",
            meaning=(
                "A `t7` order asked for the price check. Its limit is more than the product's `price_check_range` "
                "through the market, or the check is mandatory and the instrument has no price to check against."
            ),
            examples=[catalogue.PRICE_TOO_FAR(price="14500", range="100", reference="14005")],
            advice=(
                "Correct Price(44). If the price is meant, turn the check off with ValueCheckAction(1870)=0; with 2 "
                "it applies only where there is a price to check against."
            ),
        ),
        Explanation(
            code="STOP_PRICE",
            meaning=(
                "The last trade has already reached the trigger of this stop or OCO order, so it would trigger at "
                "once. Under `2026-11` the last trade plays no part: the trigger is not beyond the best limit of its "
                "own side."
            ),
            examples=[catalogue.STOP_REACHED(last="14000", trigger="13990", side="buy", direction="above")],
            advice=(
                "Set StopPx(99) above the last trade for a buy, and below it for a sell. To trade now, send a market "
                "or limit order. Under `2026-11`, set it above the best bid for a buy, and below the best ask for a "
                "sell."
            ),
        ),
        Explanation(
            code="QUOTE_EXECUTABLE",
            meaning=(
                "The product makes executable orders wait (`deferral_ms`), and there a quote may not trade on entry. "
                "The whole entry is refused, and your earlier quote stays."
            ),
            examples=[catalogue.QUOTE_EXECUTABLE(side="bid", price="50.5", symbol="OESX")],
            advice=(
                "Keep BidPx(132) below the best offer and OfferPx(133) above the best bid. To take a price, send a "
                "NewOrderSingle(D)."
            ),
        ),
        Explanation(
            code="QUOTE_CROSSED",
            meaning=(
                "The quote's bid is at or above its own offer. A side that the message does not mention keeps its "
                "earlier price, and counts."
            ),
            examples=[catalogue.QUOTE_CROSSED(bid="4002", ask="4002")],
            advice="Keep BidPx(132) below OfferPx(133), and send both sides when the quote moves.",
        ),
        Explanation(
            code="INVALID_STRATEGY",
            meaning=(
                "The legs make no strategy that Eurex has, or not the kind asked for in SecuritySubType(762). The "
                "text names the condition that failed."
            ),
            examples=[
                catalogue.BAD_LEGS(problem="a strategy has 2 to 20 legs, not 1"),
                catalogue.BAD_FUTURES_STRATEGY(ratios="1 -3"),
            ],
            advice=(
                "Correct the entries of NoLegs(555): their instruments, LegSide(624) and LegRatioQty(623). Without "
                "SecuritySubType(762), the venue finds the kind by itself."
            ),
        ),
    ],
)
