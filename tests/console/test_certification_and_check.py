import asyncio
import json
from contextlib import asynccontextmanager, closing
from pathlib import Path

from tests.support.floor import SETTINGS
from tests.support.wire import Connection, utc_now
from venue.conformance.logs import read_logs
from venue.conformance.replay.meter import Meter
from venue.conformance.replay.own import run_own
from venue.conformance.replay.scratch import Scratch
from venue.conformance.replay.stored_log import StoredLog
from venue.console import certification_routes, check_routes
from venue.server.control import create_app
from venue.server.live import LiveVenue
from venue.settings import load_settings


class Desk:
    def __init__(self, venue):
        self.venue, self.app = venue, create_app(venue)
        for routes in (certification_routes, check_routes):
            self.app.include_router(routes.router, prefix="/api")

    async def call(self, route, body=None):
        sent, (path, _, query) = [], route.partition("?")

        async def receive():
            return {"type": "http.request", "body": body if isinstance(body, bytes) else json.dumps(body).encode()}

        async def send(message):
            sent.append(message)

        scope = {"type": "http", "method": "GET" if body is None else "POST", "path": f"/api/{path}"}
        scope |= {"query_string": query.encode(), "headers": [(b"content-type", b"application/json")]}
        await self.app(scope, receive, send)
        return sent[0]["status"], json.loads(sent[1]["body"])

    async def until(self, found):
        async with asyncio.timeout(30):
            while not found(state := (await self.call("certification"))[1]):
                await asyncio.sleep(0)
        return state


@asynccontextmanager
async def serving(log=None, settings=SETTINGS):
    venue = LiveVenue(load_settings(settings), lambda _: None)
    await venue.start("127.0.0.1", 0)
    wire_log = log and venue.open_wire_log(log)
    try:
        yield Desk(venue)
    finally:
        await venue.stop()
        if wire_log:
            wire_log.close()


def test_a_demo_gives_the_market_back_and_its_log_is_sound(tmp_path):
    log = tmp_path / "wire.log"

    async def run():
        async with serving(log) as desk:
            before = [await desk.call(route) for route in ("instruments", "health")]
            names = ["order-limit", "order-unsolicited-cancel", "eurex-pre-arranged", "eurex-improve-alone"]
            start = {"session": "ALPHA", "names": names, "demo": True}
            assert (await desk.call("certification/start", start))[0] == 200
            assert (await desk.call("certification/start", start))[0] == 409
            state = await desk.until(lambda state: not state["running"])
            assert state["headline"].startswith("venue certify PARTIAL PASS: 4 passed; "), state
            assert (await desk.call("certification/report?format=json"))[1]["verdict"] == "passed"
            assert [await desk.call(route) for route in ("instruments", "health")] == before
            assert (await desk.call("sessions/OTHER/actions", {"line": "buy 1 IDX @ 100"}))[0] == 404
            status, report = await desk.call("check?name=venue.py&format=json", log.read_bytes())
            assert (status, report["files"]) == (200, ["venue.py"])
            assert [one for one in report["findings"] if one["severity"] == "error" or "FDAX" in one["text"]] == []

    asyncio.run(run())
    with closing(Scratch()) as scratch:
        stored = StoredLog(scratch, Meter(None, runs=1))
        stored.read(read_logs([str(log)]))
        replayed = run_own(stored, lambda setup: setup)
        answers = [one.message for subject in replayed.subjects() for one in replayed.answers_about(subject)]
    fills = [one[31] for one in answers if one.get(150) == "F"]
    assert "14000" in fills


def test_the_segments_of_t7_follow_the_market():
    async def run():
        async with serving(settings=Path(__file__).parents[1] / "fix/t7.toml") as desk:
            session = next(one for one in desk.venue.setup.sessions if one.dialect == "t7")
            await desk.call("certification/start", {"session": session.comp_id, "names": ["order-limit"], "demo": True})
            state = await desk.until(lambda state: not state["running"])
            assert state["verdict"] == "passed", state

    asyncio.run(run())


def test_a_person_answers_wrongly_and_quits():
    async def run():
        async with serving() as desk:
            with Connection(desk.venue.fix_address[1], "BRAVO") as oms:
                await asyncio.to_thread(oms.log_on)
                await desk.call("certification/start", {"session": "BRAVO", "names": ["order-limit"]})
                await desk.until(lambda state: "book is empty" in state["note"])
                assert (await desk.call("certification/input", {"text": "open"}))[1]["code"] == "NOT_ASKED"
                assert len((await desk.call("sessions"))[1]) == 8
                oms.send(f"35=D|11=a|55=FDAX|54=1|38=10|40=2|44=14000|60={utc_now()}")
                while (message := await asyncio.to_thread(oms.receive))[35] != "1":
                    pass
                oms.send(f"35=0|112={message[112]}")
                await desk.until(lambda state: state["asking"])
                await desk.call("certification/input", {"text": "filled"})
                await desk.until(lambda state: state["deciding"])
                await desk.call("certification/input", {"text": "quit"})
                assert (await desk.until(lambda state: not state["running"]))["verdict"] == "failed"
                assert "IDX" in desk.venue.market.products

    asyncio.run(run())


def test_refusals_name_their_cause():
    async def run():
        async with serving() as desk:
            assert (await desk.call("certification"))[1]["scenarios"] == []
            offers = (await desk.call("certification/scenarios?session=OLD"))[1]
            assert {one["name"]: one["obstacle"] for one in offers}["order-limit"] is None
            for route, body, code in [
                ("certification/start", {"session": "COPY"}, "CANNOT_CERTIFY"),
                ("certification/start", {"session": "ALPHA", "names": ["x"]}, "UNKNOWN_SCENARIO"),
                ("certification/report", None, "NO_CERTIFICATION"),
                ("check?name=a/b", b"", "INVALID_REQUEST"),
                ("check?name=note.txt", b"hello\n", "NOT_A_LOG"),
            ]:
                assert (await desk.call(route, body))[1]["code"] == code

    asyncio.run(run())
