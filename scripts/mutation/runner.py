"""Runs tests in a fork of a process that has collected them, so that a mutant pays for no imports."""

import os
import pickle
import resource
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from typing import TypeVar

import pytest

T = TypeVar("T")
Tests = Mapping[str, pytest.Function]

_OPTIONS = ("-qq", "--capture=no", "--assert=plain", "--timeout=0", "--hypothesis-seed=0", "-p", "no:cacheprovider")
# A test that names one of these talks to a venue over a socket. No mutant reaches another process.
_NOT_IN_PROCESS = {"VenueProcess", "LiveVenue", "Initiator"}
_MEMORY_LIMIT = 4 << 30
# Failures that name no test.
ENDLESS, NOT_COLLECTED = "a test that does not end", "the collection of the tests"


class FailedError(BaseException):
    """Names the test that failed. Not an `Exception`, so that it passes through pytest."""


class HarnessError(Exception):
    """A fork gave no verdict."""


def with_tests(paths: Iterable[str], work: Callable[[Tests], T]) -> T:
    """Collects the in-process tests under `paths`, and hands them to `work` by their ids."""
    results, errors, stdout = [], [], sys.stdout

    class Plugin:
        @pytest.hookimpl(tryfirst=True)
        def pytest_runtestloop(self, session: pytest.Session) -> bool:
            if not session.testsfailed and session.items:
                try:
                    with redirect_stdout(stdout):
                        results.append(work({test.nodeid: test for test in session.items if _is_in_process(test)}))
                except (Exception, FailedError) as error:
                    # Pytest would swallow it, and it would look like a failed collection.
                    errors.append(error)
            return True

        # Before pytest formats the traceback, which takes longer than most tests.
        @pytest.hookimpl(tryfirst=True)
        def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo) -> None:
            if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
                raise FailedError(item.nodeid)

    with redirect_stdout(sys.stderr):
        pytest.main([*_OPTIONS, *paths], plugins=[Plugin()])
    if errors:
        raise errors[0]
    if not results:
        raise FailedError(NOT_COLLECTED)
    return results[0]


def _is_in_process(test: pytest.Function) -> bool:
    fixtures = [definitions[-1].func for definitions in test._fixtureinfo.name2fixturedefs.values()]
    return not any(_NOT_IN_PROCESS.intersection(function.__code__.co_names) for function in (test.function, *fixtures))


def run(test: pytest.Function, cpu_limit_s: float = 0) -> None:
    """Raises `FailedError` if the test fails. At the limit, the signal ends the process."""
    signal.setitimer(signal.ITIMER_PROF, cpu_limit_s)
    test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
    signal.setitimer(signal.ITIMER_PROF, 0)


def in_fork(work: Callable[[], T]) -> T | FailedError:
    """What `work` returns, or the failure that ended it."""
    reader, writer = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(_quietly(work), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        answer = pipe.read()
    exit_code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if exit_code == -signal.SIGPROF:
        return FailedError(ENDLESS)
    result = pickle.loads(answer) if answer else HarnessError(f"a fork ended with {exit_code} and no answer")
    if isinstance(result, HarnessError):
        raise result
    return result


def _quietly(work: Callable[[], T]) -> T | FailedError | HarnessError:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_LIMIT, _MEMORY_LIMIT))
    try:
        return work()
    except FailedError as failure:
        return failure
    except Exception:
        return HarnessError(traceback.format_exc())
