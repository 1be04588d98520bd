"""Which session each message of a log belongs to. `check` and `replay` share this."""

from venue.conformance.sessions.identity import Sessions
from venue.conformance.sessions.lookahead import Lookahead
from venue.conformance.sessions.side import Side

__all__ = ["Lookahead", "Sessions", "Side"]
