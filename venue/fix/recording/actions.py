"""What happens to the exchange besides FIX messages, and how to make it happen again."""

from typing import NamedTuple

from venue.engine.model import commands
from venue.fix.codec import parse
from venue.fix.exchange import Exchange
from venue.reference.setup import Setup


class Start(NamedTuple):
    time_ns: int
    setup: Setup
    # False in the logs of a venue that did not yet follow FIX's order state matrices.
    follows_matrices: bool = True
    # Whether the venue went on with a kept market. None in the logs of a venue that did not yet say so.
    resumed: bool | None = False
    # Of that market, how many reports about orders it had made.
    reports: int = 0
    # The venue did not start here: its log was rotated, and this begins the next part.
    continued: bool = False
    # At a rotation, whether some trade request could still be used.
    has_open_requests: bool = True
    # The real time, which puts the parts of a log in order. 0 in the logs of a venue that did not yet say so.
    written_ns: int = 0


class Guest(NamedTuple):
    """A session that is not in the settings came to be."""

    time_ns: int
    comp_id: str
    dialect: str


class Logon(NamedTuple):
    time_ns: int
    comp_id: str
    # The release that the session speaks. None without releases, and in the logs of a venue that had only the oldest.
    release: str | None = None


class Logout(NamedTuple):
    time_ns: int
    comp_id: str


class Advance(NamedTuple):
    """The manual clock was moved, or the wall clock reached a timer."""

    time_ns: int


class Reset(NamedTuple):
    """With `setup`, another market opened."""

    time_ns: int
    setup: Setup | None = None


class Reload(NamedTuple):
    """The settings were read again, and what they add took effect."""

    time_ns: int
    setup: Setup


class Submit(NamedTuple):
    time_ns: int
    command: commands.Command


class Deliver(NamedTuple):
    """A message that had waited, behind a gap or the throttle, reached the exchange. It arrived on an earlier line."""

    time_ns: int
    comp_id: str
    text: str


class Refuse(NamedTuple):
    """The fault `reject`: the session's next `requests` are refused. 0 ends it."""

    time_ns: int
    comp_id: str
    requests: int
    msg_type: str | None


class SkipIds(NamedTuple):
    """The exchange left out this many ids of each kind."""

    time_ns: int
    skipped: int


class End(NamedTuple):
    time_ns: int


Action = Start | Guest | Logon | Logout | Advance | Reset | Reload | Submit | Deliver | Refuse | SkipIds | End


def apply(action: Action, exchange: Exchange) -> None:
    """Do to the exchange what the running venue did. Start and End do nothing."""
    match action:
        case Guest():
            exchange.add_session(exchange.engine.setup.guest(action.comp_id, action.dialect))
        case Logon():
            exchange.log_on(action.comp_id, action.time_ns, action.release)
        case Logout() if action.comp_id in exchange.connected:
            exchange.log_out(action.comp_id, action.time_ns)
        case Advance():
            exchange.advance(action.time_ns)
        case Reset():
            exchange.reset(action.time_ns, action.setup)
        case Reload():
            exchange.reload(action.time_ns, action.setup)
        case Submit():
            exchange.submit(action.command, action.time_ns)
        case Refuse():
            exchange.forced_rejects.order(action.comp_id, action.requests, action.msg_type)
        case SkipIds():
            exchange.engine.market.counters.skip(action.skipped)
        case Deliver():
            exchange.receive(action.comp_id, parse(action.text), action.time_ns)
