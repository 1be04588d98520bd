"""Eurex Improve (2.7) and the cross entered as one request (2.6) in a log, judged by the engine's own conditions."""

from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.orders import requests
from venue.conformance.checks.tracking import BUY, SELL, Context, LoggedOrder, LoggedSession, same_instrument
from venue.conformance.checks.trading.listed import ListedMarket, note_terms, shows_capacity
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.engine.model.commands import EnterCross, EnterImprove, WithSides
from venue.engine.model.terms import Side, Terms
from venue.engine.rules.crosses import improve_conditions, timed_cross_conditions
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.order_states import ENDED
from venue.fix.dialects.t7.clip_ids import given_id
from venue.fix.values import OrdStatus
from venue.reference.codes import catalogue
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price

_SIDES = {Side.BUY: BUY, Side.SELL: SELL}
_IN_THE_BOOK = (OrdStatus.NEW, OrdStatus.PARTIALLY_FILLED)
# What a message says once for both its sides.
_COMMON_TAGS = (tag.SYMBOL, tag.SECURITY_ID, tag.SECURITY_ID_SOURCE, tag.CROSS_ID, tag.ORD_TYPE)


def _as_order(message: FixMessage, name: str, terms: Terms) -> FixMessage:
    own = [(tag.CL_ORD_ID, name), (tag.SIDE, _SIDES[terms.side]), (tag.ORDER_QTY, str(terms.quantity))]
    common = [(number, message[number]) for number in (*_COMMON_TAGS, tag.PRICE) if number in message]
    return FixMessage.of([*own, (tag.ACCOUNT, terms.account or ""), *common])


class ImproveCheck:
    def __init__(self, context: Context, market: ListedMarket) -> None:
        self._context = context
        self._market = market

    def enter(self, session: LoggedSession, entry: Logged) -> None:
        command = self._market.read(session, entry.message)
        if not isinstance(command, WithSides):
            return
        collector = self._context.collector
        orders = self._track(session, entry, command)
        if entry.cut or entry.masked or self._context.malformed == self._context.position:
            return
        if isinstance(command, EnterCross):
            # The exchange keeps the window, so only the sides can be wrong.
            if breach := timed_cross_conditions.sides_breach([(session.firm, side.terms) for side in command.sides]):
                collector.error(breach, entry, Party.CLIENT, session.name, orders[0].history if orders else NO_HISTORY)
            return
        breach = self._breach(session, command, orders)
        if breach and breach.reason is catalogue.IMPROVE_NOT_CLIENT and not shows_capacity(entry.message):
            self._market.mention_unknown(session, entry, symbol=None)
        elif breach:
            collector.error(breach, entry, Party.CLIENT, session.name, orders[0].history if orders else NO_HISTORY)
        elif (price := command.sides[0].terms.price) is not None:
            collector.undecidable(catalogue_logs.IMPROVE_UNKNOWN(price=format_price(price)), entry, session.name)

    def change(self, session: LoggedSession, entry: Logged, order: LoggedOrder) -> None:
        """A cancel or a replace of any order."""
        if not order.is_improve or order.status in ENDED:
            return
        if self._context.collector.edition.timed_cross and not order.is_requested:
            # By its reports alone it could as well be a side of a cross, which may be cancelled.
            return
        # A lone side may still wait for the other firm, which the log does not show.
        breach = improve_conditions.change_breach(
            order.cl_ord_id,
            order.cross_id,
            replacing=entry.message[tag.MSG_TYPE] in requests.REPLACES,
            announced=not order.contra_firm,
        )
        if breach:
            self._context.collector.error(breach, entry, Party.CLIENT, session.name, order.history)

    def _track(self, session: LoggedSession, entry: Logged, command: WithSides) -> list[LoggedOrder]:
        # The sides of an EnterCLIPRequest(U29) need no ClOrdID, and are answered together.
        by_clip = session.dialect.improves_by_clip
        orders = []
        for side in command.sides:
            terms = side.terms
            name = f"{command.cross_id} ({terms.side.word})" if by_clip and not given_id(terms) else side.cl_ord_id
            if order := requests.new_order(self._context, session, entry, _as_order(entry.message, name, terms)):
                if by_clip:
                    del session.pending[name]
                note_terms(order, terms)
                order.side = _SIDES[terms.side]
                order.cross_id = command.cross_id
                if isinstance(command, EnterCross):
                    order.is_timed_cross = True
                elif terms.side is not command.ensured_side and command.furthest_price is not None:
                    order.limit = command.furthest_price
                orders.append(order)
        if by_clip:
            session.improves[entry.message.get(tag.CROSS_REQUEST_ID, "")] = [order.index for order in orders]
        return orders

    def _breach(self, session: LoggedSession, command: EnterImprove, orders: list[LoggedOrder]) -> Refusal | None:
        symbol = command.instrument.symbol
        product = self._market.products.get(symbol or "") if self._market.configured else None
        edition = self._context.collector.edition
        sides = [(session.firm, side.terms) for side in command.sides]
        return (
            improve_conditions.availability_breach(symbol or "the product", product, edition, two_firms=len(sides) == 1)
            or improve_conditions.terms_breach(sides, command.ensured_side, product)
            or (self._book_breach(session, command, orders) if orders else None)
        )

    def _book_breach(self, session: LoggedSession, command: EnterImprove, orders: list[LoggedOrder]) -> Refusal | None:
        """Of the book, the log shows the session's own orders."""
        firm = session.firm
        configured = self._market.sessions.get(session.name)
        usual_trader = configured.trader if configured else session.name
        resting = self._resting_beside(session, orders[0])
        # An order that the log knows from its reports alone need not be a named trader's.
        traders_named = all(order.trader for order in orders)
        known = (order for order in resting if not (traders_named and hash(order.cl_ord_id) in session.unrequested))
        breach = improve_conditions.own_orders_breach(
            traders={(firm, order.trader or usual_trader) for order in orders},
            resting=((firm, order.trader or usual_trader, order.cl_ord_id) for order in known),
            sender=firm,
            name=orders[0].instrument.symbol or "the instrument",
        )
        side = command.ensured_side
        price = command.sides[0].terms.price
        if breach or price is None:
            return breach
        limits = [order.limit for order in resting if order.limit is not None and order.side == _SIDES[side]]
        best = max(limits, key=lambda limit: side * limit, default=None)
        return improve_conditions.price_breach(side, price, command.furthest_price, best)

    def _resting_beside(self, session: LoggedSession, entered: LoggedOrder) -> list[LoggedOrder]:
        return [
            order
            for order in self._context.orders.recent.values()
            if order.status in _IN_THE_BOOK and not (order.cross_id or order.has_stop or order.is_quote)
            if session.by_cl_ord_id.get(hash(order.cl_ord_id)) == order.index and order.day == entered.day
            if order.entered > session.last_silent_deletion and same_instrument(order.instrument, entered.instrument)
        ]
