import pytest

from tests.support.floor import Floor


@pytest.fixture
def floor():
    return Floor()
