"""The same trading day over and over, through the exchange without sockets."""

import argparse
import gc
import sys
import tempfile
import tracemalloc
from collections import Counter
from functools import lru_cache, reduce
from itertools import count
from operator import and_
from pathlib import Path

from tests.limits.traffic import CONVERSATIONS, Memory, write_settings
from venue.fix.codec import parse
from venue.fix.exchange import Exchange
from venue.reference.times import SECOND_NS
from venue.settings import load_settings

DAY_NS = 86_400 * SECOND_NS
# Ids get longer, and tables grow in steps.
_TOLERANCE = 1.05
_CACHE = type(lru_cache(print))


class Soak:
    def __init__(self, settings, rounds_per_day, rulebook=None):
        setup = load_settings(settings, rulebook=rulebook)
        self.memory, self.answers, self._numbers, self._rounds = Memory(), Counter(), count(1), rounds_per_day
        self._morning_ns = setup.start_ns
        self.exchange = Exchange(setup, setup.start_ns, self._deliver)

    def _deliver(self, comp_id, fields):
        message = parse(fields)
        self.answers[message[35]] += 1
        self.memory.note(comp_id, message)

    def trade_for_a_day(self):
        """Ends on the next morning. On a weekend or a holiday the sessions try all the same."""
        exchange, now_ns = self.exchange, self._morning_ns
        for comp_id in exchange.dialects:
            exchange.log_on(comp_id, now_ns)
        for steps in [*CONVERSATIONS.values()] * self._rounds:
            number = next(self._numbers)
            for step in steps:
                if isinstance(step, int):
                    now_ns += step * 1_000_000
                else:
                    exchange.receive(step[0], parse(self.memory.fill(*step, number, now_ns)), now_ns)
        for comp_id in exchange.dialects:
            exchange.log_out(comp_id, now_ns)
        self._morning_ns += DAY_NS
        exchange.advance(self._morning_ns)

    def census(self):
        """The objects that the exchange holds, by type. An entry of a container counts too, as numbers are shared."""
        counts, seen, waiting = Counter(), {id(self)}, [self.exchange]
        while waiting:
            one = waiting.pop()
            if id(one) in seen or callable(one) or isinstance(one, int | str):
                continue
            seen.add(id(one))
            counts[type(one).__name__] += 1
            if isinstance(one, dict | set | list):
                counts[f"entries of a {type(one).__name__}"] += len(one)
            waiting += gc.get_referents(one)
        return counts


def growth(earlier, later):
    """By type, how far the low point has risen. Peaks would mislead, as a holiday keeps trades for a day longer."""
    return dict(reduce(and_, later) - reduce(and_, earlier))


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--weeks", type=int, default=12, help="3 or more (default 12)")
    parser.add_argument("--rounds", type=int, default=5, help="times a day that every workflow runs (default 5)")
    parser.add_argument("--rulebook", help="the edition")
    options = parser.parse_args()
    if options.weeks < 3:
        parser.error("--weeks must be 3 or more: one to settle, and two to compare")
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(write_settings(Path(folder)), options.rounds, options.rulebook)
    # Only low points are kept, so that the measuring does not grow itself. The halves are compared.
    counts, sizes = {}, {}
    # Caches of a fixed size would take years to fill, so they are emptied. One without a size stays, and counts.
    caches = [one for one in gc.get_objects() if type(one) is _CACHE and one.cache_info().maxsize is not None]
    gc.freeze()
    tracemalloc.start()
    print("day  messages sent    objects  traced KB")
    for day in range(1, 7 * options.weeks + 1):
        soak.trade_for_a_day()
        census = soak.census()
        for cache in caches:
            cache.cache_clear()
        gc.collect()
        size = tracemalloc.get_traced_memory()[0]
        print(f"{day:3} {soak.answers.total():14,} {census.total():10,} {size // 1024:10,}")
        if day > 7:
            half = int(day > 7 * ((options.weeks + 1) // 2))
            counts[half] = counts.get(half, census) & census
            sizes[half] = min(sizes.get(half, size), size)
    grown = growth([counts[0]], [counts[1]])
    if sizes[1] > sizes[0] * _TOLERANCE:
        grown["traced bytes"] = sizes[1] - sizes[0]
    print(f"still growing: {grown}" if grown else "flat after the first week")
    return 1 if grown else 0


if __name__ == "__main__":
    sys.exit(main())
