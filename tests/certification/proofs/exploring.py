"""Exploration must find each bug in handling orders soon, and in few steps, and nothing in the sound sample OMS."""

import json
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from re import search

from venue.certification.exploration.symptoms import symptom_of
from venue.sample_oms.bugs import BUGS

_MOST_S = 60
_MOST_STEPS = 8
_SOUND = "sound"
# These are in the FIX session, in quotes, in market data and in position keeping.
_NOT_OF_ORDERS = ("ignores-gap", "wrong-test-id", "resets-on-reconnect", "misses-refused-entry", "keeps-deleted-level",
                  "assumes-closed-out")  # fmt: skip
ORDER_BUGS = [name for name in BUGS if name not in _NOT_OF_ORDERS]


def run(dialects, *, only, jobs, seed, sessions):
    holds = True
    for dialect in dialects:
        print(f"\n{dialect}, seed {seed}")
        with ThreadPoolExecutor(jobs) as pool:
            if bugs := [name for name in ORDER_BUGS if search(only, name)]:
                print("| Bug | Session | Found after | Steps | Shrunk to | Shrinking took | |\n" + "|---" * 7 + "|")
            for is_proven, row in pool.map(partial(_prove_found, dialect, seed), bugs):
                print(row, flush=True)
                holds &= is_proven
            if search(only, _SOUND):
                shares = {seed + job: len(range(job, sessions, jobs)) for job in range(min(jobs, sessions))}
                holds &= _prove_silent(pool.map(partial(_explore_sound, dialect), shares, shares.values()))
    return holds


def _prove_found(dialect, seed, bug):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--bug", bug, "--dialect", dialect, "--seed", seed, "--seconds", _MOST_S, "--save", folder]
        report = _certify("--explore", *options)
        failure = report["exploration"]["failure"]
        if not failure:
            return False, f"| `{bug}` | | | | | | NOT FOUND: {report['headline']} {report['stopped']} |"
        flaw = _flaw(failure, report["scenarios"][0]["reason"], bug)
    cells = [f"`{bug}`", failure["session"], f"{failure['found_s']:.0f} s", failure["first_steps"], failure["steps"]]
    cells += [f"{failure['shrinking_s']:.0f} s", flaw or "ok"]
    return not flaw, f"| {' | '.join(map(str, cells))} |"


def _flaw(failure, reason, bug):
    """The printed command must fail in the same way, and pass without the bug."""
    options = shlex.split(failure["command"])[2:]
    again = _certify(*options)["scenarios"][0]
    if again["status"] != "failed" or symptom_of(again["reason"]) != symptom_of(reason):
        return f"DOES NOT FAIL AGAIN with {reason}: {again['reason']}"
    sound = _certify("--demo", *(word for word in options if word not in ("--bug", bug)))
    if sound["verdict"] != "passed":
        return f"FAILS WITHOUT THE BUG: {sound['scenarios'][0]['reason']}"
    if failure["found_s"] > _MOST_S:
        return "TOO LATE"
    return "TOO LONG" if failure["steps"] > _MOST_STEPS else None


def _explore_sound(dialect, seed, sessions):
    """A false failure is worth keeping, and is saved in the current folder."""
    return _certify("--explore", "--demo", "--dialect", dialect, "--seed", seed, "--sessions", sessions)


def _prove_silent(reports):
    sessions = steps = raised = 0
    for report in reports:
        explored = report["exploration"]
        sessions += explored["sessions"]
        steps += explored["steps"]
        if report["verdict"] != "passed":
            raised += 1
            print(report["headline"], report["stopped"], explored["failure"], flush=True)
    print(f"The sound sample OMS: {sessions} sessions, {steps} steps, {raised} raised")
    return not raised


def _certify(*options):
    command = [sys.executable, "-m", "venue", "certify", "--format", "json", *map(str, options)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        raise RuntimeError(f"{shlex.join(command)} made no report:\n{done.stderr}")
    return json.loads(done.stdout)
