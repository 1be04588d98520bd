"""Actions in the style of T7, where that differs from FIX 4.4."""

from dataclasses import replace

from venue.client.actions import Action, InexpressibleError, Leg, sides_of
from venue.client.composers import fields
from venue.client.composers.fields import Fields
from venue.client.composers.fix44 import Composer, quote_request
from venue.client.language import DEALS
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common.reports import group, party_group
from venue.fix.dialects.t7.values import ENTERING_TRADER, EXECUTION_ID, INVESTMENT_DECISION_ID, SHORT_CODE
from venue.fix.values import MsgType

# PartyRoleQualifier(2376)
_NATURAL_PERSON = 24
# MassActionScope(1374)
_ALL_ORDERS = 7
# CrossRequestType(28771)
_IMPROVE = 2
# InputSource(979)
_ENSURED_SIDE = 1
_SIMPLE_SIDE = 2
# MatchInst(1625)
_DO_NOT_MATCH = 2
# LegSecurityType(609)
_DERIVATIVE_LEG = 1
_UNDERLYING_LEG = 2
# ValueCheckType(1869) and ValueCheckAction(1870)
_PRICE_CHECK = 1
_DO_NOT_CHECK = 0
# The actions that have parties, but enter no order.
_NO_ORDERS = frozenset({"mass_cancel", "rfq", "strategy"})
_TRADING_CAPACITIES = {"agent": 1, "own_account": 5, "market_making": 6}
_LEG_ACCOUNTS = {"agent": "A1", "own_account": "P1", "market_making": "M1"}


