"""Sound variants of the sample OMS. Each has a hook that knows no more than the first release documented."""

import queue
import re
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tests.certification.proofs.trial import certify, objections
from venue.fix import tags as tag
from venue.fix.values import MsgType
from venue.sample_oms import hook
from venue.sample_oms.bugs import with_part
from venue.sample_oms.instruction import FIRST
from venue.sample_oms.oms import Oms
from venue.sample_oms.orders import Request
from venue.sample_oms.session import Session


class BooksOnAWorker(Oms):
    """Its FIX engine only queues the reports. Another thread books each a little later."""

    lag_s = 0.15

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._lock = threading.RLock()
        self._inbox = queue.SimpleQueue()
        threading.Thread(target=self._book, daemon=True).start()

    def on_message(self, session, message):
        self._inbox.put((time.monotonic() + self.lag_s, session, message))

    def _book(self):
        while True:
            due, session, message = self._inbox.get()
            time.sleep(max(due - time.monotonic(), 0))
            with self._lock:
                super().on_message(session, message)

    def poll(self):
        with self._lock:
            super().poll()

    def trade(self, instruction):
        with self._lock:
            super().trade(instruction)


class _TimedSession(Session):
    logged_on_at = 0.0

    def on_logon(self):
        super().on_logon()
        self.logged_on_at = time.monotonic()


class NeedsAMoment(Oms):
    """Takes no instruction in the first second after a Logon."""

    session_class = _TimedSession

    def trade(self, instruction):
        session = self.session(FIRST)
        if not session.is_logged_on or time.monotonic() < session.logged_on_at + 1:
            raise ValueError("the session is not ready")
        super().trade(instruction)


class HasHouseId(Oms):
    """Puts the firm's self-match id on every order that has no other."""

    def send(self, instruction):
        if instruction.action == "order" and instruction.self_match_id is None:
            instruction = replace(instruction, self_match_id="4711")
        return super().send(instruction)


class GapFillsStaleOrders(Oms):
    """Never sends an order again. One that the venue did not get counts as refused."""

    def session(self, name):
        session = super().session(name)
        session.should_resend = self._give_up
        return session

    def _give_up(self, message):
        if message.type == MsgType.USER_REQUEST:
            # It does not go stale, and no order is taken without it.
            return True
        self.blotter.refuse(message.get(tag.CL_ORD_ID))
        return False


class RecoversBy789(Session):
    """Names in its Logon the first message that it lacks, and sends no ResendRequest for those."""

    def quickfix_settings(self):
        return super().quickfix_settings() | {"SendNextExpectedMsgSeqNum": "Y"}


class BlocksInAHalt(Oms):
    """Itself rejects a new order in a product that the venue has said is halted, until it trades there again."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._halted = set()

    def forget(self):
        super().forget()
        self._halted.clear()

    def on_message(self, session, message):
        super().on_message(session, message)
        if halt := re.search(r"the exchange halted (\w+)", message.get(tag.TEXT)):
            self._halted.add(halt[1])
        if message.get(tag.LAST_PX):
            self._halted.discard(message.get(tag.SYMBOL))

    def send(self, instruction):
        if instruction.action != "order" or instruction.symbol not in self._halted:
            return super().send(instruction)
        request = Request(self.new_id(), instruction)
        self.blotter.track(request)
        self.blotter.refuse(request.id)
        return request.id


class ReconnectsLate(Session):
    """Waits for QuickFIX's default ReconnectInterval."""

    reconnect_s = 30


class AgencyBroker(Oms):
    """Has no account of its own."""

    def trade(self, instruction):
        is_own = instruction.action in ("order", "block", "confirm") and instruction.client is None
        if is_own or instruction.action in ("quote", "improve"):
            raise ValueError("this firm trades only for clients")
        super().trade(instruction)


class FuturesOnly(Oms):
    """Its security master has no options. Eurex's symbols for futures start with F."""

    def trade(self, instruction):
        for symbol in (instruction.symbol, *(leg[1] for leg in instruction.legs)):
            if symbol and not symbol.startswith("F"):
                raise ValueError(f"{symbol} is not in the security master")
        super().trade(instruction)


class Variant(NamedTuple):
    part: type
    profile: str = ""
    # None is all.
    dialect: str | None = None

    def certify(self, *options):
        with tempfile.TemporaryDirectory() as folder:
            profile = Path(folder, "profile.toml")
            profile.write_text(self.profile)
            return certify(partial(_serve, self.part), "--profile", str(profile), *options)


VARIANTS = {
    "books-on-a-worker": Variant(BooksOnAWorker),
    "needs-a-moment": Variant(NeedsAMoment),
    "house-self-match-id": Variant(HasHouseId),
    "gap-fills-stale-orders": Variant(GapFillsStaleOrders),
    "recovers-by-789": Variant(RecoversBy789, dialect="fix44"),
    "blocks-in-a-halt": Variant(BlocksInAHalt),
    "reconnects-late": Variant(ReconnectsLate),
    "agency-broker": Variant(AgencyBroker, "agency_only = true"),
    "futures-only": Variant(FuturesOnly, "futures_only = true"),
}


def run(dialects, *, only, jobs):
    """Takes each variant through all scenarios. True if all pass."""
    runs = [
        (name, dialect)
        for name, variant in VARIANTS.items()
        for dialect in dialects
        if re.search(only, name) and variant.dialect in (None, dialect)
    ]
    failed = 0
    with ThreadPoolExecutor(jobs) as pool:
        reports = [pool.submit(VARIANTS[name].certify, "--dialect", dialect) for name, dialect in runs]
        for (name, dialect), done in zip(runs, reports, strict=True):
            report = done.result()
            failed += report["verdict"] != "passed"
            print(f"{name}, {dialect}: {report['verdict']}, {len(report['scenarios'])} scenarios", flush=True)
            for scenario, reason in objections(report).items():
                print(f"  {scenario}: {reason}", flush=True)
    print(f"{failed} of {len(runs)} runs did not pass.")
    return bool(runs) and not failed


def _serve(part):
    hook.serve(with_part(part), about={})
