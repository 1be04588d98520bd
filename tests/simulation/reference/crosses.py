"""Cross and pre-arranged trades, and the trade requests that allow them (2.6)."""

from copy import copy
from dataclasses import dataclass

from tests.simulation.reference.matching import match
from tests.simulation.reference.state import SECOND, RefusedError


@dataclass(eq=False)
class Request:
    firm: str
    instrument: object
    opens: int
    closes: int
    left: int
    is_followed: bool = False
    # By the close of its product.
    has_ended: bool = False


def request_trade(market, firm, instrument, quantity):
    if not market.is_in_trading_period(instrument):
        raise RefusedError("NOT_IN_PHASE")
    earliest = 5 if market.is_of_2007 else 1
    is_long = market.is_since_2022 or instrument.product.asset_class in (
        "fixed_income",
        "money_market",
    )
    opens, closes = (market.now + seconds * SECOND for seconds in (earliest, earliest + (60 if is_long else 30)))
    request = Request(firm, instrument, opens, closes, quantity)
    market.requests.append(request)

    def lapse():
        if not request.is_followed and not market.is_of_2007:
            market.violations.append(("TRADE_REQUEST_UNUSED", firm))

    market.later(closes + 1 - market.now, lapse)


def end_requests(market, symbol):
    for request in market.requests:
        request.has_ended |= request.instrument.product.symbol == symbol


def forget_lapsed_requests(market, symbol):
    market.requests = [r for r in market.requests if r.closes >= market.now or r.instrument.product.symbol != symbol]


def judge(market, order, replaced=()):
    """Refuses a cross that no request covers, or takes it off the requests. `replaced` leave the book as it comes."""
    if crossing := _crossing(market, order, replaced):
        _cover(market, order, crossing)


def note_entry(market, firm, instrument):
    for request in market.requests:
        request.is_followed |= (request.firm, request.instrument) == (firm, instrument)


def _is_related(order, other):
    return order.firm in (other.firm, other.terms.contra_firm) or order.terms.contra_firm == other.firm


def _crossing(market, order, replaced):
    """The firm of each related order that it would really trade with, and the quantity."""
    if not any(_is_related(order, other) for other in market.resting(order.instrument, -order.side)):
        return []
    rehearsal = market.rehearsal(without=replaced)
    return [(other.firm, share) for other, share in match(rehearsal, copy(order)) if _is_related(order, other)]


def _cover(market, order, crossing):
    """Only a party's request serves, so each other firm is judged apart. The firm's own cross has the first call."""
    left, codes = {request: request.left for request in market.requests if not request.has_ended}, []
    for firm in sorted(dict(crossing), key=lambda firm: firm != order.firm):
        quantity = sum(share for other, share in crossing if other == firm)
        requests = [one for one in left if one.instrument is order.instrument and one.firm in (order.firm, firm)]
        in_window = [one for one in requests if one.left and one.opens <= market.now <= one.closes]
        if sum(left[one] for one in in_window) < quantity:
            codes.append(_why_not(market, requests, in_window))
        else:
            market.note("cross covered" if firm == order.firm else "pre-arranged trade covered")
            market.note("cross covered in a spread", order.instrument.legs)
            market.note("cross covered under deferral", order.instrument.product.deferral_ns)
        for request in in_window:
            used = min(quantity, left[request])
            left[request] -= used
            quantity -= used
    if codes and market.cross_policy == "reject":
        raise RefusedError(codes[0])
    market.violations += [(code, order.firm) for code in codes[:1]]
    market.note("cross flagged", codes)
    for request, rest in left.items():
        request.is_followed |= rest < request.left
        request.left = rest


def _why_not(market, requests, in_window):
    if in_window:
        return "CROSS_OVER_QUANTITY"
    if any(market.now < request.opens for request in requests):
        return "CROSS_TOO_EARLY"
    return "CROSS_TOO_LATE" if requests and requests[-1].left else "CROSS_NO_REQUEST"
