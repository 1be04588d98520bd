"""Position accounts, end to end over FIX. The floor starts on Monday 5 December 2022 at 10:00 in Frankfurt."""

import pytest

from tests.support.floor import Floor, code, shown
from venue.engine.model.commands import CreateStrategy
from venue.engine.model.events import Rejected
from venue.engine.model.terms import InstrumentRef, LegRef
from venue.engine.services.mistrades.assumption import pass_on
from venue.engine.services.mistrades.revising import bust, correct
from venue.engine.services.positions.commands import RaiseObjection
from venue.engine.services.positions.state import Accounts
from venue.reference.codes.mistrades import CANCELLED_BY_BOARD
from venue.reference.products.prices import UNIT

HOUR = 3_600_000
CLIENT_X = "453=1|448=X|447=D|452=3"
AGENT = f"528=A|{CLIENT_X}"


def deal(floor, side, quantity, marks="", on="48=11", price="100"):
    """ALPHA trades with BRAVO. Returns the ExecID of ALPHA's fill."""
    name = f"o{floor.exchange.engine.market.counters.order}"
    floor.order("BRAVO", name, "sell" if side == "buy" else "buy", quantity, price, on=f"55=[N/A]|{on}")
    fill = floor.order("ALPHA", name, side, quantity, price, marks, on=f"55=[N/A]|{on}")[-1]
    floor.take("BRAVO")
    return fill[17]


def held(floor, who="ALPHA"):
    floor.take(who)
    ack, *reports = floor.send(who, "35=AN|710=q|724=0|1=ALL|581=1|715=20221205|60=@")
    assert shown([ack], 35, 727) == [f"35=AO|727={len(reports)}"]
    return [" ".join(report[tag] for tag in (1, 704, 705, 708) if tag in report) for report in reports]


def maintain(floor, fields, who="ALPHA", name="m", action=1, on=11):
    return floor.send(who, f"35=AL|710={name}|712={action}|715=20221205|1=-|55=IDX|48={on}|60=@|{fields}")[-1]


def allocate(floor, exec_id, quantity, fields, name="j", who="ALPHA"):
    head = f"35=J|70={name}|71=0|626=2|857=0|124=1|32={quantity}|17={exec_id}|54=1|55=[N/A]|53={quantity}|6=100"
    return floor.send(who, f"{head}|75=20221205|{fields}")[-1]


def give_up(floor, exec_id, quantity, name="g"):
    return allocate(floor, exec_id, quantity, "453=1|448=EARS|447=D|452=14", name)


def take_up(floor, number, who="EARS", status=0):
    return floor.send(who, f"35=P|70={number}|60=@|87={status}")[-1]


def transfer(floor, extra="", to="P"):
    return maintain(floor, f"709=4|581=3|453=2|448=EARS|447=D|452=17|448={to}|447=D|452=38|702=1|703=TRF|704=3|{extra}")


@pytest.mark.rule("3.1(7)", "5.1", "2007 4.1(1)", "2007 4.2.1(3)", "2007 4.3(5)", "2007 4.4(1)")
@pytest.mark.parametrize(
    ("bought", "sold", "quantity", "expected"),
    [
        ("", "", 3, ["P 5 3"]),
        ("", "77=C", 3, ["P 2 0"]),
        ("", "77=C", 7, ["P 0 2"]),
        ("528=P|529=5", "528=P|529=5", 3, ["M 2 0"]),
        (AGENT, "77=C|528=A|453=1|448=Y|447=D|452=3", 3, ["A:X 5 0", "A:Y 0 3"]),
    ],
)
def test_opening_and_closing(floor, bought, sold, quantity, expected):
    deal(floor, "buy", 5, bought)
    deal(floor, "sell", quantity, sold)
    assert held(floor) == expected
    assert held(floor, "EARS") == []


@pytest.mark.rule("2007 4.1(2)", "2007 4.4(2)", "2007 4.4(3)")
def test_premiums_are_settled_daily_and_positions_end_at_expiry(floor):
    deal(floor, "buy", 5, on="48=21", price="10.5")
    assert (held(floor), held(floor, "BRAVO")) == (["P 5 0 -525"], ["P 0 5 525"])
    floor.advance((102 * 24 + 14) * HOUR - 1)
    assert held(floor) == ["P 5 0 0"]
    floor.advance(1)
    assert held(floor) == []


