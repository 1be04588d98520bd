"""Between two scenarios: time for a late reaction, and a clean start for the OMS and the venue."""

import asyncio
from contextlib import suppress
from functools import partial

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.asking import insist
from venue.certification.judging.conduct import Conduct
from venue.certification.operators import Operator, OperatorGoneError
from venue.certification.record import LateFailure
from venue.client.session.logon import user_of
from venue.engine.model.commands import CancelFirm, SetPhase
from venue.engine.rules.risk.state import RiskControls, SetRiskLimit, SetStop, limits_of, stopped_by
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.products.contracts import Phase
from venue.reference.risk import RiskLimit

_BAD_TYPES = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.ORDER_CANCEL_REJECT, MsgType.LOGON,
              MsgType.ORDER_MASS_ACTION_REPORT)  # fmt: skip
# ExecType(150): done for the day, cancelled, rejected, expired, restated, corrected and busted.
_BAD_EXEC_TYPES = frozenset("348CDGH")
# One turn of the loop puts the reports on the wire.
_ONE_TURN_S = 0.001


class Interlude:
    """What the OMS sends from the end of one scenario to the start of the next counts against the first."""

    def __init__(self, context: ScenarioContext, operator: Operator) -> None:
        self._context = context
        self._operator = operator
        self._conduct: Conduct | None = None

    async def wind_down(self, start: int) -> None:
        """After the last step. `begin` would make the OMS forget a retry that it is about to send."""
        context = self._context
        context.venue.faults.clear()
        await context.sync()
        if not self._operator.attended:
            is_provoked = any(_is_bad_news(message) for _, message in context.messages(start, from_oms=False))
            booking = context.record.booking
            until_s = max(booking.booked_s, booking.read_s + context.pace.after_bad_news * is_provoked)
            await asyncio.sleep(until_s - asyncio.get_running_loop().time())

    def open(self) -> None:
        self._conduct = Conduct(self._context)

    async def prepare(self, scenario: str, *, fresh_session: bool) -> None:
        """Raises OperatorGoneError."""
        context = self._context
        context.venue.faults.clear()
        try:
            await self._reopen_market()
            await self._connect(fresh_session=fresh_session)
        except StepFailedError as error:
            raise OperatorGoneError(f"before {scenario}: {error}") from None
        finally:
            self._judge()
        await self.cancel_what_is_live()
        context.venue.reset()
        text = "The book is empty again. Disregard the orders and positions that the OMS has from before."
        # If the hook cannot forget, the scenario's own steps will say what is wrong.
        with suppress(StepFailedError):
            await insist(context, partial(self._operator.tell, {"action": "begin", "scenario": scenario, "text": text}))
        self._judge()
        self._conduct = None
        context.record.begin(scenario)

    async def end_run(self) -> None:
        if self._conduct and not self._operator.attended:
            await asyncio.sleep(self._context.pace.after_run)
        self._judge()

    async def cancel_what_is_live(self) -> None:
        """A hook makes its OMS forget the last scenario. Nobody else can, so it would be left with live orders."""
        venue = self._context.venue
        if self._operator.attended or self._operator.keeps_orders:
            venue.faults.clear()
            if venue.submit(CancelFirm(self._context.session.firm)):
                await asyncio.sleep(_ONE_TURN_S)

    async def _reopen_market(self) -> None:
        """A reset is silent, and an OMS that has heard of a halt, a close or a stop would go on blocking orders."""
        context = self._context
        market = context.venue.market
        closed = {
            book.product.symbol
            for book in market.books.values()
            if book.phase is not Phase.CONTINUOUS and context.record.current.name
        }
        for symbol in sorted(closed):
            context.venue.submit(SetPhase(symbol, Phase.CONTINUOUS))
        was_barred = self._lift_risk_controls()
        if context.record.current.name and not self._operator.attended:
            # An OMS that has failed may not answer. It gets a new connection next.
            with suppress(StepFailedError):
                await context.let_oms_book(sync=bool(closed) or was_barred)

    def _lift_risk_controls(self) -> bool:
        """Whether the OMS has been told so."""
        venue = self._context.venue
        firm = self._context.session.firm
        stops = stopped_by(venue.market, firm)
        in_breach = firm in RiskControls.of(venue.market).in_breach
        for by in stops:
            venue.submit(SetStop(firm=firm, by=by, stopped=False))
        for limit in limits_of(venue.market, firm) if in_breach else ():
            venue.submit(SetRiskLimit(firm, RiskLimit(limit.symbol, limit.by)))
        return bool(stops) or in_breach

    async def _connect(self, *, fresh_session: bool) -> None:
        context = self._context
        start = len(context.traffic)
        if fresh_session and context.is_logged_on and self._operator.can_log_out and not self._operator.attended:
            await insist(context, partial(self._operator.tell, {"action": "logout", "text": "Log out."}))
            await context.until(lambda: not context.is_logged_on, "a Logout", start)
        if not context.is_ready:
            text = "Log the OMS on, with ResetSeqNumFlag(141)=Y."
            if context.session.dialect_spec.users_log_on:
                text += f" Then log a user on with a UserRequest(BE), such as Username(553)={user_of(context.session)}."
            await context.let_oms_see_logout()
            await insist(context, partial(self._operator.tell, {"action": "logon", "reset": True, "text": text}))
            await context.until(lambda: context.is_ready, "a Logon", start)
            if self._conduct:
                self._conduct.take_logons_and_logouts(start)

    def _judge(self) -> None:
        record = self._context.record
        try:
            if self._conduct:
                self._conduct.check()
        except StepFailedError as error:
            record.late_failures.append(LateFailure(record.current.name, f"after the last step: {error}"))


def _is_bad_news(ours: FixMessage) -> bool:
    """Whether it may tempt an OMS to try again."""
    return ours.get(tag.MSG_TYPE) in _BAD_TYPES or ours.get(tag.EXEC_TYPE) in _BAD_EXEC_TYPES
