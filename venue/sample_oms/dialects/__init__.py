"""The requests of each dialect. common.py has what they share."""

from ..instruction import Connection
from .common import Dialect
from .fix42 import Fix42
from .fix44 import Fix44
from .t7 import T7

__all__ = ["Dialect", "dialect_for"]

_DIALECTS: dict[str, type[Dialect]] = {"fix44": Fix44, "fix42": Fix42, "t7": T7}


def dialect_for(connection: Connection) -> Dialect:
    if connection.dialect not in _DIALECTS:
        raise ValueError(f"dialect must be one of {', '.join(_DIALECTS)}")
    return _DIALECTS[connection.dialect](connection)
