from datetime import date

import pytest

from tests.certification.demo import certify_in_process
from venue.certification.field_checks import flaws_in, resend_flaw
from venue.fix.codec import parse
from venue.sample_oms.oms import Oms

TODAY = date(2023, 3, 1)


def message(text):
    return parse(text.replace("|", "\x01") + "\x01")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("35=D|453=2|448=FUND|452=3|448=OTHER|447=D|452=17", "a PartyIDSource(447) for the party FUND"),
        ("35=D|453=1|448=FUND|447=B|452=3", "a BIC in PartyID(448)"),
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


def test_a_status_request_must_not_contradict_its_order():
    class AsksAboutAnother(Oms):
        def before_send(self, request):
            return request.changed({54: "2", 55: "FGBL"}) if request.type == "H" else request

    (scenario,) = certify_in_process("order-status", oms=AsksAboutAnother).scenarios
    assert "Side(54) 1 as in the order, but got 2" in scenario.reason
    assert "Symbol(55) FDAX as in the order, but got FGBL" in scenario.reason