class T7Composer(Composer):
    """`user` must have been logged on."""

    lacks = frozenset({"status", "quote", "mass_quote", "cancel_quotes", "subscribe", "close_out", *DEALS})
    # CrossRequestID(2672) is an integer in release 15.0.
    numbered = frozenset({"trade_request", "improve", "timed_cross"})

    def mass_cancel(self, action: Action, cl_ord_id: str) -> str:
        head: Fields = [
            (tag.MSG_TYPE, MsgType.ORDER_MASS_ACTION_REQUEST),
            (tag.CL_ORD_ID, cl_ord_id),
            (tag.MASS_ACTION_SCOPE, _ALL_ORDERS),
        ]
        return join([*head, *self.instrument(action), fields.side(action)]) + self._parties(action)

    def rfq(self, action: Action, request_id: str) -> str:
        entry = join([*self.instrument(action), (tag.ORDER_QTY, action.quantity)]) + self._parties(action)
        return quote_request(request_id, entry)

    def trade_request(self, action: Action, request_id: str) -> str:
        head: Fields = [(tag.MSG_TYPE, MsgType.CROSS_REQUEST), (tag.CROSS_REQUEST_ID, request_id)]
        return join([*head, (tag.ORDER_QTY, action.quantity), *self.instrument(action)]) + self._root_parties()

    def improve(self, action: Action, cross_id: str) -> str:
        (ensured, _), (simple, _) = sides_of(action)
        sides = [
            self._improve_side(ensured, input_source=_ENSURED_SIDE, furthest=None),
            self._improve_side(simple, input_source=_SIMPLE_SIDE, furthest=action.furthest),
        ]
        head: Fields = [
            (tag.MSG_TYPE, MsgType.ENTER_CLIP_REQUEST),
            (tag.CROSS_REQUEST_ID, cross_id),
            (tag.CROSS_REQUEST_TYPE, _IMPROVE),
            *self.instrument(action),
            (tag.PRICE, action.price),
            (tag.ORDER_QTY, action.quantity),
        ]
        return join(head) + self._root_parties() + _no_price_check() + group(tag.NO_SIDES, sides)

    def timed_cross(self, action: Action, request_id: str) -> str:
        sides = [
            self._parties(replace(order, contra_firm=None))
            + join([(tag.CL_ORD_ID, cl_ord_id), fields.side(order), *self._marking(order)])
            for order, cl_ord_id in sides_of(action, request_id)
        ]
        head: Fields = [
            (tag.MSG_TYPE, MsgType.ENTER_CLIP_REQUEST),
            (tag.CROSS_REQUEST_ID, request_id),
            (tag.CROSS_ID, action.ref),
            *fields.timed_cross(action),
            *self.instrument(action),
            (tag.PRICE, action.price),
            (tag.ORDER_QTY, action.quantity),
        ]
        return join(head) + self._root_parties(action.contra_firm) + _no_price_check() + group(tag.NO_SIDES, sides)

    def instrument(self, action: Action) -> Fields:
        if action.symbol is None:
            raise InexpressibleError("t7 needs the product in every message; write it as in FDAX, or FDAX/1001")
        return super().instrument(action)

    def _improve_side(self, order: Action, *, input_source: int, furthest: str | None) -> str:
        head: Fields = [(tag.MAXIMUM_PRICE, furthest), (tag.INPUT_SOURCE, input_source), fields.side(order)]
        return self._parties(order) + join([*head, _trading_capacity(order), fields.position_effect(order)])

    def _extras(self, order: Action) -> str:
        entry = join([(tag.MATCH_INST, _DO_NOT_MATCH), (tag.MATCH_INST_CROSS_ID, order.self_match_id)])
        self_match = group(tag.NO_MATCH_INST, [entry] if order.self_match_id else [])
        return self_match + join(fields.self_match_choices(order)) + _no_price_check()

    def _order_legs(self, order: Action) -> str:
        account = (tag.LEG_ACCOUNT, _LEG_ACCOUNTS[order.capacity])
        entry = join([account, fields.position_effect(order, tag.LEG_POSITION_EFFECT)])
        return group(tag.NO_LEGS, [entry] * (order.multileg or 0))

    def _leg_instrument(self, leg: Leg) -> Fields:
        if leg.symbol is None or leg.instrument is None:
            raise InexpressibleError("t7 needs the product and the id of each leg; write it as in FGBL/3001")
        security_type = _UNDERLYING_LEG if leg.price else _DERIVATIVE_LEG
        return [*super()._leg_instrument(leg), (tag.LEG_SECURITY_TYPE, security_type)]

    def _cancel_body(self, order: Action) -> str:
        return join(self.instrument(order)) + party_group({ENTERING_TRADER: self.user})

    def _marking(self, order: Action) -> Fields:
        """A multileg order has its position effect in each leg."""
        return (
            [_trading_capacity(order)] if order.multileg else [_trading_capacity(order), fields.position_effect(order)]
        )

    def _parties(self, order: Action) -> str:
        names = {ENTERING_TRADER: self.user, fields.CLIENT: order.client, fields.CONTRA_FIRM: order.contra_firm}
        entries = [_party(name, fields.PROPRIETARY, role) for role, name in names.items() if name]
        entries += (_party(self.user, SHORT_CODE, role, _NATURAL_PERSON) for role in self._mifid_roles(order))
        return group(tag.NO_PARTY_IDS, entries)

    def _mifid_roles(self, order: Action) -> tuple[str, ...]:
        """After release 12.0. The user executes each order, and decides the firm's own business."""
        if self.release is self.dialect.releases[0] or order.action in _NO_ORDERS:
            return ()
        return (EXECUTION_ID,) if order.capacity == "agent" else (EXECUTION_ID, INVESTMENT_DECISION_ID)

    def _root_parties(self, contra_firm: str | None = None) -> str:
        entries = [
            join(
                [(tag.ROOT_PARTY_ID, name), (tag.ROOT_PARTY_ID_SOURCE, fields.PROPRIETARY), (tag.ROOT_PARTY_ROLE, role)]
            )
            for role, name in ((ENTERING_TRADER, self.user), (fields.CONTRA_FIRM, contra_firm))
            if name
        ]
        return group(tag.NO_ROOT_PARTY_IDS, entries)


class T7ExtendedComposer(T7Composer):
    lacks = frozenset({"status", "close_out", *DEALS})


def _party(name: str, source: str, role: str, qualifier: int | None = None) -> str:
    return join(
        [
            (tag.PARTY_ID, name),
            (tag.PARTY_ID_SOURCE, source),
            (tag.PARTY_ROLE, role),
            (tag.PARTY_ROLE_QUALIFIER, qualifier),
        ]
    )


def _trading_capacity(order: Action) -> fields.Field:
    return tag.TRADING_CAPACITY, _TRADING_CAPACITIES[order.capacity]


def _no_price_check() -> str:
    entry = join([(tag.VALUE_CHECK_TYPE, _PRICE_CHECK), (tag.VALUE_CHECK_ACTION, _DO_NOT_CHECK)])
    return group(tag.NO_VALUE_CHECKS, [entry])


COMPOSER = T7Composer
EXTENDED_COMPOSER = T7ExtendedComposer
