"""The smallest router, in the test's own event loop: it passes every field on as it is. A test bends one method."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

from tests.certification.demo import report_of_run, shipped_scenarios
from tests.certification.scripted import NO_PAUSES, SETUP, ScriptedOms
from tests.support.wire import FRAME, utc_now
from venue.certification.scenarios.selection import Selection
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.wiring import upstream_run
from venue.fix.codec import SOH, frame, parse

_SESSION_FIELDS = (8, 9, 10, 34, 43, 49, 52, 56, 122)
FILE = {"port": 1, "comp_id": "CLIENT", "target_comp_id": "ROUTER"}


def body_of(message):
    return {number: value for number, value in message.pairs if number not in _SESSION_FIELDS}


class Relay(ScriptedOms):
    """It outlives a run, with its sequence numbers and the ExecIDs that it has seen."""

    tls = None

    def __init__(self):
        super().__init__()
        self.exec_ids = set()
        self.heard = []
        self.expected = 1

    @asynccontextmanager
    async def launch(self, start):
        server = await asyncio.start_server(self._serve, "127.0.0.1", 0, ssl=self.tls)
        await self.do_start(start)
        await self.dial()
        async with server:
            yield server.sockets[0].getsockname()[1]

    async def dial(self):
        await self.do_logon({"reset": False})

    def to_client(self, message):
        self.told += 1
        header = {35: message[35], 49: "ROUTER", 56: "CLIENT", 34: self.told, 52: utc_now()}
        self.client.write(frame("FIX.4.4", "".join(f"{key}={value}{SOH}" for key, value in (header | message).items())))

    def greet(self, logon):
        self.to_client({35: "A", 98: 0, 108: 30, 141: "Y"})

    def from_client(self, request):
        self.send(request)

    def refuse(self, order, text):
        ids = {35: "8", 37: "NONE", 17: f"own{self.told}", 150: "8", 39: "8", 14: 0, 151: 0, 6: 0, 58: text}
        self.to_client(ids | {number: order[number] for number in (11, 55, 54, 38)})

    def receive(self, message):
        if message[35] == "A" and int(message[34]) < self.expected:
            self.line.close()
        self.expected = int(message[34]) + 1
        if message[35] == "5":
            self.send({35: "5"})
        elif message[35] not in "89r":
            super().receive(message)
        elif message.get(17) not in self.exec_ids:
            self.exec_ids |= {message.get(17)} - {None, "0"}
            self.to_client(body_of(message))

    async def _serve(self, reader, line):
        self.client, self.told, buffer = line, 0, b""
        try:
            while data := await reader.read(65536):
                buffer += data
                while found := FRAME.search(buffer):
                    buffer = buffer[found.end() :]
                    self._take(parse(found[0].decode("latin-1")))
        except ConnectionError:
            pass
        finally:
            line.close()

    def _take(self, message):
        self.heard.append(message)
        if message[35] == "A":
            self.greet(message)
        elif message[35] == "5":
            self.to_client({35: "5"})
        elif message[35] != "0":
            self.from_client(body_of(message))


def certify(router, *names, timeout_s=10, hook=None, log=None, pace=NO_PAUSES, setup=SETUP, **keys):
    """The report on these shipped scenarios. `keys` are those of the upstream file."""
    selection = Selection([one.under(setup) for name in names for one in shipped_scenarios() if one.name == name])
    file = UpstreamFile.model_validate(FILE | keys)
    selection, operator = upstream_run(file, selection, setup, hook, launch=router and router.launch)
    pace = replace(pace, getting_ready=0) if pace is NO_PAUSES else pace
    say = operator.notices.append
    return report_of_run(setup, selection, operator, say=say, timeout_s=timeout_s, log=log, pace=pace)


def reasons(router, *names, **options):
    report = certify(router, *names, **options)
    assert [one.name for one in report.scenarios] == list(names)
    assert all((one.status == "passed") == (not one.reason) for one in report.scenarios)
    return [one.reason for one in report.scenarios]
