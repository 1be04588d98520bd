"""FIX LF's ids of trades and fills, which are whole numbers.

T7 has one trade for each contract, where the engine has one for a match of two strategy orders. So a leg's id is made
from the strategy's, with the leg's position in front.
"""

from venue.engine.model.events import Fill, TradeKind

# With at most 20 legs, every id fits a 32-bit integer.
_LEG_STEP = 100_000_000


def of_leg(number: int, position: int) -> int:
    """Positions count from 1. An outright has position 0, and keeps the number."""
    return position * _LEG_STEP + number


def side_trade_id(report_id: object) -> int:
    """SideTradeID(1506) and LegExecID(1893), from the id of a report, which for a leg is such as `14.2`."""
    exec_id, _, position = str(report_id).partition(".")
    return of_leg(int(exec_id), int(position or 0))


def leg_trade_id(fill: Fill, position: int) -> int:
    """The legs of a synthetic match are trades of their own, whose ids the outright orders get too."""
    trade_id = fill.legs[position - 1].trade_id
    return trade_id if fill.kind is TradeKind.SYNTHETIC else of_leg(trade_id, position)
