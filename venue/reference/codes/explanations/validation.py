"""What the findings about a message's form mean."""

from venue.reference.codes import validation
from venue.reference.codes.explanations.model import Area, Explanation, Wording

AREA = Area(
    title="The form of a logged message",
    page="validation.md",
    introduction="What `venue check` finds when it holds a message against a dictionary. The sender is to blame.",
    wording=Wording.REPORT,
    explanations=[
        Explanation(
            code="UNKNOWN_MESSAGE_TYPE",
            meaning="The dictionary lacks the MsgType(35). It is a warning if another version of FIX has it.",
            examples=[validation.UNKNOWN_TYPE(type="'ZZ'", where="FIX.4.4")],
            advice="Send a type of the session's version. Start a type of your own with U.",
        ),
        Explanation(
            code="REQUIRED_FIELD_MISSING",
            meaning="A field is absent that the message always needs, or that another field's value calls for.",
            examples=[validation.REQUIRED(needer="NewOrderSingle(D) with OrdType(40)=2", field="Price(44)")],
            advice="Add the field. If both sides have agreed to do without it, give their dictionary with `--dictionary`.",
        ),
        Explanation(
            code="EMPTY_VALUE",
            meaning="A tag has nothing after its equals sign.",
            examples=[validation.EMPTY(field="OrigClOrdID(41)")],
            advice="Leave out a field that has no value.",
        ),
        Explanation(
            code="BAD_FORMAT",
            meaning="A value is not of its field's type, or a piece of the message is no field at all.",
            examples=[
                validation.BAD_FORMAT(
                    field="Price(44)", value="'14000,5'", format="digits, with a point before any decimals"
                ),
                validation.NO_FIELD(text="'see above'"),
            ],
            advice="Write numbers and times as FIX does, whatever the locale. Keep the separator out of texts.",
        ),
        Explanation(
            code="UNKNOWN_VALUE",
            meaning="A value is not in its field's list. It is a warning where the two sides may have agreed on it.",
            examples=[validation.UNKNOWN_VALUE(field="ExecType(150)", value="'2'", where="FIX.4.4", instead="")],
            advice="Send a value of the session's version, or give the agreed dictionary with `--dictionary`.",
        ),
        Explanation(
            code="FIELD_NOT_DEFINED",
            meaning="The version or the message type lacks a tag below 5000. With `--dictionary` it is an error.",
            examples=[validation.FOREIGN_FIELD(field="tag 20", where="FIX.4.4")],
            advice="Leave the field out, or give the agreed dictionary with `--dictionary`.",
        ),
        Explanation(
            code="FIELD_REPEATED",
            meaning="A tag stands twice, and not as part of a repeating group.",
            examples=[validation.REPEATED_FIELD(field="Price(44)")],
            advice="Send it once. Engines differ in which of the two values they take.",
        ),
        Explanation(
            code="FIELD_OUT_OF_ORDER",
            meaning="MsgType(35) is not the third field, or header, body and trailer are mixed.",
            examples=[validation.OUT_OF_ORDER(field="SenderSubID(50)", where="in the header, before ClOrdID(11)")],
            advice="Set the field on the header or the trailer of your engine's message, not on its body.",
        ),
        Explanation(
            code="BAD_GROUP",
            meaning="A repeating group has a wrong count, or its fields are out of order or apart from it.",
            examples=[validation.GROUP_COUNT(group="NoPartyIDs(453)", stated="'2'", count=1)],
            advice="Send the count, and then each entry with its fields in the order of the dictionary.",
        ),
        Explanation(
            code="NOT_VALIDATED",
            meaning="Not decidable: the dictionary has no layout for a user-defined message type.",
            examples=[validation.NOT_VALIDATED(where="FIX.4.4", type="'U7'")],
            advice="Give a dictionary that has the type, with `--dictionary`.",
        ),
        Explanation(
            code="VENUE_UNKNOWN",
            meaning="Not decidable: a session would break Eurex's rules, but may be with another venue.",
            examples=[validation.OTHER_VENUE(sign="SecurityType(167) is CS"), validation.ANY_VENUE()],
            advice="Give `--protocol-only` for another venue's log, and `--rulebook` or `--config` for Eurex's.",
        ),
    ],
)