@pytest.mark.rule("2007 4.4(5)")
@pytest.mark.parametrize(("wait", "status"), [(62 * HOUR - 1, "3"), (62 * HOUR, "2")])
def test_trade_adjustment_for_two_more_days(floor, wait, status):
    deal(floor, "buy", 5)
    sale = deal(floor, "sell", 3)
    floor.advance(wait)
    assert maintain(floor, f"709=3|581=3|713={sale}|718=2")[722] == status
    assert held(floor) == ["P 2 0" if status == "3" else "P 5 3"]


def test_closing_position_adjustment(floor):
    sale = deal(floor, "sell", 3)
    deal(floor, "buy", 5)
    assert code(maintain(floor, f"709=3|581=3|713={sale}|718=2", who="BRAVO")) == "UNKNOWN_BOOKING"
    assert code(maintain(floor, "709=3|581=3|702=1|703=PA|704=4|705=4")) == "POSITION_TOO_SMALL"
    assert shown([maintain(floor, "709=3|581=3|702=1|703=PA|704=3|705=3")], 722, 704, 705) == ["722=3|704=2|705=0"]
    assert code(maintain(floor, "709=3|581=3|702=1|703=PA|704=3|705=3")) == "DUPLICATE_ORDER_ID"
    floor.phase("closed")
    assert code(maintain(floor, f"709=3|581=1|713={sale}", name="n")) == "NOT_IN_PHASE"


def test_transfer_within_a_firm(floor):
    deal(floor, "buy", 5)
    assert maintain(floor, "709=4|581=3|453=1|448=A:X|447=D|452=38|702=1|703=TRF|704=2")[722] == "3"
    assert held(floor) == ["A:X 2 0", "P 3 0"]


@pytest.mark.parametrize(("mode", "before_close"), [("718=0", ["P 3 0"]), ("718=3", [])])
def test_transfer_between_firms(floor, mode, before_close):
    deal(floor, "buy", 5)
    assert code(transfer(floor, to="M")) == "TRANSFER_NOT_ALLOWED"
    number = transfer(floor, mode)[721]
    assert shown(floor.take("EARS"), 35, 721, 722, 704) == [f"35=AM|721={number}|722=0|704=3"]
    for who in ("ALPHA", "BRAVO"):
        assert code(maintain(floor, f"709=4|581=3|714={number}", who, "c")) == "UNKNOWN_TRANSFER"
    maintain(floor, f"709=4|581=3|714={number}", "EARS")
    assert held(floor, "EARS") == before_close
    floor.phase("closed")
    assert (held(floor), held(floor, "EARS")) == (["P 2 0"], ["P 3 0"])


def test_unconfirmed_transfer_lapses(floor):
    deal(floor, "buy", 5)
    transfer(floor)
    floor.phase("closed")
    assert [code(message) for message in floor.take("ALPHA") if message[35] == "AM"] == ["TRANSFER_ENDED"]
    assert held(floor) == ["P 5 0"]


@pytest.mark.parametrize(("price", "kept", "taken"), [(None, [], []), (11, ["A:X 3 0 -330"], ["P 2 0 -220"])])
def test_revision_follows_a_trade_that_was_separated_and_given_up(floor, price, kept, taken):
    fill = deal(floor, "buy", 5, AGENT, "48=21", "10")
    assert code(allocate(floor, fill, 5, "78=2|79=a|80=2|79=b|80=2")) == "INVALID_ADJUSTMENT"
    assert allocate(floor, fill, 5, "78=2|79=a|80=2|79=b|80=3")[87] == "0"
    assert give_up(floor, f"{fill}/1", 2)[87] == "3"
    (offer,) = floor.take("EARS")
    assert shown([offer], 35, 53, 6) == ["35=J|53=2|6=10"]
    refusal = take_up(floor, offer[70], "BRAVO")
    assert code(refusal) == "UNKNOWN_TRANSFER"
    assert refusal[58].endswith("is waiting for firm BRAVO to take it up")
    assert take_up(floor, offer[70])[87] == "0"
    assert shown(floor.take("ALPHA"), 70, 87) == ["70=g|87=0"]

    market, cause = floor.exchange.engine.market, CANCELLED_BY_BOARD(id=1)
    correct(market, market.trades[0], price * UNIT, cause) if price else bust(market, market.trades[0], cause)

    assert (held(floor), held(floor, "EARS")) == (kept, taken)


