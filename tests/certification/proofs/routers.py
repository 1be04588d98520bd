"""Routers through `venue certify --upstream`: each planted bug must fail, and each sound variant must pass."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor

from tests.certification.proofs.router_variants import ROUTER_VARIANTS
from tests.certification.routed import certify_routed
from venue.certification.pace import Pace
from venue.sample_oms.bugs.routers import ROUTER_BUGS

_CLIENTS = ("FIX.4.4", "FIX.4.2")
# They misread an ExecutionReport(8) where T7 sends another message, so there the router makes no mistake.
_NOT_IN_T7 = ("enters-unasked", "busts-latest-fill")


def try_bug(name, dialect, begin_string):
    """Whether it is caught with its cause named, and the reason. None if it or its scenario does not apply."""
    if dialect == "t7" and name in _NOT_IN_T7:
        return None
    bug = ROUTER_BUGS[name]
    report = certify_routed(bug.scenario, router=bug.router, dialect=dialect, begin_string=begin_string, timeout_s=3)
    if not report.scenarios:
        return None
    (scenario,) = report.scenarios
    reason = scenario.reason or f"{scenario.name} {scenario.status}"
    return scenario.status == "failed" and bug.words in reason, reason


def try_variant(name, dialect, begin_string):
    """Whether it passes all scenarios at the usual pace, and what stood against that."""
    report = certify_routed(router=ROUTER_VARIANTS[name], dialect=dialect, begin_string=begin_string, pace=Pace())
    objections = [f"\n  {one.name}: {one.reason}" for one in report.scenarios if one.status != "passed"]
    return report.verdict == "passed", report.headline + "".join(objections)


def run(dialects, *, only, jobs):
    """True if every verdict is right."""
    trials = [
        (trial, name, dialect, begin_string)
        for trial, names in ((try_bug, ROUTER_BUGS), (try_variant, ROUTER_VARIANTS))
        for name in names
        for dialect in dialects
        for begin_string in _CLIENTS
        if re.search(only, f"{'bug' if trial is try_bug else 'sound'} {name} {dialect} {begin_string}")
    ]
    verdicts = []
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        for (_, name, dialect, begin_string), done in [(one, pool.submit(*one)) for one in trials]:
            if outcome := done.result():
                is_right, words = outcome
                verdicts.append(is_right)
                print(f"{'right' if is_right else 'WRONG'}  {name}, {begin_string} to {dialect}: {words}", flush=True)
    print(f"{sum(verdicts)} of {len(verdicts)} verdicts are right.")
    return bool(verdicts) and all(verdicts)
