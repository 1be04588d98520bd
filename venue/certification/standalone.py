"""A certification run in a venue of its own, as `venue certify` makes it."""

import asyncio
import signal
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from venue.certification.context import ScenarioContext
from venue.certification.operators import Operator, OperatorGoneError, Request
from venue.certification.other_sessions import other_sessions, with_other_sessions
from venue.certification.outcome import Certification
from venue.certification.pace import Pace
from venue.certification.runner import Progress, Runner
from venue.certification.scenarios.selection import Selection
from venue.client.session.logon import user_of
from venue.reference.participants import Session
from venue.reference.resources import resource_path
from venue.reference.risk import FirmTerms
from venue.reference.setup import Setup
from venue.reference.times import SECOND_NS, frankfurt_date
from venue.server.control import create_app
from venue.server.errors import StartError
from venue.server.live import LiveVenue
from venue.server.serve import address, binding

T = TypeVar("T")


def connection_request(venue: LiveVenue, session: Session, host: str, port: int) -> dict[str, Any]:
    """The hook's `start` request."""
    spec = session.dialect_spec
    user = user_of(session)
    others = {f"{name}_comp_id": one.comp_id for name, one in other_sessions(venue, session).items()}
    request = others | {
        "host": host,
        "port": port,
        "comp_id": session.comp_id,
        "target_comp_id": venue.setup.comp_id,
        "rulebook": venue.setup.edition.name,
        "dialect": session.dialect,
        "extensions": session.extensions,
        # A hook that knows nothing of releases logs on with the oldest, and so needs that one's dictionary.
        "dictionary": _dictionary_path(session, release=None),
        "release": spec.release_under(venue.setup.edition),
        "dictionaries": {one.name: _dictionary_path(session, one.name) for one in spec.releases} or None,
        "password": session.password,
        "user": user,
        "user_password": session.users.get(user),
        "segment_ids": venue.setup.segment_ids,
        "text": f"Point the OMS at {address(host, port)}, with BeginString {session.begin_string}, SenderCompID "
        f"{session.comp_id} and TargetCompID {venue.setup.comp_id}. At any time, type s to skip a scenario, "
        "r to start it again, or q to end the run.",
    }
    return {key: value for key, value in request.items() if value is not None}


def _dictionary_path(session: Session, release: str | None) -> str:
    shipped = session.dialect_spec.dictionary_for(extensions=session.extensions, release=release)
    return str(session.dictionary or resource_path(f"fix_specs/{shipped.name}.xml"))


def clear_of_midnight(setup: Setup, now_ns: int) -> Setup:
    """In the day's last hour, business time starts an hour earlier: a scenario's jump must not end the day."""
    start_ns = now_ns if setup.start_ns is None else setup.start_ns
    hour_ns = 3600 * SECOND_NS
    if frankfurt_date(start_ns + hour_ns) == frankfurt_date(start_ns):
        return setup
    return replace(setup, start_ns=start_ns - hour_ns)


def _unrestricted(setup: Setup) -> Setup:
    """The risk limits and stops of the settings would refuse what the scenarios ask for."""
    return replace(setup, firms={name: FirmTerms(clearer=firm.clearer) for name, firm in setup.firms.items()})


def with_oms(setup: Setup, **changes: Any) -> Setup:
    """The first session is the OMS. Changes that are None are left out."""
    oms = replace(setup.sessions[0], **{key: value for key, value in changes.items() if value is not None})
    return replace(setup, sessions=(oms, *setup.sessions[1:]))


async def certify(
    setup: Setup,
    selection: Selection,
    operator: Operator,
    progress: Progress,
    say: Callable[[str], None],
    *,
    host: str,
    port: int,
    timeout_s: float,
    log: Path | None,
    pace: Pace,
) -> Certification:
    """Raises StartError. Ctrl-C ends the run, and what is left counts as not reached."""
    async with own_venue(setup, operator, say, host=host, port=port, log=log) as (venue, connection):
        context = ScenarioContext(venue, create_app(venue), setup.sessions[0].comp_id, timeout_s, pace)
        runner = Runner(context, operator, selection, progress)
        await cancelled_by(runner.run(connection), signal.SIGINT)
    return runner.report


@asynccontextmanager
async def own_venue(
    setup: Setup, operator: Operator, say: Callable[[str], None], *, host: str, port: int, log: Path | None
) -> AsyncIterator[tuple[LiveVenue, Request]]:
    """The listening venue and the `start` request, with the operator at work. Raises StartError."""
    try:
        venue = LiveVenue(clear_of_midnight(with_other_sessions(_unrestricted(setup)), time.time_ns()), say)
    except ValueError as error:
        raise StartError(str(error)) from None
    wire_log = None
    try:
        with binding(host, port, "--fix-port"):
            port = await venue.start(host, port)
        wire_log = venue.open_wire_log(log) if log else None
        await operator.open()
        try:
            yield venue, connection_request(venue, setup.sessions[0], host, port)
        finally:
            await operator.close()
    except OperatorGoneError as error:
        raise StartError(str(error)) from None
    finally:
        await venue.stop()
        if wire_log:
            wire_log.close()


def cancelled_by(work: Coroutine[None, None, T], *signals: signal.Signals) -> asyncio.Task[T]:
    task = asyncio.create_task(work)
    loop = asyncio.get_running_loop()
    for number in signals:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(task.cancel))
    return task
