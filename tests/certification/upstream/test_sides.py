"""The two sides of a router, held against each other."""

import pytest

from tests.certification.upstream.bench import Bench, fields_of
from tests.support.floor import STAMP
from venue.engine.model.commands import CancelFirm
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy
from venue.reference.products.prices import UNIT

FILL = "150=F|39=1|32=4|31=100|14=4|151=6|6=100"
BUST = "150=H|39=0|19=E2|32=4|31=100|38=6|151=6"
CANCELLED = "150=4|39=4|11=c|41=a|151=0"
REPLACED = "150=5|39=0|11=b|41=a|38=8|44=99|151=8"
REJECTED = "150=8|39=8|151=0"


@pytest.fixture(params=[("fix44", "4.4"), ("fix42", "4.4"), ("t7", "4.2")], ids="-".join)
def bench(request):
    return Bench(*request.param)


def partly_filled(bench):
    bench.working().hit(4)
    bench.tell(FILL)
    return bench


def corrected(version="4.4"):
    """The router has bought 400 at 120, and that is corrected to 105: the reference of 100 and the range of 5."""
    bench = Bench(version=version)
    bench.order(terms="54=1|38=1000|44=120")
    bench.route(quantity=1000, price=120)
    bench.hit(400, 120)
    bench.tell("150=F|39=1|38=1000|44=120|32=400|31=120|14=400|151=600|6=120")
    bench.floor.advance(31 * 60_000)
    bench.exchange(ApplyForMistrade(1, "ALPHA", Remedy.CORRECT, 100 * UNIT))
    return bench


def test_each_event_is_owed_until_the_client_has_heard_of_it(bench):
    bench.order()
    bench.tell("150=A|39=A")
    assert bench.verdict is None
    bench.route()
    assert bench.verdict.startswith("acknowledgement not passed on")
    bench.tell("150=0|39=0")
    bench.hit(4)
    assert bench.verdict.startswith("fill not passed on: the client has not heard of the fill of 4 at 100 (message 3)")
    bench.tell(FILL)
    bench.exchange(CancelExOfficio(1))
    assert bench.verdict.startswith("bust not passed on")
    bench.tell(BUST.replace("E2", "E3"))
    bench.cancel()
    bench.tell("150=6|39=6|11=c|41=a|38=6|151=6")
    assert bench.verdict is None
    bench.route_cancel()
    assert bench.verdict.startswith("end not passed on")
    bench.tell(f"{CANCELLED}|38=6")
    assert bench.verdict is None


def test_what_has_not_been_sent_to_the_router_is_not_owed(bench):
    bench.working().floor.order("BRAVO", "h", "sell", 4, 100)
    assert bench.verdict is None


def test_a_failure_names_both_messages(bench):
    bench.working().hit(4)
    bench.tell("150=F|39=1|32=4|31=99|14=4|151=6|6=99")
    assert bench.sides.breach() == (
        "fill passed on wrongly: message CLIENT:3 tells the client of a fill of 4 at 99 on order a, "
        "but the exchange made the fill of 4 at 100 (message 3)"
    )


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        ("150=F|39=1|32=4|31=100|14=8|151=2|6=100", "fill passed on twice"),
        (f"{FILL}|43=Y|122={STAMP}", "fill passed on twice"),
        ("150=F|39=1|32=1|31=100|14=5|151=5|6=100", "fill invented"),
        (BUST, "bust invented"),
        ("150=4|39=4|14=4|151=0|6=100", "cancelled too early"),
        ("150=C|39=C|14=4|151=0|6=100", "expired too early"),
        ("150=3|39=3|14=4|151=0|6=100", "done for the day too early"),
        ("150=I|39=4|14=4|151=0|6=100", "cancelled too early"),
        ("150=I|39=1|14=4|151=6|6=0", "AvgPx(6) is 0"),
        ("150=I|39=1|14=4|151=6|6=101", "AVG_PX_MISMATCH in message CLIENT:4 to the client, after message CLIENT:3"),
        ("150=I|39=1|14=4|151=10|6=100", "QUANTITY_MISMATCH"),
        ("150=I|39=1|14=4|151=6|6=100|54=2", "TERMS_MISMATCH"),
        ("150=I|39=1|14=4|151=6|6=100|37=O2", "ID_MISMATCH"),
        ("150=I|39=1|14=4|151=6|6=100|11=r-a", "wrong id"),
        ("150=I|39=1|14=4|151=6|6=100|11=z", "wrong id"),
        ("150=0|39=0|11=z|37=O2", "wrong id"),
        ("150=5|39=1|14=4|151=6|6=100", "replace invented"),
        ("150=I|39=1|14=4|151=6|6=100|55=", "no instrument"),
        ("150=I|39=1|14=4|151=6|6=100|55=|48=1|22=8", "has no Symbol(55)"),
        ("150=0|39=0|14=4|151=6|6=100", "ILLEGAL_STATUS"),
        ("150=I|39=1|14=4|151=6|6=", "MISSING"),
        ("150=D|39=1|378=5|38=7|14=4|151=3|6=100", "open quantity differs"),
        ("150=D|39=1|378=3|44=98|14=4|151=6|6=100", "restatement invented"),
    ],
)
@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_false_report_after_a_fill(version, report, cause):
    bench = partly_filled(Bench(version=version))
    bench.tell(report)
    assert cause in bench.verdict


