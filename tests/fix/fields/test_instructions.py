"""An instruction that the venue does not carry out is refused by name, and so is a field that contradicts another."""

import pytest

from tests.fix.fields.market import T7_ORDER, T7_USER, open_floor
from tests.support.floor import code, shown

ORDER = "35=D|11=o|21=1|54=1|38=5|40=2|44=9|60=@"
T7_SINGLE = f"35=D|11=o|{T7_ORDER}|54=1|38=5|40=2|44=9|77=O"


@pytest.mark.parametrize(
    ("session", "field", "named"),
    [
        ("ALPHA", "63=1", "SettlType(63)"),
        ("OLD", "63=1", "SettlmntTyp(63)"),
        ("ALPHA", "78=1|79=FUND|80=5", "NoAllocs(78)"),
        ("ALPHA", "232=1|233=MINQTY|234=5", "NoStipulations(232)"),
        ("ALPHA", "386=1|336=NIGHT", "TradingSessionID(336)"),
        ("ALPHA", "18=S", "deactivated"),
        ("OLD", "18=S", "deactivated"),
    ],
)
def test_the_reject_names_the_instruction(session, field, named):
    (answer,) = open_floor().send(session, f"{ORDER}|55=IDX|{field}")

    assert (answer[150], code(answer), named in answer[58]) == ("8", "UNSUPPORTED_ORDER", True)


@pytest.mark.parametrize(
    "fields",
    [
        "55=IDX|167=FUT|461=FFICSX|200=202303|541=20230317|231=25.0|207=XEUR|15=EUR|63=0|58=note|386=1|336=IDX",
        "55=OIDX|48=21|167=OPT|461=OCEICS|201=1|206=0",
        "55=IDX|48=19|167=MLEG|461=FMXXXX|762=standard_futures",
        "55=IDX|48=19|167=FUT",
    ],
)
def test_what_only_describes_the_order_rightly_is_taken(fields):
    assert shown(open_floor().send("ALPHA", f"{ORDER}|{fields}"), 150) == ["150=0"]


@pytest.mark.parametrize(
    ("session", "message"),
    [
        ("ALPHA", f"{ORDER}|55=IDX|167=OPT"),
        ("ALPHA", f"{ORDER}|55=IDX|167=MLEG"),
        ("ALPHA", f"{ORDER}|55=IDX|48=11|167=CS"),
        ("ALPHA", f"{ORDER}|55=IDX|461=OXXXXX"),
        ("ALPHA", f"{ORDER}|55=IDX|200=202306|541=20230317"),
        ("ALPHA", f"{ORDER}|55=IDX|231=5"),
        ("ALPHA", f"{ORDER}|55=IDX|48=19|762=strip"),
        ("ALPHA", f"{ORDER}|55=OIDX|48=21|461=FXXXXX"),
        ("ALPHA", f"{ORDER}|55=OIDX|48=21|461=OPXXXX|201=1"),
        ("ALPHA", f"{ORDER}|55=OIDX|48=21|206=1"),
        ("ALPHA", "35=S|117=q|55=IDX|167=OPT|132=99|134=5"),
        ("ALPHA", "35=V|262=v|263=0|264=1|267=1|269=0|146=1|55=IDX|167=OPT"),
        ("ALPHA", "35=c|320=c|321=1|555=2|600=IDX|602=11|624=1|600=IDX|602=12|609=OPT|624=2"),
        ("OLD", f"{ORDER}|55=IDX|48=11|205=16"),
        ("LF", f"{T7_SINGLE}|55=IDX|48=11|1227=5"),
        ("LF", f"{T7_SINGLE}|55=IDX|48=19|1227=1"),
        ("LF", f"{T7_SINGLE}|55=IDX|48=11|167=MLEG"),
    ],
)
def test_an_instrument_must_fit_all_that_is_said_of_it(session, message):
    (answer,) = open_floor().send(session, message)

    assert code(answer) == "UNKNOWN_INSTRUMENT"


@pytest.mark.parametrize(
    ("session", "message"),
    [
        ("ALPHA", "35=q|11=m|530=3|55=IDX|311=OIDX|60=@"),
        ("ALPHA", "35=Z|117=z|298=4|336=WITHDRAWN"),
        ("LF", f"35=UCA|{T7_USER}|55=IDX|1227=5|11=m|1374=7"),
        ("LF", f"35=UCA|{T7_USER}|1461=1|1462=LFX|1463=D|1464=55|55=IDX|11=m|1374=100"),
    ],
)
def test_a_cancel_of_many_is_refused_rather_than_cancel_too_much(session, message):
    (answer,) = open_floor().send(session, message)

    assert code(answer) == "UNSUPPORTED_ORDER"


def test_a_mass_cancel_for_a_trading_session_is_for_that_product():
    floor = open_floor()
    floor.order("ALPHA", "future", "buy", 1, "99")
    floor.order("ALPHA", "option", "buy", 1, "9", on="48=21")

    answers = floor.send("ALPHA", "35=q|11=m|530=6|336=OIDX|60=@")

    assert shown(answers, 11, 533) == ["11=m|533=1", "11=option"]


def test_an_instruction_in_an_entry_of_a_mass_quote_refuses_that_entry_alone():
    entries = "299=a|55=IDX|48=11|132=99|134=5|40=1|299=b|55=IDX|48=12|132=99|134=5"

    (answer,) = open_floor().send("ALPHA", f"35=i|117=q|296=1|302=s|304=2|295=2|{entries}")

    assert shown([answer], 297, 295, 299) == ["297=0|295=1|299=a"]
