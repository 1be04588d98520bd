"""The demo market on the wall clock, with the shipped client settings."""

import re
import signal

import pytest

from tests.support.floor import code, shown
from tests.support.initiator import Initiator
from tests.support.process import VenueProcess
from tests.support.wire import utc_now
from venue.reference.resources import resource_path


@pytest.fixture
def demo():
    with VenueProcess(settings=None) as venue:
        yield venue


@pytest.fixture
def client(demo, tmp_path, monkeypatch):
    settings = resource_path("sessions/client.cfg")
    monkeypatch.chdir(settings.parents[1])
    (tmp_path / "client.cfg").write_text(settings.read_text().replace("9878", str(demo.fix_port)))
    with Initiator(tmp_path / "client.cfg") as initiator:
        yield initiator


def test_quickfix_initiator_trades(demo, client):
    with demo.connect("CLIENT4").log_on() as other:
        other.ask(f"35=D|11=s|48=1003|54=2|38=5|40=2|44=14000|60={utc_now()}")

        reports = client.ask("35=D|11=b|48=1003|54=1|38=5|40=2|44=14001|60=@", 2)

    assert shown(reports, 150, 31, 32) == ["150=0", "150=F|31=14000|32=5"]


@pytest.mark.rule("2.6(2)")
def test_quickfix_initiator_crosses_once_the_window_opens(client):
    buy = "35=D|11=b|48=1003|54=1|38=5|40=2|44=14000|60=@"
    client.ask("35=D|11=s|48=1003|54=2|38=5|40=2|44=14000|60=@")
    assert code(client.ask(buy)[0]) == "CROSS_NO_REQUEST"
    client.ask("35=R|131=r|146=1|55=FDAX|48=1003|54=8|38=5")

    while (answer := client.ask(buy)[0])[150] == "8":
        assert code(answer) == "CROSS_TOO_EARLY"

    assert shown(client.receive(2), 11, 39) == ["11=b|39=2", "11=s|39=2"]


@pytest.mark.rule("2.7(4)")
def test_improve_executes_by_itself_on_the_wall_clock(client):
    sides = "552=2|54=1|11=e|453=1|448=C1|447=D|452=3|38=10|528=A|54=2|11=s|38=10"

    reports = client.ask(f"35=s|548=x|549=2|550=1|{sides}|55=OESX|48=5009|60=@|40=2|44=50", 4)

    assert shown(reports, 11, 150, 31) == ["11=e|150=0", "11=s|150=0", "11=e|150=F|31=50", "11=s|150=F|31=50"]


def test_console_says_how_to_connect_and_why_a_logon_failed(demo):
    assert all(word in demo.banner for word in ("TargetCompID XEUR", "CLIENT1", "FDAX   1001", "http://127.0.0.1"))
    with demo.connect("NOBODY", target="ELSEWHERE") as stranger:
        stranger.send("35=A|98=0|108=30")

        assert re.search("refused: .*NOBODY", demo.read_until("refused"))


def test_ctrl_c_logs_sessions_out(demo):
    with demo.connect("CLIENT1").log_on() as connection:
        demo.process.send_signal(signal.SIGINT)

        assert shown(connection.until_closed(), 35, 58) == ["35=5|58=the venue is shutting down"]
        assert demo.process.wait() == 0
