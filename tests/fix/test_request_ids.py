"""FIX requires BusinessRejectRefID(379) whenever the refused message has an id."""

import pytest

from tests.support.floor import Floor, shown
from tests.support.t7 import IDX, ROOT, t7_floor
from venue.fix.codec import SOH, parse
from venue.server.session.rejects import BusinessRejectReason, business_reject


@pytest.mark.parametrize(
    ("comp_id", "request_fields"),
    [
        ("COPY", "35=S|131=other|117=mine|55=IDX|132=99|134=1"),
        ("COPY", "35=R|131=mine|146=1|55=IDX"),
        ("OLDCOPY", "35=Z|117=mine|298=4"),
        ("BRAVO", "35=i|117=mine|296=0"),
    ],
)
def test_a_business_reject_names_a_request_that_is_no_order(comp_id, request_fields):
    assert shown(Floor(is_shadowed=False).send(comp_id, request_fields), 35, 379) == ["35=j|379=mine"]


def test_a_refused_clip_is_named_by_its_own_id_and_not_by_that_of_a_side():
    sides = "552=2|11=b|54=1|1815=5|11=s|54=2|1815=5"

    answers = t7_floor("15.0").send("LF", f"35=U29|{ROOT}|{sides}|{IDX}|44=99|38=10|2672=5|28771=1")

    assert shown(answers, 35, 379) == ["35=j|379=5"]


@pytest.mark.parametrize("request_fields", ["35=UCL|1666=mine", "35=e|324=mine", "35=AE|571=mine|11=side"])
def test_the_reject_of_a_throttle_names_any_request(request_fields):
    request = parse(f"{request_fields}|34=2|".replace("|", SOH))

    assert parse(business_reject(request, BusinessRejectReason.OTHER, "too fast"))[379] == "mine"
