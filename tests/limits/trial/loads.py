"""Long commands and long output, beside a neighbour with the shortest HeartBtInt(108) that there is."""

import threading
import time
from contextlib import suppress
from functools import partial

from tests.limits.traffic import order
from tests.limits.trial.harness import same, trial

MANY = 200_001
_PAUSE_S = 0.01


class Neighbour:
    """Sends one TestRequest(1) after another, and fails if it is cut."""

    def __init__(self, bench):
        self._client = bench.client("STRICT", "141=Y|554=secret", heartbeat_s=1)
        self._done, self._thread = threading.Event(), threading.Thread(target=self._ping, daemon=True)
        self.longest_s = 0.0

    def _ping(self):
        # `__exit__` reports a cut.
        with suppress(AssertionError, OSError):
            while not self._done.wait(_PAUSE_S):
                started = time.monotonic()
                self._client.do([])
                self.longest_s = max(self.longest_s, time.monotonic() - started)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, error, *_):
        self._done.set()
        if not error:
            self._thread.join()
            self._client.do([])

    def __str__(self):
        return f"a neighbour's longest round trip was {self.longest_s * 1000:,.0f} ms"


def with_orders(bench, count, *, state):
    bench.start(*(["--state", str(bench.folder / "state")] if state else []))
    alpha = bench.client("ALPHA")
    same(alpha.do(order("o#", 2, 1, 100 + n % 5) for n in range(count))["150=0"], count)
    return alpha


def resend(bench, *, state):
    alpha = with_orders(bench, 100_000, state=state)
    alpha.do(["35=q|11=m|530=7|60=@"])
    with Neighbour(bench) as neighbour:
        started = time.monotonic()
        same(alpha.do(["35=2|7=1|16=0"])["35=8"], 200_000)
        return f"resent in {time.monotonic() - started:.1f} s; {neighbour}"


def close(bench, *, state):
    alpha, bravo = with_orders(bench, MANY, state=state), bench.client("BRAVO")
    bravo.do([order("mine", 2, 1, 110)])
    with Neighbour(bench) as neighbour:
        bench.venue.ask("products/IDX/phase", {"phase": "closed"})
        alpha.do([]), bravo.do([])
    same((alpha.counts["150=C"], bravo.counts["150=C"]), (MANY, 1))
    return str(neighbour)


def sweep(bench, *, state):
    """Its sender has the shortest HeartBtInt(108) too."""
    alpha = with_orders(bench, MANY, state=state)
    with Neighbour(bench) as neighbour:
        same(bench.client("BRAVO", heartbeat_s=1).ask(order("all", 1, MANY, 104))[-1][14], str(MANY))
        alpha.do([])
    same(alpha.counts["150=F"], MANY)
    return str(neighbour)


for name, load in {
    "A resend of 200,000 messages": resend,
    "The close with 200,001 orders": close,
    "A sweep of 200,001 orders": sweep,
}.items():
    trial(name, seconds=240, megabytes=2048)(partial(load, state=False))
    trial(f"{name}, with --state", seconds=240, megabytes=2048)(partial(load, state=True))
