"""A generated scenario as a file that a person can read, change and run."""

import json
import shlex
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import count
from pathlib import Path
from textwrap import wrap

from venue.certification.exploration.findings import Exploration
from venue.certification.scenarios.scenario import KINDS, Scenario, Step
from venue.reporting.messages import visible

_WIDTH = 118


def keep(report: Exploration, folder: Path, options: Sequence[str], spelling: Callable[[str], str]) -> None:
    """Save the failure, if any, and note in it where. `options` are those that take a run to the same OMS."""
    failure = report.failure
    if not failure:
        return
    remarks = [f"From venue certify --explore: {report.tally}.", f"It failed with: {failure.outcome.reason}"]
    try:
        path = save(as_toml(failure.scenario, remarks, spelling), folder, failure.scenario.name)
    except OSError as error:
        failure.not_saved = f"{folder}: {error.strerror}"
    else:
        failure.outcome.name = path.stem
        failure.file = str(path)
        failure.command = shlex.join(["venue", "certify", *options, "--scenarios", str(path), path.stem])


def save(text: str, folder: Path, name: str) -> Path:
    """Under the first free name, which becomes the scenario's. Raises OSError."""
    folder.mkdir(parents=True, exist_ok=True)
    numbers = count(2)
    path = folder / f"{name}.toml"
    while True:
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError:
            path = folder / f"{name}-{next(numbers)}.toml"
        else:
            return path


def as_toml(scenario: Scenario, remarks: Iterable[str] = (), spelling: Callable[[str], str] = str) -> str:
    lines = [f"# {line}" for remark in remarks for line in wrap(visible(remark), _WIDTH)]
    for key in ("title", "rule", "tags", "needs", "dialects", "edition", "hook", "tolerate"):
        if value := getattr(scenario, key):
            lines.append(f"{key} = {_value(value)}")
    lines += ["steps = [", *(f"  {spelling(_value(_keys(step)))}," for step in scenario.steps), "]"]
    return "\n".join(lines) + "\n"


def _keys(step: Step) -> dict[str, object]:
    """What the step does comes first."""
    keys = step.model_dump(exclude_defaults=True)
    return dict(sorted(keys.items(), key=lambda item: item[0] not in KINDS))


def _value(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key if key.isidentifier() else _value(key)} = {_value(one)}" for key, one in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(str(value) if isinstance(value, Decimal) else value, ensure_ascii=False)
