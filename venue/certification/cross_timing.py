"""The timing of a cross that self-match prevention has stopped. The venue judges only one that trades."""

from venue.certification.context import Request, StepFailedError
from venue.engine.model.events import OrderReport
from venue.engine.model.market import Market
from venue.engine.rules.crosses.cross import assess
from venue.engine.rules.crosses.trade_requests import TradeRequests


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
