"""Each leg of a strategy order opens or closes as its own LegPositionEffect(564) says."""

import pytest

from tests.fix.fields.market import T7_ORDER, open_floor
from tests.support.floor import code, shown
from venue.engine.services.positions.ledger import positions

NEAR = "600=IDX|602=11|624=1"
FAR = "600=IDX|602=12|624=2"
PLAIN = "54=1|55=IDX|48=19|555=2|{}|60=@|38=5|40=2|44=-1"
T7_LEGS = "555=2|2680=P1|564={}|2680=P1|564={}"
ROLLS = [
    ("ALPHA", "35=AB|11=r|" + PLAIN.format(f"{NEAR}|564=C|{FAR}|564=O")),
    ("ALPHA", "35=AB|11=r|" + PLAIN.format(f"{FAR}|564=O|{NEAR}|564=C")),
    ("ALPHA", "35=AB|11=r|77=O|" + PLAIN.format(f"{NEAR}|564=C|{FAR}")),
    ("LF", f"35=AB|11=r|{T7_ORDER}|55=IDX|48=19|54=1|38=5|40=2|44=-1|" + T7_LEGS.format("C", "O")),
]


@pytest.fixture
def floor():
    """The firm ALPHA is short 5 of the near month and long 5 of the far."""
    floor = open_floor(is_shadowed=True)
    for number, (own, other) in ((11, ("sell", "buy")), (12, ("buy", "sell"))):
        floor.order("BRAVO", f"b{number}", other, 5, "100", on=f"48={number}")
        floor.order("ALPHA", f"a{number}", own, 5, "100", on=f"48={number}")
    return floor


def held(floor):
    rows = positions(floor.exchange.engine.market, "ALPHA")
    return {instrument.id: (position.long, position.short) for _, instrument, position in rows}


def fill(floor):
    floor.order("BRAVO", "spread", "sell", 5, "-1", on="48=19")


@pytest.mark.parametrize(("session", "order"), ROLLS)
def test_one_leg_closes_and_the_other_opens(floor, session, order):
    floor.send(session, order)
    fill(floor)

    assert held(floor) == {12: (5, 5)}


def test_the_report_of_each_leg_has_its_own_effect(floor):
    floor.send(*ROLLS[0])
    fill(floor)

    assert shown(floor.take("ALPHA"), 48, 77) == ["48=19|77=C", "48=11|77=C", "48=12|77=O"]


@pytest.mark.parametrize(
    ("stated", "expected"),
    [(f"{NEAR}|{FAR}", {12: (5, 5)}), (f"{NEAR}|564=C|{FAR}|564=C", {}), (f"{NEAR}|564=O|{FAR}|564=C", {11: (5, 5)})],
)
def test_a_replace_keeps_the_effects_unless_it_states_them(floor, stated, expected):
    floor.send(*ROLLS[0])
    floor.send("ALPHA", "35=AC|11=r2|41=r|" + PLAIN.format(stated))
    fill(floor)

    assert held(floor) == expected


def test_an_order_that_is_given_up_may_close_in_no_leg(floor):
    order = "35=AB|11=r|453=1|448=BRAVO|447=D|452=14|528=A|" + PLAIN.format(f"{NEAR}|564=O|{FAR}|564=C")

    (answer,) = floor.send("ALPHA", order)

    assert (answer[150], "opening" in answer[58]) == ("8", True)


@pytest.mark.parametrize(
    ("far", "refusal"),
    [
        ("687=5", None),
        ("687=1", None),
        ("687=4", "UNSUPPORTED_ORDER"),
        ("566=0", None),
        ("566=99", "UNKNOWN_INSTRUMENT"),
    ],
)
def test_a_leg_cannot_have_a_quantity_or_price_of_its_own(floor, far, refusal):
    (answer,) = floor.send("ALPHA", "35=AB|11=r|" + PLAIN.format(f"{NEAR}|{FAR}|{far}"))

    assert (code(answer) if 58 in answer else None) == refusal
