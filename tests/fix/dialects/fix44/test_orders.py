import pytest

from tests.support.floor import code, shown


def test_acknowledgement_names_the_instrument_and_echoes_the_terms(floor):
    extra = "1=ACC|59=6|432=20230105|18=6 Q|528=A|77=C|453=1|448=C9|447=D|452=3"
    (ack,) = floor.order("ALPHA", "a", "buy", "5.0", "99.50", extra, on="55=IDX|200=202306")

    assert shown([ack], 150, 39, 55, 48, 22, 200, 54, 38, 44, 151, 14, 6, 60) == [
        "150=0|39=0|55=IDX|48=12|22=8|200=202306|54=1|38=5|44=99.5|151=5|14=0|6=0|60=20221205-09:00:00.000"
    ]
    assert shown([ack], 1, 59, 432, 18, 528, 77, 448, 452) == ["1=ACC|59=6|432=20230105|18=6 Q|528=A|77=C|448=C9|452=3"]


def test_fills_carry_the_running_average(floor):
    floor.order("ALPHA", "a", "sell", 1, "100")
    floor.order("ALPHA", "b", "sell", 2, "101")

    assert shown(floor.order("BRAVO", "c", "buy", 4, "101"), 150, 39, 32, 31, 14, 151, 6, 851) == [
        "150=0|39=0|14=0|151=4|6=0",
        "150=F|39=1|32=1|31=100|14=1|151=3|6=100|851=2",
        "150=F|39=1|32=2|31=101|14=3|151=1|6=100.66666667|851=2",
    ]
    assert shown(floor.take("ALPHA"), 11, 39, 851) == ["11=a|39=2|851=1", "11=b|39=2|851=1"]


@pytest.mark.parametrize(
    ("named", "found"),
    [
        ("48=12", "12"),
        ("55=[N/A]|48=12|22=8", "12"),
        ("55=IDX|541=20230616", "12"),
        ("55=OIDX|200=202303|201=0|202=100.0", "22"),
        ("55=OIDX|461=OCXXXX", "21"),
    ],
)
def test_ways_to_name_an_instrument(floor, named, found):
    assert shown(floor.order("ALPHA", "a", "buy", 1, "9", on=named), 150, 48) == [f"150=0|48={found}"]


@pytest.mark.parametrize("named", ["55=OIDX", "55=IDX|48=21", "55=IDX|200=202309", "55=IDX|48=11|22=4", "55=X", "1=A"])
def test_instrument_must_be_named_without_doubt(floor, named):
    (reject,) = floor.order("ALPHA", "a", "buy", 1, "9", on=named)

    assert (code(reject), reject[103]) == ("UNKNOWN_INSTRUMENT", "1")


def test_an_unknown_security_id_comes_back_with_its_source(floor):
    """FIX 4.4, Instrument: SecurityID(48) requires SecurityIDSource(22)."""
    (reject,) = floor.order("ALPHA", "a", "buy", 1, "9", on="55=IDX|48=DE0001|22=4")

    assert (reject[48], reject[22]) == ("DE0001", "4")


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("54=1|38=5|40=2|44=99|110=5", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|18=G", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|18=H Q", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|59=6|126=@", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|432=20230105", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|59=2|386=1|336=1|625=4", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=2|44=99|528=A|529=5", "UNSUPPORTED_ORDER"),
        ("54=5|38=5|40=2|44=99", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=P", "UNSUPPORTED_ORDER"),
        ("54=1|38=5|40=1|44=99", "UNSUPPORTED_ORDER"),
        ("54=1|38=0.5|40=2|44=99.1|59=4", "UNSUPPORTED_ORDER"),
        ("54=1|38=0.5|40=2|44=99.1", "INVALID_QUANTITY"),
        ("54=1|38=-1|40=2|44=99", "INVALID_QUANTITY"),
        ("54=1|40=2|44=99", "INVALID_QUANTITY"),
        (f"54=1|38={'9' * 5000}|40=2|44=99", "INVALID_QUANTITY"),
        ("54=1|38=5|40=2|44=99.000000001", "PRICE_OFF_TICK"),
        ("54=1|38=5|40=2|44=0", "INVALID_PRICE"),
        ("54=1|38=5|40=2", "MISSING_FIELD"),
        ("54=1|38=5|40=2|44=99|59=6", "MISSING_FIELD"),
        ("54=1|38=5|40=2|44=99|59=6|432=20230231", "INVALID_EXPIRY"),
        ("54=1|38=5|40=2|44=99|1=f\xfcr", "INVALID_TEXT"),
    ],
    ids=lambda value: value[:50],
)
def test_each_fault_gets_its_code(floor, fields, expected):
    (reject,) = floor.send("ALPHA", f"35=D|11=a|55=IDX|60=@|{fields}")

    assert (reject[150], reject[39], reject[151], code(reject)) == ("8", "8", "0", expected)


