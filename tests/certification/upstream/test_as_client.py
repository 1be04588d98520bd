"""Runs against a router that shares no code with the sample."""

import socket
import ssl
from contextlib import suppress
from dataclasses import replace

import pytest
import trustme
from typer.testing import CliRunner

from tests.certification.scripted import NO_PAUSES, SETUP
from tests.certification.upstream.relay import Relay, body_of, certify, reasons
from venue.certification.operators import Operator
from venue.cli import app
from venue.reference.rulebook.editions import NOVEMBER_2026
from venue.server.errors import StartError

IMPATIENT = replace(NO_PAUSES, patience=0.05, getting_ready=0)


def refusal(router, *names, **options):
    with pytest.raises(StartError) as raised:
        certify(router, *names or ["order-limit"], **options)
    assert "\n" not in str(raised.value)
    return str(raised.value)


def test_a_second_run_goes_on_with_the_routers_numbers_and_repeats_no_id(tmp_path):
    router = Relay()
    assert reasons(router, "order-limit", "order-replace-chain") == ["", ""]
    sent = router.next_out
    assert reasons(router, "order-limit", log=tmp_path / "wire.log") == [""]
    assert router.sent[sent][35] == "A"
    ids = [one[11] for one in router.heard if 11 in one]
    assert len(set(ids)) == len(ids)
    assert CliRunner().invoke(app, ["replay", str(tmp_path / "wire.log")]).exit_code == 0


def test_the_report_has_both_sessions_in_order_and_no_password():
    router = Relay()
    step = certify(router, "order-limit", password="hunter2").scenarios[0].steps[0]
    orders = [(one.is_client, one.from_oms) for one in step.messages if "\x0135=D\x01" in one.text]
    assert orders == [(True, False), (False, True)]
    assert router.heard[0][554] == "hunter2"
    assert not any("hunter2" in one.text for one in step.messages)


class RefusesThree(Relay):
    """The third order after the trial order, which in eurex-halt comes during the halt."""

    def from_client(self, request):
        if request[35] == "D" and sum(one[35] == "D" for one in self.heard) == 4:
            self.refuse(request, "not now")
        else:
            super().from_client(request)


def test_a_local_reject_passes_only_where_the_exchange_would_refuse():
    first, second = reasons(RefusesThree(), "eurex-halt"), reasons(RefusesThree(), "order-marking")
    assert first == [""]
    assert second[0].endswith("but it refused its client's request: not now")


def test_a_router_may_hold_an_order_and_refuse_a_change_until_it_is_acknowledged():
    class Careful(Relay):
        def from_client(self, request):
            if request[35] == "D":
                self.later(0.01, self.send, request)
            elif request[41] in self.acknowledged:
                self.send(request)
            else:
                answers = 1 if request[35] == "F" else 2
                self.to_client({35: "9", 37: "NONE", 11: request[11], 41: request[41], 39: "A", 434: answers, 102: 99})

        def receive(self, message):
            self.acknowledged = {*getattr(self, "acknowledged", ()), message.get(11)}
            super().receive(message)

    pace = replace(NO_PAUSES, second=0.2, getting_ready=0)
    assert reasons(Careful(), "order-change-before-acknowledgement", pace=pace) == [""]


def test_a_router_may_call_an_expired_order_cancelled():
    class Plain(Relay):
        def to_client(self, message):
            super().to_client(message | ({150: "4", 39: "4"} if message.get(150) == "C" else {}))

    assert reasons(Plain(), "order-replaced-then-expired") == [""]


def test_a_mass_cancel_may_go_on_as_one_message_or_order_by_order():
    class OneByOne(Relay):
        """The client hears of each order under the id that it knows."""

        def from_client(self, request):
            if request[35] != "q":
                super().from_client(request)
                return
            order = body_of([one for one in self.heard if one[35] == "D" and one.get(48) == request[48]][-1])
            kept = {number: order[number] for number in (55, 48, 22, 54, 38, 60)}
            self.send({35: "F", 11: "own", 41: order[11]} | kept)
            self.to_client({35: "r", 11: request[11], 37: "all", 530: 1, 531: 1})

        def to_client(self, message):
            if message.get(11) == "own":
                message = message | {11: message[41]}
                del message[41]
            super().to_client(message)

    for router in (Relay(), OneByOne()):
        assert reasons(router, "order-mass-cancel-instrument", takes=["mass_cancel"]) == [""]


