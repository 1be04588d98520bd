"""What `venue check` finds when it holds a message against a dictionary."""

from venue.reference.codes.reasons import Reason

# fmt: off
UNKNOWN_TYPE = Reason("UNKNOWN_MESSAGE_TYPE", None, "MsgType(35) is {type}, which {where} does not have")
UNKNOWN_VERSION = Reason("UNKNOWN_VALUE", None, "BeginString(8) is {version}, which is no version of FIX")
REQUIRED = Reason("REQUIRED_FIELD_MISSING", None, "{needer} needs {field}")
EMPTY = Reason("EMPTY_VALUE", None, "{field} has no value; give it one, or leave it out")
BAD_FORMAT = Reason("BAD_FORMAT", None, "{field} is {value}, but must be {format}")
NO_FIELD = Reason("BAD_FORMAT", None, "{text} stands between two separators, and is no tag=value")
UNKNOWN_VALUE = Reason("UNKNOWN_VALUE", None, "{field} is {value}, which {where} does not have{instead}")
FOREIGN_FIELD = Reason("FIELD_NOT_DEFINED", None, "{field} is no field of {where}")
REPEATED_FIELD = Reason("FIELD_REPEATED", None, "{field} stands more than once, outside any repeating group")
OUT_OF_ORDER = Reason("FIELD_OUT_OF_ORDER", None, "{field} must stand {where}")
GROUP_COUNT = Reason("BAD_GROUP", None, "{group} is {stated}, but the entries that follow number {count}")
GROUP_START = Reason("BAD_GROUP", None, "each entry of {group} must start with {first}, but one starts with {field}")
GROUP_ORDER = Reason("BAD_GROUP", None, "in an entry of {group}, {field} must stand before {other}")
OUTSIDE_GROUP = Reason("BAD_GROUP", None, "{field} stands outside its group, {group}")

# What a log cannot show.
NOT_VALIDATED = Reason("NOT_VALIDATED", None, "{where} has no layout for MsgType(35) {type}, so only header and trailer were validated; give --dictionary")
OTHER_VENUE = Reason("VENUE_UNKNOWN", None, "{sign}, so this seems to be another venue's session, and Eurex's rules were left out; --protocol-only says so outright, and --rulebook applies them")
ANY_VENUE = Reason("VENUE_UNKNOWN", None, "nothing shows that this session trades at Eurex, so breaches of its rules are warnings; --rulebook makes them errors, and --protocol-only leaves them out")
# fmt: on
