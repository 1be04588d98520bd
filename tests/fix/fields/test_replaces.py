"""Whatever a replace states differently from its order is changed, or the replace is refused."""

from itertools import permutations

import pytest

from tests.fix.fields.market import T7_USER, open_floor
from tests.support.floor import code

PLAIN = "21=1|55=IDX|48=11|54=1|38=5|40=2|44=99|60=@"
T7 = "1868=1|1869=1|1870=0|55=IDX|48=11|54=1|38=5|40=2|44=99|77=O|1815=5"
ORDERS = {"ALPHA": PLAIN, "OLD": PLAIN, "LF": f"{T7_USER}|{T7}"}
SESSIONS = [f"386=1|336=1|625={auction}" for auction in "248"]
CLIENTS = [f"453=1|448={name}|447=D|452=3" for name in ("FUND", "BANK")]
TYPES = ["40=2", "40=1|44=0", "40=3|44=0|99=105", "40=4|99=105", "40=2|99=106", "44=98", "38=6", "54=2", "48=12"]
VALIDITIES = ["59=0", "59=1", "59=6|432=20221207", "59=6|432=20221208"]
# Each list has the ways to state one attribute.
SPELLINGS = {
    "ALPHA": [
        [*VALIDITIES, "59=2", "59=7"],
        ["386=1|336=1", *SESSIONS],
        TYPES,
        ["18=H", "18=Q", "18=6 H"],
        ["528=A", "528=P", "528=P|529=5"],
        ["529=5", "529=1"],
        ["77=O", "77=C"],
        ["1=X", "1=Y"],
        ["28744=1", "28744=2"],
        CLIENTS,
        [f"453=1|448={firm}|447=D|452=14|528=A" for firm in ("BRAVO", "THIRD")],
    ],
    "OLD": [
        [*VALIDITIES, "59=2"],
        [f"386=1|336={word}" for word in ("1", "OPENING_AUCTION", "CLOSING_AUCTION", "AUCTIONS")],
        [*TYPES, "40=B", "40=5|44=0"],
        ["386=1|336=PERSISTENT", "386=1|336=NON_PERSISTENT"],
        ["47=A", "47=P", "47=E", "204=0", "204=1"],
        ["109=FUND", "109=BANK"],
        ["76=X", "76=Y"],
        ["47=A|439=BRAVO", "47=A|439=THIRD", "47=A|439=ALPHA"],
    ],
    "LF": [
        VALIDITIES,
        SESSIONS,
        TYPES,
        ["18=H", "18=Q", "18=6 H"],
        ["1815=5", "1815=6"],
        ["77=O", "77=C"],
        ["25007=X", "25007=Y"],
        ["1624=1|1625=2|28744=1", "1624=1|1625=2|28744=2"],
        ["1870=0", "1870=1"],
    ],
}


def stating(session, spelling):
    """The session's usual order, with these fields in place of its own."""
    fields = dict(field.split("=") for field in f"{ORDERS[session]}|{spelling}".split("|"))
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


def order_of(floor, answer):
    order = floor.exchange.engine.market.order(int(answer[37]))
    return order.book.instrument, order.terms, order.place


@pytest.mark.parametrize(
    ("session", "spellings"),
    [pytest.param(session, one, id=f"{session} {one[-1]}") for session in SPELLINGS for one in SPELLINGS[session]],
)
def test_a_replaced_order_is_like_a_new_one_with_the_same_fields(session, spellings):
    floor = open_floor()
    for number, (old, new) in enumerate(permutations(spellings, 2)):
        (entered,) = floor.send(session, f"35=D|11=o{number}|{stating(session, old)}")
        before = order_of(floor, entered)
        (answer,) = floor.send(session, f"35=G|11=r{number}|41=o{number}|{stating(session, new)}")
        after = order_of(floor, entered)
        floor.exchange.reset(floor.now_ns)
        if answer[35] == "8":
            (fresh,) = floor.send(session, f"35=D|11=n{number}|{stating(session, new)}")
            assert after[1:] == order_of(floor, fresh)[1:], (old, new)
            assert answer[48] == fresh[48], (old, new)
            floor.exchange.reset(floor.now_ns)
        else:
            assert (code(answer), after) == ("UNSUPPORTED_ORDER", before), (old, new)


@pytest.mark.parametrize(
    ("session", "old", "new"),
    [("ALPHA", "59=7", "59=0"), ("ALPHA", "59=2", "59=1"), ("OLD", "40=B", "40=2"), ("OLD", "59=2", "59=0")],
)
def test_an_order_for_an_auction_cannot_become_one_for_the_day(session, old, new):
    floor = open_floor()
    floor.send(session, f"35=D|11=o|{stating(session, old)}")

    (answer,) = floor.send(session, f"35=G|11=r|41=o|{stating(session, new)}")

    assert (answer[35], "auction restriction" in answer[58]) == ("9", True)


@pytest.mark.parametrize(("old", "new"), [("59=7", "44=98"), ("59=0|386=1|336=1|625=4", "59=1")])
def test_a_replace_that_does_not_respell_the_restriction_keeps_it(old, new):
    floor = open_floor()
    floor.send("ALPHA", f"35=D|11=o|{stating('ALPHA', old)}")

    (answer,) = floor.send("ALPHA", f"35=G|11=r|41=o|{stating('ALPHA', new)}")

    assert (answer[150], answer[625]) == ("5", "4")


@pytest.mark.parametrize(
    ("old", "new", "refusal"), [("18=Q", "59=1", "UNSUPPORTED_ORDER"), ("1815=5", "1815=1", "MISSING_FIELD")]
)
def test_a_replace_in_t7_cannot_make_an_order_that_could_not_be_entered(old, new, refusal):
    floor = open_floor()
    floor.send("LF", f"35=D|11=o|{stating('LF', old)}")

    (answer,) = floor.send("LF", f"35=G|11=r|41=o|{stating('LF', new)}")

    assert (answer[35], code(answer)) == ("j", refusal)
