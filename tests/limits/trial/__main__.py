"""Tries each row of docs/limits.md over a socket, at the limit and just past it, and then some heavy loads.

Each trial has a venue of its own, and a cap on its time and on that venue's memory. It needs Linux.
"""

import argparse
import re
import signal
import sys
import tempfile
import time
from pathlib import Path

from tests.limits.trial import connections, loads, requests  # noqa: F401 (they register their trials)
from tests.limits.trial.harness import TRIALS, Bench

_PAGE = Path(__file__).parents[3] / "docs" / "limits.md"
_SLOW_S = 600


def _out_of_time(*_):
    raise TimeoutError("it took longer than its cap")


def run(name):
    """Prints one line, and returns whether the trial held."""
    function, seconds, megabytes = TRIALS[name]
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, Bench(Path(folder), megabytes) as bench:
        signal.alarm(seconds)
        try:
            remark = function(bench)
            assert not bench.printed("Traceback"), "the venue printed a traceback"
            assert bench.client("EARS").ask("35=c|320=alive|321=3|55=SLOW"), "another session gets no answer"
        except (AssertionError, OSError) as error:
            print(f"FAILED  {name}: {error!r}", flush=True)
            return False
        finally:
            signal.alarm(0)
        cost = f"{time.monotonic() - started:.1f} s, {bench.peak_megabytes()} MB"
    print(f"held    {name} ({cost}){f': {remark}' if remark else ''}", flush=True)
    return True


def main():
    parser = argparse.ArgumentParser(prog="scripts/try_limits", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the trials whose name has one of these")
    parser.add_argument("--slow", action="store_true", help="also those that take many minutes and several GB")
    options = parser.parse_args()
    if untried := set(re.findall(r"^\| (.+?) \| [\d,]+ \|", _PAGE.read_text(), re.M)) - set(TRIALS):
        sys.exit(f"these rows have no trial: {sorted(untried)}")
    named = [name for name in TRIALS if any(word.lower() in name.lower() for word in options.words or [""])]
    chosen = [name for name in named if options.slow or TRIALS[name][1] < _SLOW_S]
    if not chosen:
        parser.error("they need --slow" if named else "no trial has such a name")
    signal.signal(signal.SIGALRM, _out_of_time)
    outcomes = [run(name) for name in chosen]
    print(f"{sum(outcomes)} held, {outcomes.count(False)} failed, {len(named) - len(chosen)} left out without --slow")
    sys.exit(not all(outcomes))


if __name__ == "__main__":
    main()
