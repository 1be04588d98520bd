"""A gateway with no engine behind it, on a loop in another thread so that tests can use blocking sockets."""

import asyncio
import threading
import uuid
from pathlib import Path

from tests.support.wire import TIMEOUT_S, Connection
from venue.reference.dialects import DIALECTS
from venue.server.session.endpoint import Endpoint
from venue.server.transport.gateway import Gateway

DICTIONARY = Path(__file__).parents[2] / "fix_specs" / "fix44.xml"
PASSWORD = "open-sesame"


class RunningGateway:
    """Sessions A, B and LOCKED (with a password). It is its own handler, and records what it is told."""

    def __init__(self, comp_id=None, dialect="fix44", extensions=False):
        # QuickFIX's sessions are global to the process.
        self.comp_id = comp_id or f"X{uuid.uuid4().hex[:8]}"
        self.events, self.messages, self.notices, self._clients = [], [], [], []
        self.releases = {}
        self.react = lambda comp_id, message: None
        passwords = {"A": None, "B": None, "LOCKED": PASSWORD}
        self.dialect = DIALECTS[dialect]
        dictionary = DICTIONARY.with_stem(self.dialect.taken_dictionary(extensions=extensions).name)
        endpoints = [
            Endpoint(name, self.dialect, dictionary, password, extensions=extensions)
            for name, password in passwords.items()
        ]
        self.gateway = Gateway(self.comp_id, endpoints, self)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self.port = self.run(self.gateway.start("127.0.0.1", 0))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for client in self._clients:
            client.close()
        self.run(self.gateway.stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def begin(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def run(self, coroutine):
        return self.begin(coroutine).result(TIMEOUT_S)

    def send(self, comp_id, *messages):
        """Send from outside any callback, as a timer would."""

        async def send_all():
            for fields in messages:
                self.gateway.send(comp_id, fields.replace("|", "\x01") + "\x01")

        self.run(send_all())

    def connect(self, comp_id, **options):
        defaults = {"target": self.comp_id, "begin_string": self.dialect.begin_string}
        self._clients.append(Connection(self.port, comp_id, **defaults | options))
        return self._clients[-1]

    def guest_for(self, logon, host):
        """It takes no guests."""

    def on_logon(self, comp_id, release):
        self.events.append(f"+{comp_id}")
        self.releases[comp_id] = release

    def on_logout(self, comp_id):
        self.events.append(f"-{comp_id}")

    def on_message(self, comp_id, message):
        self.messages.append(message)
        self.react(comp_id, message)

    def on_notice(self, comp_id, text):
        self.notices.append((comp_id, text))
