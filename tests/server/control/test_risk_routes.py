from tests.support.floor import STAMP, code

BUY = f"35=D|11=b|55=IDX|54=1|38=5|40=2|44=100|60={STAMP}"


def test_a_limit_and_a_stop_are_set_and_shown(venue, alpha):
    alpha.ask(BUY)

    (limit,) = venue.ask("firms/ALPHA/risk-limits/IDX", {"long": 4, "by": "clearer"})["limits"]
    assert limit == {
        "symbol": "IDX",
        "direction": "long",
        "by": "clearer",
        "limit": 4,
        "open": 5,
        "position": 0,
        "exceeded": True,
    }
    assert venue.ask("firms/ALPHA/stop", {"stopped": True})["stopped_by"] == ["firm"]
    heard = ["RISK_LIMIT_BREACHED", "STOPPED_BY_FIRM", "STOPPED_BY_FIRM", "WITHIN_RISK_LIMITS"]
    assert list(map(code, alpha.drain())) == heard
    venue.ask("firms/ALPHA/risk-limits/IDX", {"by": "clearer"})
    assert venue.ask("firms/ALPHA/risk") == {"firm": "ALPHA", "clearer": "ALPHA", "stopped_by": ["firm"], "limits": []}
