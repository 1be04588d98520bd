"""What the rejects that any request can get mean."""

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.model import Area, Explanation

AREA = Area(
    title="Sessions and messages",
    page="fix.md",
    introduction="Rejects that a request of any kind can get. The text is in Text(58) of the answer.",
    explanations=[
        Explanation(
            code="INJECTED_REJECT",
            meaning=(
                "A test injected the fault `reject` into this session. The request itself was not judged, and "
                "changed nothing."
            ),
            examples=[catalogue.INJECTED_REJECT()],
            advice=(
                "Handle it as any other reject, and send the request again with a new id. The fault `clear` on `POST "
                "/api/sessions/{CompID}/faults` ends it."
            ),
        ),
        Explanation(
            code="INVALID_TEXT",
            meaning="An id or other text is empty, too long, or has a character that is not printable ASCII.",
            examples=[catalogue.BAD_TEXT(field="ClOrdID(11)", value="24 characters long", limit=20)],
            advice=(
                "Shorten or clean the field that the text names. An id may have 128 characters. In the `t7` dialect "
                "ClOrdID(11) may have 20, and free text 12."
            ),
        ),
        Explanation(
            code="WRONG_GROUP_COUNT",
            meaning=(
                "The count of a repeating group within another group is not the number of its entries. It comes in a "
                "Reject(3), as does the same mistake in an outer group."
            ),
            examples=[catalogue.WRONG_COUNT(group="NoPartyIDs(453)", stated="'2'", count=1)],
            advice="Set the count to the number of entries, and start each entry with the group's first field.",
        ),
        Explanation(
            code="NOT_AUTHORISED",
            meaning=(
                "The session may not send this request. A drop copy session only listens and queries, and a "
                "provider's session only enters off-book trades. In the `t7` dialect the user is not logged on, or "
                "the user's logon has the wrong id or password."
            ),
            examples=[
                catalogue.NOT_ALLOWED(cannot="is a drop copy and may not trade; use a trading session"),
                catalogue.USER_NOT_IN(user="1001"),
            ],
            advice=(
                "Use a trading session. In `t7`, first send a UserRequest(BE) with a Username(553) and Password(554) "
                "from the session's `users`, then name that user with PartyRole(452)=36 on each request."
            ),
        ),
        Explanation(
            code="USER_LOGGED_ON",
            meaning="A `t7` session sent a UserRequest(BE) to log on a user who is already logged on there.",
            examples=[catalogue.USER_ALREADY_IN(user="1001")],
            advice="Nothing: the user stays logged on. Send one logon for each user on a connection.",
        ),
        Explanation(
            code="DUPLICATE_ORDER_ID",
            meaning=(
                "The session has used this id today, or it belongs to something that is still open. That covers "
                "ClOrdID(11), and the ids of Improves, crosses, subscriptions, off-book entries, EnLight, block "
                "auctions and position requests. In `t7` a ClOrdID(11) is a duplicate only while a live order has it. "
                "`venue check` finds a reused ClOrdID(11) in a log too."
            ),
            examples=[catalogue.DUPLICATE_ID(id="o1", when="for the live order 1")],
            advice=(
                "Give every request a new id, also an OrderCancelRequest(F) and an OrderCancelReplaceRequest(G). "
                "Keep your counter across restarts."
            ),
        ),
        Explanation(
            code="MISSING_FIELD",
            meaning=(
                "The request lacks a field or group entry that the FIX dictionary leaves optional, but that this "
                "kind of request needs."
            ),
            examples=[catalogue.MISSING(needer="a limit order", field="Price(44)")],
            advice="Add the field that the text names.",
        ),
        Explanation(
            code="UNKNOWN_SUBSCRIPTION",
            meaning=(
                "A request with SubscriptionRequestType(263)=2 names no running subscription of this session. "
                "Subscriptions end with the connection, and at a reset of the venue."
            ),
            examples=[catalogue.NO_SUBSCRIPTION(id="md1")],
            advice=(
                "Unsubscribe with the id that you subscribed with, such as its MDReqID(262). After a new Logon(A), "
                "subscribe again."
            ),
        ),
        Explanation(
            code="LIMIT_REACHED",
            meaning=(
                "The request would pass one of the venue's own fixed limits, on what may be open at one time or on "
                "the entries of a repeating group. These are not limits of Eurex."
            ),
            examples=[
                catalogue.LIMIT(limit=100, what="open EnLight negotiations"),
                catalogue.TOO_MANY_ENTRIES(group="the mass quote", count=1200, limit=1000),
            ],
            advice=(
                "End some of what the text counts, or wait until it lapses. Split a message with too many entries "
                "into several."
            ),
        ),
        Explanation(
            code="THROTTLED",
            meaning=(
                "The session sent more application messages than its `throttle` allows. This one got a "
                "BusinessMessageReject(j) and changed nothing."
            ),
            examples=[catalogue.THROTTLED(messages=150, window_ms=1000)],
            advice=(
                "Slow down and send it again: too many such rejects in a row end the connection. A `t7` session can "
                "have its messages queued, with ThrottleInst(1685)=1 or 2 in the Logon(A)."
            ),
        ),
        Explanation(
            code="UNSUPPORTED_MESSAGE",
            meaning=(
                "The session's dialect takes no message of this MsgType(35). The text lists the types that it takes."
            ),
            examples=[
                catalogue.UNSUPPORTED_MESSAGE(
                    what=(
                        "the venue does not take OrderCancelReject(9); it takes D, G, F, H, AB, AC, c, S, i, Z, R, "
                        "s, q, V, x, e, g, AN, AL, J, P, AE, AD, AJ"
                    )
                )
            ],
            advice="Send one of those types, or use a session of a dialect that has the message.",
        ),
        Explanation(
            code="INTERNAL_ERROR",
            meaning="The venue met a bug of its own while it handled the message.",
            examples=[catalogue.INTERNAL_ERROR()],
            advice=(
                "Ask for the order's state with an OrderStatusRequest(H) before you send it again. Report the "
                "message, with the traceback that `venue serve` printed."
            ),
        ),
    ],
)
