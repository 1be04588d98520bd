"""A real QuickFIX initiator with validation on."""

import queue
import threading
import time

import quickfix

from tests.support.wire import TIMEOUT_S, utc_now
from venue.fix.codec import SOH, parse


class Initiator(quickfix.Application):
    """Runs the one session of a QuickFIX settings file. `logon` holds extra fields for the Logon."""

    def __init__(self, settings_path, logon=()):
        super().__init__()
        self._logon, self._ready, self._inbox, self.rejects_sent = dict(logon), threading.Event(), queue.Queue(), []
        self._settings, self._stores = quickfix.SessionSettings(str(settings_path)), quickfix.MemoryStoreFactory()
        self._native = quickfix.SocketInitiator(self, self._stores, self._settings)
        self._dictionary = quickfix.DataDictionary(self._settings.get(self._id).getString("DataDictionary"))

    def __enter__(self):
        self._run_until(self._ready.is_set)
        return self

    def __exit__(self, *_):
        self._native.stop(True)
        self._native = None
        assert self.rejects_sent == []

    def _run_until(self, condition):
        deadline = time.monotonic() + TIMEOUT_S
        while not condition():
            assert time.monotonic() < deadline, f"timed out; the client rejected {self.rejects_sent}"
            self._native.poll()

    def send(self, fields):
        message = quickfix.Message()
        text = f"{fields.replace('@', utc_now()).strip('|')}|10=000|".replace("|", SOH)
        message.setString(text, False, self._dictionary, self._dictionary)
        quickfix.Session.sendToTarget(message, self._id)

    def receive(self, count=1):
        self._run_until(lambda: self._inbox.qsize() >= count)
        return [self._inbox.get() for _ in range(count)]

    def ask(self, fields, count=1):
        self.send(fields)
        return self.receive(count)

    def onCreate(self, session_id):
        self._id = quickfix.SessionID(
            session_id.getBeginString().getValue(),
            session_id.getSenderCompID().getValue(),
            session_id.getTargetCompID().getValue(),
        )

    def onLogon(self, session_id):
        self._ready.set()

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        msg_type = message.getHeader().getField(35)
        if msg_type == "A":
            for tag, value in self._logon.items():
                message.setField(tag, value)
        elif msg_type == "3":
            self.rejects_sent.append(parse(message.toString()))

    def fromAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "3":
            self.fromApp(message, session_id)

    def toApp(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        self._inbox.put(parse(message.toString()))
