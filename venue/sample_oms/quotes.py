"""The OMS's own quotes: how much is open on each side. A quote counts once the venue has accepted it."""

from collections.abc import Mapping
from dataclasses import dataclass

from .message import Message
from .orders import Request
from .tags import Tag
from .values import SIDES, MsgType

# QuoteStatus(297)
_ACCEPTED = "0"
_ENDED = ("1", "4", "6", "7")


@dataclass
class _Side:
    quote_id: str
    open: int


class Quotes:
    def __init__(self) -> None:
        # By instrument and Side(54). The instrument is its id, or for the front month its symbol.
        self._sides: dict[tuple[str | None, str | None], _Side] = {}

    def open(self, instrument: str, side: str) -> int:
        found = self._sides.get((instrument.rpartition("/")[2], SIDES[side]))
        return found.open if found else 0

    def receive(self, message: Message, requests: Mapping[str, Request]) -> None:
        request = requests.get(message.get(Tag.QuoteID))
        status = message.get(Tag.QuoteStatus)
        if message.type == MsgType.EXECUTION_REPORT:
            self._on_report(message)
        elif status == _ACCEPTED and request and request.instruction.action in ("quote", "mass_quote"):
            self._accept(request, self.refused_entries(message))
        elif status in _ENDED and Tag.QuoteReqID not in message:
            self._end(message)

    def refused_entries(self, answer: Message) -> set[str]:
        """A mass quote counts as accepted if any entry is, so QuoteStatus(297) does not say it all."""
        entries = answer.entries(Tag.QuoteEntryID)
        return {entry[Tag.QuoteEntryID] for entry in entries if Tag.QuoteEntryRejectReason in entry}

    def _accept(self, request: Request, refused: set[str]) -> None:
        for place, quote in enumerate(request.instruction.quotes(), 1):
            for side, terms in (("buy", quote.bid), ("sell", quote.offer)):
                if terms and str(place) not in refused:
                    self._sides[quote.instrument or quote.symbol, SIDES[side]] = _Side(request.id, terms[0])

    def _on_report(self, report: Message) -> None:
        for name in (report.get(Tag.SecurityID), report.get(Tag.Symbol)):
            side = self._sides.get((name, report.get(Tag.Side)))
            if side and side.quote_id == report.get(Tag.ClOrdID):
                side.open = int(report[Tag.LeavesQty])
                return

    def _end(self, answer: Message) -> None:
        """Without an instrument, all quotes are gone."""
        security_id = answer.get(Tag.SecurityID)
        for (name, _), side in self._sides.items():
            is_front_month = name == answer.get(Tag.Symbol) and side.quote_id == answer.get(Tag.QuoteID)
            if security_id in ("", name) or is_front_month:
                side.open = 0
