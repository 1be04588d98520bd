"""What follows an entry: confirming, deleting and cancelling. The block minimum in IDX is 100."""

import pytest

from tests.support.floor import Floor, code, shown
from tests.support.off_book import (
    BOND,
    IDX,
    SETTINGS,
    allocations,
    answer,
    ask,
    entry,
    offer,
    outcome,
    report,
    side,
    trade,
)

ACCEPTED, MISMATCH = "accepted", "OFF_BOOK_MISMATCH"
EFP = "829=1002|711=1|311=BASKET|879=5000"


@pytest.fixture
def floor():
    return Floor(SETTINGS, is_shadowed=False)


def confirmation(fields="", booking="", quantity=200):
    """Of all that Bravo sells in entry 1."""
    return report("c", f"856=2|881=1|{fields}".rstrip("|"), [f"54=2|37=NONE|{booking}".rstrip("|")], quantity)


@pytest.mark.rule("4.3(1)", "4.4(2)")
def test_a_confirmation_splits_a_share_among_clients():
    floor = Floor(SETTINGS)
    for_alpha, _ = offer(floor, entry(quantity=250))
    floor.send("BRAVO", confirmation(booking="77=C|" + allocations(("K1", 3, 150), ("K2", 3, 100)), quantity=250))
    floor.send("ALPHA", answer(for_alpha))
    reports = floor.take("BRAVO")

    assert shown(reports, 150, 32, 1, 528, 77) == ["150=F|32=150|1=A1|528=A|77=C", "150=F|32=100|1=A1|528=A|77=C"]
    assert [[value for number, value in one.pairs if number == 448][-1] for one in reports] == ["K1", "K2"]


@pytest.mark.rule("4.3(1)", "4.4(2)")
@pytest.mark.parametrize(
    ("booking", "expected"),
    [
        (allocations(("K1", 3, 100), ("K2", 3, 100)), ACCEPTED),
        (allocations(("K1", 3, 101), ("K2", 3, 99)), "OFF_BOOK_MINIMUM"),
        (allocations(("K1", 3, 100), ("K2", 3, 101)), "OFF_BOOK_UNBALANCED"),
        (allocations(("K1", 3, 200), ("K1", 3, 0)), "INVALID_QUANTITY"),
        (allocations(("K1", 3, 100), ("OWNER", 3, 100)), ACCEPTED),
        (allocations(("BRAVO", 1, 100), ("THIRD", 1, 100)), "OFF_BOOK_NOT_AUTHORISED"),
        (allocations(("K1", 3, 103), *[("K1", 3, 1)] * 97), ACCEPTED),
        (allocations(("K1", 3, 102), *[("K1", 3, 1)] * 98), "OFF_BOOK_PARTY"),
        ("453=1|448=BRAVO|447=D|452=1", ACCEPTED),
        ("453=1|448=THIRD|447=D|452=1", "OFF_BOOK_NOT_AUTHORISED"),
    ],
    ids=range(10),
)
def test_the_parts_of_a_confirmation_meet_the_conditions_of_an_entry(floor, booking, expected):
    offer(floor, entry(buy=side(1, "ALPHA", allocations(("OWNER", 3, 200))), quantity=200))

    assert outcome(floor.send("BRAVO", confirmation(booking=booking))) == expected


@pytest.mark.parametrize(
    ("quantities", "expected"), [((200, 100), ACCEPTED), ((150, 150), MISMATCH), ((300,), MISMATCH)]
)
def test_several_shares_are_confirmed_with_one_allocation_each(floor, quantities, expected):
    offer(floor, entry(sell=side(2, "BRAVO", allocations(("K1", 3, 200), ("K2", 3, 100))), quantity=300))
    booking = allocations(*(("K3", 3, quantity) for quantity in quantities))

    assert outcome(floor.send("BRAVO", confirmation(booking=booking, quantity=300))) == expected


@pytest.mark.parametrize(
    ("entered", "repeated", "expected"),
    [
        (EFP, f"828=2|{EFP}", ACCEPTED),
        (EFP, "828=2", ACCEPTED),
        (EFP, "828=1", MISMATCH),
        (EFP, "829=77", "OFF_BOOK_FIELD"),
        (EFP, "711=1|311=OTHER", MISMATCH),
        (EFP, "711=1|311=BASKET|879=5001", MISMATCH),
        (EFP, "711=1|311=[N/A]|879=5000", ACCEPTED),
        ("828=1", "829=1007", ACCEPTED),
        ("828=1|820=x", "820=x", ACCEPTED),
        ("828=1|820=x", "820=y", MISMATCH),
        ("828=1", "487=1", "OFF_BOOK_FIELD"),
    ],
)
def test_a_confirmation_may_repeat_the_entry_but_not_contradict_it(floor, entered, repeated, expected):
    offer(floor, entry(entered, quantity=200))

    assert outcome(floor.send("BRAVO", confirmation(repeated))) == expected


def test_a_confirmation_of_the_other_side_is_told_its_own(floor):
    _, for_bravo = offer(floor)
    (refusal,) = floor.send("BRAVO", answer(for_bravo).replace("|54=2", "|54=1"))

    assert "has this firm sell 100 IDX 202303 at 100" in refusal[58]


