"""FIX 4.2. It has no parties, and no message for a mass cancel, an Improve or an off-book trade."""

from ..instruction import Instruction
from ..message import Message, utc_timestamp
from ..values import MsgType
from .common import POSITION_EFFECTS, Dialect, self_match_choices

_CAPACITIES = {"agent": "A", "own_account": "P", "market_making": "E"}
_AUCTIONS = {"opening": "OPENING_AUCTION", "closing": "CLOSING_AUCTION", "all": "AUCTIONS"}


class Fix42(Dialect):
    begin_string = "FIX.4.2"
    names_underlying = True

    def logon(self) -> Message:
        password = self.connection.password
        return Message(MsgType.LOGON).add(RawDataLength=password and len(password.encode()), RawData=password)

    def new_order(self, cl_ord_id: str, terms: Instruction) -> Message:
        """An order in a strategy is a NewOrderSingle(D) too."""
        message = self.add_terms(Message(MsgType.NEW_ORDER_SINGLE).add(ClOrdID=cl_ord_id, HandlInst=1), terms)
        words = [_AUCTIONS[terms.auction_only]] if terms.auction_only else []
        if not terms.persistent:
            words.append("NON_PERSISTENT")
        message.add(NoTradingSessions=len(words) or None)
        for word in words:
            message.add(TradingSessionID=word)
        if terms.contra_firm:
            message.add(NoContraBrokers=1, ContraBroker=terms.contra_firm)
        return message.add(
            ExecInst=6 if terms.book_or_cancel else None,
            Rule80A=_CAPACITIES[terms.capacity],
            ClientID=terms.client,
            PositionEffect=POSITION_EFFECTS[terms.position_effect],
            MatchInstCrossID=terms.self_match_id,
            **self_match_choices(terms),
            TransactTime=utc_timestamp(),
        )
