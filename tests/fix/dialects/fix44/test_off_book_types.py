"""What each type of off-book trade must state, as docs/off-book.md lists it, and who may undo such a trade."""

import pytest

from tests.support.floor import Floor
from tests.support.off_book import BOND, IDX, SETTINGS, answer, entry, offer, outcome, trade
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio


@pytest.fixture
def floor():
    return Floor(SETTINGS, is_shadowed=False)


@pytest.mark.rule("4.3")
@pytest.mark.parametrize(
    ("kind", "on", "needed"),
    [
        (1001, BOND, ["879=1000", "810=99"]),
        (1002, IDX, ["879=1000"]),
        (1004, IDX, ["810=99"]),
        (1010, IDX, ["810=99", "820=b"]),
    ],
)
def test_each_mandatory_field_is_missed(floor, kind, on, needed):
    def entered(fields):
        return outcome(floor.send("ALPHA", entry("|".join([f"829={kind}|711=1|311=X", *fields]), on=on)))

    for missing in needed:
        assert entered(field for field in needed if field != missing) == "OFF_BOOK_FIELD"
    assert entered(needed) == "accepted"


@pytest.mark.rule("4.4(1)")
def test_a_block_does_not_wait_for_another_block_of_its_session(floor):
    offer(floor, entry(reference="open"))
    for_alpha, for_bravo = offer(floor, entry(reference="confirmed"))

    floor.send("ALPHA", answer(for_alpha))

    assert floor.send("BRAVO", answer(for_bravo))[-1][150] == "F"


@pytest.mark.rule("2.9.1")
def test_the_board_cancels_an_off_book_trade_of_its_own_accord_but_takes_no_application(floor):
    trade_id = int(trade(floor)[880])

    (refused,) = floor.submit(ApplyForMistrade(trade_id, "ALPHA"))
    assert "off-book" in refused.refusal.sentence
    assert floor.take("BRAVO") == []
    floor.submit(CancelExOfficio(trade_id))
    assert [floor.take(firm)[0][150] for firm in ("ALPHA", "BRAVO")] == ["H", "H"]
