import pytest

from tests.support.process import VenueProcess


@pytest.fixture(scope="session")
def _running_venue():
    with VenueProcess() as running:
        yield running


@pytest.fixture
def venue(_running_venue):
    _running_venue.ask("reset", {})
    return _running_venue


@pytest.fixture
def alpha(venue):
    connection = venue.connect("ALPHA").log_on()
    yield connection
    connection.log_out()
