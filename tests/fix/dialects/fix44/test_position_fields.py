"""What a position message says beside the id must be true. ALPHA has bought 5 IDX 11 at 100 for client X."""

import pytest

from tests.fix.dialects.fix44.test_positions import AGENT, HOUR, deal, give_up, held
from tests.support.floor import Floor, shown
from venue.engine.model.commands import SetSettlement
from venue.engine.model.terms import InstrumentRef
from venue.reference.products.prices import UNIT

HEAD = (
    "35=J|70=j|71=0|626=2|857=1|73=1|11=o0|37=2|124=1|32=5|17=3|527=1|31=100|54=1|55=IDX|48=11|53=5|6=100|75=20221205"
)
GIVE_UP = f"{HEAD}|77=O|453=2|448=X|447=D|452=3|448=EARS|447=D|452=14|78=1|79=a|80=5"
SEPARATION = f"{HEAD}|77=O|453=1|448=X|447=D|452=3|78=2|79=a|80=2|79=b|80=3"
ADJUSTMENT = "35=AL|710=m|709=3|712=1|713=3|715=20221205|1=-|581=3|55=IDX|48=11|60=@|702=1|703=TOT|704=5"
_PARTIES = "453=3|448=X|447=D|452=3|448=EARS|447=D|452=17|448=P|447=D|452=38"
TRANSFER = f"35=AL|710=t|709=4|712=1|715=20221205|{_PARTIES}|1=-|581=1|55=IDX|48=11|60=@|702=1|703=TOT|704=5"


@pytest.fixture
def floor():
    floor = Floor(is_shadowed=False)
    deal(floor, "buy", 5, AGENT)
    return floor


def refusal(floor, message, old, new, who="ALPHA"):
    assert old in message
    return floor.send(who, message.replace(old, new))[-1].get(58, "accepted")


@pytest.mark.parametrize("message", [GIVE_UP, SEPARATION], ids=["give-up", "separation"])
def test_an_allocation_must_describe_its_trade(floor, message):
    for old, new, text in [
        ("48=11", "48=12", "instrument 11 (IDX 202303), but the request says IDX id 12"),
        ("55=IDX|48=11", "55=SLOW", "instrument 11 (IDX 202303), but the request says SLOW"),
        ("54=1", "54=2", "side buy, but the request says sell"),
        ("75=20221205", "75=20221202", "trade date 2022-12-05, but the request says 2022-12-02"),
        ("32=5", "32=4", "quantity 5, but the request says 4"),
        ("31=100", "31=101", "price 100, but the request says 101"),
        ("527=1", "527=2", "trade id 1, but the request says 2"),
        ("37=2", "37=1", "order id 2, but the request says 1"),
        ("77=O", "77=C", "position effect open, but the request says close"),
        ("448=X", "448=Y", "client X, but the request says Y"),
        ("79=a", "79=a|366=99", "AllocPrice(366)"),
        ("452=3", "452=38", "PartyRole(452) 38"),
    ]:
        assert text in refusal(floor, message, old, new)

    assert floor.send("ALPHA", message)[0][87] in ("0", "3")


def test_the_quantities_of_an_allocation(floor):
    assert "quantity 5, but the request says 4" in refusal(floor, SEPARATION, "53=5", "53=4")
    assert "separate the trade first" in refusal(floor, GIVE_UP, "80=5", "80=4")
    assert "separate the trade first" in refusal(floor, GIVE_UP, "78=1", "78=2|79=b|80=5")
    floor.send("ALPHA", SEPARATION)
    part = GIVE_UP.replace("17=3", "17=3/1").replace("53=5", "53=2").replace("80=5", "80=2")
    assert refusal(floor, part, "70=j", "70=k") == "accepted"


def test_a_withdrawal_must_describe_the_trade_too(floor):
    give_up(floor, "3", 5)
    message = "35=J|70=w|71=2|626=2|793=1|857=0|54=1|55=IDX|53=5|6=100|75=20221205"

    assert "side buy, but the request says sell" in refusal(floor, message, "54=1", "54=2")


