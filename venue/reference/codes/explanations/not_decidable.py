"""What the cases that `venue check` cannot decide mean."""

from venue.reference.codes import logs
from venue.reference.codes.explanations.model import Area, Explanation, Wording

AREA = Area(
    title="What a log cannot show",
    page="check.md",
    introduction="`venue check` lists these as not decidable. They are neither passes nor errors.",
    wording=Wording.REPORT,
    explanations=[
        Explanation(
            code="LEGS_UNKNOWN",
            meaning=(
                "The log lacks something that is needed to check the legs of a strategy's fill: its definition, some "
                "leg reports, or settlement prices."
            ),
            examples=[
                logs.LEGS_UNKNOWN(why="a strip is priced against settlement prices, which the log does not show")
            ],
            advice=(
                "Check a log that has what the text names, such as the SecurityDefinition(d), or list the strategy "
                "in the settings given with `--config`."
            ),
        ),
        Explanation(
            code="ONE_DIRECTION",
            meaning="The log has the messages of only one side of the session.",
            examples=[logs.ONE_DIRECTION(sender="OMS", what="answers, fills and crosses")],
            advice="Give the files of both directions: `venue check in.log out.log`.",
        ),
        Explanation(
            code="FILE_NOT_READ",
            meaning=(
                "A file in a folder or an archive was passed over. It is a warning if the file could not be opened or "
                "unpacked, as it may hold messages."
            ),
            examples=[logs.FILE_NOT_READ(file="logs/monday.7z", why="7z files are not read; unpack it first")],
            advice="If the file belongs to the log, unpack or repair it, and run the command again.",
        ),
        Explanation(
            code="CAPTURE_INCOMPLETE",
            meaning=(
                "A packet capture lost or cut packets, begins or ends in the middle, or holds what cannot be read. "
                "Neither party is at fault. It is a warning if bytes of a FIX connection are missing."
            ),
            examples=[logs.CAPTURE_INCOMPLETE(why="the file ends in the middle of a packet")],
            advice="Capture whole packets (`tcpdump -s 0`) with a larger buffer, from before the Logon.",
        ),
        Explanation(
            code="SEPARATORS_LOST",
            meaning=(
                "Nothing stands between the fields, as after a paste that dropped SOH. `11=a11=X` may be read in two "
                "ways; the likelier was taken."
            ),
            examples=[logs.SEPARATORS_LOST()],
            advice="Compare the message shown with each finding against the original, or check the file itself.",
        ),
        Explanation(
            code="VALUES_MASKED",
            meaning="The logger replaced values with stars. They are neither validated nor compared.",
            examples=[logs.VALUES_MASKED(fields="Account(1)")],
            advice="Nothing, or check the log as it was before masking.",
        ),
        Explanation(
            code="LOG_BEGINS",
            meaning="The file starts with the end of a message, as after `tail -c`, or in the life of an order or a logon.",
            examples=[
                logs.LOG_BEGINS(),
                logs.OLDER_THAN_PART(what=logs.NEVER_SENT(id="o1").sentence),
                logs.LOGON_BEFORE_PART(what=logs.LOGON_MISSING(sender="OMS", peer="XEUR").sentence),
            ],
            advice="Nothing, or join the file to the one before it with `cat`.",
        ),
        Explanation(
            code="LOG_FILTERED",
            meaning="Numbers are missing from a session in the way that a filter leaves them out.",
            examples=[logs.LOG_FILTERED(sender="OMS", count=12, left_out="the Heartbeats")],
            advice="Check the log as it was written, to have its numbers and every answer judged.",
        ),
        Explanation(
            code="NEWEST_FIRST",
            meaning="Times and numbers fall from line to line, so the order of the log is inferred.",
            examples=[logs.NEWEST_FIRST(file="export.csv")],
            advice="Nothing. Findings name the lines of the file as it is.",
        ),
        Explanation(
            code="TWO_CLOCKS",
            meaning="By SendingTime(52), answers come before their requests, or all come late by the same time.",
            examples=[logs.TWO_CLOCKS(sender="XEUR", amount="0.190 s", way="behind", peer="OMS")],
            advice="Set both clocks from a time server, and write SendingTime(52) in UTC.",
        ),
        Explanation(
            code="LOG_ENDS",
            meaning="The log ends while a request still waits for its answer, or a trade request for its order.",
            examples=[logs.LOG_ENDS(what="the answer to NewOrderSingle o1")],
            advice="Nothing, or check a log that runs on for longer.",
        ),
        Explanation(
            code="MARKING_UNKNOWN",
            meaning=(
                "Orders do not say whose business they are, or whether they open or close a position. The venue may "
                "have had defaults for the session."
            ),
            examples=[logs.NO_MARKING()],
            advice=(
                "Send OrderCapacity(528) and PositionEffect(77), or their equivalents in your dialect, on every order."
            ),
        ),
        Explanation(
            code="PRODUCT_UNKNOWN",
            meaning=(
                "The settings do not list this Symbol(55) or strategy, so its tick or its order types cannot be judged."
            ),
            examples=[logs.NO_PRODUCT(symbol="FGBM")],
            advice="List it in a settings file, and give that with `--config`.",
        ),
        Explanation(
            code="CROSS_UNKNOWN",
            meaning=(
                "Two orders of the log traded with each other, and it does not show whether that broke the cross "
                "rule. They may belong to different firms, the trade request may be outside the log, the timestamps "
                "may be too coarse, or an auction may have matched them."
            ),
            examples=[
                logs.CROSS_UNKNOWN(
                    why="CLIENT1 and CLIENT2 traded with each other; if they are one firm, say so with --firm"
                )
            ],
            advice=(
                "Name each firm's sessions with `--firm NAME=COMPID,...`. Check the logs of all those sessions "
                "together, from their Logon(A) on."
            ),
        ),
        Explanation(
            code="PHASE_UNKNOWN",
            meaning=(
                "An order that was restricted to auctions was filled, and nothing in the log shows whether an "
                "auction was running."
            ),
            examples=[logs.AUCTION_UNKNOWN(which="closing")],
            advice="Nothing, or record a log with the phases in it, by subscribing with a SecurityStatusRequest(e).",
        ),
        Explanation(
            code="BOOK_UNKNOWN",
            meaning="An Improve must better the best price in the book, and the log does not show other firms' orders.",
            examples=[logs.IMPROVE_UNKNOWN(price="50")],
            advice="Nothing. The venue's answer to the Improve shows what it decided.",
        ),
    ],
)
