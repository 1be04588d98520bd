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
    # For t7: also speak the messages that the real interface lacks.
    extensions: bool = False

    @property
    def may_reuse_ids(self) -> bool:
        """T7 wants an id to be unique among live orders only, where plain FIX wants it unique for the day."""
        return self.dialect == "t7"