@pytest.mark.rule("4.7")
def test_a_confirmation_cannot_change_what_a_cycle_closes(floor):
    for firm, alleged in zip(("ALPHA", "BRAVO"), offer(floor, entry("828=50|820=c"), "PRESS"), strict=True):
        floor.send(firm, answer(alleged, booking="1=MINE|77=C"))
    floor.send("PRESS", ask("487=3|820=c"))

    assert shown(floor.take("BRAVO"), 150, 1, 77) == ["150=F|1=MINE|77=O"]


def test_a_firm_that_has_confirmed_can_neither_confirm_again_nor_decline(floor):
    _, for_bravo = offer(floor)
    floor.send("BRAVO", answer(for_bravo))

    assert [outcome(floor.send("BRAVO", answer(for_bravo, step))) for step in (2, 3)] == ["OFF_BOOK_NOT_ALLEGED"] * 2


def test_a_late_step_is_told_how_the_entry_ended_but_only_if_the_firm_was_in_it(floor):
    trade(floor, by="STANDARD")
    (ended,) = floor.take("STANDARD")

    assert shown([ended], 150, 818, 880) == ["150=F|818=1|880=1"]
    assert floor.send("BRAVO", confirmation())[0][58] == "OFF_BOOK_ENDED [4.4] entry 1 has been executed as trade 1"
    assert outcome(floor.send("THIRD", confirmation())) == "UNKNOWN_ENTRY"


@pytest.mark.parametrize(
    ("on", "expected"),
    [(IDX, ACCEPTED), ("55=IDX", ACCEPTED), ("55=[N/A]", ACCEPTED), ("55=IDX|48=12", MISMATCH), (BOND, MISMATCH)],
)
@pytest.mark.parametrize("step", ["856=3|881=2", "487=1|572=open", "856=6|880=1"])
def test_a_step_that_goes_by_an_id_must_not_name_another_instrument(floor, step, on, expected):
    trade(floor)
    offer(floor, entry(reference="open"))

    assert outcome(floor.send("ALPHA", ask(step, on))) == expected


@pytest.mark.parametrize("step", ["856=2|881=x", "856=3|881=x", "856=6|880=x"])
def test_an_id_of_the_venue_is_a_number(floor, step):
    assert outcome(floor.send("ALPHA", ask(step))) == "OFF_BOOK_FIELD"


def test_a_trade_in_the_book_is_not_cancelled_by_agreement(floor):
    floor.order("BRAVO", "s", "sell", 1, 100, on=IDX)
    floor.order("ALPHA", "b", "buy", 1, 100, on=IDX)

    assert outcome(floor.send("ALPHA", ask("856=6|880=1"))) == "OFF_BOOK_CANCEL_REFUSED"


@pytest.mark.rule("4.10.1", "2019 4.9")
@pytest.mark.parametrize(
    ("rulebook", "told"),
    [
        ("2021-11", "150=6|58=OFF_BOOK_CANCEL_ASKED [4.10] another firm asks to cancel trade 1"),
        ("2019-05", "150=H|58=OFF_BOOK_CANCELLED [4.9] trade 1 is cancelled, as firm ALPHA asked"),
    ],
)
def test_one_firm_could_have_a_bilateral_trade_cancelled_in_2019(rulebook, told):
    floor = Floor(SETTINGS, rulebook)
    trade(floor)
    floor.send("ALPHA", ask("856=6|880=1"))

    assert [line.split(";")[0] for line in shown(floor.take("BRAVO"), 150, 58)] == [told]


@pytest.mark.rule("4.10.1", "2019 4.9")
@pytest.mark.parametrize("rulebook", ["2022-12", "2019-05"])
def test_a_multilateral_trade_stands_until_the_last_firm_asks(rulebook):
    floor = Floor(SETTINGS, rulebook, is_shadowed=False)
    trade(floor, entry(sell=side(2, "BRAVO", allocations(("BRAVO", 1, 100), ("AUTO", 1, 100))), quantity=200))
    floor.take("AUTO")
    heard = []
    for firm in ("ALPHA", "BRAVO", "AUTO"):
        answers = floor.send(firm, ask("856=6|880=1"))
        heard.append([code(one) for one in (answers if firm == "AUTO" else floor.take("AUTO")) if one[35] == "AE"])

    assert heard == [["OFF_BOOK_CANCEL_ASKED"], [], ["OFF_BOOK_CANCELLED"]]
    assert outcome(floor.send("AUTO", ask("856=6|880=1"))) == "TRADE_REVISED"


@pytest.mark.rule("4.10.1")
def test_the_next_day_frees_an_entrys_id_and_is_too_late_to_cancel(floor):
    trade(floor)
    floor.advance(86_400_000)

    assert outcome(floor.send("ALPHA", ask("856=6|880=1"))) == "OFF_BOOK_LATE"
    assert outcome(floor.send("ALPHA", entry())) == ACCEPTED


@pytest.mark.rule("4.2", "4.7")
@pytest.mark.parametrize(("fields", "clause"), [("828=1", "[4.2]"), ("828=50|820=c", "[4.7]")])
def test_midnight_deletes_an_entry_and_stops_a_cycle(floor, fields, clause):
    floor.advance(14 * 3_600_000 - 1)
    offer(floor, entry(fields), "PRESS")
    floor.advance(1)

    assert floor.take("BRAVO")[0][58].split()[:2] == ["OFF_BOOK_DELETED", clause]
