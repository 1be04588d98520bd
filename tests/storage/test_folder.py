"""What a state folder refuses, shown on copies of the sample."""

import gc
import pickle
import shutil
from contextlib import closing
from dataclasses import fields, is_dataclass, replace

import pytest

from tests.storage.sample import SAMPLE
from venue.engine.core import Engine
from venue.reference.editions import EDITIONS
from venue.reference.participants import Session
from venue.settings import load_settings
from venue.storage.errors import StateError
from venue.storage.folder import StateFolder
from venue.storage.records import head_for

SETUP = load_settings(SAMPLE / "venue.toml")
JOURNAL, SNAPSHOT = "journal-000002", "snapshot-000002"


@pytest.fixture
def state(tmp_path):
    return shutil.copytree(SAMPLE / "state", tmp_path / "state")


def contents(state):
    return {path.name: path.read_bytes() for path in state.iterdir()}


def opened(state, setup=SETUP):
    with closing(StateFolder(state)) as folder:
        saved = folder.recover(setup)
        return saved, folder.begin(saved)


def refusal(state, setup=SETUP):
    before = contents(state)
    with pytest.raises(StateError) as refused:
        opened(state, setup)
    assert contents(state) == before
    return str(refused.value)


def bids(saved):
    return [order.client_id for order in saved.market.books["11"].resting() if order.side > 0]


@pytest.mark.parametrize("cut", [1, 20, 200])
def test_a_torn_last_record_is_dropped_with_a_message(state, cut):
    (state / JOURNAL).write_bytes(
        contents(state)[JOURNAL][:-cut] if cut < 200 else contents(state)[JOURNAL] + bytes(cut)
    )

    saved, message = opened(state)

    assert "dropped a torn last record" in message
    assert bids(saved)[0] == "bid"
    assert opened(state)[1] is None


def test_a_journal_opens_wherever_it_is_cut(state):
    whole, seen = contents(state)[JOURNAL], set()
    for size in [*range(0, len(whole), 97), len(whole)]:
        (state / JOURNAL).write_bytes(whole[:size])
        with closing(StateFolder(state)) as folder:
            seen.add(tuple(bids(folder.recover(SETUP))))

    assert seen == {(), ("bid",), ("bid", "fleeting")}


@pytest.mark.parametrize(
    ("name", "position"),
    [(JOURNAL, 0), (JOURNAL, 40), (JOURNAL, -5), (SNAPSHOT, 3), (SNAPSHOT, 500), ("venue.json", 0)],
)
def test_a_changed_byte_is_refused(state, name, position):
    data = bytearray(contents(state)[name])
    data[position] ^= 1
    (state / name).write_bytes(data)

    assert f"{name} is damaged" in refusal(state)


@pytest.mark.parametrize("name", [JOURNAL, SNAPSHOT, "venue.json"])
def test_a_missing_file_is_refused(state, name):
    (state / name).unlink()

    assert "it is missing" in refusal(state)


def test_a_record_can_hold_only_the_venue_s_own_types(state):
    payload = pickle.dumps(print)
    (state / JOURNAL).write_bytes(head_for(payload) + payload)

    assert "builtins.print is no part of the venue's state" in refusal(state)


def test_a_newer_format_is_refused(state):
    (state / "venue.json").write_text('{"format": 2}')

    assert "has the format 2, and this release reads 1" in refusal(state)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"edition": EDITIONS["2021-11"]}, "edition was 2022-12 and is now 2021-11"),
        ({"sessions": SETUP.sessions[1:]}, "the session ALPHA is missing"),
        ({"sessions": (replace(SETUP.sessions[0], firm="X"), *SETUP.sessions[1:])}, "firm was ALPHA and is now X"),
        ({"instruments": SETUP.instruments[1:]}, "the instrument 11 is missing"),
    ],
)
def test_settings_that_contradict_the_state_are_refused(state, change, says):
    assert says in refusal(state, replace(SETUP, **change))


def test_a_session_may_be_added_and_a_password_changed(state):
    sessions = (replace(SETUP.sessions[0], password="new"), *SETUP.sessions[1:], Session("NEW", "NEW", "N"))

    for _ in range(2):
        assert bids(opened(state, replace(SETUP, sessions=sessions))[0]) == ["bid", "fleeting"]
    # The old journal is not to be repeated among the new firms.
    assert JOURNAL not in contents(state)


def test_a_second_venue_is_refused(state):
    with closing(StateFolder(state)):
        assert "another venue is using" in refusal(state)


def attributes(root):
    """The attributes that the objects of each of the engine's classes have."""
    found, seen, waiting = {}, set(), [root]
    while waiting:
        value = waiting.pop()
        if id(value) not in seen and not isinstance(value, type) and not callable(value):
            seen.add(id(value))
            waiting += gc.get_referents(value)
            if (kind := type(value)).__module__.startswith("venue.engine"):
                declared = (
                    [field.name for field in fields(value)] if is_dataclass(value) else getattr(kind, "__slots__", ())
                )
                assert all(hasattr(value, name) for name in declared), f"a stored {kind.__name__} lacks an attribute"
                found.setdefault(kind, set()).update(getattr(value, "__dict__", ()))
    return found


def test_stored_objects_have_every_attribute_that_new_ones_have(state):
    """If this fails, raise FORMAT, migrate the old one, and record a new sample beside this one."""
    stored, new = attributes(opened(state)[0].market), attributes(Engine(SETUP, SETUP.start_ns).market)

    assert len(new) > 10
    assert {kind: new[kind] - stored[kind] for kind in new if kind in stored and new[kind] - stored[kind]} == {}
