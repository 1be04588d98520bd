"""Run the simulation for many seeds. The exit code is 1 if any fails."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from tests.simulation.story import simulate

parser = argparse.ArgumentParser("scripts/simulate", description=__doc__)
parser.add_argument("--first", type=int, default=0, help="the first seed")
parser.add_argument("--seeds", type=int, default=100, help="how many seeds")
parser.add_argument("--steps", type=int, default=500, help="moves for each seed")
parser.add_argument("--reached", action="store_true", help="list what the seeds reached")
options = parser.parse_args()
failed, messages, fills, seen = 0, 0, 0, Counter()
for seed in range(options.first, options.first + options.seeds):
    with tempfile.TemporaryDirectory() as folder:
        try:
            world = simulate(seed, options.steps, Path(folder))
        except AssertionError as error:
            failed += 1
            print(f"seed {seed}: {error}", flush=True)
        else:
            messages, fills = messages + len(world.log.entries), fills + world.comparison.fills
            seen += world.seen
if options.reached:
    print(*(f"{what}: {times}" for what, times in sorted(seen.items())), sep="\n")
print(f"{failed} of {options.seeds} seeds failed; the others had {messages} messages and {fills} predicted fills")
raise SystemExit(bool(failed))
