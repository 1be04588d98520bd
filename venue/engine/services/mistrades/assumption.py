"""The applicant takes over the other leg of a strategy order that its application broke up (Conditions 2.9.10)."""

from venue.engine.model.events import Trade, TradeConfirmed, TradeKind, TradePart
from venue.engine.model.market import Market, Refused
from venue.engine.services.mistrades.commands import Remedy
from venue.engine.services.mistrades.revising import counter_trade, follow_up, report_revision
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.positions.revisions import telling_holders
from venue.reference.codes import mistrades as catalogue

# The trades of one step stand next to each other, one for each contract and price.
_NEARBY = 64


def other_legs(
    market: Market, trade: Trade, applicant: TradePart, remedy: Remedy
) -> list[tuple[Trade, list[TradePart]]]:
    """Each other trade of the same fills, with the parts that pass on. Their quantity must be the cancelled one."""
    benefiting = {part.exec_id: part.quantity for part in trade.parts if part.leg and part.side is not applicant.side}
    index = market.trades.place_of(trade.id)
    found = [
        (other, parts)
        for other in market.trades[max(0, index - _NEARBY) : index + _NEARBY]
        if other.instrument is not trade.instrument and other.id not in RevisedTrades.of(market).ids
        if (parts := [part for part in other.parts if part.exec_id in benefiting])
    ]
    passing = sum(part.quantity for _, parts in found for part in parts)
    if remedy is not Remedy.CANCEL or not found or passing != sum(benefiting.values()):
        raise Refused(catalogue.NO_LEG())
    return found


def pass_on(market: Market, trade: Trade, leaving: list[TradePart], applicant: TradePart) -> None:
    def taken_over(part: TradePart) -> TradePart:
        terms = applicant.terms._replace(side=part.side, quantity=part.quantity, price=trade.price, take_up_firm=None)
        return applicant._replace(
            order_id=0, terms=terms, quantity=part.quantity, side=part.side, leg=0, is_quote=False
        )

    RevisedTrades.of(market).assumed.add(trade.id)
    with telling_holders(market, trade, catalogue.ASSUMED()):
        counter = counter_trade(market, trade)
        new = follow_up(
            market, trade, TradeKind.ASSUMPTION, [taken_over(p) if p in leaving else p for p in trade.parts]
        )
        for part, reversal, taken in zip(trade.parts, counter.parts, new.parts, strict=True):
            if part in leaving:
                report_revision(market, trade, part, reversal.exec_id, catalogue.ASSUMED())
                market.events.append(
                    TradeConfirmed(
                        session=taken.session, trade=new, part=taken, exec_id=taken.exec_id, time_ns=market.now_ns
                    )
                )
