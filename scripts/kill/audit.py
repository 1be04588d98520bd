"""Compares what the control API shows with what the reports add up to."""

from collections import Counter
from decimal import Decimal

from scripts.kill.process import Venue
from scripts.kill.session import require
from scripts.kill.trading import CROSSED, FRONT, OPTION, Floor


def audit(venue: Venue, floor: Floor) -> None:
    reported_books, reported_trades, reported_positions = Counter(), Counter(), Counter()
    for firm in floor.firms:
        reported_trades.update(firm.ledger.trades)
        reported_positions.update(firm.ledger.positions)
        for order in firm.ledger.resting():
            reported_books[order.instrument, order.side, order.price] += order.open
            outlived = not order.persistent and order.since < firm.session.logon_number
            require(not outlived, f"{firm.session.name} was not told that the restart ended {order}")
            require(order.instrument not in (OPTION, CROSSED), f"an Improve or a cross never traded: {order}")
    for firm in (floor.buyer, floor.seller):
        require(firm.ledger.blocks == floor.blocks, f"{firm.ledger.blocks} of {floor.blocks} blocks have traded")
    _same("books", _books(venue, [FRONT, CROSSED, OPTION, *floor.maker.ledger.strategies.values()]), reported_books)
    _same("trades", _trades(venue), reported_trades)
    _same("positions", _positions(venue), reported_positions)


def _same(what: str, shown: Counter, reported: Counter) -> None:
    differences = {key: (shown[key], reported[key]) for key in {*shown, *reported} if shown[key] != reported[key]}
    require(not differences, f"the {what} differ, as (shown, reported): {differences}")


def _books(venue: Venue, instruments: list[int]) -> Counter:
    levels = Counter()
    for instrument in instruments:
        book = venue.ask(f"books/{instrument}")
        for side, name in (("1", "bids"), ("2", "asks")):
            levels.update({(instrument, side, Decimal(level["price"])): level["quantity"] for level in book[name]})
    return levels


def _trades(venue: Venue) -> Counter:
    parts, trades = Counter(), venue.ask("trades")
    require(len({trade["id"] for trade in trades}) == len(trades), "a trade id was used twice")
    for trade in trades:
        for side, name in (("1", "buyers"), ("2", "sellers")):
            for part in trade[name]:
                parts[trade["id"], part["firm"], side, trade["instrument"], Decimal(trade["price"])] += part["quantity"]
    return parts


def _positions(venue: Venue) -> Counter:
    net = Counter()
    for held in venue.ask("positions"):
        net[held["firm"], held["instrument"]] += held["long"] - held["short"]
    return net