@pytest.mark.parametrize("report", [f"{FILL}|17=E2|97=Y", "150=I|39=1|17=0|14=4.0|151=6.0|6=100.00"])
def test_a_resend_and_a_local_status_are_sound(bench, report):
    partly_filled(bench).tell(report)
    assert bench.verdict is None


def test_a_fill_goes_to_the_older_of_two_equal_orders(bench):
    bench.working().order("b")
    bench.route("b")
    bench.tell("150=0|39=0|11=b|37=O2")
    bench.hit(4)
    bench.tell(f"{FILL}|11=b|37=O2")
    assert bench.verdict.startswith("fill passed to the wrong order")


def test_held_orders_may_reach_the_exchange_in_another_sequence(bench):
    bench.order("b", "54=1|38=10|44=99")
    bench.working().route("b", price=99)
    bench.tell("150=0|39=0|11=b|37=O2|44=99")
    bench.hit(4)
    bench.tell(FILL)
    assert bench.verdict is None


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        (BUST.replace("E2", "3"), "bust names the wrong fill"),
        (BUST.replace("32=4", "32=3"), "bust passed on wrongly"),
        ("150=F|39=1|32=4|31=100|14=8|151=2|6=100", "bust passed on as a fill"),
        (f"{BUST}|6=100", "AVG_PX_MISMATCH"),
        ("150=H|39=0|19=E2|32=4|31=100", "open quantity differs"),
    ],
)
def test_a_bust_passed_on_wrongly(bench, report, cause):
    partly_filled(bench).exchange(CancelExOfficio(1))
    bench.tell(report)
    assert bench.verdict.startswith(cause)


def test_a_bust_is_passed_on_once(bench):
    partly_filled(bench).exchange(CancelExOfficio(1))
    bench.tell(BUST)
    bench.tell(BUST)
    assert bench.verdict.startswith("bust passed on twice")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_correction_has_the_new_price(version):
    sound, stale = corrected(version), corrected(version)
    assert sound.verdict.startswith("correction not passed on")
    sound.tell("150=G|39=1|19=E1|38=1000|44=120|32=400|31=105|14=400|151=600|6=105")
    stale.tell("150=G|39=1|19=E1|38=1000|44=120|32=400|31=120|14=400|151=600|6=120")
    assert sound.verdict is None
    assert stale.verdict.startswith("correction passed on wrongly")


def test_a_correction_may_go_as_a_bust_and_a_new_fill():
    bench = corrected()
    bench.tell("150=H|39=0|19=E1|38=1000|44=120|32=400|31=120|151=1000")
    assert bench.verdict.startswith("fill not passed on")
    bench.tell("150=F|39=1|38=1000|44=120|32=400|31=105|14=400|151=600|6=105")
    assert bench.verdict is None


def test_the_new_fill_of_a_correction_may_come_after_the_end():
    bench = corrected()
    bench.exchange(CancelFirm("ALPHA"))
    bench.tell("150=4|39=4|38=1000|44=120|14=400|151=0|6=120")
    bench.tell("150=H|39=4|19=E1|38=1000|44=120|32=400|31=120|151=0")
    bench.tell("150=F|39=4|38=1000|44=120|32=400|31=105|14=400|151=0|6=105")
    assert bench.verdict is None


def test_a_cancel_is_not_confirmed_before_the_exchange_has(bench):
    bench.working().cancel()
    bench.tell(CANCELLED)
    bench.route_cancel()
    assert bench.verdict == (
        "cancelled too early: message CLIENT:4 tells the client that order a is cancelled, "
        "but it is live at the exchange with 10 open (message 2)"
    )


def test_a_confirmed_cancel_names_its_order(bench):
    bench.working().cancel()
    bench.route_cancel()
    bench.tell(f"{CANCELLED}|41=")
    assert bench.verdict.startswith("BROKEN_CHAIN")


def test_a_filled_order_is_not_cancelled(bench):
    bench.working().cancel()
    bench.hit(10)
    bench.tell(CANCELLED)
    assert bench.verdict.startswith("cancelled wrongly")


