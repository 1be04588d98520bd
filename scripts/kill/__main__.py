"""Kills a trading venue with SIGKILL again and again, and checks that nothing is lost or doubled."""

import argparse
import shutil
import sys
from collections import Counter
from pathlib import Path
from tempfile import mkdtemp

from scripts.kill.rounds import play
from scripts.kill.session import BrokenPromiseError

# Each round moves the clock by a minute, and a folder's rounds must fit one trading day.
_ROUNDS_PER_FOLDER = 50


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/kill_test", description=__doc__)
    parser.add_argument("--rounds", type=int, default=200, help="default: 200")
    parser.add_argument("--seed", type=int, default=1, help="default: 1; each new state folder takes the next")
    options, totals = parser.parse_args(), Counter[str]()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    for seed, done in enumerate(range(0, options.rounds, _ROUNDS_PER_FOLDER), options.seed):
        folder, latest = Path(mkdtemp(prefix="venue-kill-")), Counter[str]()
        try:
            for latest in play(folder, seed, min(_ROUNDS_PER_FOLDER, options.rounds - done)):
                print(f"round {done + latest['rounds']} holds", flush=True)
        except (BrokenPromiseError, OSError) as fault:
            print(f"seed {seed}, round {latest['rounds'] + 1}: {fault}\nThe state is in {folder}", file=sys.stderr)
            return 1
        totals += latest
        shutil.rmtree(folder)
    for name, count in totals.items():
        print(f"{count:>9,} {name}")
    return 0


sys.exit(main())
