"""Which end sent a message, where both ends have one CompID."""

import re

from venue.conformance.logs.entries import Logged, number_in
from venue.conformance.roles import FROM_CLIENT, FROM_VENUE
from venue.conformance.sessions.lookahead import Lookahead
from venue.conformance.sessions.side import Route, Side
from venue.fix import tags as tag
from venue.fix.values import MsgType

_DIGITS = re.compile(r"[0-9]+")
_MAX_MARKS = 1000


class SameCompId:
    """The message's type counts first, then how the logger marked it, its number, and the numbers that follow."""

    def __init__(self, ahead: Lookahead) -> None:
        self._ahead = ahead
        # By file and prefix, such as IN or OUT: whether what was marked so came from the client, the venue or both.
        self._marks: dict[tuple[str, str], set[bool]] = {}
        self._unanswered_logons: set[Side] = set()

    def sender_of(self, entry: Logged, either: Side) -> Side:
        client = either if either.is_initiator else either.peer
        msg_type = entry.message.get(tag.MSG_TYPE)
        from_client = _shown_by_type(entry)
        if from_client is None and msg_type == MsgType.LOGON:
            from_client = client not in self._unanswered_logons
        if from_client is None and msg_type == MsgType.LOGOUT and client in self._unanswered_logons:
            from_client = False
        if from_client is not None and len(self._marks) < _MAX_MARKS:
            self._marks.setdefault(_mark(entry), set()).add(from_client)
        if from_client and msg_type == MsgType.LOGON:
            self._unanswered_logons.add(client)
        else:
            self._unanswered_logons.discard(client)
        if from_client is None:
            from_client = self._is_from_client(entry, client)
        return client if from_client else client.peer

    def _is_from_client(self, entry: Logged, client: Side) -> bool:
        marked = self._marks.get(_mark(entry), set())
        if len(marked) == 1 and len(self._marks) > 1:
            return True in marked
        number = number_in(entry, tag.MSG_SEQ_NUM) or 0
        client_off, venue_off = (abs((side.next_number or number) - number) for side in (client, client.peer))
        if client_off != venue_off:
            return client_off < venue_off
        for later in self._ahead.upcoming():
            shown = _shown_by_type(later) if Route.of(later.message) == client.route else None
            if shown is not None:
                # The end that has yet to use this number did not send it.
                return shown != (number_in(later, tag.MSG_SEQ_NUM) == number)
        return entry.message.get(tag.MSG_TYPE) not in (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)


def _shown_by_type(entry: Logged) -> bool | None:
    """Whether it is from the client. None if either end may send it."""
    msg_type = entry.message.get(tag.MSG_TYPE)
    return msg_type in FROM_CLIENT if msg_type in FROM_CLIENT or msg_type in FROM_VENUE else None


def _mark(entry: Logged) -> tuple[str, str]:
    return entry.file, _DIGITS.sub("", entry.prefix)
