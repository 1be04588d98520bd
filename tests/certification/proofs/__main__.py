import argparse
import os
import sys

from tests.certification.proofs import exploring, load, mutation, routers, variants
from venue.reference.dialects import DIALECTS

parser = argparse.ArgumentParser("scripts/prove_certification", description="Tests the verdicts of `venue certify`.")
common = argparse.ArgumentParser(add_help=False)
common.add_argument("--dialect", action="append", choices=list(DIALECTS), help="by default all")
several = argparse.ArgumentParser(add_help=False, parents=[common])
several.add_argument("--only", default="", metavar="REGEX", help="those whose name matches")
several.add_argument("--jobs", type=int, default=8 * os.cpu_count(), help="runs at a time; they mostly wait")
proofs = parser.add_subparsers(required=True)

proof = proofs.add_parser("mutants", parents=[several], help="an OMS with one mistake must fail")
proof.add_argument("--percent", type=float, default=100, help="take a sample of the mutants")
proof.add_argument("--patience", type=int, default=15, metavar="N", help="a mutant that passes N scenarios survives")
proof.set_defaults(run=mutation.run)

proof = proofs.add_parser("variants", parents=[several], help="a sound OMS with other habits must pass")
proof.set_defaults(run=variants.run)

proof = proofs.add_parser("routers", parents=[several], help="a router with a bug must fail, and a sound one pass")
proof.set_defaults(run=routers.run)

proof = proofs.add_parser("load", parents=[common], help="the sample OMS must pass on a busy machine")
proof.add_argument("--runs", type=int, default=10)
proof.add_argument("--burners", type=int, default=2 * os.cpu_count(), help="busy processes; by default two a core")
proof.set_defaults(run=load.run)

proof = proofs.add_parser("explore", parents=[several], help="exploration must find bugs, and only bugs")
proof.add_argument("--seed", type=int, default=1)
proof.add_argument("--sessions", type=int, default=2000, help="of the sound OMS, whose name is `sound`")
proof.set_defaults(run=exploring.run, jobs=3 * os.cpu_count())

options = vars(parser.parse_args())
run, dialects = options.pop("run"), options.pop("dialect") or list(DIALECTS)
sys.exit(0 if run(dialects, **options) else 1)
