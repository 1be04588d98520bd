"""The lines that start with `#venue`: each holds one action as JSON."""

import json
from collections.abc import Iterable
from typing import Any

from venue.engine.model import commands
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
)
from venue.fix.recording.lines import loggable, read_time, write_time
from venue.fix.recording.logged_names import COMMAND_NAMES, COMMANDS, FIELD_NAMES, logged_word
from venue.reference.codes.index import find_reason
from venue.reference.codes.reasons import Reason
from venue.reference.house import HOUSE_SESSIONS
from venue.reference.participants import Session, guest_session
from venue.reference.plain import Codec, Reference, by_name, names
from venue.reference.products.contracts import Instrument, Product
from venue.reference.rulebook.editions import EDITIONS, Edition
from venue.reference.setup import Setup

VERSION = 1
REMARK = "#venue "

_ACTIONS: dict[str, Any] = {
    "start": Start,
    "guest": Guest,
    "logon": Logon,
    "logout": Logout,
    "advance": Advance,
    "reset": Reset,
    "reload": Reload,
    "submit": Submit,
    "deliver": Deliver,
    "refuse": Refuse,
    "skip_ids": SkipIds,
    "end": End,
}
_ACTION_NAMES = {kind: name for name, kind in _ACTIONS.items()}
_FIELD_NAMES = FIELD_NAMES | {
    Guest: names("time_ns comp_id dialect"),
    Logon: names("time_ns comp_id release"),
    Logout: names("time_ns comp_id"),
    Advance: names("time_ns"),
    Deliver: names("time_ns comp_id text"),
    Refuse: names("time_ns comp_id requests msg_type"),
    SkipIds: names("time_ns skipped"),
    End: names("time_ns"),
}
# What is defined once in a Start and named elsewhere, in the order in which it can be built.
_DEFINED = {"sessions": (Session, "comp_id"), "products": (Product, "symbol"), "instruments": (Instrument, "id")}


class RecordingError(ValueError):
    """A `#venue` line cannot be read. The text says why."""


def remark_line(action: Action) -> str:
    data: dict[str, Any] = {"action": _ACTION_NAMES[type(action)], "time": write_time(action.time_ns)}
    codec = _codec({})
    match action:
        case Start(setup=setup) | Reload(setup=setup) | Reset(setup=Setup() as setup):
            defined = {key: list(map(codec.write_fields, getattr(setup, key))) for key in _DEFINED}
            data |= {"version": VERSION, "setup": codec.write_fields(setup) | defined}
            if isinstance(action, Start):
                data |= _start_fields(action)
        case Submit(command=command):
            data |= {"command": COMMAND_NAMES[type(command)], "fields": codec.write_fields(command)}
        case Deliver():
            data |= {"comp_id": action.comp_id, "text": loggable(action.text)}
        case Refuse():
            data |= {"comp_id": action.comp_id, "requests": action.requests, "msg_type": action.msg_type}
        case SkipIds():
            data["skipped"] = action.skipped
        case Guest():
            data |= {"comp_id": action.comp_id, "dialect": action.dialect}
        case Logon(release=str()):
            data |= {"comp_id": action.comp_id, "release": action.release}
        case Logon() | Logout():
            data["comp_id"] = action.comp_id
    return f"{REMARK}{json.dumps(data, separators=(',', ':'))}\n"


def _start_fields(start: Start) -> dict[str, Any]:
    data: dict[str, Any] = {"follows_matrices": start.follows_matrices, "resumed": start.resumed}
    if start.resumed:
        data["reports"] = start.reports
    if start.continued:
        data |= {"continued": True, "open_requests": start.has_open_requests}
    if start.written_ns:
        data["written"] = write_time(start.written_ns)
    return data


