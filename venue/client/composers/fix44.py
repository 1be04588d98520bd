"""Actions in plain FIX 4.4, on which the other dialects build. The result is wire text from MsgType(35) on."""

from typing import ClassVar

from venue.client.actions import CHANGES, Action, InexpressibleError, Leg, sides_of
from venue.client.composers import fields
from venue.client.composers.deals import compose_close_out, compose_deal
from venue.client.composers.fields import Fields
from venue.client.language import DEALS
from venue.fix import tags as tag
from venue.fix.codec import SOH, join
from venue.fix.dialects.common.reports import group, party_group
from venue.fix.values import MsgType
from venue.reference.dialects import DEFAULT_DIALECT, DialectSpec

_NO_SYMBOL = "[N/A]"
# MassCancelRequestType(530)
_ONE_INSTRUMENT = 1
_ONE_PRODUCT = 3
_ALL_ORDERS = 7
# QuoteCancelType(298)
_ALL_QUOTES = 4
# SubscriptionRequestType(263), MarketDepth(264), MDUpdateType(265), and MDEntryType(269): bid, offer and trade
_SUBSCRIBE = 1
_FULL_BOOK = 0
_INCREMENTAL = 1
_ENTRY_TYPES = (0, 1, 2)
# Side(54)
_CROSS = 8
# CrossType(549)
_IMPROVE = 2
# SecurityRequestType(321)
_DEFINE_SECURITY = 1
# OrderCapacity(528) and OrderRestrictions(529)
_AGENCY = "A"
_PRINCIPAL = "P"
_MARKET_MAKER = 5
# TradingSessionID(336) and TradingSessionSubID(625)
_DAY_SESSION = 1
_AUCTIONS = {"opening": 2, "closing": 4, "all": 8}