def test_a_cancel_that_comes_too_late_is_refused(bench):
    bench.working().hit(10)
    bench.cancel()
    bench.tell("150=F|39=2|32=10|31=100|14=10|151=0|6=100")
    assert bench.verdict.startswith("request not answered")
    bench.route_cancel()
    assert bench.sides.owed().startswith("reject not passed on")
    bench.say("35=9|37=O1|11=c|41=a|39=2|434=1")
    assert bench.verdict is None


def test_a_cancel_reject_does_not_call_a_live_order_rejected(bench):
    bench.working().cancel()
    bench.say("35=9|37=O1|11=c|41=a|39=8|434=1")
    assert bench.verdict.startswith("rejected too early")


def test_the_exchanges_own_cancel_is_passed_on(bench):
    bench.working().exchange(CancelFirm("OLD" if bench.router == "OLD" else "ALPHA"))
    assert bench.verdict.startswith("end not passed on")
    bench.tell("150=4|39=4|151=0")
    assert bench.verdict is None


def test_a_replace_is_confirmed_once_the_exchange_has(bench):
    bench.working().replace()
    bench.route_replace()
    assert bench.verdict.startswith("replace not passed on")
    bench.tell(REPLACED)
    assert bench.verdict is None


@pytest.mark.parametrize(
    ("routed", "cause"),
    [(None, "replaced too early"), ((8, 99.25), "replaced too early"), ((9, 99), "replace passed on wrongly")],
    ids=["held", "refused", "altered"],
)
def test_a_replace_that_the_exchange_has_not_made(bench, routed, cause):
    bench.working().replace()
    if routed:
        bench.route_replace(*routed)
    bench.tell(REPLACED)
    assert bench.verdict.startswith(cause)


@pytest.mark.parametrize("fill", ["39=1|32=4|14=4|151=4", "39=2|32=8|14=8|151=0"], ids=["part", "all"])
@pytest.mark.parametrize("cl_ord_id", ["a", "b"])
def test_a_fill_after_a_replace_has_the_new_id(bench, fill, cl_ord_id):
    bench.working().replace()
    bench.route_replace()
    bench.tell(REPLACED)
    bench.hit(int(fields_of(fill)[32]), 99)
    bench.tell(f"150=F|11={cl_ord_id}|38=8|44=99|31=99|6=99|{fill}")
    if cl_ord_id == "a":
        assert bench.verdict.startswith("ID_MISMATCH in message CLIENT:5")
    else:
        assert bench.verdict is None


def test_a_fill_that_shows_only_in_the_next_sum_is_named(bench):
    bench.working().hit(4)
    bench.hit(3)
    bench.tell("150=F|39=1|32=3|31=100|14=7|151=3|6=100")
    assert bench.sides.breach().startswith("fill not passed on: the client has not heard of the fill of 4 at 100")


def test_a_router_may_replace_by_a_cancel_and_a_new_order(bench):
    bench.working().replace()
    bench.route_cancel()
    bench.route("b", quantity=8, price=99)
    bench.tell(REPLACED)
    assert bench.verdict is None


def test_a_held_order_is_the_routers_own_to_replace(bench):
    bench.order()
    bench.tell("150=0|39=0")
    bench.replace()
    bench.tell(REPLACED)
    bench.route(quantity=8, price=99)
    assert bench.verdict is None


@pytest.mark.parametrize("refusal", [REJECTED, "35=j|45=1|372=D|380=0"])
def test_a_local_reject_is_sound_unless_the_order_is_routed_all_the_same(bench, refusal):
    bench.order()
    (bench.tell if refusal == REJECTED else bench.say)(refusal)
    assert bench.verdict is None
    bench.route()
    assert bench.verdict.startswith("rejected too early")


def test_the_exchanges_reject_is_passed_on(bench):
    bench.order(terms="54=1|38=10|44=99.25")
    bench.route(price=99.25)
    assert bench.verdict.startswith("reject not passed on: the exchange has refused order a (message CLIENT:1) in")
    bench.tell(f"{REJECTED}|44=99.25")
    assert bench.verdict is None


def test_each_side_of_a_cross_is_an_order():
    bench = Bench()
    bench.client("35=s|548=x|549=1|550=0|552=2|54=2|11=s|38=10|54=1|11=a|38=10|55=IDX|60=@|40=2|44=100")
    bench.tell("150=0|39=0|11=s|54=2|37=O2|548=x")
    bench.route()
    bench.tell("150=0|39=0|548=x")
    bench.hit(4)
    bench.tell(f"{FILL}|548=x")
    assert bench.verdict is None
    bench.tell(f"{FILL}|11=s|54=2|37=O2|548=x")
    assert bench.verdict.startswith("fill invented")


def test_the_orders_of_an_earlier_scenario_are_put_aside(bench):
    partly_filled(bench).tell(FILL)
    bench.sides.begin()
    bench.tell("150=4|39=4|14=4|151=0|6=100")
    assert bench.verdict is None
