"""What the gateway is told about a session, and what it tells the rest of the venue."""

import hmac
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.reference.daily_reset import DailyReset
from venue.reference.dialects import DialectSpec
from venue.reference.participants import ThrottleTerms


@dataclass(frozen=True)
class Endpoint:
    """One client's FIX session. `comp_id` is the client's SenderCompID."""

    comp_id: str
    dialect: DialectSpec
    dictionary: Path
    password: str | None = field(default=None, repr=False)
    throttle: ThrottleTerms | None = None
    daily_reset: DailyReset | None = None
    ignore_user_defined_tags: bool = False
    extensions: bool = False

    @property
    def begin_string(self) -> str:
        return self.dialect.begin_string

    @property
    def has_t7_session_rules(self) -> bool:
        return self.dialect.has_t7_session_rules

    def accepts_password(self, logon: FixMessage) -> bool:
        if self.password is None:
            return True
        # FIX 4.2 has no Password(554); its clients use RawData(96).
        given = logon.get(tag.PASSWORD) or logon.get(tag.RAW_DATA, "")
        return hmac.compare_digest(given.encode("latin-1"), self.password.encode())


class Handler(Protocol):
    def guest_for(self, logon: FixMessage, host: str) -> Endpoint | str | None:
        """A Logon names no session. Returns the one that it would get as a guest, or why it gets none."""

    def on_guest(self, logon: FixMessage) -> None:
        """That Logon is in order, and the handler must now add its session."""

    def on_logon(self, comp_id: str, release: str | None) -> None:
        """`release` is the name of the one that the session speaks, if its dialect has releases."""

    def on_logout(self, comp_id: str) -> None:
        """Once for each logon, however the session ended, and before the venue closes the client's socket."""

    def on_duplicate_logon(self, comp_id: str) -> None:
        """A second connection gave the password of a t7 session that is logged on. It is refused; the first stays."""

    def on_message(self, comp_id: str, message: FixMessage) -> None:
        """An application message that passed QuickFIX's validation. Its text is Latin-1."""

    def on_notice(self, comp_id: str | None, text: str) -> None:
        """What went wrong in a session. `comp_id` is None unless it is a configured session."""
