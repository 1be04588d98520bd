"""Who may connect."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from venue.reference.daily_reset import DailyReset
from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS, DialectSpec
from venue.reference.products.off_book import Provider
from venue.reference.times import SECOND_NS


@dataclass(frozen=True, slots=True)
class ThrottleTerms:
    """At most `messages` in any `window_ns`. `disconnect_after` rejects in a row end the connection."""

    messages: int = 150
    window_ns: int = SECOND_NS
    disconnect_after: int = 450


@dataclass(frozen=True, slots=True, eq=False)
class Session:
    """One FIX session of a firm (an Admitted Company). `trader` stands on orders that name none."""

    comp_id: str
    firm: str
    trader: str
    # A name in `DIALECTS`.
    dialect: str = DEFAULT_DIALECT.name
    password: str | None = field(default=None, repr=False)
    # User id to password, for dialects whose traders log on one by one.
    users: Mapping[str, str] = field(default_factory=dict, repr=False)
    announcements: bool = False
    drop_copy: bool = False
    strict: bool = False
    # For a dialect that has extensions: also speak the messages that the real interface lacks.
    extensions: bool = False
    throttle: ThrottleTerms | None = None
    # A provider is no Admitted Company: it enters off-book trades for the firms in `acts_for`, and never trades.
    provider: Provider | None = None
    compressor: bool = False
    # May quote options in editions that reserve this to market makers.
    market_maker: bool = False
    acts_for: tuple[str, ...] = ()
    # Confirms its side of a TES trade by itself (4.4(2)).
    auto_approve: bool = False
    # The user's own QuickFIX dictionary. A path on this machine, so it stays out of recordings.
    dictionary: Path | None = field(default=None, repr=False)
    ignore_user_defined_tags: bool = False
    # It acts on the session layer alone, so it stays out of recordings too.
    daily_reset: DailyReset | None = field(default=None, repr=False)

    def take_passwords(self, edited: "Session") -> None:
        """The one change to a session that is in use. It is made in place, as orders know a session by identity."""
        object.__setattr__(self, "password", edited.password)
        object.__setattr__(self, "users", edited.users)

    @property
    def dialect_spec(self) -> DialectSpec:
        return DIALECTS[self.dialect]

    @property
    def begin_string(self) -> str:
        return self.dialect_spec.begin_string

    @property
    def has_services(self) -> bool:
        return self.dialect_spec.has_services

    @property
    def has_market_data(self) -> bool:
        return self.dialect_spec.has_market_data or self.extensions

    @property
    def can_confirm_off_book(self) -> bool:
        return self.has_services or self.extensions

    @property
    def may_reuse_ids(self) -> bool:
        return self.dialect_spec.may_reuse_ids


def guest_session(comp_id: str, dialect: str) -> Session:
    """A firm of its own, without a password."""
    if dialect not in DIALECTS:
        raise ValueError(f"{dialect!r:.40} is not a known dialect")
    spec = DIALECTS[dialect]
    return Session(
        comp_id,
        firm=comp_id,
        trader="1" if spec.users_log_on else comp_id,
        dialect=dialect,
        throttle=ThrottleTerms() if spec.is_throttled else None,
    )