def test_a_take_up_may_name_its_account(floor):
    give_up(floor, "3", 5)
    message = "35=P|70=1|453=2|448=A:Z|447=D|452=38|448=Z|447=D|452=3|75=20221205|60=@|87=0"

    assert "trade date" in refusal(floor, message, "75=20221205", "75=20221206", "EARS")
    assert "the account A:Z cannot be combined with the client Y" in refusal(floor, message, "448=Z", "448=Y", "EARS")
    assert "NoAllocs(78)" in refusal(floor, message, "87=0", "87=0|78=1|79=a", "EARS")
    assert refusal(floor, message, "448=A:Z", "448=A", "EARS") == "accepted"
    assert held(floor, "EARS") == ["A:Z 5 0"]


def test_an_adjustment_is_of_the_whole_trade_and_has_no_receiver(floor):
    for old, new, text in [
        ("48=11", "48=12", "has the instrument 11"),
        ("704=5", "704=2", "5 long and 0 short, but the request says 2 long and 0 short"),
        ("704=5", "705=5", "but the request says 0 long and 5 short"),
        ("1=-", "453=1|448=EARS|447=D|452=17|1=-", "PartyRole(452) 17"),
        ("1=-", "453=1|448=M|447=D|452=38|1=-", "PartyRole(452) 38"),
        ("713=3", "713=3|714=1", "PosMaintRptRefID(714)"),
        ("713=3|", "718=1|", "AdjustmentType(718) 1"),
    ]:
        assert text in refusal(
            floor, ADJUSTMENT.replace("704=5", "704=5|705=5") if "718" in new else ADJUSTMENT, old, new
        )

    assert shown(floor.send("ALPHA", ADJUSTMENT), 722, 1, 704) == ["722=3|1=P|704=5"]


def test_the_answer_to_a_transfer_must_describe_it(floor):
    assert "OrigPosReqRefID(713)" in refusal(floor, TRANSFER, "712=1", "712=1|713=3")
    floor.send("ALPHA", TRANSFER)
    message = "35=AL|710=c|709=4|712=1|714=1|715=20221205|1=-|581=3|55=IDX|48=11|60=@|702=1|703=TOT|704=5"

    assert "transfer 1 has the instrument 11" in refusal(floor, message, "48=11", "48=12", "EARS")
    assert "transfer 1 has the quantity 5 long" in refusal(floor, message, "704=5", "704=4", "EARS")
    assert floor.send("EARS", message)[-1][722] == "3"


def test_a_position_report_has_todays_and_the_prior_settlement_price(floor):
    def prices():
        return shown(floor.send("ALPHA", "35=AN|710=q|724=0|1=ALL|581=1|715=20221205|60=@")[-1:], 730, 734)

    floor.submit(SetSettlement(InstrumentRef("11"), 104 * UNIT))
    assert prices() == ["730=104|734=100"]
    floor.phase("closed")
    assert prices() == ["730=104|734=100"]
    floor.advance(24 * HOUR)
    assert prices() == ["730=104|734=104"]


def test_the_quantity_of_a_sale_is_short(floor):
    sale = deal(floor, "sell", 5, AGENT)
    message = ADJUSTMENT.replace("713=3", f"713={sale}")

    assert "has the quantity 0 long and 5 short" in floor.send("ALPHA", message)[0][58]
    assert refusal(floor, message, "704=5", "705=5") == "accepted"


def test_a_venue_on_another_day_takes_the_date_of_sending_as_the_trade_date():
    floor = Floor(is_shadowed=False)
    floor.advance(24 * HOUR)
    deal(floor, "buy", 5, AGENT)

    assert "trade date 2022-12-06" in refusal(floor, GIVE_UP, "75=20221205", "75=20221207")
    assert 58 not in floor.send("ALPHA", GIVE_UP)[-1]
