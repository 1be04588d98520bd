"""A client's requests in standard FIX 4.2 or 4.4. Each is wire text from MsgType(35) on."""

from dataclasses import replace

from venue.certification.upstream.file import Tags, UpstreamFile
from venue.client.actions import Action
from venue.client.composers import fields
from venue.client.composers.fields import Fields
from venue.fix import tags as tag
from venue.fix.codec import SOH, join, parse
from venue.fix.dialects.common.reports import group
from venue.fix.values import MsgType

# TimeInForce(59): at the opening, and at the close, which FIX 4.2 lacks.
AUCTION_VALIDITY = {"opening": 2, "closing": 7}
# HandlInst(21)
_AUTOMATED = 1
# MassCancelRequestType(530)
_ONE_INSTRUMENT = 1
_ONE_PRODUCT = 3
_ALL_ORDERS = 7
# CrossType(549): what is not crossed stays in the book. CrossPrioritization(550): neither side.
_CROSS_MEETS_BOOK = 4
_NO_PRIORITY = 0
_HEADER = frozenset(
    {tag.SENDER_SUB_ID, tag.SENDER_LOCATION_ID, tag.TARGET_SUB_ID, tag.TARGET_LOCATION_ID, tag.ON_BEHALF_OF_COMP_ID,
     tag.ON_BEHALF_OF_SUB_ID, tag.ON_BEHALF_OF_LOCATION_ID, tag.DELIVER_TO_COMP_ID, tag.DELIVER_TO_SUB_ID,
     tag.DELIVER_TO_LOCATION_ID}
)  # fmt: skip
# Whose order it is: Account, ExecBroker, ClientID and NoPartyIDs. FIX has these in a cancel and a status request too.
_OWNER = frozenset({tag.ACCOUNT, 76, tag.CLIENT_ID, tag.NO_PARTY_IDS})
# And in a side of a cross: those, AccountType, OrderCapacity and CustOrderCapacity.
_OF_A_SIDE = _OWNER | {581, tag.ORDER_CAPACITY, 582}


def new_order(order: Action, cl_ord_id: str, instrument: Tags) -> str:
    return join([(tag.MSG_TYPE, MsgType.NEW_ORDER_SINGLE), (tag.CL_ORD_ID, cl_ord_id), *_order(order, instrument)])


def replace_order(order: Action, cl_ord_id: str, orig_cl_ord_id: str, instrument: Tags) -> str:
    head = _change(MsgType.ORDER_CANCEL_REPLACE_REQUEST, cl_ord_id, orig_cl_ord_id)
    return join([*head, *_order(order, instrument)])


def cancel_order(order: Action, cl_ord_id: str, orig_cl_ord_id: str, instrument: Tags) -> str:
    head = _change(MsgType.ORDER_CANCEL_REQUEST, cl_ord_id, orig_cl_ord_id)
    return join(
        [*head, *instrument.items(), fields.side(order), (tag.ORDER_QTY, order.quantity), fields.transact_time()]
    )


def status_request(order: Action, cl_ord_id: str, instrument: Tags) -> str:
    head: Fields = [(tag.MSG_TYPE, MsgType.ORDER_STATUS_REQUEST), (tag.CL_ORD_ID, cl_ord_id)]
    return join([*head, *instrument.items(), fields.side(order)])


def mass_cancel(action: Action, cl_ord_id: str, instrument: Tags) -> str:
    scope = _ONE_INSTRUMENT if action.instrument else _ONE_PRODUCT if action.symbol else _ALL_ORDERS
    head: Fields = [(tag.MSG_TYPE, MsgType.ORDER_MASS_CANCEL_REQUEST), (tag.CL_ORD_ID, cl_ord_id)]
    return join(
        [*head, (tag.MASS_CANCEL_REQUEST_TYPE, scope), *instrument.items(), fields.side(action), fields.transact_time()]
    )


def new_cross(cross: Action, cross_id: str, side_ids: dict[str, str], instrument: Tags, file: UpstreamFile) -> str:
    """`side_ids` has the ClOrdID(11) for `buy` and for `sell`."""
    owner = [(number, value) for number, value in file.tags.items() if number in _OF_A_SIDE]
    sides = [
        join([fields.side(replace(cross, side=side)), (tag.CL_ORD_ID, cl_ord_id)])
        + _spelled_out(sorted(owner, key=lambda field: field[0] != tag.NO_PARTY_IDS))
        + join([(tag.ORDER_QTY, cross.quantity), fields.position_effect(cross)])
        for side, cl_ord_id in side_ids.items()
    ]
    head: Fields = [
        (tag.MSG_TYPE, MsgType.NEW_ORDER_CROSS),
        (tag.CROSS_ID, cross_id),
        (tag.CROSS_TYPE, _CROSS_MEETS_BOOK),
        (tag.CROSS_PRIORITIZATION, _NO_PRIORITY),
    ]
    of_both = [one for one in _order(cross, instrument) if one[0] not in (tag.SIDE, tag.ORDER_QTY, tag.POSITION_EFFECT)]
    return join(head) + group(tag.NO_SIDES, sides) + join(of_both)


def with_fixed_tags(text: str, file: UpstreamFile) -> str:
    """With those of the file's tags that FIX has in this kind of message. One of the same number is replaced."""
    message = parse(text)
    kind = message[tag.MSG_TYPE]
    fixed = {number: value for number, value in file.tags.items() if _belongs_in(kind, number)}
    fixed |= next((tags for name, tags in file.tags_by_type.items() if name == kind), {})
    header = [field for field in fixed.items() if field[0] in _HEADER]
    body = [field for field in message.pairs[1:] if field[0] not in fixed]
    extra = [field for field in fixed.items() if field[0] not in _HEADER]
    return join([(tag.MSG_TYPE, kind), *header, *body]) + _spelled_out(extra)


def _belongs_in(kind: str, number: int) -> bool:
    if number in _HEADER or kind in (MsgType.NEW_ORDER_SINGLE, MsgType.ORDER_CANCEL_REPLACE_REQUEST):
        return True
    if kind == MsgType.NEW_ORDER_CROSS:
        return number not in _OF_A_SIDE
    return kind in (MsgType.ORDER_CANCEL_REQUEST, MsgType.ORDER_STATUS_REQUEST) and number in _OWNER


def _spelled_out(tags: list[tuple[int, str]]) -> str:
    """A repeating group is given as the value of its counter, with | between the fields."""
    return join(tags).replace("|", SOH)


def _change(kind: MsgType, cl_ord_id: str, orig_cl_ord_id: str) -> Fields:
    return [(tag.MSG_TYPE, kind), (tag.CL_ORD_ID, cl_ord_id), (tag.ORIG_CL_ORD_ID, orig_cl_ord_id)]


def _order(order: Action, instrument: Tags) -> Fields:
    terms = dict(fields.terms(order))
    if order.auction_only:
        terms[tag.TIME_IN_FORCE] = AUCTION_VALIDITY[order.auction_only]
    return [
        (tag.HANDL_INST, _AUTOMATED),
        *instrument.items(),
        *terms.items(),
        (tag.EXEC_INST, fields.BOOK_OR_CANCEL if order.book_or_cancel else None),
        fields.position_effect(order),
        fields.transact_time(),
    ]
