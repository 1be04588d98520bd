"""The sample OMS with a mutant's mistake in it."""

import json
import sys
import time

from tests.certification.proofs.mutants import FieldMutant, ReportMutant
from tests.certification.proofs.relay import open_relay
from venue.fix import tags as tag
from venue.fix.codec import frame, join, parse
from venue.sample_oms import hook
from venue.sample_oms.message import Message
from venue.sample_oms.oms import Oms

# BeginString, BodyLength and CheckSum
_FRAME = (8, 9, 10)
# Under these ids the OMS would know the second copy of a report: ExecID and TradeReportID.
_REPORT_IDS = (17, 571)


class Mistakes:
    """Stands between the OMS and all that it reads and writes. With a `diary`, it notes each message there."""

    def __init__(self, mutant, diary):
        self._mutant = mutant
        self._diary = diary
        self._scenario = None

    def requests(self, lines):
        for request in map(json.loads, lines):
            if request["action"] == "start":
                request["port"] = open_relay(request["host"], request["port"], self.on_the_wire)
            if request["action"] == "begin":
                self._scenario = request["scenario"]
            yield json.dumps(request) + "\n"

    def on_the_wire(self, data):
        text = data.decode("latin-1")
        self._note("sent", text)
        message = parse(text)
        if not (isinstance(self._mutant, FieldMutant) and self._mutant.touches(message)):
            return data
        pairs = self._mutant.applied(message).pairs
        return frame(message[tag.BEGIN_STRING], join(pair for pair in pairs if pair[0] not in _FRAME))

    def as_booked(self, text):
        """What the OMS books for this report: itself, nothing, or it and a copy."""
        self._note("received", text)
        report = parse(text)
        if not (isinstance(self._mutant, ReportMutant) and self._mutant.touches(report)):
            return [text]
        if self._mutant.verb == "ignores":
            return []
        return [text, join((number, value + "b" * (number in _REPORT_IDS)) for number, value in report.pairs)]

    def _note(self, direction, text):
        if self._diary:
            with self._diary.open("a") as diary:
                diary.write(json.dumps([self._scenario, time.monotonic(), direction, text]) + "\n")


def serve(mutant=None, diary=None):
    mistakes = Mistakes(mutant, diary)

    class Mutated(Oms):
        def on_message(self, session, message):
            for text in mistakes.as_booked(str(message)):
                super().on_message(session, Message.parse(text))

    sys.stdin = mistakes.requests(sys.stdin)
    hook.serve(Mutated)
