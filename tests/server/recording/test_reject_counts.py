"""Which of the answers that the exchange really gives count as rejects, in each dialect."""

import pytest

from tests.support import t7
from tests.support.floor import SETTINGS, Floor
from venue.fix.codec import frame, join
from venue.server.recording.traffic import Traffic

ORDER = "35=D|11=o|21=1|55=IDX|54=1|38=1|40=2|60=@|44="
CANCEL = "35=F|11=c|41=never|55=IDX|54=1|60=@"
STATUS = "35=H|11=never|55=IDX|54=1"
SECURITY_STATUS = "35=e|324=s|55=NONE|263=0"
QUOTE = "35=S|117=q|55=NONE|132=99|134=1"
MASS_QUOTE = "35=i|117=m|296=1|302=1|311=IDX|304=2|295=2|299=1|55=IDX|132=99.123|134=1|299=2|55=IDX|133=101|135=1"


def counted(floor, comp_id, *requests):
    """All that the last request sends to anyone is one batch."""
    *earlier, last = requests
    for request in earlier:
        floor.send(comp_id, request)
    answers = floor.send(comp_id, last) + [message for other in floor.inboxes for message in floor.take(other)]
    assert answers
    traffic = Traffic()
    traffic.note_received(comp_id, 1)
    traffic.note_sent(comp_id, len(answers), b"".join(frame("FIX.4.4", join(one.pairs)) for one in answers))
    return traffic.rejects


@pytest.mark.parametrize(
    ("comp_id", "fields", "reject"),
    [
        # ALPHA has a drop copy in each of the two versions.
        ("ALPHA", ORDER + "99.123", ("8", "PRICE_OFF_TICK")),
        ("ALPHA", CANCEL, ("9", "UNKNOWN_ORDER")),
        ("ALPHA", STATUS, ("8", "UNKNOWN_ORDER")),
        ("ALPHA", SECURITY_STATUS, ("f", "UNKNOWN_INSTRUMENT")),
        ("ALPHA", QUOTE, ("AI", "UNKNOWN_INSTRUMENT")),
        ("ALPHA", MASS_QUOTE, ("b", "PRICE_OFF_TICK")),
        ("ALPHA", ORDER + "99|59=3", None),
        ("OLD", ORDER + "99.123", ("8", "PRICE_OFF_TICK")),
        ("OLD", CANCEL, ("9", "UNKNOWN_ORDER")),
        ("OLD", STATUS, ("8", "UNKNOWN_ORDER")),
        ("OLD", SECURITY_STATUS, ("j", "UNKNOWN_INSTRUMENT")),
        ("OLD", QUOTE, ("b", "UNKNOWN_INSTRUMENT")),
        ("OLD", MASS_QUOTE, ("b", "PRICE_OFF_TICK")),
        ("OLD", QUOTE.replace("NONE", "IDX"), None),
    ],
    ids=range(14),
)
def test_plain_fix(comp_id, fields, reject):
    assert counted(Floor(SETTINGS, is_shadowed=False), comp_id, fields) == ({reject: 1} if reject else {})


@pytest.mark.parametrize(
    ("fields", "reject"),
    [
        (t7.order("1", 1, 1, 99.5), ("j", "PRICE_OFF_TICK")),
        (f"35=F|{t7.USER}|{t7.IDX}|11=c|41=never", ("j", "UNKNOWN_ORDER")),
        (t7.LOG_ON, ("j", "USER_LOGGED_ON")),
        (t7.order("1", 1, 1, 99, "59=3"), None),
    ],
    ids=range(4),
)
def test_t7(fields, reject):
    assert counted(Floor(t7.SETTINGS, is_shadowed=False), "LF", t7.LOG_ON, fields) == ({reject: 1} if reject else {})
