"""Orders that are good till a day that has passed. Today is the venue's, and its clock may be simulated."""

from datetime import date
from typing import NamedTuple

from venue.conformance.checks.breaches import breach_of, naming_request
from venue.conformance.checks.tracking import Context, LoggedSession
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.engine.rules.checks.terms import check_expiry
from venue.fix import tags as tag
from venue.fix.timestamps import format_date, parse_date

_MAX_WAITING = 1000
_DATE_LENGTH = len("YYYYMMDD")


class _Suspect(NamedTuple):
    session: str
    entry: Logged
    good_till: date
    # The venue's latest TransactTime(60) when the order came.
    business_time: str | None


class ExpiryCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        # By session and ClOrdID, until the venue's answer shows its date.
        self.waiting: dict[tuple[LoggedSession, str | None], _Suspect] = {}

    def order(self, session: LoggedSession, entry: Logged, good_till: date) -> None:
        business_time = self._context.last_business
        latest = max(business_time or "", entry.message.get(tag.SENDING_TIME, ""))
        if (format_date(good_till) or "") < latest[:_DATE_LENGTH]:
            if len(self.waiting) >= _MAX_WAITING:
                self.finish()
            suspect = _Suspect(session.name, entry, good_till, business_time)
            self.waiting[session, entry.message.get(tag.CL_ORD_ID)] = suspect

    def report(self, session: LoggedSession, entry: Logged, time: str | None) -> None:
        if time and (suspect := self.waiting.pop((session, entry.message.get(tag.CL_ORD_ID)), None)):
            self._judge(suspect, time)

    def finish(self) -> None:
        """Without an answer, the venue's other reports tell its date, or else the client's clock."""
        for suspect in self.waiting.values():
            sent = suspect.entry.message.get(tag.SENDING_TIME, "")
            self._judge(suspect, suspect.business_time or min(sent, self._context.last_business or sent))
        self.waiting.clear()

    def _judge(self, suspect: _Suspect, time: str) -> None:
        today = parse_date(time[:_DATE_LENGTH])
        if today and (breach := breach_of(check_expiry, suspect.good_till, today)):
            refusal = naming_request(breach, suspect.entry.message)
            self._context.collector.error(refusal, suspect.entry, Party.CLIENT, suspect.session)
