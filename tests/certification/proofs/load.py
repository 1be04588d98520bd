"""Full runs of `venue certify --demo`, one after another, while other processes keep every core busy."""

import itertools
import multiprocessing
import os
import time
from contextlib import contextmanager

from tests.certification.demo import certify
from tests.certification.proofs.trial import objections

LIMIT_S = 180


def run(dialects, *, runs, burners):
    """The dialects take turns. True if every run passes in time."""
    longest_s, failed = 0.0, 0
    with _load(burners, at_most_s=runs * LIMIT_S * 2):
        for number, dialect in zip(range(1, runs + 1), itertools.cycle(dialects)):
            start = time.monotonic()
            code, report = certify("--dialect", dialect, "--pace", "1")
            took_s = time.monotonic() - start
            longest_s = max(longest_s, took_s)
            failed += code != 0
            print(f"Run {number}, {dialect}: {report['verdict']} in {took_s:.0f} s", flush=True)
            for name, reason in objections(report).items():
                print(f"  {name}: {reason}", flush=True)
    print(f"{failed} of {runs} runs failed beside {burners} busy processes. The longest took {longest_s:.0f} s.")
    return not failed and longest_s <= LIMIT_S


@contextmanager
def _load(burners, *, at_most_s):
    context = multiprocessing.get_context("fork")
    processes = [context.Process(target=_burn, args=(os.getpid(), at_most_s), daemon=True) for _ in range(burners)]
    for process in processes:
        process.start()
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.join()


def _burn(parent, seconds):
    """Also ends by itself, if the script is killed or hangs."""
    end = time.monotonic() + seconds
    while os.getppid() == parent and time.monotonic() < end:
        sum(range(100_000))
