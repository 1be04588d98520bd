"""What validation finds in one message."""

from typing import NamedTuple

from venue.conformance.findings import Severity
from venue.reference.codes.reasons import Refusal

_SHOWN_LENGTH = 40


class Flaw(NamedTuple):
    severity: Severity
    refusal: Refusal
    # The field, such as OrderQty(38).
    about: str


def shown(value: str) -> str:
    return f"'{value[:_SHOWN_LENGTH]}...'" if len(value) > _SHOWN_LENGTH else f"'{value}'"
