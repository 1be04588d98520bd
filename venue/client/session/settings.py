"""Where and as whom a client logs on."""

from dataclasses import dataclass, field
from pathlib import Path

from venue.client.session.logon import HEARTBEAT_S
from venue.reference.dialects import DIALECTS, DialectSpec


@dataclass(frozen=True, slots=True, kw_only=True)
class SessionSettings:
    host: str
    port: int
    comp_id: str
    target_comp_id: str
    dialect: str
    dictionary: Path
    # For a dialect that has releases; `dictionary` must be that of the release.
    release: str | None = None
    extensions: bool = False
    password: str | None = field(default=None, repr=False)
    # For a dialect whose traders log on one by one.
    user: str = "1"
    user_password: str | None = field(default=None, repr=False)
    heartbeat_s: int = HEARTBEAT_S
    # The pause between attempts to connect.
    retry_s: float = 1.0

    @property
    def dialect_spec(self) -> DialectSpec:
        return DIALECTS[self.dialect]
