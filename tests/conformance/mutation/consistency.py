"""Whether a change makes a log inconsistent, by FIX's rules. Nothing here knows what `venue check` looks at."""

from collections import defaultdict
from enum import StrEnum

from tests.conformance.mutation.changes import Kind, definitions_of
from tests.conformance.mutation.sessions import VENUE
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType


class Exemption(StrEnum):
    FREE_TEXT = "free text"
    OWN = "a time, id or attribute of one event, which no other message has to share"
    UNREPEATED = "a value that nothing else in the log repeats or implies"
    OPTIONAL = "an optional field left out"
    UNNOTICED = "a message dropped or doubled that no other depends on"
    INDEPENDENT = "two independent messages swapped"


def _tags(names):
    return frozenset(getattr(tag, name) for name in names.split())


_HEADER = _tags("BEGIN_STRING MSG_TYPE SENDER_COMP_ID TARGET_COMP_ID MSG_SEQ_NUM")
_FREE_TEXT = _tags("TEXT HEADLINE SECURITY_DESC")
_OF_ONE_EVENT = _tags(
    "TRANSACT_TIME U_TRANSACT_TIME SECONDARY_EXEC_ID LAST_LIQUIDITY_IND EXEC_RESTATEMENT_REASON ORD_REJ_REASON"
)
# Of a fill: a report of the same trade repeats them, and the order's next report does not.
_OF_ONE_FILL = _tags("LAST_PX LAST_QTY TRD_MATCH_ID MATCH_TYPE EXEC_REF_ID ORIG_CL_ORD_ID")
# They follow from each other, and from the order's earlier reports.
_ORDER_STATE = _tags("EXEC_TYPE EXEC_TRANS_TYPE ORD_STATUS ORDER_QTY CUM_QTY LEAVES_QTY AVG_PX")
# No replace changes them.
_ORDER_IDENTITY = _tags("ORDER_ID SYMBOL SECURITY_ID SECURITY_ID_SOURCE SIDE")
_DESCRIPTION = _tags("SYMBOL MATURITY_MONTH_YEAR MATURITY_DAY PUT_OR_CALL STRIKE_PRICE SECURITY_TYPE PRODUCT_COMPLEX")
_REQUEST_IDS = _tags(
    "CL_ORD_ID QUOTE_ID QUOTE_REQ_ID QUOTE_RESP_ID CROSS_ID CROSS_REQUEST_ID TRADE_REPORT_ID TRADE_REQUEST_ID ALLOC_ID "
    "POS_REQ_ID SECURITY_REQ_ID SECURITY_STATUS_REQ_ID TRAD_SES_REQ_ID MD_REQ_ID USER_REQUEST_ID"
)
_REFERENCES = _tags("REF_SEQ_NUM REF_MSG_TYPE BUSINESS_REJECT_REF_ID BUSINESS_ACK_REF_ID EXEC_REF_ID")
_ORDERS = ("D", "AB", "G", "AC")
_CHANGES = ("F", "G", "AC")
# ExecType(150): fills, and answers to a cancel or replace.
_FILLS = ("1", "2", "F")
_REPLACED = ("5", "6", "E")


