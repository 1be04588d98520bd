"""Run the simulation for many seeds. The exit code is 1 if any fails."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from tests.simulation.books import BookStory
from tests.simulation.story import simulate

parser = argparse.ArgumentParser("scripts/simulate", description=__doc__)
parser.add_argument("--books", action="store_true", help="the order books alone, without FIX or the database")
parser.add_argument("--first", type=int, default=0, help="the first seed")
parser.add_argument("--seeds", type=int, default=100, help="how many seeds")
parser.add_argument("--steps", type=int, default=500, help="moves for each seed")
parser.add_argument("--read-back", type=int, default=1, metavar="N", help="read the database back every N commands")
parser.add_argument("--reached", action="store_true", help="list what the seeds reached")
options = parser.parse_args()


def run(seed):
    """What the seed reached, and how many fills were predicted."""
    if options.books:
        story = BookStory(seed).run(options.steps)
        return story.market.reached, story.comparison.fills
    with tempfile.TemporaryDirectory() as folder:
        world = simulate(seed, options.steps, Path(folder), options.read_back)
    return world.seen, world.comparison.fills


failed, fills, seen = 0, 0, Counter()
for seed in range(options.first, options.first + options.seeds):
    try:
        reached, predicted = run(seed)
    except AssertionError as error:
        failed += 1
        print(f"seed {seed}: {error}", flush=True)
    else:
        seen, fills = seen + reached, fills + predicted
if options.reached:
    print(*(f"{what}: {times}" for what, times in sorted(seen.items())), sep="\n")
print(f"{failed} of {options.seeds} seeds failed; the others had {fills} predicted fills")
raise SystemExit(bool(failed))