class Composer:
    """Each method takes the ids to use; keeping track of them is the caller's business."""

    # The actions for which the dialect has no message.
    lacks: ClassVar[frozenset[str]] = frozenset()
    # Those whose id should be a number of 32 bits.
    numbered: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, dialect: DialectSpec = DEFAULT_DIALECT, *, user: str = "1", release: str | None = None) -> None:
        self.dialect = dialect
        self.user = user
        self.release = dialect.release_named(release)

    def compose(self, action: Action, request_id: str, order: Action | None = None, order_id: str = "") -> str:
        """For replace, cancel and status, `order` is the order as it stands and `order_id` its latest ClOrdID.

        A cross is three messages: see `steps_of_cross`. `sides_of` has the ClOrdIDs of an action with sides.
        """
        kind = action.action
        if kind in self.lacks or kind == "cross":
            raise InexpressibleError(f"{self.dialect.name} has no message for {kind.replace('_', ' ')}")
        if kind in DEALS:
            return compose_deal(action, request_id, instrument=self.instrument(action), marking=self._marking(action))
        if kind in CHANGES:
            assert order is not None
            text: str = getattr(self, kind)(order.changed_by(action), request_id, order_id)
        else:
            text = getattr(self, kind)(action, request_id)
        return text

    def raw(self, action: Action, _: str) -> str:
        return f"{action.fields}|".replace("=@|", f"={fields.now()}|").replace("|", SOH)

    def order(self, order: Action, cl_ord_id: str) -> str:
        msg_type = MsgType.NEW_ORDER_MULTILEG if self._is_multileg(order) else MsgType.NEW_ORDER_SINGLE
        return join([(tag.MSG_TYPE, msg_type), (tag.CL_ORD_ID, cl_ord_id)]) + self._order_body(order)

    def replace(self, order: Action, cl_ord_id: str, orig_cl_ord_id: str) -> str:
        is_multileg = self._is_multileg(order)
        msg_type = MsgType.MULTILEG_ORDER_CANCEL_REPLACE if is_multileg else MsgType.ORDER_CANCEL_REPLACE_REQUEST
        return _change_head(msg_type, cl_ord_id, orig_cl_ord_id) + self._order_body(order)

    def cancel(self, order: Action, cl_ord_id: str, orig_cl_ord_id: str) -> str:
        return _change_head(MsgType.ORDER_CANCEL_REQUEST, cl_ord_id, orig_cl_ord_id) + self._cancel_body(order)

    def status(self, order: Action, _: str, cl_ord_id: str) -> str:
        head: Fields = [(tag.MSG_TYPE, MsgType.ORDER_STATUS_REQUEST), (tag.CL_ORD_ID, cl_ord_id)]
        return join([*head, *self.instrument(order), fields.side(order)])

    def mass_cancel(self, action: Action, cl_ord_id: str) -> str:
        scope = _ONE_INSTRUMENT if action.instrument else _ONE_PRODUCT if action.symbol else _ALL_ORDERS
        return join(
            [
                (tag.MSG_TYPE, MsgType.ORDER_MASS_CANCEL_REQUEST),
                (tag.CL_ORD_ID, cl_ord_id),
                (tag.MASS_CANCEL_REQUEST_TYPE, scope),
                *(() if scope == _ALL_ORDERS else self.instrument(action)),
                fields.side(action),
                fields.transact_time(),
            ]
        )

    def quote(self, action: Action, quote_id: str) -> str:
        return join(
            [
                (tag.MSG_TYPE, MsgType.QUOTE),
                (tag.QUOTE_ID, quote_id),
                *self.instrument(action),
                *_quote_sides(action),
                (tag.MATCH_INST_CROSS_ID, action.self_match_id),
                *fields.self_match_choices(action),
            ]
        )

    def mass_quote(self, action: Action, quote_id: str) -> str:
        quotes = [Action("quote", **entry._asdict()) for entry in action.entries]
        entries = [
            join([(tag.QUOTE_ENTRY_ID, number), *self.instrument(quote), *_quote_sides(quote)])
            for number, quote in enumerate(quotes, 1)
        ]
        # FIX 4.2 requires the underlying.
        quote_set: Fields = [
            (tag.QUOTE_SET_ID, 1),
            (tag.UNDERLYING_SYMBOL, quotes[0].symbol or _NO_SYMBOL),
            (tag.TOT_NO_QUOTE_ENTRIES, len(entries)),
        ]
        head = join([(tag.MSG_TYPE, MsgType.MASS_QUOTE), (tag.QUOTE_ID, quote_id)])
        return head + group(tag.NO_QUOTE_SETS, [join(quote_set) + group(tag.NO_QUOTE_ENTRIES, entries)])

    def subscribe(self, action: Action, request_id: str) -> str:
        head: Fields = [
            (tag.MSG_TYPE, MsgType.MARKET_DATA_REQUEST),
            (tag.MD_REQ_ID, request_id),
            (tag.SUBSCRIPTION_REQUEST_TYPE, _SUBSCRIBE),
            (tag.MARKET_DEPTH, _FULL_BOOK),
            (tag.MD_UPDATE_TYPE, _INCREMENTAL),
        ]
        types = group(tag.NO_MD_ENTRY_TYPES, [join([(tag.MD_ENTRY_TYPE, kind)]) for kind in _ENTRY_TYPES])
        return join(head) + types + group(tag.NO_RELATED_SYM, [join(self.instrument(action))])

    def close_out(self, action: Action, request_id: str) -> str:
        return compose_close_out(action, request_id, self.instrument(action))

    def cancel_quotes(self, _: Action, quote_id: str) -> str:
        head: Fields = [(tag.MSG_TYPE, MsgType.QUOTE_CANCEL), (tag.QUOTE_ID, quote_id)]
        return join([*head, (tag.QUOTE_CANCEL_TYPE, _ALL_QUOTES)])

    def rfq(self, action: Action, request_id: str) -> str:
        return quote_request(request_id, join([*self.instrument(action), (tag.ORDER_QTY, action.quantity)]))

    def trade_request(self, action: Action, request_id: str) -> str:
        entry = join([*self.instrument(action), (tag.SIDE, _CROSS), (tag.ORDER_QTY, action.quantity)])
        return quote_request(request_id, entry)

    def improve(self, action: Action, cross_id: str) -> str:
        kind: Fields = [(tag.CROSS_ID, cross_id), (tag.CROSS_TYPE, _IMPROVE)]
        kind += [(tag.CROSS_PRIORITIZATION, fields.SIDES[action.side]), (tag.MAXIMUM_PRICE, action.furthest)]
        return self._order_cross(action, cross_id, kind)

    def timed_cross(self, action: Action, request_id: str) -> str:
        kind: Fields = [(tag.CROSS_ID, action.ref or request_id), *fields.timed_cross(action)]
        return self._order_cross(action, request_id, kind)

    def _order_cross(self, action: Action, request_id: str, kind: Fields) -> str:
        sides = [
            join([fields.side(order), (tag.CL_ORD_ID, cl_ord_id)])
            + self._parties(order)
            + join([(tag.ORDER_QTY, order.quantity), *self._marking(order)])
            for order, cl_ord_id in sides_of(action, request_id)
        ]
        head: Fields = [
            (tag.MSG_TYPE, MsgType.NEW_ORDER_CROSS),
            *kind,
            *self.instrument(action),
            fields.transact_time(),
            (tag.ORD_TYPE, fields.LIMIT),
            (tag.PRICE, action.price),
        ]
        return join(head) + group(tag.NO_SIDES, sides)

    def strategy(self, action: Action, request_id: str) -> str:
        legs = [
            join(
                [
                    *self._leg_instrument(leg),
                    (tag.LEG_RATIO_QTY, abs(leg.ratio)),
                    (tag.LEG_SIDE, fields.BUY if leg.ratio > 0 else fields.SELL),
                    (tag.LEG_PRICE, leg.price),
                ]
            )
            # The hook's JSON has each leg as a plain list.
            for leg in map(Leg._make, action.legs or ())
        ]
        head: Fields = [
            (tag.MSG_TYPE, MsgType.SECURITY_DEFINITION_REQUEST),
            (tag.SECURITY_REQ_ID, request_id),
            (tag.SECURITY_REQUEST_TYPE, _DEFINE_SECURITY),
            *self.instrument(action),
            (tag.SECURITY_TYPE, "MLEG"),
        ]
        return join(head) + group(tag.NO_LEGS, legs) + self._parties(action)

    def instrument(self, action: Action) -> Fields:
        return [
            (tag.SYMBOL, action.symbol or _NO_SYMBOL),
            (tag.SECURITY_ID, action.instrument),
            (tag.SECURITY_ID_SOURCE, action.instrument and self.dialect.security_id_source),
        ]

    def _leg_instrument(self, leg: Leg) -> Fields:
        return [(tag.LEG_SYMBOL, leg.symbol or _NO_SYMBOL), (tag.LEG_SECURITY_ID, leg.instrument)]

    def _is_multileg(self, order: Action) -> bool:
        return order.multileg is not None

    def _order_body(self, order: Action) -> str:
        instructions = [
            fields.BOOK_OR_CANCEL if order.book_or_cancel else None,
            None if order.persistent else fields.NON_PERSISTENT,
        ]
        body: Fields = [
            *self.instrument(order),
            *fields.terms(order),
            (tag.EXEC_INST, " ".join(filter(None, instructions))),
            *self._marking(order),
        ]
        legs = self._order_legs(order) if order.multileg else ""
        return join(body) + self._extras(order) + _auction_group(order) + self._parties(order) + legs

    def _order_legs(self, order: Action) -> str:
        """The id names the strategy, so the group that FIX requires is empty."""
        return join([(tag.NO_LEGS, 0)])

    def _extras(self, order: Action) -> str:
        return join(
            [(tag.MATCH_INST_CROSS_ID, order.self_match_id), *fields.self_match_choices(order), fields.transact_time()]
        )

    def _cancel_body(self, order: Action) -> str:
        quantity = (tag.ORDER_QTY, order.quantity)
        return join([*self.instrument(order), fields.side(order), quantity, fields.transact_time()])

    def _marking(self, order: Action) -> Fields:
        return [
            (tag.ORDER_CAPACITY, _AGENCY if order.capacity == "agent" else _PRINCIPAL),
            (tag.ORDER_RESTRICTIONS, _MARKET_MAKER if order.capacity == "market_making" else None),
            fields.position_effect(order),
        ]

    def _parties(self, order: Action) -> str:
        return party_group({fields.CLIENT: order.client, fields.CONTRA_FIRM: order.contra_firm})


