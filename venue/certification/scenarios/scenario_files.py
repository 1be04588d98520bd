"""Reading scenario files, with errors that name the file and line."""

import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from venue.certification.casting.roles import UnknownRoleError, spell_out
from venue.certification.other_sessions import HOOK_WORDS
from venue.certification.scenarios.instrument_questions import INSTRUMENT_QUESTIONS
from venue.certification.scenarios.scenario import SESSION_ACTIONS, HookWords, Provisions, Scenario, Step, action_in
from venue.client.actions import CHANGES
from venue.reference.dialects import DialectName
from venue.reference.resources import resource_path
from venue.settings import SettingsError
from venue.settings.load import read_toml

_STEP_START = re.compile(r"\s*(\{|\[\[steps\]\])")
_ACTION_WORDS = {
    "mass_quote": "mass_quote",
    "subscribe": "market_data",
    "close_out": "close_out",
    "timed_cross": "timed_cross",
}


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    title: str
    rule: str
    tags: list[str] = Field(default_factory=list)
    needs: list[str] = Field(default_factory=list)
    dialects: list[DialectName] | None = None
    edition: Provisions = Field(default_factory=list)
    hook: HookWords = Field(default_factory=list)
    tolerate: list[str] = Field(default_factory=list)
    steps: list[Step] = Field(min_length=1)


def load_scenarios(folders: Iterable[Path] = ()) -> list[Scenario]:
    """Those that ship, session rules first, then the user's. Raises SettingsError."""
    shipped = sorted(
        resource_path("sessions/scenarios").glob("*.toml"), key=lambda p: (p.name[0] != "s", p.name[0] == "e", p.name)
    )
    ours = {path.stem: read_scenario(path) for path in shipped}
    scenarios = dict(ours)
    for folder in folders:
        paths = sorted(folder.glob("*.toml")) if folder.is_dir() else [folder]
        if not paths:
            raise SettingsError(f"{folder}: there is no .toml file in this folder")
        scenarios |= {path.stem: read_scenario(path) for path in paths}
    return [
        replace(one, shipped=one == ours[name], replaces_shipped=one != ours[name]) if name in ours else one
        for name, one in scenarios.items()
    ]


def read_scenario(path: Path) -> Scenario:
    text, document = read_toml(path)
    try:
        spelled = spell_out(document)
        parsed = _File.model_validate(spelled)
    except UnknownRoleError as error:
        line = text.partition(error.placeholder)[0].count("\n") + 1
        raise SettingsError(f"{path}: line {line}: {error}") from None
    except ValidationError as error:
        # A misspelt key also shows as a missing one, but is the better thing to name.
        detail = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        raise SettingsError(f"{path}: line {_line_of(text, detail['loc'])}: {_explain(detail)}") from None
    for index, problem in _unknown_names(parsed.steps):
        raise SettingsError(f"{path}: line {_line_of(text, ('steps', index))}: {problem}")
    for index, step in enumerate(parsed.steps):
        if word := next((one for one in hook_words_of(step) if one not in (*parsed.hook, *step.hook)), None):
            problem = f'not every hook can do this step; add hook = ["{word}"] to the scenario'
            raise SettingsError(f"{path}: line {_line_of(text, ('steps', index))}: {problem}")
    return Scenario(path.stem, **dict(parsed), by_role=spelled != document)


def hook_words_of(step: Step) -> Iterable[str]:
    if step.session:
        yield HOOK_WORDS[step.session]
    if step.oms == "restart":
        yield "restart"
    if step.oms and step.oms not in SESSION_ACTIONS:
        action = action_in(step.oms)
        if word := _ACTION_WORDS.get(action.action):
            yield word
        if action.self_match_instruction or action.self_match_scope:
            yield "smp_instructions"
    if step.ask in ("acknowledged", "triggered"):
        yield "order_state"
    if question := INSTRUMENT_QUESTIONS.get(step.ask or ""):
        yield question.hook_word


def _unknown_names(steps: list[Step]) -> Iterable[tuple[int, str]]:
    names: set[str | None] = set()
    for index, step in enumerate(steps):
        named = None if step.asks_of_instrument else step.of
        if step.oms and step.oms not in SESSION_ACTIONS:
            action = action_in(step.oms)
            if action.action in CHANGES:
                named = action.name
            else:
                names.add(action.name)
        if named and named.partition(".")[0] not in names:
            yield index, f"no earlier step of the OMS names an order {named}; add `as {named}` to one"


def _explain(detail: Any) -> str:
    key = next((part for part in detail["loc"][:3][::-1] if isinstance(part, str)), "")
    if detail["type"] == "extra_forbidden":
        known = [*(Step if len(detail["loc"]) > 1 else _File).model_fields]
        return f"{key} is not a known key; did you mean {get_close_matches(key, known, 1, 0)[0]}?"
    if detail["type"] == "missing":
        return f"{key} is missing"
    return f"{key}: {detail['msg'].removeprefix('Value error, ')}"


def _line_of(text: str, place: tuple[int | str, ...]) -> int:
    """TOML's parser keeps no positions, so the key is looked for: in its step, if it belongs to one."""
    lines = text.split("\n")
    start = 0
    key = place[0] if place else ""
    if key == "steps" and len(place) > 1 and isinstance(place[1], int):
        starts = [number for number, line in enumerate(lines) if _STEP_START.match(line)]
        start = starts[place[1]] if place[1] < len(starts) else 0
        if len(place) == 2 or lines[start].lstrip().startswith("{"):
            return start + 1
        key = place[2]
    pattern = re.compile(rf"\s*{re.escape(str(key))}\s*=")
    return next((number for number, line in enumerate(lines) if number >= start and pattern.match(line)), start) + 1
