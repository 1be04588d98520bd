"""Changes the engine in one small way at a time, in a copy, and prints each change that no test notices.

The exit status is 1 if a tenth of these mutants or more survive, and 2 if the tests fail without one.
"""

import argparse
import compileall
import random
import shutil
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.mutation.mutants import Mutant, mutants_of
from scripts.mutation.runner import FailedError, HarnessError, Tests, with_tests
from scripts.mutation.trial import Trial

_SOURCES = ("venue/engine/rules", "venue/engine/matching", "venue/engine/services")
_TESTS = ("tests/engine", "tests/fix")
_LIMIT = 0.1


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    parser.add_argument("paths", nargs="*", default=_SOURCES, help=f"what to mutate; default: {' '.join(_SOURCES)}")
    parser.add_argument("--seed", type=int, default=1, help="chooses the sample; default: 1")
    parser.add_argument("--sample", type=int, default=300, help="how many mutants to try; default: 300")
    parser.add_argument("--tests", nargs="+", default=_TESTS, metavar="PATH", help=f"default: {' '.join(_TESTS)}")
    parser.add_argument(
        "--patience",
        type=float,
        default=10,
        metavar="SECONDS",
        help="a mutant survives after about this much testing; default: 10",
    )
    options = parser.parse_args()
    if options.sample < 1 or not options.patience > 0:
        parser.error("--sample and --patience must be above 0")
    for path in map(Path, (*options.paths, *options.tests)):
        if not path.exists() or not path.resolve().is_relative_to(Path.cwd()):
            parser.error(f"{path} is not in this checkout")
    files = sorted({file for path in options.paths for file in _python_files(_relative(path))})
    tests = [str(_relative(path)) for path in options.tests]

    with _in_a_copy():
        mutants = [mutant for file in files for mutant in mutants_of(file)]
        random.Random(options.seed).shuffle(mutants)
        sample = list(islice((mutant for mutant in mutants if mutant.is_python), options.sample))
        if not sample:
            parser.error("there is nothing to mutate in these paths")
        print(f"{len(sample)} of {len(mutants):,} mutants, seed {options.seed}", flush=True)
        try:
            survivors = with_tests(tests, lambda found: _survivors(sample, found, files, options.patience))
        except (FailedError, HarnessError) as error:
            print(f"scripts/mutate: without any mutation, this fails: {error}", file=sys.stderr)
            return 2
    _summarise(sample, survivors)
    return int(len(survivors) / len(sample) >= _LIMIT)


def _relative(path: str) -> Path:
    return Path(path).resolve().relative_to(Path.cwd())


def _python_files(path: Path) -> list[Path]:
    return [file for file in (path, *path.rglob("*")) if file.suffix == ".py"]


@contextmanager
def _in_a_copy() -> Iterator[None]:
    with TemporaryDirectory(prefix="venue-mutate-") as folder:
        copy = Path(folder).resolve() / "checkout"
        shutil.copytree(Path.cwd(), copy, ignore=shutil.ignore_patterns(".*", "__pycache__"), symlinks=True)
        for package in ("venue", "tests"):
            compileall.compile_dir(copy / package, quiet=1)
        # A mutant's bytecode must never be kept.
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(copy))
        with chdir(copy):
            yield


def _survivors(sample: Sequence[Mutant], tests: Tests, files: list[Path], patience_s: float) -> list[Mutant]:
    trial, survivors = Trial(tests, files, patience_s), []
    print(f"{len(tests):,} tests pass without a mutation. The survivors:", flush=True)
    for mutant in sorted(sample, key=lambda mutant: (mutant.path, mutant.line)):
        if reason := trial.why_it_survives(mutant):
            survivors.append(mutant)
            print(f"{mutant}\n    {reason}", flush=True)
    return survivors


def _summarise(sample: Sequence[Mutant], survivors: Sequence[Mutant]) -> None:
    tried, survived = (Counter(mutant.operator for mutant in mutants) for mutants in (sample, survivors))
    for operator, count in tried.most_common():
        print(f"{survived[operator]:>5} of {count:<5} {operator}")
    print(f"{len(survivors)} of {len(sample)} mutants survive: {100 * len(survivors) / len(sample):.1f} %")


if __name__ == "__main__":
    sys.exit(main())
