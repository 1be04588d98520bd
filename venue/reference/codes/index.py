"""Every reason of every catalogue, in an order that does not depend on what was imported first."""

from types import ModuleType

from venue.reference.codes import (
    block_auction,
    catalogue,
    control,
    enlight,
    logs,
    mistrades,
    off_book,
    positions,
    replay,
    validation,
)
from venue.reference.codes.reasons import Reason, Refusal

CATALOGUE = [
    reason
    for module in (catalogue, off_book, enlight, mistrades, positions, block_auction, logs, validation, replay, control)
    for reason in vars(module).values()
    if isinstance(reason, Reason)
]
_RANKS = {code: rank for rank, code in enumerate(dict.fromkeys(reason.code for reason in CATALOGUE))}


def earliest(first: Refusal | None, second: Refusal) -> Refusal:
    """Of two refusals, the one whose code stands first in the catalogue."""
    return second if first is None else min(first, second, key=lambda refusal: _RANKS[refusal.code])


def codes_of(*modules: ModuleType) -> frozenset[str]:
    return frozenset(one.code for module in modules for one in vars(module).values() if isinstance(one, Reason))


def find_reason(code: str, clause: str | None, template: str | None = None) -> Reason:
    """One that an earlier release stored. A code never goes, but its clause and words may change. Raises ValueError."""
    reasons = [reason for reason in CATALOGUE if reason.code == code]
    if not reasons:
        raise ValueError(f"{code!r:.40} is not a known code")
    return max(reasons, key=lambda reason: (reason.template == template, reason.clause == clause))