def read_remark(text: str, setup: Setup | None = None, sessions: Iterable[Session] = ()) -> Action:
    """`text` follows `#venue `, and `setup` is that of the last Start. Raises RecordingError.

    `sessions` are those of the exchange by now, with its guests.
    """
    try:
        data = json.loads(text)
        if not isinstance(data, dict):
            raise ValueError("it is not a JSON object")
        return _read_action(data, setup, sessions)
    except KeyError as error:
        raise RecordingError(f"the #venue line lacks {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise RecordingError(f"the #venue line cannot be read: {error}") from None


class CommandReader:
    """`sessions` are those of the exchange that the setup lacks, such as guests."""

    def __init__(self, setup: Setup, sessions: Iterable[Session] = ()) -> None:
        self._known = {
            defined: {getattr(item, attribute): item for item in getattr(setup, key)}
            for key, (defined, attribute) in _DEFINED.items()
        }
        for session in (*(HOUSE_SESSIONS if setup.house else ()), *sessions):
            self.add_session(session)
        self.codec = _codec(self._known)

    def add_session(self, session: Session) -> None:
        self._known[Session][session.comp_id] = session

    def read(self, name: str, fields: Any) -> commands.Command:
        """Raises ValueError."""
        if name not in COMMANDS:
            raise ValueError(f"{name!r:.40} is not a known command")
        command: commands.Command = self.codec.read_fields(COMMANDS[name][0], fields)
        return command


def _read_action(data: dict[str, Any], setup: Setup | None, sessions: Iterable[Session]) -> Action:
    name = data.pop("action")
    if name not in _ACTIONS:
        raise ValueError(f"{name!r:.40} is not a known action")
    kind = _ACTIONS[name]
    time_ns = read_time(data.pop("time"))
    if kind in (Start, Reload) or (kind is Reset and "setup" in data):
        if data["version"] != VERSION:
            raise ValueError(f"it has format version {data['version']!r:.20}, and this venue reads version {VERSION}")
        opened = _read_setup(dict(data["setup"]))
        if kind is Reset:
            return Reset(time_ns, opened)
        if kind is Reload:
            return Reload(time_ns, opened)
        resumed = data["resumed"] is True if "resumed" in data else None
        return Start(
            time_ns,
            opened,
            follows_matrices=data.get("follows_matrices") is True,
            resumed=resumed,
            reports=int(data.get("reports", 0)),
            continued=data.get("continued") is True,
            has_open_requests=data.get("open_requests") is not False,
            written_ns=read_time(data["written"]) if "written" in data else 0,
        )
    if setup is None:
        raise ValueError("the recording's start line does not come before it")
    if kind is Reset:
        return Reset(time_ns)
    reader = CommandReader(setup, sessions)
    if kind is Submit:
        return Submit(time_ns, reader.read(data["command"], data["fields"]))
    codec = reader.codec
    if kind is Guest:
        guest_session(data["comp_id"], data["dialect"])
    elif "comp_id" in data:
        codec.read(Session, data["comp_id"])
    action: Action = codec.read_fields(kind, data | {"time_ns": time_ns})
    return action


def _read_setup(data: dict[str, Any]) -> Setup:
    known: dict[type, dict[Any, Any]] = {kind: {} for kind, _ in _DEFINED.values()}
    codec = _codec(known)
    for key, (kind, attribute) in _DEFINED.items():
        for fields in data[key]:
            item = codec.read_fields(kind, fields)
            known[kind][getattr(item, attribute)] = item
        data[key] = list(known[kind])
    del data["products"]  # A Setup finds them through its instruments.
    setup: Setup = codec.read_fields(Setup, data)
    return setup


def _codec(known: dict[type, dict[Any, Any]]) -> Codec:
    named: dict[type, Reference] = {kind: by_name(kind, name, known.get(kind, {})) for kind, name in _DEFINED.values()}
    reasons = Reference(_reason_fields, lambda fields: find_reason(**fields))
    return Codec(named | {Edition: by_name(Edition, "name", EDITIONS), Reason: reasons}, _FIELD_NAMES, logged_word)


def _reason_fields(reason: Reason) -> dict[str, str | None]:
    return {"code": reason.code, "clause": reason.clause, "template": reason.template}
