"""Setting a limit, and telling a firm when it is beyond one. No order is deleted for that."""

from collections.abc import Iterable

from venue.engine.model.events import FillRevised
from venue.engine.model.market import Market
from venue.engine.rules.checks.instruments import find_product
from venue.engine.rules.risk.checks import TITLES
from venue.engine.rules.risk.state import RiskControls, SetRiskLimit, keep_limit
from venue.engine.rules.risk.usage import usages
from venue.engine.services.risk.events import BreachChanged, sessions_to_tell
from venue.reference.codes import catalogue


def set_limit(market: Market, command: SetRiskLimit) -> None:
    find_product(market, command.limit.symbol)
    keep_limit(market, command)
    _review(market, [command.firm])


def at_midnight(market: Market) -> None:
    """Positions start from zero, which may end a breach or begin one."""
    _review(market, market.watched_firms)


def follow_events(market: Market) -> None:
    """Any change to its orders may end a firm's breach. Of such changes, only a cancelled trade can begin one."""
    in_breach = RiskControls.of(market).in_breach
    firms = {
        session.firm
        for event in market.events
        if (session := getattr(event, "session", None))
        and (session.firm in in_breach or isinstance(event, FillRevised))
    }
    _review(market, firms)


def _review(market: Market, firms: Iterable[str]) -> None:
    in_breach = RiskControls.of(market).in_breach
    for firm in sorted(firms):
        exceeded = next((usage for usage in usages(market, firm) if usage.is_exceeded), None)
        if bool(exceeded) == (firm in in_breach):
            continue
        if exceeded:
            in_breach.add(firm)
            cause = catalogue.RISK_LIMIT_BREACHED(
                firm=firm,
                total=exceeded.used,
                direction=exceeded.direction.word,
                symbol=exceeded.symbol,
                limit=exceeded.limit,
                by=TITLES[exceeded.by],
            )
        else:
            in_breach.discard(firm)
            cause = catalogue.WITHIN_RISK_LIMITS(firm=firm)
        market.events += [
            BreachChanged(session=session, in_breach=bool(exceeded), cause=cause, time_ns=market.now_ns)
            for session in sessions_to_tell(market, firm)
        ]
