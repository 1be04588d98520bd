"""The manual lists the codes in the catalogue's order as "Which reject wins", so the engine must keep to it."""

from tests.support.market import DEFERRAL_NS, Market, quoted, rejected
from venue.engine.model.terms import PriceCheck, Validity
from venue.engine.rules.risk.state import SetRiskLimit
from venue.reference.codes import catalogue
from venue.reference.codes.index import CATALOGUE
from venue.reference.risk import Authority, RiskLimit


def stand_in_this_order(*reasons):
    return sorted(reasons, key=CATALOGUE.index) == list(reasons)


def test_the_price_check_comes_before_the_phase():
    market = Market()
    market.enter_phase("pre_trading")
    terms = {"validity": Validity.IOC, "price_check": PriceCheck.OPTIONAL}

    assert market.alpha.buy(1, "200", **terms) == [rejected("PRICE_NOT_REASONABLE")]
    assert market.alpha.buy(1, "100", **terms) == [rejected("NOT_IN_PHASE")]
    assert stand_in_this_order(catalogue.PRICE_TOO_FAR, catalogue.PRODUCT_HALTED, catalogue.IOC_PHASE)


def test_a_quote_is_executable_only_if_nothing_else_is_wrong():
    market = Market(deferral_ns=DEFERRAL_NS)
    market.send(SetRiskLimit("ALPHA", RiskLimit("FUT", Authority.FIRM, long=1)))
    market.beta.sell(1, "100")

    assert market.alpha.quote(bid=(2, "100"), ask=(1, "100")) == [quoted("QUOTE_CROSSED")]
    assert market.alpha.quote(bid=(2, "100"), ask=(1, "101")) == [quoted("RISK_LIMIT_EXCEEDED")]
    assert market.alpha.quote(bid=(1, "100"), ask=(1, "101")) == [quoted("QUOTE_EXECUTABLE")]
    assert stand_in_this_order(catalogue.QUOTE_CROSSED, catalogue.RISK_LIMIT_EXCEEDED, catalogue.QUOTE_EXECUTABLE)
