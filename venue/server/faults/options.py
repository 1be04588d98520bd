"""The faults that can be injected, and the options that each takes. docs/faults.md describes them."""

import re
from collections.abc import Mapping
from typing import Any

from venue.fix.values import SESSION_MSG_TYPES

_REQUIRED = object()
_COUNTED = {"count": 1, "msg_type": None}
# Each fault's options, with their defaults.
OPTIONS: dict[str, Mapping[str, object]] = {
    "disconnect": {},
    "refuse_logons": {"count": None},
    "silence": {},
    "delay": {"ms": _REQUIRED},
    "drop_outbound": _COUNTED,
    "ignore_inbound": _COUNTED,
    "break_checksum": _COUNTED,
    "duplicate": _COUNTED,
    "number_too_low": _COUNTED,
    "possible_resend": _COUNTED,
    "damage_inbound": _COUNTED,
    "reject": _COUNTED,
    "split": {"bytes": 16},
    "join": {"count": 2, "ms": 100},
    "hold": {"msg_type": None},
    "release": {},
    "throttle": {"messages": _REQUIRED, "window_ms": 1000},
    "clear": {},
}
_LARGEST = 86_400_000


class FaultError(ValueError):
    """The text says what is wrong with the fault, and what there is."""


def checked_options(name: str, given: Mapping[str, object]) -> dict[str, Any]:
    """All the fault's options, with defaults for those not given. Raises FaultError."""
    if name not in OPTIONS:
        raise FaultError(f"{name} is not a fault; there are {', '.join(OPTIONS)}")
    for option, value in given.items():
        if option not in OPTIONS[name]:
            raise FaultError(f"{name} has no option {option}; it takes {', '.join(OPTIONS[name]) or 'none'}")
        if option == "msg_type":
            if not (isinstance(value, str) and re.fullmatch("[0-9A-Za-z]{1,8}", value)):
                raise FaultError(f'msg_type is {value!r}; give a MsgType(35) as a string, such as "8"')
            if name == "reject" and value in SESSION_MSG_TYPES:
                raise FaultError(f"35={value} is a session message; reject applies to application messages")
        elif type(value) is not int or not 1 <= value <= _LARGEST:
            raise FaultError(f"{option} is {value!r}; give a whole number from 1 to {_LARGEST}")
    options = {**OPTIONS[name], **given}
    if missing := [option for option, value in options.items() if value is _REQUIRED]:
        raise FaultError(f"{name} needs {', '.join(missing)}")
    return options
