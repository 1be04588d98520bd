"""Which fills in another venue's log are the two sides of one trade."""

from collections.abc import Collection

from venue.conformance.replay.items import OwnTrade, TimelineItem, are_together
from venue.conformance.replay.subjects import Subject
from venue.fix import tags as tag
from venue.fix.values import MsgType

_INSTRUMENT_TAGS = (tag.SYMBOL, tag.SECURITY_ID, tag.MATURITY_MONTH_YEAR, tag.PUT_OR_CALL, tag.STRIKE_PRICE)


class OwnTrades:
    """Give it the requests and fills in the order in which the venue acted."""

    def __init__(self, in_every_fill: Collection[int]) -> None:
        # The sides of a trade may be reported in different dialects, so only what all fills have can tell trades apart.
        self._naming = (*in_every_fill, *(() if tag.SECURITY_ID in in_every_fill else _INSTRUMENT_TAGS))
        self._has_trade_ids = tag.TRD_MATCH_ID in in_every_fill
        self._open: dict[tuple[object, ...], OwnTrade] = {}
        self._latest_fill: dict[Subject, TimelineItem] = {}

    def note_request(self, request: TimelineItem) -> None:
        """An order that was changed or cancelled since its fill is past that trade."""
        fill = self._latest_fill.get(request.recorded.subject)
        if fill is None or self._has_trade_ids or request.recorded.position < fill.recorded.position:
            return
        key = self._key(fill)
        is_change = request.is_settled and request.recorded.message[tag.MSG_TYPE] != MsgType.ORDER_STATUS_REQUEST
        if is_change and fill.trade and self._open.get(key) is fill.trade:
            rest = self._open.pop(key).split_off(lambda other: other.recorded.position > request.recorded.position)
            if rest.fills:
                self._open[key] = rest

    def note_fill(self, fill: TimelineItem, request: TimelineItem | None) -> None:
        """`request` is the last that entered or replaced its order, if that was a short while ago."""
        key = self._key(fill)
        trade = self._open.get(key)
        if trade is None or not are_together(trade.fills[0], fill):
            trade = OwnTrade()
        elif request and not self._has_trade_ids and _came_after(request, trade.fills[0]):
            trade = trade.split_off(lambda earlier: not _came_after(request, earlier))
        trade.add(fill)
        self._open[key] = trade
        self._latest_fill[fill.recorded.subject] = fill

    def let_go(self, fill: TimelineItem) -> None:
        """The replay has reached it, so no more can join its trade."""
        key = self._key(fill)
        if key in self._open and self._open[key] is fill.trade:
            del self._open[key]
        if self._latest_fill.get(fill.recorded.subject) is fill:
            del self._latest_fill[fill.recorded.subject]

    def _key(self, fill: TimelineItem) -> tuple[object, ...]:
        return (fill.fill.price, *map(fill.recorded.message.get, self._naming))


def _came_after(request: TimelineItem, fill: TimelineItem) -> bool:
    """Whether it was sent after the fill, or acknowledged after it by both the log's order and the venue's clock."""
    if request.recorded.position > fill.recorded.position:
        return True
    acknowledged = request.acknowledged_at
    is_later = bool(request.time_ns and fill.time_ns and request.time_ns > fill.time_ns)
    return is_later and acknowledged is not None and acknowledged > fill.recorded.position
