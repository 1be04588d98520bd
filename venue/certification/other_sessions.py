"""The OMS's drop copy and its second trading session, which some scenarios use beside the first."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from venue.reference.participants import Session
from venue.reference.setup import Setup
from venue.server.live import LiveVenue

# By its name in a step, the word with which a hook says that it has the session.
HOOK_WORDS = {"drop_copy": "drop_copy", "second": "second_session"}
_SUFFIXES = {"drop_copy": "-COPY", "second": "-2"}


def with_other_sessions(setup: Setup) -> Setup:
    """Those that the settings lack are made like the first session: `OMS-COPY` and `OMS-2` for `OMS`."""
    oms = setup.sessions[0]
    listed = _beside(oms, setup.sessions)
    taken = {session.comp_id for session in setup.sessions}
    made = [
        replace(oms, comp_id=oms.comp_id + suffix, drop_copy=name == "drop_copy")
        for name, suffix in _SUFFIXES.items()
        if name not in listed and oms.comp_id + suffix not in taken
    ]
    return replace(setup, sessions=(*setup.sessions, *made))


def other_sessions(venue: LiveVenue, oms: Session) -> dict[str, Session]:
    """By their names in a step, those that can log on."""
    return _beside(oms, [session for session in venue.setup.sessions if venue.gateway.session(session.comp_id)])


def colleague_of(venue: LiveVenue, oms: Session) -> Session | None:
    """A trading session of the OMS's firm for the venue to play, in any dialect."""
    own = (one for one in venue.sessions.values() if one.firm == oms.firm and one.comp_id != oms.comp_id)
    return next((one for one in own if not one.drop_copy), None)


def hook_words(venue: LiveVenue, oms: Session, answer: dict[str, Any], *, attended: bool) -> tuple[set[str], set[str]]:
    """What the operator knows, by its answer to `start`; and the words for which the venue has no session."""
    listed = answer.get("knows")
    knows = {word for word in listed if isinstance(word, str)} if isinstance(listed, list) else set()
    if attended:
        knows = {
            "restart",
            "take_up",
            "mass_quote",
            "market_data",
            "close_out",
            "timed_cross",
            "smp_instructions",
            *HOOK_WORDS.values(),
        }
    sessions = other_sessions(venue, oms)
    return knows, {word for name, word in HOOK_WORDS.items() if name not in sessions}


def hook_obstacle(words: Iterable[str], knows: Collection[str], without_session: Collection[str]) -> str | None:
    for word in words:
        if word not in knows:
            return f"the hook does not list {word} under knows, in its answer to start"
        if word in without_session:
            return f"this venue has no {word.replace('_', ' ')} for the OMS; use venue certify"
    return None


def _beside(oms: Session, sessions: Iterable[Session]) -> dict[str, Session]:
    found: dict[str, Session] = {}
    for session in sessions:
        if session.comp_id != oms.comp_id and (session.firm, session.dialect) == (oms.firm, oms.dialect):
            found.setdefault("drop_copy" if session.drop_copy else "second", session)
    return found