@pytest.mark.parametrize("marks", ["", f"77=C|{AGENT}"])
def test_only_opening_client_trades_are_given_up(floor, marks):
    assert code(give_up(floor, deal(floor, "buy", 5, marks), 5)) == "GIVE_UP_NOT_ALLOWED"


@pytest.mark.parametrize(("wait", "status", "taken"), [(62 * HOUR - 1, 0, ["P 5 0"]), (62 * HOUR, 0, []), (0, 1, [])])
def test_take_up_in_time_late_or_declined(floor, wait, status, taken):
    number = give_up(floor, deal(floor, "buy", 5, AGENT), 5)[793]
    floor.advance(wait)
    take_up(floor, number, status=status)
    assert [message[87] for message in floor.take("ALPHA") if message[35] == "P"] == ["0" if taken else "1"]
    assert held(floor, "EARS") == taken


@pytest.mark.rule("2.8")
@pytest.mark.parametrize(("early", "refusals"), [(1, []), (0, ["OBJECTION_TOO_LATE"])])
def test_objection_until_pre_trading_ends_next_day(floor, early, refusals):
    floor.phase("continuous", "SLOW")
    floor.order("BRAVO", "s", "sell", 1, "100", on="55=SLOW")
    floor.order("ALPHA", "b", "buy", 1, "100", on="55=SLOW")
    floor.advance(21 * HOUR + 50 * 60_000 - early)
    events = floor.submit(RaiseObjection("ALPHA", 1, "wrong price"))
    assert [event.refusal.code for event in events if isinstance(event, Rejected)] == refusals
    assert len(Accounts.of(floor.exchange.engine.market).objections) == early


@pytest.mark.parametrize(("wait", "status"), [(38 * HOUR - 1, "3"), (38 * HOUR, "1")])
def test_an_edition_with_one_give_up_day(wait, status):
    floor = Floor(rulebook="pre-2007")
    fill = deal(floor, "buy", 5, AGENT)
    floor.advance(wait)
    assert give_up(floor, fill, 5)[87] == status


def test_withdrawn_give_up_cannot_be_taken_up(floor):
    fill = deal(floor, "buy", 5, AGENT)
    number = give_up(floor, fill, 5)[793]
    assert code(allocate(floor, fill, 5, "78=2|79=a|80=2|79=b|80=3")) == "GIVE_UP_PENDING"
    (ended,) = floor.send("ALPHA", f"35=J|70=w|71=2|626=2|793={number}|857=0|54=1|55=IDX|53=5|6=100|75=20221205")
    assert shown([ended], 70, 87) == ["70=g|87=1"]
    assert code(take_up(floor, number)) == "UNKNOWN_TRANSFER"


def test_a_spread_is_booked_by_leg_under_the_ids_of_its_reports(floor):
    legs = (LegRef(InstrumentRef("11"), 1), LegRef(InstrumentRef("12"), -1))
    session = floor.exchange.dialects["ALPHA"].session
    (defined,) = floor.submit(CreateStrategy(session, "r", legs, None))
    second_leg = deal(floor, "buy", 4, on=f"48={defined.instrument.id}", price="-1")
    assert held(floor) == ["P 4 0", "P 0 4"]
    maintain(floor, f"709=3|581=1|713={second_leg}", on=12)
    assert held(floor) == ["A 0 4", "P 4 0"]


def test_an_assumed_leg_changes_hands_and_leaves_the_other_side_as_it_was_moved(floor):
    maintain(floor, f"709=3|581=1|713={deal(floor, 'buy', 5)}")
    floor.order("EARS", "e", "buy", 1, "90", on="55=IDX|48=12")
    floor.order("OLD", "s", "sell", 1, "90", on="55=IDX|48=12")
    market = floor.exchange.engine.market
    trade, other = market.trades
    (applicant,) = (part for part in other.parts if part.session.firm == "EARS")

    pass_on(market, trade, [part for part in trade.parts if part.session.firm == "BRAVO"], applicant)

    assert (held(floor), held(floor, "BRAVO"), held(floor, "EARS")) == (["A 5 0"], [], ["P 0 5", "P 1 0"])
