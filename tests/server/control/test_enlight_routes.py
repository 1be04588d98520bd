import pytest

from tests.support.floor import shown

ON = "55=IDX|48=11|22=8"


@pytest.mark.rule("4.5")
def test_a_trade_is_negotiated_confirmed_and_cancelled(venue, alpha):
    with venue.connect("BRAVO").log_on() as bravo:
        alpha.ask(f"35=R|131=r|146=1|{ON}|54=1|38=100|453=1|448=BRAVO|447=D|452=35")
        (request,) = bravo.drain()
        bravo.ask(f"35=S|131={request[131]}|117=q|{ON}|133=110|135=100")
        (quote,) = alpha.drain()
        assert venue.ask("enlight")[0]["quotes"][0]["sides"] == [{"side": "sell", "quantity": 100, "price": "110"}]
        alpha.ask(f"35=AJ|693=a|117={quote[117]}|694=1|{ON}")
        venue.ask("clock/advance", {"ms": 5000})
        assert shown(alpha.drain(), 35, 31, 32) == ["35=AE|31=110|32=100"]

        (deal,) = venue.ask("enlight")[0]["deals"]
        application = {"trade": deal["trade"], "firm": "ALPHA"}
        decision = venue.ask("enlight/cancellations", application | {"reference_price": "101"})
        assert [decision[key] for key in ("price", "reference_price", "deviation", "range")] == ["110", "101", "9", "5"]
        assert shown(bravo.drain(), 35) == ["35=AI", "35=AE", "35=AE"]
        bravo.log_out()
