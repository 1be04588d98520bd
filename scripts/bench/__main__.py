"""Measures the venue, or any FIX 4.2 acceptor on loopback, against QuickFIX's C++ ordermatch."""

import argparse
import sys

from scripts.bench.driver import LOOPBACK, TARGET, BenchmarkError
from scripts.bench.rows import ROWS, Plan
from scripts.bench.servers import settings


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--only", metavar="ROW,...", help=f"of {', '.join(ROWS)}; depth also gives the memory")
    parser.add_argument("--quick", action="store_true", help="small sizes: a trial, not a figure to quote")
    parser.add_argument(
        "--port",
        type=int,
        help=f"measure throughput or latency of the acceptor on this port of {LOOPBACK}, the only host there is. "
        f"It must be {TARGET}, newly started, with the sessions S0 and S1 and the symbol FUT",
    )
    parser.add_argument("--settings", action="store_true", help="print settings for a venue to use with --port")
    options = parser.parse_args()
    if options.settings:
        print(settings(2))
        return 0
    names = options.only.split(",") if options.only else ["throughput"] if options.port else list(ROWS)
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(ROWS)}")
    if options.port is not None and not 0 < options.port < 65536:
        parser.error("--port must be from 1 to 65535")
    if options.port and names not in (["throughput"], ["latency"]):
        parser.error("--port takes one row, throughput or latency, as each needs an empty book")
    status = 0
    for name in names:
        try:
            for line in ROWS[name](Plan(options.quick, options.port)):
                print(line, flush=True)
        except (BenchmarkError, OSError) as error:
            print(f"benchmark: {name}: {error}", file=sys.stderr)
            status = 1
    return status


sys.exit(main())
