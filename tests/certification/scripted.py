"""A tiny OMS in the test's own event loop, which a test bends by overriding one method."""

import asyncio
import itertools
from dataclasses import replace

from tests.support.wire import FRAME, utc_now
from venue.certification.context import ScenarioContext
from venue.certification.operators import Operator
from venue.certification.pace import Pace
from venue.certification.runner import Runner
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario, Step
from venue.certification.scenarios.selection import Selection
from venue.fix.codec import SOH, frame, parse
from venue.reference.resources import resource_path
from venue.server.control import create_app
from venue.server.live import LiveVenue
from venue.settings import load_settings

NO_PAUSES = replace(Pace().scaled(0), after_wrong_request=0)
SETUP = load_settings(resource_path("sessions/certification.toml"))
_STATUS = {"0": "open", "1": "open", "2": "filled", "4": "cancelled", "8": "rejected"}


class ScriptedOms(Operator):
    """Sound as it stands. Messages are dicts by tag."""

    def __init__(self):
        self.ids = (f"c{number}" for number in itertools.count(1))
        self.orders = {}
        self.shown = {}
        self.names = {}
        self.sent = {}
        self.next_in = self.next_out = 1
        self.line = None

    async def tell(self, request):
        return await getattr(self, f"do_{request['action']}")(request) or {}

    async def do_start(self, request):
        self.port = request["port"]

    async def do_begin(self, _):
        self.orders, self.shown = {}, {}

    async def do_logon(self, request):
        if request["reset"]:
            self.next_in = self.next_out = 1
        reader, self.line = await asyncio.open_connection("127.0.0.1", self.port)
        self.reading = asyncio.create_task(self._read(reader, self.line))
        self.send({35: "A", 98: 0, 108: 30} | ({141: "Y"} if request["reset"] else {}))

    async def do_logout(self, _):
        self.send({35: "5"})

    async def do_order(self, request):
        order = {35: "D", 11: next(self.ids), 55: request["symbol"], 54: 1 if request["side"] == "buy" else 2}
        order |= {38: request["quantity"], 40: 2, 44: request["price"], 59: int(request["validity"] == "gtc")}
        order |= {60: utc_now()} | ({28744: request["self_match_id"]} if "self_match_id" in request else {})
        self.shown[request["name"]] = {"status": "pending", "filled": 0}
        self.orders[request["name"]] = self.request(request["name"], order)

    async def do_replace(self, request):
        order = self.orders[request["name"]]
        changes = {38: request.get("quantity", order[38]), 44: request.get("price", order[44])}
        self.request(request["name"], order | {35: "G", 11: next(self.ids), 41: order[11]} | changes)

    async def do_cancel(self, request):
        order = self.orders[request["name"]]
        kept = {number: order[number] for number in (55, 54, 38, 60)}
        self.request(request["name"], {35: "F", 11: next(self.ids), 41: order[11]} | kept)

    async def do_ask(self, request):
        if request["what"] not in ("status", "filled"):
            return {"unsupported": True}
        return {"value": str(self.shown[request["of"]][request["what"]])}

    def request(self, name, message):
        message = {number: value for number, value in self.alter(message).items() if value is not None}
        self.names[message[11]] = name
        self.send(message)
        return message

    def alter(self, message):
        return message

    def send(self, message, number=None):
        if number is None:
            number = self.next_out
            self.sent[number] = message
            self.next_out += 1
        header = {35: message[35], 49: "OMS", 56: "XEUR", 34: number, 52: utc_now()}
        header |= {43: "Y", 122: header[52]} if message.get(43) else {}
        self.line.write(frame("FIX.4.4", "".join(f"{key}={value}{SOH}" for key, value in (header | message).items())))

    def receive(self, message):
        if message[35] == "1":
            self.send({35: "0", 112: message[112]})
        elif message[35] == "2":
            for number in range(int(message[7]), self.next_out):
                self.resend(number)
        elif message[35] == "8":
            self.book(message)

    def resend(self, number):
        if self.sent[number][35] in "DGF":
            self.send(self.sent[number] | {43: "Y"}, number)
        else:
            self.gap_fill(number)

    def gap_fill(self, number):
        self.send({35: "4", 43: "Y", 123: "Y", 36: number + 1}, number)

    def book(self, report):
        name = self.names.get(report[11])
        self.shown[name] = {"status": _STATUS[report[39]], "filled": report[14]}
        if report[150] == "5":
            self.orders[name] = self.orders[name] | {number: report[number] for number in (11, 38, 44)}

    def later(self, seconds, action, *arguments):
        asyncio.get_running_loop().call_later(seconds, action, *arguments)

    async def _read(self, reader, line):
        buffer = b""
        try:
            while data := await reader.read(65536):
                buffer += data
                while found := FRAME.search(buffer):
                    buffer = buffer[found.end() :]
                    message = parse(found[0].decode("latin-1"))
                    self.next_in = max(self.next_in, int(message[34]) + 1)
                    self.receive(message)
        except ConnectionError:
            pass
        finally:
            line.close()


def certify(oms, *scenarios, profile=None, timeout_s=10, tolerate=(), setup=SETUP, **pace):
    """Each scenario is a list of steps; a plain text is an `oms` step. They are named s1, s2 and so on."""

    def scenario(number, steps):
        steps = [Step(**({"oms": step} if isinstance(step, str) else step)) for step in steps]
        return Scenario(f"s{number}", "", "FIX: test", [], [], None, [], list(tolerate), steps)

    async def run():
        venue = LiveVenue(setup, lambda _: None)
        port = await venue.start("127.0.0.1", 0)

        # Few of these scenarios call a control route, and the routes are slow to build.
        async def app(*call):
            await create_app(venue)(*call)

        context = ScenarioContext(venue, app, "OMS", timeout_s, replace(NO_PAUSES, **pace))
        chosen = [scenario(number, steps) for number, steps in enumerate(scenarios, 1)]
        runner = Runner(context, oms, Selection(chosen, profile=profile or Profile()), lambda *_: None)
        try:
            await runner.run({"port": port})
        finally:
            oms.line.close()
            await venue.stop()
        assert not runner.report.stopped
        return runner.report

    return asyncio.run(run())


def reasons(oms, *scenarios, **options):
    """Empty for a scenario that passed."""
    outcomes = certify(oms, *scenarios, **options).scenarios
    assert all((outcome.status == "passed") == (not outcome.reason) for outcome in outcomes)
    return [outcome.reason for outcome in outcomes]


def altering(**changes):
    """An OMS that changes fields by MsgType, as in `D={1: "ACCOUNT"}`. None takes a field out."""

    class Altering(ScriptedOms):
        def alter(self, message):
            return message | changes.get(message[35], {})

    return Altering()