class Consistency:
    """One sound session, and which of its messages are about the same thing."""

    def __init__(self, session):
        self._fields = session.messages
        self._messages = [FixMessage.of(fields) for fields in session.messages]
        self._definitions = definitions_of(session)
        # By index: the client's requests that a message names, and the other way round.
        self._requests, self._answers = defaultdict(list), defaultdict(list)
        self._earlier_report, self._later_report, self._same_trade = {}, {}, defaultdict(list)
        self._link_requests()
        self._link_reports()

    def _link_requests(self):
        by_id, by_number = {}, {}
        for index, message in enumerate(self._messages):
            kind = message[tag.MSG_TYPE]
            if message[tag.SENDER_COMP_ID] != VENUE:
                by_number[message[tag.MSG_SEQ_NUM]] = index
                for number, value in message.pairs:
                    if number in _REQUEST_IDS and kind != MsgType.ORDER_STATUS_REQUEST:
                        by_id.setdefault((number, value), index)
                continue
            named = {by_id.get(pair) for pair in message.pairs} | {by_number.get(message.get(tag.REF_SEQ_NUM))}
            if kind == MsgType.EXECUTION_REPORT:
                # A quote's reports have its id as their ClOrdID, and a status answer follows its question.
                named.add(by_id.get((tag.QUOTE_ID, message.get(tag.CL_ORD_ID))))
                named.add(index - 1 if self._messages[index - 1][tag.MSG_TYPE] == "H" else None)
            for request in named - {None}:
                self._requests[index].append(request)
                self._answers[request].append(index)

    def _link_reports(self):
        last_report, fills = {}, {}
        for index, message in enumerate(self._messages):
            if message[tag.SENDER_COMP_ID] != VENUE:
                continue
            kind, order = message[tag.MSG_TYPE], message.get(tag.ORDER_ID, "NONE")
            trade = order, message.get(tag.SECURITY_ID), message.get(tag.TRD_MATCH_ID), message.get(tag.LAST_QTY)
            if kind == MsgType.TRADE_CAPTURE_REPORT:
                if (fill := fills.get(message.get(tag.EXEC_ID, trade))) is not None:
                    self._same_trade[index].append(fill)
                    self._same_trade[fill].append(index)
            elif kind == MsgType.EXECUTION_REPORT and order != "NONE":
                if message[tag.EXEC_TYPE] in _FILLS:
                    fills[trade] = fills[message[tag.EXEC_ID]] = index
                if order in last_report:
                    self._earlier_report[index] = last_report[order]
                if message.get(tag.MULTI_LEG_REPORTING_TYPE) != "2":
                    self._later_report[last_report.get(order)] = last_report[order] = index

    def exemption(self, change):
        """None if the change makes the log inconsistent."""
        if change.place is None:
            return self._of_move(change)
        number, value = self._fields[change.index][change.place]
        if change.kind is Kind.MALFORMED:
            return None
        if change.kind is Kind.LEFT_OUT:
            return None if self._is_required(change.index, number, value) else Exemption.OPTIONAL
        if number in _FREE_TEXT:
            return Exemption.FREE_TEXT
        if number in _OF_ONE_EVENT:
            return Exemption.OWN
        if self._is_implied(change.index, number) or self._is_repeated(change.index, number, value):
            return None
        return Exemption.UNREPEATED

    def _is_required(self, index, number, value):
        message = self._messages[index]
        kind, exec_type = message[tag.MSG_TYPE], message.get(tag.EXEC_TYPE)
        is_report, is_order = kind == MsgType.EXECUTION_REPORT, kind in _ORDERS
        conditions = {
            tag.SENDING_TIME: True,
            # FIX 4.2 does not ask for it.
            tag.SECURITY_ID_SOURCE: tag.SECURITY_ID in message and message[tag.BEGIN_STRING] != "FIX.4.2",
            tag.ORDER_QTY: is_order,
            tag.PRICE: is_order and message.get(tag.ORD_TYPE) in ("2", "4"),
            tag.STOP_PX: is_order and message.get(tag.ORD_TYPE) in ("3", "4"),
            tag.EXPIRE_DATE: is_order,
            # Without it the order is for the day.
            tag.TIME_IN_FORCE: kind in ("D", "AB") and value != "0" and self._is_repeated(index, number, value),
            tag.CL_ORD_ID: is_report and any(self._answers[one][0] == index for one in self._requests[index]),
            tag.ORIG_CL_ORD_ID: is_report or kind in _CHANGES,
            tag.LAST_QTY: is_report and exec_type in _FILLS,
            tag.LAST_PX: is_report and exec_type in _FILLS,
            tag.EXEC_REF_ID: True,
        }
        name = self._definitions.fields[number].name
        required = set(self._required(self._definitions.messages.get(kind, ())))
        return number in _HEADER or conditions.get(number) or name in required

    def _required(self, layout, *, is_required=True):
        """Also the counter of each group, and the field that opens its entries."""
        for member in layout:
            if member.is_component:
                inner = self._definitions.components[member.name]
                yield from self._required(inner, is_required=is_required and member.required)
            elif member.entry:
                first = member.entry[0]
                yield member.name
                yield (self._definitions.components[first.name][0] if first.is_component else first).name
                yield from self._required(member.entry)
            elif member.required and is_required:
                yield member.name

    def _is_implied(self, index, number):
        message = self._messages[index]
        if number in _HEADER or number in _REFERENCES or self._definitions.fields[number].name.startswith("No"):
            return True
        if number == tag.SENDING_TIME:
            # It is moved back by a minute, and so perhaps to before the sender's last message.
            earlier = [one for one in self._messages[:index] if _same(one, message, tag.SENDER_COMP_ID)]
            return bool(earlier) and earlier[-1][number][:14] == message[number][:14]
        if message[tag.MSG_TYPE] in _CHANGES and number in (tag.ORIG_CL_ORD_ID, *_ORDER_IDENTITY):
            return True
        if number in _DESCRIPTION and message[tag.SENDER_COMP_ID] == VENUE and tag.SECURITY_ID in message:
            others = (one for one in self._messages if one is not message and one[tag.SENDER_COMP_ID] == VENUE)
            if any(_same(one, message, tag.SECURITY_ID) and _same(one, message, number) for one in others):
                return True
        if message[tag.MSG_TYPE] != MsgType.EXECUTION_REPORT:
            return False
        if number == tag.EXEC_ID:
            # It gets the value of another, which only a status answer may share.
            return message[number] != "0"
        is_fill = message[tag.EXEC_TYPE] in _FILLS
        by_sums = number == tag.LAST_QTY or (number == tag.LAST_PX and tag.AVG_PX in message)
        return number in _ORDER_STATE or (is_fill and by_sums)

    def _is_repeated(self, index, number, value):
        """By a request and what names it, by reports of one trade, or by an order's neighbouring reports."""
        others = [*self._requests[index], *self._answers[index], *self._same_trade[index]]
        if number not in _OF_ONE_FILL:
            for earlier, later in ((self._earlier_report.get(index), index), (index, self._later_report.get(index))):
                if None not in (earlier, later) and (
                    number in _ORDER_IDENTITY or self._messages[later][tag.EXEC_TYPE] not in _REPLACED
                ):
                    others.append(later if earlier == index else earlier)
        if number in _REQUEST_IDS and self._answers[index] and self._is_own_id(index, value):
            return True
        return any((number, value) in self._fields[other] for other in others)

    def _is_own_id(self, index, value):
        answers = (self._messages[one] for one in self._answers[index])
        return any(value in (one.get(tag.BUSINESS_REJECT_REF_ID), one.get(tag.BUSINESS_ACK_REF_ID)) for one in answers)

    def _of_move(self, change):
        index = change.index
        message = self._messages[index]
        if change.kind is Kind.SWAPPED:
            is_one_sender = _same(message, self._messages[index + 1], tag.SENDER_COMP_ID)
            in_order = index + 1 in (*self._answers[index][:1], self._later_report.get(index))
            return None if in_order or (is_one_sender and not change.renumbered) else Exemption.INDEPENDENT
        if not change.renumbered:
            is_last = not any(_same(one, message, tag.SENDER_COMP_ID) for one in self._messages[index + 1 :])
            return Exemption.UNNOTICED if change.kind is Kind.DROPPED and is_last else None
        is_answered = bool(self._answers[index])
        if change.kind is Kind.DOUBLED:
            # An id is used twice.
            is_used = message.get(tag.EXEC_ID, "0") != "0" if message[tag.MSG_TYPE] == "8" else False
            return None if is_used or message[tag.MSG_TYPE] in (*_ORDERS, *_CHANGES) else Exemption.UNNOTICED
        is_only_answer = any(self._answers[request] == [index] for request in self._requests[index])
        is_counted = message.get(tag.EXEC_TYPE) in _FILLS and index in self._later_report
        return None if is_answered or is_only_answer or is_counted else Exemption.UNNOTICED


def _same(one, other, number):
    return one.get(number) == other.get(number)
