"""The format of the venue's own wire log, which docs/wire-log.md describes.

To reproduce a recording, make an Exchange from its Start. Then, in the order of the file, `apply` each action, and let
the exchange `receive` each message whose stamp says `handled`, at the stamp's time.
"""

from venue.fix.recording.actions import (
    Action,
    Advance,
    Deliver,
    End,
    Guest,
    Logon,
    Logout,
    Refuse,
    Reload,
    Reset,
    SkipIds,
    Start,
    Submit,
    apply,
)
from venue.fix.recording.lines import Stamp, message_line, read_prefix
from venue.fix.recording.remarks import REMARK, VERSION, CommandReader, RecordingError, read_remark, remark_line

__all__ = [
    "REMARK",
    "VERSION",
    "Action",
    "Advance",
    "CommandReader",
    "Deliver",
    "End",
    "Guest",
    "Logon",
    "Logout",
    "RecordingError",
    "Refuse",
    "Reload",
    "Reset",
    "SkipIds",
    "Stamp",
    "Start",
    "Submit",
    "apply",
    "message_line",
    "read_prefix",
    "read_remark",
    "remark_line",
]
