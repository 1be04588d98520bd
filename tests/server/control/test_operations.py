"""The operator's routes: logging a session out, resetting its numbers, and `/metrics`."""

from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.server.control.test_guard import call
from tests.server.session.cases.bench import stamp
from tests.storage.sample import order
from tests.support.floor import SETTINGS, shown
from tests.support.live import VenueInThread
from tests.support.logs import passes
from venue.reference.participants import Session
from venue.settings import load_settings

NOW = "2026-03-02T12:00:00Z"


@pytest.fixture(scope="module")
def setup():
    return replace(load_settings(SETTINGS), comp_id="OPERATED")


def test_logging_out_keeps_the_numbers_and_a_reset_of_them_is_stored(setup, tmp_path):
    with VenueInThread(setup, NOW, state=tmp_path / "state", log=tmp_path / "wire.log") as venue:
        alpha = venue.connect("ALPHA").log_on()
        assert venue.call("POST", "/api/sessions/ALPHA/logout", {"text": "a\x01b"}).status_code == 422
        assert venue.call("POST", "/api/sessions/NOBODY/reset-numbers").json()["code"] == "UNKNOWN_SESSION"
        assert venue.call("POST", "/api/sessions/BRAVO/logout").json()["next_outbound"] == 1

        venue.call("POST", "/api/sessions/ALPHA/logout", {"text": "maintenance"})
        assert shown([alpha.receive()], 35, 34, 58) == ["35=5|34=2|58=maintenance"]
        assert alpha.log_out() == []

        alpha = venue.connect("ALPHA", next_number=3).log_on("")
        after = venue.call("POST", "/api/sessions/ALPHA/reset-numbers").json()
        assert (after["logged_on"], after["next_inbound"], after["next_outbound"]) == (False, 1, 1)
        assert shown(alpha.until_closed(), 35, 34) == ["35=5|34=4"]

    with VenueInThread(setup, NOW, state=tmp_path / "state", log=tmp_path / "wire.log") as venue:
        alpha = venue.connect("ALPHA")
        alpha.send("35=A|98=0|108=30")
        assert shown([alpha.receive()], 35, 34) == ["35=A|34=1"]

        (reject,) = alpha.ask(order("old", 1, 1, 99).replace("35=D", f"35=D|43=Y|122={stamp(-3600)}"))
        assert shown([reject], 35, 371) == ["35=3|371=122"]
        assert "before the operator's reset" in reject[58]
        # By a clock that is a minute behind, this too was first sent before the reset.
        now = stamp(-60)
        alpha.send(order("new", 1, 1, 99).replace("35=D", f"35=D|43=Y|122={now}"), sent_at=now)
        assert shown(alpha.drain(), 11, 150) == ["11=new|150=0"]
    assert passes("check", tmp_path / "wire.log")


def test_a_t7_session_with_a_slash_in_its_names(setup):
    desk = Session("EU/DESK", "EU/FIRM", "7", "t7")
    with VenueInThread(replace(setup, sessions=(desk,)), NOW) as venue:
        venue.connect("EU/DESK").log_on("141=Y|1408=12.0|1685=0")
        assert venue.call("GET", "/api/firms/EU%2FFIRM/risk").status_code == 200

        after = venue.call("POST", "/api/sessions/EU%2FDESK/reset-numbers").json()

    assert (after["logged_on"], after["next_inbound"]) == (False, 1)
    # It has no OrderStatusRequest(H) to be advised of.
    assert after["last_notice"]["text"].endswith("are given up, delivered or not")


def test_metrics(setup, tmp_path):
    with VenueInThread(setup, NOW, state=tmp_path) as venue:
        stranger = venue.connect("STRANGER")
        stranger.send("35=A|98=0|108=30")
        stranger.until_closed()
        alpha = venue.connect("ALPHA").log_on()
        # Each `ask` adds a TestRequest and its Heartbeat.
        alpha.ask(order("fine", 1, 1, 100))
        alpha.ask(order("off tick", 1, 1, 100.123))
        alpha.ask("35=D|11=malformed")
        assert len(alpha.ask("35=2|7=4|16=4")) == 1
        text = venue.call("GET", "/metrics").text

    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    value = {(sample.name, *(label for _, label in sorted(sample.labels.items()))): sample.value for sample in samples}
    logged_on = [one.labels["session"] for one in samples if one.name == "venue_session_logged_on" and one.value]
    assert logged_on == ["ALPHA"]
    assert value["venue_messages_total", "in", "ALPHA"] == value["venue_messages_total", "out", "ALPHA"] == 9
    assert {key[1:]: count for key, count in value.items() if key[0] == "venue_rejects_total"} == {
        ("PRICE_OFF_TICK", "8"): 1,
        ("none", "3"): 1,
    }
    # A request and its TestRequest may be read together.
    assert 5 <= value["venue_latency_seconds_bucket", "+Inf"] <= 9
    assert value["venue_storage_up",] == 1
    assert value["venue_storage_bytes",] > 0
    assert "STRANGER" not in text


def test_metrics_need_the_token():
    assert call("/metrics", token="secret", method="GET") == (401, "TOKEN_REQUIRED")
    assert call("/metrics", token="secret", method="GET", authorization="Bearer secret") == (200, None)