def test_zero_in_an_unused_price_and_harmless_instructions_are_accepted(floor):
    assert shown(floor.order("ALPHA", "a", "buy", 1, None, "44=0|99=0|18=1|110=0"), 150, 40, 44) == ["150=0|40=1"]


@pytest.mark.rule("3.1(7)", "5.1")
def test_strict_session_must_mark_its_orders(floor):
    (reject,) = floor.order("STRICT", "a", "buy", 1, "99", "528=A")

    assert reject[58] == "MARKING_MISSING [3.1(7)] this session must mark every order; add PositionEffect(77)"
    assert shown(floor.order("STRICT", "a", "buy", 1, "99", "528=P|529=5|77=O"), 150, 529) == ["150=0|529=5"]


@pytest.mark.parametrize(("sent", "echo"), [("59=7", "59=7|625=4"), ("59=1|386=1|336=1|625=4", "59=1|625=4")])
def test_auction_only_order_is_restated_as_it_joins_and_leaves(floor, sent, echo):
    reports = floor.order("ALPHA", "a", "buy", 1, "99", sent)
    floor.phase("closing_auction")
    floor.phase("post_trading")

    assert shown(reports + floor.take("ALPHA"), 150, 39, 59, 625) == [
        f"150=0|39=9|{echo}",
        f"150=D|39=0|{echo}",
        f"150=D|39=9|{echo}",
    ]


def test_replace_keeps_the_terms_that_it_does_not_mention(floor):
    floor.order("ALPHA", "a", "buy", 5, "99", "59=1|18=Q|528=A|1=ACC")

    replaced = floor.send("ALPHA", "35=G|11=b|41=a|55=IDX|54=1|38=6|40=2|44=98|60=@")

    assert shown(replaced, 150, 11, 41, 38, 44, 59, 18, 528, 1) == ["150=5|11=b|41=a|38=6|44=98|59=1|18=Q|528=A|1=ACC"]


def test_refused_replace_reports_the_status_of_the_order(floor):
    floor.order("ALPHA", "a", "buy", 5, "99")

    (reject,) = floor.send("ALPHA", "35=G|11=b|41=a|55=IDX|54=1|38=6|40=2|44=98.2|60=@")

    assert shown([reject], 35, 37, 11, 41, 39, 434, 102) == ["35=9|37=1|11=b|41=a|39=0|434=2|102=99"]
    assert (
        reject[58]
        == "PRICE_OFF_TICK the price 98.2 is not a multiple of the tick 0.5; the nearest prices are 98 and 98.5"
    )


def test_cancel_may_name_the_order_by_order_id_alone_but_not_by_nothing(floor):
    floor.order("ALPHA", "a", "buy", 5, "99", on="48=12")

    assert shown(floor.send("ALPHA", "35=F|11=b|55=IDX|54=1|60=@"), 35, 102) == ["35=9|102=1"]
    assert shown(floor.send("ALPHA", "35=F|11=b|37=1|55=IDX|54=1|60=@"), 150, 41) == ["150=4|41=a"]


def test_status_request(floor):
    floor.order("ALPHA", "a", "buy", 5, "99")

    assert shown(floor.send("ALPHA", "35=H|11=a|790=q|55=IDX|54=1"), 150, 39, 151, 790) == ["150=I|39=0|151=5|790=q"]
    assert shown(floor.send("ALPHA", "35=H|11=x|55=IDX|54=1"), 150, 39, 103) == ["150=I|39=8|103=5"]


def test_message_that_only_the_venue_sends_gets_a_business_reject(floor):
    assert shown(floor.send("ALPHA", "35=9|37=1|11=a|41=b|39=0|434=1"), 35, 372, 380) == ["35=j|372=9|380=3"]
