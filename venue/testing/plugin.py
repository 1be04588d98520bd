"""The pytest plug-in: the `venue` fixture, its marker and its ini options."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from functools import cache
from typing import Any

import pytest

from venue import testing

_OPTIONS = {
    "settings": "the venue's settings file, relative to the root directory (default: the demo market)",
    "rulebook": "the rulebook edition (default: that of the settings)",
    "clock": "manual (default) or wall",
}
_RUNNING = pytest.StashKey["testing.Venue"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    for name, meaning in _OPTIONS.items():
        parser.addini(f"venue_{name}", meaning)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "venue(settings, rulebook, clock): the venue that the `venue` fixture gives")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and (running := item.stash.get(_RUNNING, None)):
        try:
            traffic = running.traffic() or "No message has passed."
        except testing.VenueError as error:
            traffic = str(error)
        report.sections.append(("FIX traffic", traffic))


@pytest.fixture(scope="session")
def _venue_pool() -> Iterator[Callable[..., "testing.Venue"]]:
    """One process for each set of options, in each worker."""
    with ExitStack() as stack:
        yield cache(lambda **options: stack.enter_context(testing.Venue(**options)))


@pytest.fixture
def venue(request: pytest.FixtureRequest, _venue_pool: Callable[..., "testing.Venue"]) -> "testing.Venue":
    """A running venue with empty books. See `venue.testing.Venue`."""
    options = _options(request)
    try:
        running = _venue_pool(**options)
        running.reset()
    except testing.VenueError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    request.node.stash[_RUNNING] = running
    return running


def _options(request: pytest.FixtureRequest) -> dict[str, Any]:
    options = {name: request.config.getini(f"venue_{name}") for name in _OPTIONS}
    for marker in reversed(list(request.node.iter_markers("venue"))):
        if marker.args or not marker.kwargs.keys() <= _OPTIONS.keys():
            pytest.fail(f"the venue marker takes only the keywords {', '.join(_OPTIONS)}", pytrace=False)
        options |= marker.kwargs
    if options["settings"]:
        options["settings"] = request.config.rootpath / options["settings"]
    return {name: value for name, value in options.items() if value}
