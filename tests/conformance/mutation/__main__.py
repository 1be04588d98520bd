"""Change sound logs in one way at a time. The exit code is 1 if `venue check` finds too few, or blames a sound log."""

import argparse

from tests.conformance.mutation.proof import prove

GOAL_PERCENT = 98

parser = argparse.ArgumentParser("scripts/mutate_logs", description=__doc__)
parser.add_argument("--first", type=int, default=0, help="the first seed")
parser.add_argument("--seeds", type=int, default=14, help="how many stories; each has a session for every client")
parser.add_argument("--steps", type=int, default=60, help="moves in each story")
parser.add_argument("--percent", type=float, default=2, help="of all changes; 0 checks only the sound logs")
parser.add_argument("--examples", action="store_true", help="show one changed message for each kind of miss")
options = parser.parse_args()

score = prove(range(options.first, options.first + options.seeds), steps=options.steps, percent=options.percent)
print("Missed:")
for miss, times in score.missed.most_common():
    print(f"{times:7} {miss}" + (f"\n          {score.examples[miss]}" if options.examples else ""))
print("Left out, as the log stays consistent:")
for exemption, times in score.exempt.most_common():
    print(f"{times:7} {exemption}")
print("Found:")
for kind, times in score.tried.most_common():
    print(f"{score.found[kind]:7} of {times} {kind}")
print(f"{len(score.false_errors)} false errors in the sound logs", *score.false_errors, sep="\n  ")
if score.tried:
    print(f"{score.found.total()} of {score.tried.total()} inconsistent logs gave a finding: {score.percent:.1f} %")
raise SystemExit(bool(score.false_errors or (score.tried and score.percent < GOAL_PERCENT)))
