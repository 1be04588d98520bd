"""Reloading the settings: all of an edited file takes effect, or none of it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from venue.engine.model.market import Market
from venue.engine.rules.day.additions import additions, rivals
from venue.reference.amendment import Amendment, extended, label
from venue.reference.codes import control as codes
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup
from venue.server.errors import StartError
from venue.server.live import LiveVenue
from venue.server.transport.tls import Credentials
from venue.settings import SettingsError
from venue.storage.errors import StateError

_MOST_SHOWN = 10


class ReloadError(Exception):
    """Nothing has changed."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal.sentence)
        self.refusal = refusal


class Reloaded(NamedTuple):
    changes: list[str]
    # Differences that have no effect on a market that is open.
    ignored: list[str]


def reload_settings(venue: LiveVenue) -> Reloaded:
    """Raises ReloadError, or StateError while nothing can be stored."""
    if venue.read_settings is None:
        raise ReloadError(codes.NO_SETTINGS_FILE())
    if venue.is_on_other_market:
        raise ReloadError(codes.RUN_IS_GOING())
    try:
        edited = venue.read_settings()
    except SettingsError as error:
        raise ReloadError(codes.WRONG_SETTINGS(problem=error)) from None
    market = venue.market
    guests = [session for session in venue.sessions.values() if session not in venue.setup.sessions]
    amendment = Amendment(venue.setup, edited, guests, market.today)
    _refuse(amendment.obstacles)
    added = additions(market, extended(venue.setup, amendment.edited))
    _refuse(list(_taken(market, added)))
    if venue.store:
        _refuse(list(venue.store.clashes(amendment.new_sessions, added)))
    changes = [*amendment.changes, *(f"{label(instrument)} is new" for instrument in added)]
    tls = _read_tls(edited)
    if tls and venue.gateway.tls:
        changes += tls.changes_since(venue.gateway.tls)
    if changes:
        try:
            venue.amend(amendment, tls)
        except StartError as error:
            raise ReloadError(codes.WRONG_SETTINGS(problem=error)) from None
    return Reloaded(changes, amendment.ignored)


def reload_and_say(venue: LiveVenue, say: Callable[[str], None]) -> None:
    """For a signal, which can be given no answer."""
    try:
        reloaded = reload_settings(venue)
    except ReloadError as error:
        say(f"the settings were not reloaded: {error}")
    except StateError as error:
        say(f"reloading the settings: {error}")
    else:
        say(summary(reloaded))


def summary(reloaded: Reloaded) -> str:
    ignored = f". Without effect: {_listed(reloaded.ignored)}" if reloaded.ignored else ""
    return f"the settings were reloaded: {_listed(reloaded.changes) or 'nothing has changed'}{ignored}"


def _read_tls(setup: Setup) -> Credentials | None:
    try:
        return Credentials.read(setup.tls) if setup.tls else None
    except ValueError as error:
        raise ReloadError(codes.WRONG_SETTINGS(problem=error)) from None


def _taken(market: Market, added: list[Instrument]) -> Iterator[str]:
    for instrument, book in rivals(market, added):
        yield f"{label(instrument)} clashes with {label(book.instrument)}, which is listed"


def _refuse(obstacles: list[str]) -> None:
    if obstacles:
        raise ReloadError(codes.RESTART_NEEDED(obstacles=_listed(obstacles)))


def _listed(sentences: list[str]) -> str:
    more = len(sentences) - _MOST_SHOWN
    return "; ".join(sentences[:_MOST_SHOWN]) + (f"; and {more} more" if more > 0 else "")
