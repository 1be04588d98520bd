"""Fields that the text of FIX requires under a condition, which a QuickFIX dictionary cannot express."""

from collections.abc import Iterator
from typing import NamedTuple

from venue.conformance.checks.validation.dictionaries import Dictionary
from venue.conformance.checks.validation.flaws import Flaw
from venue.conformance.findings import Severity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.codes import validation as codes


class Condition(NamedTuple):
    msg_types: tuple[str, ...]
    # Any one of them will do.
    needs: tuple[int, ...]
    # The field and the values that call for it. By default it is always needed.
    when: int = tag.MSG_TYPE
    values: tuple[str, ...] = ()
    # A field and the values that lift the need.
    unless: tuple[int, tuple[str, ...]] | None = None


_NEW = (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG)
_REPLACES = (MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE)
_CHANGES = (*_REPLACES, MsgType.ORDER_CANCEL_REQUEST)
_PRICED = (*_NEW, *_REPLACES, MsgType.NEW_ORDER_CROSS)
_REPORT = (MsgType.EXECUTION_REPORT,)
# ExecTransType(20): cancel, correct, status
_NO_NEW_FILL = (tag.EXEC_TRANS_TYPE, ("1", "2", "3"))
_CONDITIONS = (
    Condition((*_NEW, *_REPLACES), (tag.ORDER_QTY, tag.CASH_ORDER_QTY, tag.ORDER_PERCENT)),
    Condition((*_NEW, MsgType.NEW_ORDER_CROSS), (tag.SYMBOL, tag.SECURITY_ID, tag.NO_LEGS, tag.NO_SECURITY_ALT_ID)),
    Condition(_CHANGES, (tag.ORIG_CL_ORD_ID, tag.ORDER_ID)),
    # Limit and stop limit; stop and stop limit; good till date
    Condition(_PRICED, (tag.PRICE, tag.LEG_PRICE), tag.ORD_TYPE, ("2", "4")),
    Condition(_PRICED, (tag.STOP_PX,), tag.ORD_TYPE, ("3", "4")),
    Condition(_PRICED, (tag.EXPIRE_DATE, tag.EXPIRE_TIME), tag.TIME_IN_FORCE, ("6",)),
    # Fills; busts and corrections
    Condition(_REPORT, (tag.LAST_QTY,), tag.EXEC_TYPE, ("F", "1", "2"), unless=_NO_NEW_FILL),
    Condition(_REPORT, (tag.LAST_PX,), tag.EXEC_TYPE, ("F", "1", "2"), unless=_NO_NEW_FILL),
    Condition(_REPORT, (tag.EXEC_REF_ID,), tag.EXEC_TYPE, ("G", "H")),
    Condition(_REPORT, (tag.EXEC_REF_ID,), tag.EXEC_TRANS_TYPE, ("1", "2")),
)


def conditions_at_risk(dictionary: Dictionary, msg_type: str, tags: tuple[int, ...]) -> Iterator[Condition]:
    """Those that a message with these tags does not meet, if its values call for them."""
    block = dictionary.message(msg_type)
    for condition in _CONDITIONS:
        if msg_type in condition.msg_types and condition.when in tags and set(tags).isdisjoint(condition.needs):
            needs = tuple(filter(block.has, condition.needs))
            # What is required outright has been reported already.
            if needs and set(needs).isdisjoint(block.required):
                yield condition._replace(needs=needs, values=condition.values or (msg_type,))


def unsourced_id(dictionary: Dictionary, tags: tuple[int, ...]) -> tuple[Flaw, ...]:
    """From FIX 4.3 on, a SecurityID(48) needs its source.

    Venues take requests without it, and their refusals repeat those. So only reports are held to this, by a warning.
    """
    source = dictionary.label(tag.SECURITY_ID_SOURCE)
    is_asked_for = dictionary.version not in ("FIX.4.0", "FIX.4.1", "FIX.4.2")
    is_report = (
        (tag.EXEC_ID in tags or tag.TRADE_ID in tags) and tag.ORDER_ID in tags and tag.ORD_REJ_REASON not in tags
    )
    if not (is_asked_for and is_report) or tag.SECURITY_ID not in tags or tag.SECURITY_ID_SOURCE in tags:
        return ()
    return (Flaw(Severity.WARNING, codes.REQUIRED(needer=dictionary.label(tag.SECURITY_ID), field=source), source),)


def condition_flaw(dictionary: Dictionary, condition: Condition, message: FixMessage) -> Flaw | None:
    value = message[condition.when]
    if value not in condition.values or (condition.unless and message.get(condition.unless[0]) in condition.unless[1]):
        return None
    needer = dictionary.message_label(message[tag.MSG_TYPE])
    if condition.when != tag.MSG_TYPE:
        needer += f" with {dictionary.label(condition.when)}={value}"
    labels = [dictionary.label(number) for number in condition.needs]
    return Flaw(Severity.ERROR, codes.REQUIRED(needer=needer, field=" or ".join(labels)), labels[0])
