"""An exploration in a venue of its own, as `venue certify --explore` makes it."""

import signal
from collections.abc import Callable
from pathlib import Path

from venue.certification.context import ScenarioContext
from venue.certification.exploration.findings import Exploration
from venue.certification.exploration.search import Budget, Search, Watcher
from venue.certification.exploration.source import Source
from venue.certification.operators import Operator
from venue.certification.pace import Pace
from venue.certification.standalone import cancelled_by, own_venue
from venue.server.control import create_app


async def explore(
    source: Source,
    budget: Budget,
    operator: Operator,
    watcher: Watcher,
    say: Callable[[str], None],
    *,
    host: str,
    port: int,
    timeout_s: float,
    log: Path | None,
    pace: Pace,
) -> Exploration:
    """Raises StartError or SettingsError. Ctrl-C ends the run, with what it has found so far."""
    market = source.scope.market
    async with own_venue(market, operator, say, host=host, port=port, log=log) as (venue, connection):
        context = ScenarioContext(venue, create_app(venue), market.sessions[0].comp_id, timeout_s, pace)
        search = Search(context, operator, source, budget, watcher)
        await cancelled_by(search.stage.run(connection), signal.SIGINT, signal.SIGTERM)
    return search.conclusion()
