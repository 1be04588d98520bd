"""Tries mutants against the tests that reach them."""

import gc
import sys
import time
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from scripts.mutation.functions import Functions
from scripts.mutation.mutants import Mutant
from scripts.mutation.runner import ENDLESS, FailedError, HarnessError, Tests, in_fork, run, with_tests


class Footprint(NamedTuple):
    """What one test does on the code as it is."""

    cpu_s: float
    lines: dict[Path, frozenset[int]]


class Trial:
    def __init__(self, tests: Tests, files: list[Path], patience_s: float) -> None:
        self._tests, self._patience_s = tests, patience_s
        self._functions = Functions()
        self._killers: set[tuple[Path, str]] = set()
        self._confirmed: set[tuple[str, bool]] = set()
        footprints = in_fork(lambda: self._run_unmutated(files))
        if isinstance(footprints, FailedError):
            raise footprints
        self._footprints = dict(sorted(footprints.items(), key=lambda item: item[1].cpu_s))
        # The fastest test of each file loads the dictionaries and the like, once for all forks.
        for name in {tests[name].path: name for name in reversed(self._footprints)}.values():
            run(tests[name])
        gc.freeze()

    def why_it_survives(self, mutant: Mutant) -> str | None:
        """None if it is killed."""
        reaching = self._tests_for(mutant)
        if not reaching:
            return "no test reaches it"
        spent = accumulate((self._footprints[name].cpu_s for name in reaching), initial=0)
        names = [name for name, before_s in zip(reaching, spent, strict=False) if before_s < self._patience_s]
        # A constant, a default or a table may have been copied by other modules.
        afresh = mutant.statement_line is None or not self._functions.can_take(mutant.path, mutant.source)
        try:
            failure = self._try_afresh(mutant, names) if afresh else self._try_in_place(mutant, names)
        except HarnessError as error:
            return f"no verdict: {error}"
        if failure is None:
            return f"it passes {len(names):,} of the {len(reaching):,} tests that reach it"
        if (killer := str(failure)) != ENDLESS:
            self._killers.add((mutant.path, killer))
            self._confirm(killer, afresh=afresh)
        return None

    def _run_unmutated(self, files: list[Path]) -> dict[str, Footprint]:
        """Every function is recompiled as a mutant's is, so this also shows that the method alone fails no test."""
        reached, footprints = self._functions.probe(files), {}
        gc.freeze()
        for name, test in self._tests.items():
            reached.clear()
            started = time.process_time()
            run(test)
            cpu_s, lines = time.process_time() - started, {}
            for path, line in reached:
                lines.setdefault(path, []).append(line)
            footprints[name] = Footprint(cpu_s, {Path(path): frozenset(numbers) for path, numbers in lines.items()})
        return footprints

    def _tests_for(self, mutant: Mutant) -> list[str]:
        """Fastest first. But a test that has killed in this file leads, and one like an earlier one waits."""
        is_on_import = mutant.statement_line is None
        seen, order = Counter[frozenset[int]](), {}
        for name, footprint in self._footprints.items():
            lines = footprint.lines.get(mutant.path, frozenset())
            if is_on_import or mutant.statement_line in lines:
                nearby = (one for path, one in footprint.lines.items() if path.parent == mutant.path.parent)
                likeness = lines or frozenset().union(*nearby)
                seen[likeness] += 1
                has_killed = (mutant.path, name) in self._killers
                order[name] = (not has_killed, footprint.cpu_s * seen[likeness] * (1 if lines else 10))
        return sorted(order, key=order.get)

    def _run_all(self, tests: Tests, names: Sequence[str]) -> None:
        for name in names:
            if name in tests:
                run(tests[name], cpu_limit_s=2 + 5 * self._footprints[name].cpu_s)

    def _try_in_place(self, mutant: Mutant, names: Sequence[str]) -> FailedError | None:
        def work() -> None:
            self._functions.recompile(mutant.path, mutant.source)
            self._run_all(self._tests, names)

        return in_fork(work)

    def _try_afresh(self, mutant: Mutant, names: Sequence[str]) -> FailedError | None:
        mutant.path.write_text(mutant.source, encoding="utf-8")
        try:
            return in_fork(lambda: self._import_and_run(names))
        finally:
            mutant.path.write_text(mutant.module.code, encoding="utf-8")

    def _import_and_run(self, names: Sequence[str]) -> None:
        for module in [module for module in sys.modules if module.partition(".")[0] in ("venue", "tests")]:
            del sys.modules[module]
        paths = dict.fromkeys(str(self._tests[name].path) for name in names)
        with_tests(paths, lambda tests: self._run_all(tests, names))

    def _confirm(self, killer: str, *, afresh: bool) -> None:
        """What fails for another cause, such as a test that needs one before it, would seem to kill every mutant."""
        if (killer, afresh) not in self._confirmed:
            names = [killer if killer in self._tests else next(iter(self._footprints))]
            if failure := in_fork(lambda: self._import_and_run(names) if afresh else self._run_all(self._tests, names)):
                raise failure
            self._confirmed.add((killer, afresh))
