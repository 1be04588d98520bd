"""One run of `venue certify --hook`. Venue and OMS are forked from a process that has done the slow preparations."""

import json
import multiprocessing
import os
import shlex
import sys
import tempfile
from pathlib import Path

from venue.cli import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([f"{__package__}.prepared"])


def certify(serve, *options):
    """The report of a run with these options, in which `serve()` is the hook's program."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for pipe in ("requests", "answers"):
            os.mkfifo(folder / pipe)
        hook = shlex.join(["sh", "-c", 'cat "$0/answers" & exec cat >"$0/requests"', name])
        report = folder / "report.json"
        arguments = ["--hook", hook, "--fix-port", "0", "--format", "json", "--output", str(report), *options]
        oms = _CONTEXT.Process(target=_run_oms, args=(serve, folder), daemon=True)
        venue = _CONTEXT.Process(target=_run_venue, args=(arguments, folder), daemon=True)
        oms.start()
        venue.start()
        venue.join()
        oms.kill()
        oms.join()
        if not report.exists():
            raise RuntimeError(f"venue certify made no report:\n{(folder / 'output').read_text()}")
        return json.loads(report.read_text())


def objections(report):
    """Why the run did not pass, by scenario. A reason that belongs to no scenario has the key ""."""
    found = {one["name"]: one["reason"] for one in report["scenarios"] if one["status"] in ("failed", "skipped")}
    if report["stopped"]:
        found[""] = report["stopped"]
    if report["verdict"] == "failed" and not found:
        found[""] = "; ".join(one["text"] for one in report["traffic"]["findings"] if one["severity"] == "error")
    return found


def _run_oms(serve, folder):
    # What the OMS stores goes with the folder, though the process is killed.
    tempfile.tempdir = str(folder)
    os.dup2(os.open(folder / "requests", os.O_RDONLY), 0)
    os.dup2(os.open(folder / "answers", os.O_WRONLY), 1)
    os.dup2(_output(folder), 2)
    sys.stdin = os.fdopen(0)
    serve()


def _run_venue(arguments, folder):
    os.dup2(_output(folder), 1)
    os.dup2(1, 2)
    sys.argv = ["venue", "certify", *arguments]
    main()


def _output(folder):
    return os.open(folder / "output", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
