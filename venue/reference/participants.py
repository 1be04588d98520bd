"""Who may connect."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True, eq=False)
class Session:
    """One FIX session of a firm (an Admitted Company). `trader` stands on orders that name none."""

    comp_id: str
    firm: str
    trader: str
    dialect: str = "fix44"
    password: str | None = field(default=None, repr=False)
    # User id to password, for dialects whose traders log on one by one.
    users: Mapping[str, str] = field(default_factory=dict, repr=False)
    announcements: bool = False
    drop_copy: bool = False
    strict: bool = False
