"""Actions in FIX 4.2, where that differs from FIX 4.4."""

from venue.client.actions import Action
from venue.client.composers import fields
from venue.client.composers.fields import Fields
from venue.client.composers.fix44 import Composer
from venue.client.language import DEALS
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common.reports import group

# HandlInst(21)
_AUTOMATED = 1
_RULE80_A = {"agent": "A", "own_account": "P", "market_making": "E"}
# TradingSessionID(336) says what FIX 4.2 has no field for.
_AUCTION_WORDS = {"opening": "OPENING_AUCTION", "closing": "CLOSING_AUCTION", "all": "AUCTIONS"}
_NON_PERSISTENT_WORD = "NON_PERSISTENT"


class Fix42Composer(Composer):
    lacks = frozenset({"mass_cancel", "improve", "timed_cross", "strategy", "close_out", *DEALS})

    def _is_multileg(self, order: Action) -> bool:
        """FIX 4.2 has no NewOrderMultileg(AB): a strategy takes plain orders."""
        return False

    def _order_body(self, order: Action) -> str:
        body: Fields = [
            (tag.HANDL_INST, _AUTOMATED),
            *self.instrument(order),
            *fields.terms(order),
            fields.position_effect(order),
            (tag.EXEC_INST, fields.BOOK_OR_CANCEL if order.book_or_cancel else None),
            (tag.RULE80_A, _RULE80_A[order.capacity]),
            (tag.CLIENT_ID, order.client),
        ]
        words = [_AUCTION_WORDS.get(order.auction_only or ""), None if order.persistent else _NON_PERSISTENT_WORD]
        sessions = [join([(tag.TRADING_SESSION_ID, word)]) for word in words if word]
        brokers = [join([(tag.CONTRA_BROKER, order.contra_firm)])] if order.contra_firm else []
        groups = group(tag.NO_TRADING_SESSIONS, sessions) + group(tag.NO_CONTRA_BROKERS, brokers)
        return join(body) + self._extras(order) + groups


COMPOSER = Fix42Composer