def quote_request(request_id: str, entry: str) -> str:
    head = join([(tag.MSG_TYPE, MsgType.QUOTE_REQUEST), (tag.QUOTE_REQ_ID, request_id)])
    return head + group(tag.NO_RELATED_SYM, [entry])


def _quote_sides(quote: Action) -> Fields:
    bid_size, bid_price = quote.bid or (None, None)
    offer_size, offer_price = quote.offer or (None, None)
    return [
        (tag.BID_PX, bid_price),
        (tag.OFFER_PX, offer_price),
        (tag.BID_SIZE, bid_size),
        (tag.OFFER_SIZE, offer_size),
    ]


def _change_head(msg_type: MsgType, cl_ord_id: str, orig_cl_ord_id: str) -> str:
    return join([(tag.MSG_TYPE, msg_type), (tag.CL_ORD_ID, cl_ord_id), (tag.ORIG_CL_ORD_ID, orig_cl_ord_id)])


def _auction_group(order: Action) -> str:
    if not order.auction_only:
        return ""
    entry = [(tag.TRADING_SESSION_ID, _DAY_SESSION), (tag.TRADING_SESSION_SUB_ID, _AUCTIONS.get(order.auction_only))]
    return group(tag.NO_TRADING_SESSIONS, [join(entry)])


COMPOSER = Composer
