from datetime import date

import pytest

from tests.certification.demo import certify_in_process
from venue.certification.judging.field_checks import average_price_flaw, flaws_in, resend_flaw
from venue.fix.codec import parse
from venue.sample_oms.oms import Oms

TODAY = date(2023, 3, 1)


def message(text):
    return parse(text.replace("|", "\x01") + "\x01")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("35=D|453=2|448=FUND|452=3|448=OTHER|447=D|452=17", "a PartyIDSource(447) for the party FUND"),
        ("35=D|453=1|448=FUND|447=B|452=3", "a BIC, as PartyIDSource(447)=B says"),
        ("35=D|453=1|448=1001|447=P|452=36", "PartyIDSource(447)=D for the user 1001"),
        ("35=UDS|1116=1|1117=1001|1118=G|1119=36", "RootPartyIDSource(1118)=D for the user 1001"),
        ("35=D|1624=1|1625=1|28744=7", "MatchInst(1625)=2"),
        ("35=c|555=2|600=FGBL|609=2|600=FGBL|609=1", "LegSecurityType(609)=2"),
        ("35=J|857=0", "neither Symbol(55) nor SecurityID(48)"),
        ("35=J|857=1|55=FDAX", "NoOrders(73)"),
        ("35=AE|52=20230301-09:00:00|75=20230302", "today's date in TradeDate(75), but got 20230302"),
    ],
)
def test_a_field_that_the_venue_ignores_must_still_be_right(text, words):
    (flaw,) = flaws_in(message(text), TODAY)
    assert words in flaw


@pytest.mark.parametrize(
    "text",
    [
        "35=D|453=2|448=FUND|447=C|452=3|448=ABCDDEFFXXX|447=B|452=17",
        "35=D|453=2|448=1001|447=D|452=36|448=7|447=P|452=3|1624=1|1625=2|28744=7",
        "35=c|555=2|600=OESX|609=1|600=FESX|609=2|566=4000",
        "35=J|857=1|73=1|48=1002",
        "35=AE|52=20260601-23:30:00|75=20230301",
        "35=AE|52=20260601-23:30:00|75=20260601",
        "35=AE|52=20260601-23:30:00|75=20260602",
    ],
)
def test_any_way_that_fix_allows_passes(text):
    assert list(flaws_in(message(text), TODAY)) == []


def test_a_resend_must_not_date_its_original_in_another_time_zone():
    first = message("35=D|52=20230301-09:00:00.250")
    assert resend_flaw(message("35=D|122=20230301-09:00:00"), first) is None
    assert "but got 20230301-08:00:00" in resend_flaw(message("35=D|122=20230301-08:00:00"), first)


def test_a_give_up_states_the_price_of_its_fill_or_none():
    assert average_price_flaw(message("35=J|6=14000.0"), "14000") is None
    assert average_price_flaw(message("35=J|6=0"), "14000") is None
    assert "but got 14001" in average_price_flaw(message("35=J|6=14001"), "14000")


def test_an_enlight_request_to_buy_must_not_ask_for_both_sides():
    class AsksForBoth(Oms):
        def before_send(self, request):
            return request.changed({54: None})

    (scenario,) = certify_in_process("trade-enlight-request", oms=AsksForBoth).scenarios
    assert "expected side buy, but got both" in scenario.reason


def test_a_status_request_must_not_contradict_its_order():
    class AsksAboutAnother(Oms):
        def before_send(self, request):
            return request.changed({54: "2", 55: "FGBL"}) if request.type == "H" else request

    (scenario,) = certify_in_process("order-status", oms=AsksAboutAnother).scenarios
    assert "Side(54) 1 as in the order, but got 2" in scenario.reason
    assert "Symbol(55) FDAX as in the order, but got FGBL" in scenario.reason
