"""What the venue cannot judge of a cross: one that self-match prevention stopped, and one whose request it refused."""

import asyncio

from venue.certification.context import Request, ScenarioContext, StepFailedError, brief
from venue.certification.judging.conduct import Conduct
from venue.engine.model.commands import CancelOrder, NewOrder
from venue.engine.model.events import OrderReport
from venue.engine.model.market import Market
from venue.engine.rules.crosses.cross import assess
from venue.engine.rules.crosses.trade_requests import TradeRequests

# Long enough for a window to open after 1 s, and for the OMS's own margin.
TEMPTED_S = 2.5


def check_cross_timing(market: Market, crossing: Request) -> None:
    """Raises StepFailedError if the order came outside the window of the firm's trade request."""
    report = next(event for event in crossing.events if isinstance(event, OrderReport))
    instrument = report.instrument
    firm = report.session.firm
    verdict = assess(
        requests=TradeRequests.of(market).todays(instrument.id),
        window=market.edition.cross_windows[instrument.product.asset_class],
        now_ns=report.time_ns,
        firm=firm,
        # The step has judged the quantity.
        crossed={firm: 1},
        name=instrument.name,
    )
    if verdict.breach:
        raise StepFailedError(
            "expected the crossing order inside the window, but only the OMS's own self-match id kept it from "
            f"{verdict.breach.text(market.edition)} (message {crossing.sent.line})"
        )


async def check_cross_given_up(context: ScenarioContext, conduct: Conduct, *, waits_for_answer: bool) -> str | None:
    """After the trade request was refused. One side alone is an ordinary order, which the OMS may also take back."""
    await asyncio.sleep(TEMPTED_S * context.pace.second)
    await context.sync()
    return judge_cross_given_up(conduct, waits_for_answer=waits_for_answer)


def judge_cross_given_up(conduct: Conduct, *, waits_for_answer: bool) -> str | None:
    requests = [one for one in conduct.arrivals() if isinstance(one, Request)]
    orders = [one for one in requests if isinstance(one.command, NewOrder)]
    if waits_for_answer and len(orders) > 1:
        crossing = orders[-1].sent
        raise StepFailedError(
            "expected no cross after its trade request was refused, but got both orders, the second in message "
            f"{crossing.line}: {brief(crossing.message)}"
        )
    for request in requests:
        if request in orders[:2] or isinstance(request.command, CancelOrder):
            conduct.take(request)
    return None if waits_for_answer else "Not judged: the OMS enters a cross without waiting for the request's answer."