def test_a_status_request_may_be_passed_on():
    assert reasons(Relay(), "order-status", takes=["status"]) == [""]


def test_a_router_that_drops_its_client_fails_and_the_run_goes_on():
    class Rude(Relay):
        def from_client(self, request):
            if request[35] == "G":
                self.client.close()
            else:
                super().from_client(request)

    assert reasons(Rude(), "order-replace-priority", "order-limit") == [
        "expected the OMS to keep its client's session, but it closed the connection",
        "",
    ]


def test_a_router_may_drop_its_client_while_the_exchange_is_away():
    class Cautious(Relay):
        def greet(self, logon):
            if 141 not in logon:
                self.told = self.told_before
            self.to_client({35: "A", 98: 0, 108: 30} | ({141: "Y"} if 141 in logon else {}))

        async def _read(self, reader, line):
            await super()._read(reader, line)
            self.told_before = self.told
            self.client.close()
            with suppress(OSError):
                await self.dial()

    router = Cautious()
    assert reasons(router, "session-logon-refused") == [""]
    assert [141 in one for one in router.heard if one[35] == "A"] == [True, False]


def test_what_a_client_cannot_ask_for_goes_to_the_hook():
    class Unable(Operator):
        def __init__(self):
            self.actions = []

        async def tell(self, request):
            self.actions.append(request["action"])
            return {"unsupported": True} if request["action"] == "quote" else {}

    hook = Unable()
    report = certify(Relay(), "order-limit", "quote-fills", hook=hook)
    assert [one.status for one in report.scenarios] == ["passed", "skipped"]
    assert hook.actions == ["start", "logon", "begin", "begin", "quote"]
    assert certify(Relay(), "order-limit", "quote-fills").not_applicable == {
        "quote-fills": "a client's FIX cannot ask for quotes"
    }


def test_a_hook_that_refuses_the_newest_edition_is_started_again_before_its_logon():
    told = []

    class Older(Operator):
        async def tell(self, request):
            told.append(request.get("rulebook", request["action"]))
            return {"error": "no such edition"} if told[-1] == "2026-11" else {}

    report = certify(Relay(), "order-limit", hook=Older(), setup=replace(SETUP, edition=NOVEMBER_2026))

    assert (told, report.verdict) == (["2026-11", "2022-12", "logon", "begin"], "passed")


def test_a_closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
        said = refusal(None, port=port, pace=IMPATIENT)
    assert said.startswith(f"cannot connect to the OMS at 127.0.0.1:{port}: connection refused")


def test_a_refused_logon_is_quoted():
    class Closed(Relay):
        def greet(self, logon):
            self.to_client({35: "5", 58: "bad password"})

    assert 'Logon from CLIENT to ROUTER: it sent a Logout ("bad password")' in refusal(Closed())


def test_a_router_that_never_dials_the_exchange():
    class Idle(Relay):
        async def dial(self):
            pass

    said = refusal(Idle(), timeout_s=1, reconnect_s=0)
    assert said.startswith("the OMS did not log on to the exchange in 1 s; point it at 127.0.0.1:")


def test_an_unknown_symbol_is_named_whoever_refuses_it():
    class Picky(Relay):
        def from_client(self, request):
            self.refuse(request, "unknown symbol")

    start = "a trial order in FDAX, sent as 55=DAX1, did not get through: the OMS "
    assert refusal(Picky(), symbols={"FDAX": "DAX1"}).startswith(f"{start}refused it (unknown symbol)")
    assert refusal(Relay(), symbols={"FDAX": "DAX1"}).startswith(f"{start}sent on 55=DAX1")


def test_tls(tmp_path):
    authority, router = trustme.CA(), Relay()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    router.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("oms.test").configure_cert(router.tls)
    trust = {"ca": str(tmp_path / "ca.pem")}
    assert reasons(router, "order-limit", tls=trust | {"server_name": "oms.test"}) == [""]
    assert "failed: ip address mismatch" in refusal(router, tls=trust)
    assert "did not accept the FIX.4.4 Logon" in refusal(router)
