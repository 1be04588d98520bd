"""Dialects turn FIX fields into commands, and events into FIX fields."""

from venue.fix.dialects.base import Dialect
from venue.fix.dialects.fix42 import Fix42
from venue.fix.dialects.fix44 import Fix44
from venue.fix.dialects.t7 import T7, T7Extended
from venue.reference.participants import Session

DIALECTS: dict[str, type[Dialect]] = {"fix44": Fix44, "fix42": Fix42, "t7": T7}


def dialect_of(session: Session) -> type[Dialect]:
    return T7Extended if session.extensions and session.dialect == "t7" else DIALECTS[session.dialect]
