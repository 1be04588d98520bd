"""What the findings of `venue check` mean."""

from venue.reference.codes import logs
from venue.reference.codes.explanations.model import Area, Explanation, Wording

AREA = Area(
    title="Findings in a log",
    page="check.md",
    introduction=(
        "What `venue check` finds, besides breaches of the rules under their own codes. The report says whether the "
        "client or the venue must change."
    ),
    wording=Wording.REPORT,
    explanations=[
        Explanation(
            code="BAD_FRAMING",
            meaning=(
                "The message has a wrong BodyLength(9) or CheckSum(10). It is a warning, and nobody's fault, where the "
                "log cut the message short, masked a value in it, or was edited throughout."
            ),
            examples=[logs.BAD_FRAMING(problem="CheckSum(10) is 121, but the bytes sum to 124")],
            advice=(
                "Compute both over the bytes as they are sent. If the log was edited or masked afterwards, check the "
                "original."
            ),
        ),
        Explanation(
            code="SEQUENCE_GAP",
            meaning=(
                "One side skipped values of MsgSeqNum(34). If the other side carried on without asking for them, "
                "that is the other side's error. Otherwise it is a warning."
            ),
            examples=[logs.GAP(sender="XEUR", last=11, number=14, outcome="the gap was closed by a resend")],
            advice=(
                "The receiver must answer a gap with a ResendRequest(2). If the log was filtered, check the whole "
                "one. A gap that was closed needs nothing."
            ),
        ),
        Explanation(
            code="SEQUENCE_TOO_LOW",
            meaning=(
                "One side used a MsgSeqNum(34) again without marking a resend, or set its numbers back with a "
                "SequenceReset(4)."
            ),
            examples=[logs.NUMBER_TOO_LOW(sender="OMS", number=2, expected=14)],
            advice=(
                "Keep the numbers across restarts, and mark a resend with PossDupFlag(43)=Y. To start again from 1, "
                "send a Logon(A) with ResetSeqNumFlag(141)=Y."
            ),
        ),
        Explanation(
            code="BAD_RESEND",
            meaning=(
                "A resend lacks PossDupFlag(43)=Y or a fitting OrigSendingTime(122), differs from the first message, or "
                "is a session message. Or a gap fill does not move on, or a ResendRequest(2) names no range."
            ),
            examples=[logs.BAD_RESEND(sender="OMS", number=12, problem="without OrigSendingTime(122)")],
            advice=(
                "Resend the stored message with PossDupFlag(43)=Y and its first SendingTime(52) in "
                "OrigSendingTime(122). Replace session messages by a SequenceReset(4) with GapFillFlag(123)=Y."
            ),
        ),
        Explanation(
            code="RESEND_LOOP",
            meaning=(
                "One side keeps sending a ResendRequest(2) from the same number. It is an error if there was a gap, "
                "and each request was answered."
            ),
            examples=[logs.RESEND_LOOP(sender="OMS", count=4, number=1)],
            advice="Take NewSeqNo(36) of a gap fill as the next number, and ask once for each gap.",
        ),
        Explanation(
            code="BAD_SEQ_NUM",
            meaning="MsgSeqNum(34) is missing, is no number from 1 up, or is too high in just this one message.",
            examples=[logs.BAD_SEQ_NUM(sender="OMS", problem="no MsgSeqNum(34)")],
            advice="Give each message the next number of its session.",
        ),
        Explanation(
            code="MESSAGE_DOUBLED",
            meaning="A message stands in the log again with the same number, time and ids. It is judged once.",
            examples=[logs.LOGGED_TWICE(sender="OMS", number=12)],
            advice="Nothing, if two loggers wrote it or files overlap. If it was sent twice, mark it as a resend.",
        ),
        Explanation(
            code="OUT_OF_ORDER",
            meaning=(
                "A message stands before one with a lower number, or before its own request. It is judged in its turn. "
                "It is an error if SendingTime(52) shows that it was sent out of turn."
            ),
            examples=[logs.OUT_OF_ORDER(sender="OMS", number=8, other="its 7", cause="it was sent so")],
            advice="Number and send each message in one step. If only the logger swaps lines, nothing.",
        ),
        Explanation(
            code="HEADER_CHANGED",
            meaning="A message carries on a session's numbers with another BeginString(8) or CompID.",
            examples=[logs.HEADER_CHANGED(sender="OMS", field="BeginString(8)", value="FIX.4.2", due="FIX.4.4")],
            advice="Keep the version and both CompIDs of the Logon(A) for the whole session.",
        ),
        Explanation(
            code="LOGON_FAILED",
            meaning=(
                "A Logon(A) was answered by a Logout(5), or not at all. It is an error if a session ends with three "
                "refusals or more in a row."
            ),
            examples=[logs.LOGON_REFUSED(sender="OMS", peer="XEUR", text="wrong password")],
            advice="Read the Logout's Text(58). Without an answer, check the CompIDs, the version and the address.",
        ),
        Explanation(
            code="LOGON_LOOP",
            meaning="A session is logged on again and again, and never gets as far as a Heartbeat(0) or a request.",
            examples=[logs.LOGON_LOOP(sender="OMS", count=5)],
            advice="Find out which side ends the connection, and why. Two programs may share one CompID.",
        ),
        Explanation(
            code="NOT_LOGGED_ON",
            meaning="A message was sent before its sender's Logon(A) or after its Logout(5), or the log lacks that Logon.",
            examples=[logs.NOT_LOGGED_ON(sender="OMS", msg_type="D", when="after its Logout")],
            advice="Hold messages back until both sides have logged on.",
        ),
        Explanation(
            code="RESEND_IGNORED",
            meaning=(
                "One side went on sending new messages for over 5 seconds after a ResendRequest(2), and did not "
                "answer it."
            ),
            examples=[logs.RESEND_IGNORED(sender="OMS", wait="6 s", number=12)],
            advice=(
                "Resend from BeginSeqNo(7) with PossDupFlag(43)=Y, or skip messages by a SequenceReset(4) with "
                "GapFillFlag(123)=Y."
            ),
        ),
        Explanation(
            code="TIME_BACKWARDS",
            meaning="A message has an earlier SendingTime(52) than the one before it from the same sender.",
            examples=[logs.TIME_BACKWARDS(sender="OMS", earlier="20221205-09:01:17.000", time="20221205-09:01:16.000")],
            advice="Set SendingTime(52) at the moment of sending, in UTC, from a clock that does not step back.",
        ),
        Explanation(
            code="HEARTBEAT_MISSED",
            meaning=(
                "One side was silent for clearly longer than HeartBtInt(108), or did not answer a TestRequest(1), or "
                "answered with another TestReqID(112)."
            ),
            examples=[logs.SILENCE(sender="OMS", wait="45 s", interval=30)],
            advice=(
                "Send a Heartbeat(0) after each idle interval, and answer a TestRequest(1) at once with one that "
                "repeats TestReqID(112)."
            ),
        ),
        Explanation(
            code="SESSION_REJECT",
            meaning="One side answered a message with a session Reject(3), so that message had no effect.",
            examples=[logs.SESSION_REJECT(sender="XEUR", number=12, text="Required tag missing")],
            advice=(
                "Correct the message that RefSeqNum(45) names. RefTagID(371) and SessionRejectReason(373) say what "
                "was wrong."
            ),
        ),
        Explanation(
            code="BROKEN_CHAIN",
            meaning=(
                "A cancel or replace names the order by an id that was replaced or refused. Or the venue's answer "
                "has another OrigClOrdID(41) than the request had."
            ),
            examples=[logs.BROKEN_CHAIN(named="o2", fate="the venue refused", latest="o1")],
            advice=(
                "Put the last accepted ClOrdID(11) in OrigClOrdID(41). After an OrderCancelReject(9), go back to the "
                "id from before the refused request."
            ),
        ),
        Explanation(
            code="UNANSWERED_REQUEST",
            meaning=(
                "The log has no answer to a request, although the venue sent later messages. It is an error if they "
                "went on for over 5 seconds with no gap, and otherwise a warning, as where the connection ended first."
            ),
            examples=[logs.UNANSWERED(request="OrderCancelRequest", id="o2", wait="6 s")],
            advice=(
                "The venue must answer every request. First check that the log is whole. A client can ask with an "
                "OrderStatusRequest(H)."
            ),
        ),
        Explanation(
            code="REQUEST_REJECTED",
            meaning="The venue refused a request. This is a warning, and repeats the venue's Text(58).",
            examples=[logs.REJECTED(request="NewOrderSingle", id="o1", text="no reason given")],
            advice="Correct the request as that text says. If it starts with a code, look that up.",
        ),
        Explanation(
            code="QUANTITY_MISMATCH",
            meaning=(
                "The quantities of one ExecutionReport(8) do not add up, an order is reported as filled too soon, a "
                "report that is no fill has a fill's quantity, or a bust has another quantity than its fill."
            ),
            examples=[logs.QUANTITY_MISMATCH(filled="5", left="6", quantity="10")],
            advice=(
                "The venue must keep CumQty(14) plus LeavesQty(151) equal to OrderQty(38) while the order is live, "
                "and repeat the fill's LastQty(32) in a bust."
            ),
        ),
        Explanation(
            code="OVERFILL",
            meaning="An order's fills come to more than its OrderQty(38).",
            examples=[logs.OVERFILL(filled="12", quantity="10")],
            advice=(
                "The venue must fill no more than LeavesQty(151). Look for a fill that was sent twice under two "
                "values of ExecID(17)."
            ),
        ),
        Explanation(
            code="CUM_QTY_DECREASED",
            meaning="CumQty(14) is lower than in the order's previous report, and no trade was busted or corrected.",
            examples=[logs.CUM_QTY_DECREASED(earlier="4", filled="0")],
            advice="The venue must carry CumQty(14) on through replaces and cancels.",
        ),
        Explanation(
            code="CUM_QTY_MISMATCH",
            meaning=(
                "CumQty(14) is not the earlier value plus this report's LastQty(32), or not what a bust or "
                "correction leaves."
            ),
            examples=[logs.CUM_QTY_MISMATCH(filled="6", earlier="4", last="1")],
            advice=(
                "The venue must report each fill once. Look for an ExecutionReport(8) that was never sent, or is "
                "missing from the log."
            ),
        ),
        Explanation(
            code="AVG_PX_MISMATCH",
            meaning="AvgPx(6) differs from the average of the order's fills by more than rounding.",
            examples=[logs.AVERAGE_PRICE(reported="13995", actual="13994")],
            advice="The venue must weight each LastPx(31) by its LastQty(32), over all fills that stand.",
        ),
        Explanation(
            code="FILL_BEYOND_LIMIT",
            meaning="A buy was filled above its limit, or a sell below it.",
            examples=[logs.BEYOND_LIMIT(side="buy", limit="14000", price="14001")],
            advice=(
                "The venue must keep LastPx(31) within Price(44). Check that the log has every replace of the order."
            ),
        ),
        Explanation(
            code="ILLEGAL_STATUS",
            meaning=(
                "OrdStatus(39) changed in a way that FIX does not allow, such as from cancelled back to new. Or one "
                "step in an order's life is reported twice, and not as a resend."
            ),
            examples=[logs.ILLEGAL_STATUS(earlier="4 (canceled)", status="0 (new)")],
            advice=(
                "The venue must send an order's reports in the order of events, and must not revive or fill an order "
                "that has ended."
            ),
        ),
        Explanation(
            code="DUPLICATE_EXEC_ID",
            meaning="Two reports of one day have the same ExecID(17), and the second is not marked as a resend.",
            examples=[logs.DUPLICATE_EXEC_ID(id="17")],
            advice=(
                "The venue must give each report a new ExecID(17), and mark a repeat with PossDupFlag(43)=Y or "
                "PossResend(97)=Y."
            ),
        ),
        Explanation(
            code="TERMS_MISMATCH",
            meaning=(
                "A report gives an order another instrument, side, quantity, price or other term than its requests "
                "and restatements did. It is a warning if the value may be the venue's own default or spelling, or if"
                " a gap may hide a restatement."
            ),
            examples=[logs.TERMS_MISMATCH(stated="OrderQty(38) 100", due="10")],
            advice=("The venue must repeat the order's terms, and announce a change of its own with ExecType(150)=D."),
        ),
        Explanation(
            code="REQUEST_CONTRADICTS_ORDER",
            meaning=("A cancel or replace has another side, instrument or OrderID(37) than the order that it names."),
            examples=[logs.CONTRARY_REQUEST(stated="Side(54) 2 (sell)", due="1 (buy)")],
            advice=("Repeat the order's side and instrument. To change either, cancel the order and enter a new one."),
        ),
        Explanation(
            code="STATUS_MISMATCH",
            meaning=(
                "OrdStatus(39) does not go with the report's ExecType(150) or quantities, or an OrderCancelReject(9) "
                "shows a status that the order does not have."
            ),
            examples=[logs.STATUS_AGAINST_QUANTITIES(status="2 (filled)", filled="10", left="10")],
            advice=("The venue must show the status in which the report or the refusal leaves the order."),
        ),
        Explanation(
            code="FILL_INCOMPLETE",
            meaning=("A report of a fill has no quantity above zero, or no price."),
            examples=[logs.EMPTY_FILL(field="LastPx(31)")],
            advice=("The venue must give each fill its LastQty(32) and LastPx(31)."),
        ),
        Explanation(
            code="VALIDITY_IGNORED",
            meaning=(
                "An immediate-or-cancel or fill-or-kill order was still live after more than 5 seconds, or a fill-or-"
                "kill order was filled in part. Or an order was filled after its last day, or below its MinQty(110)."
            ),
            examples=[logs.FILLED_IN_PART(filled="4", quantity="10")],
            advice=("The venue must cancel at once what cannot trade, and report that."),
        ),
        Explanation(
            code="ID_MISMATCH",
            meaning=("A report has an OrderID(37), ClOrdID(11) or OrigClOrdID(41) that is not its order's."),
            examples=[logs.CHANGED_ORDER_ID(id="X2", earlier="X1")],
            advice=(
                "The venue must give each order an OrderID(37) of its own, change it only on a replace, and report "
                "fills under the last accepted ClOrdID(11)."
            ),
        ),
        Explanation(
            code="WRONG_ORDER_ANSWER",
            meaning=(
                "A cancel is answered as if it were a replace or a new order, or a replace as if it were a cancel."
            ),
            examples=[logs.WRONG_ANSWER(request="OrderCancelRequest", id="c1", exec_type="5 (replaced)")],
            advice=("The venue must make ExecType(150) and CxlRejResponseTo(434) fit the request."),
        ),
        Explanation(
            code="UNREQUESTED_REPORT",
            meaning=(
                "In a session that the log has whole, the venue reports on an order that was never sent, or confirms "
                "or refuses a change that was never asked for. It is a warning where the exchange or another session "
                "of the firm may have acted."
            ),
            examples=[logs.UNASKED_CHANGE(what="a replace", id="o2")],
            advice=(
                "Find out who sent the request. The venue must report a change of its own with ExecType(150)=D, and a"
                " cancel of its own under the order's ClOrdID(11)."
            ),
        ),
        Explanation(
            code="UNKNOWN_EXEC_REF",
            meaning="A bust or correction names no fill of this order.",
            examples=[logs.UNKNOWN_EXECUTION(action="bust", id="17")],
            advice=(
                "The venue must put the fill's ExecID(17) in ExecRefID(19), or in `t7` the trade's id in "
                "OrigTradeID(1126)."
            ),
        ),
        Explanation(
            code="BUSTED_TWICE",
            meaning="A bust or correction names a fill that has already been busted.",
            examples=[logs.BUSTED_TWICE(action="bust", id="17")],
            advice="The venue must bust a fill only once. A client should not reverse it a second time.",
        ),
        Explanation(
            code="BUST_LATE",
            meaning=(
                "A fill was busted more than 3 hours after the trade. By then only the exchange can cancel it, of "
                "its own accord, and Text(58) does not say so. This is a warning."
            ),
            examples=[logs.LATE_BUST(id="17", age="14400 s")],
            advice="Nothing, if the exchange did act of its own accord. Otherwise ask the venue for its grounds.",
        ),
        Explanation(
            code="FILLED_OUTSIDE_AUCTION",
            meaning="An order that was restricted to auctions was filled in another phase.",
            examples=[logs.OUTSIDE_AUCTION(which="closing", when="in continuous trading")],
            advice=(
                "The venue must hold the order back until the auction that its TimeInForce(59) or "
                "TradingSessionSubID(625) names."
            ),
        ),
        Explanation(
            code="ANSWER_MISMATCH",
            meaning=(
                "An answer repeats a field or party of its request with another value, or lacks the id that ties it to "
                "the request. Or a TradeCaptureReport(AE) or the report of a leg differs from the ExecutionReport(8) "
                "of the same fill."
            ),
            examples=[
                logs.NOT_ECHOED(
                    answer="QuoteStatusReport", field="BidPx(132)", value="14001", request="Quote q1", due="14000"
                )
            ],
            advice="The venue must repeat the value, or refuse the request.",
        ),
        Explanation(
            code="UNREQUESTED_ANSWER",
            meaning=(
                "An answer names a request that is not in the log, although the client's messages are there from the "
                "first on. It is a warning, as the request may be from an earlier day. An answer that stands before "
                "its own request gets this code too."
            ),
            examples=[logs.UNASKED(answer="OrderMassCancelReport", field="ClOrdID(11)", id="m7")],
            advice="The venue must repeat the id of the request, and answer only the session that sent it.",
        ),
        Explanation(
            code="INSTRUMENT_REDESCRIBED",
            meaning=(
                "The venue gives one SecurityID(48) two symbols, expiries, strikes or types, or leaves out the "
                "SecurityIDSource(22) that it gave before. It is a warning, as an id may have been given to a new "
                "instrument."
            ),
            examples=[logs.REDESCRIBED(id="1001", field="MaturityMonthYear(200)", value="202306", due="202303")],
            advice="Compare both messages with the venue's list of instruments. Either may be the wrong one.",
        ),
        Explanation(
            code="MIFID_ID",
            meaning=(
                "Under `2026-11`, a `t7` order lacks its execution, investment decision or client id, or has one in a "
                "doubtful form. The real exchange validates these, but we only infer how. So this is a warning, and "
                "the venue takes the order."
            ),
            examples=[logs.MIFID_ID(id="execution id (452=12)", request="o1", problem="is missing")],
            advice=(
                "Send each id as a number with PartyIDSource(447)=P, and the first two with PartyRoleQualifier(2376). "
                "Confirm it in the exchange's own simulation."
            ),
        ),
        Explanation(
            code="LEG_MISMATCH",
            meaning="The leg reports of a strategy's fill do not fit the strategy's ratios and sides.",
            examples=[logs.LEG_MISMATCH(quantity="10", due="sell 10", leg="3002", actual="sell 9")],
            advice=(
                "The venue must report each leg with MultiLegReportingType(442)=2, and with a LastQty(32) of the "
                "fill's quantity times the leg's ratio."
            ),
        ),
        Explanation(
            code="LEG_PRICE_MISMATCH",
            meaning=(
                "The prices of the legs do not come to the price of the strategy's fill. For a strip it is a "
                "warning, as the settlement prices in the log may be out of date."
            ),
            examples=[logs.LEG_PRICES(price="-0.25", actual="-0.3")],
            advice=(
                "The venue must choose each leg's LastPx(31) so that their sum, weighted by the signed ratios, is "
                "the strategy's price. A strip's price is the average change from settlement."
            ),
        ),
    ],
)
