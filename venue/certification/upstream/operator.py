"""The operator who works an OMS by being its FIX client."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, suppress
from dataclasses import replace
from typing import Any

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.asking import SAME_AS
from venue.certification.operators import Operator, OperatorGoneError, Request, start
from venue.certification.outcome import Seen
from venue.certification.scenarios.scenario import Step
from venue.certification.upstream.desk import Desk
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.opening import await_exchange_logon, follow_earlier_runs, try_contracts
from venue.certification.upstream.session import ClientLine, LogonError
from venue.certification.upstream.sides import Sides
from venue.certification.upstream.symbols import Symbols
from venue.client.language import parse_action
from venue.conformance.logs import Logged, Remark
from venue.fix.codec import SOH, FixMessage
from venue.fix.masking import mask_passwords
from venue.reference.products.contracts import Instrument
from venue.server.errors import StartError

# Runs an OMS towards the exchange of a `start` request, and yields the port on which it takes its client.
Launch = Callable[[Request], AbstractAsyncContextManager[int]]


class ClientOperator(Operator):
    """`contracts` get a trial order at the start. The scenarios named in `hooked` go to `hook` as a whole."""

    keeps_orders = True

    def __init__(
        self,
        file: UpstreamFile,
        symbols: Symbols,
        *,
        contracts: Iterable[Instrument] = (),
        hook: Operator | None = None,
        hooked: Collection[str] = (),
        say: Callable[[str], None] = lambda _: None,
        launch: Launch | None = None,
    ) -> None:
        self._file = file
        self._symbols = symbols
        self._contracts = list(dict.fromkeys(contracts))
        self._hook = hook
        self._hooked = hooked
        self._say = say
        self._launch = launch
        self._launched = AsyncExitStack()
        self._is_hook_open = False
        self.can_log_out = hook is not None
        # For the venue to say things to. They explain an OMS that cannot log on.
        self.notices: list[str] = []
        self._line = ClientLine(file, on_passage=self._on_passage, on_message=self._on_message)
        self._lines = 0
        self._seen: list[Seen] = []
        # The latest of the exchange's session that the judge has had.
        self._judged: Logged | Remark | None = None
        self._step = Step(quiet=True)

    def attach(self, context: ScenarioContext) -> None:
        self._context = context
        self._desk = Desk(context, self._line, self._file, self._symbols)
        self._sides = Sides(context.venue.setup, router=context.session.comp_id)
        context.venue.exchange.listeners.append(self._sides.at_exchange)
        # As the profile has it, for the hook's scenarios.
        self._chooses_capacity = context.record.chooses_capacity
        context.pace = replace(context.pace, reconnect=self._file.reconnect_s)
        follow_earlier_runs(context)

    async def close(self) -> None:
        await self._line.log_out()
        await self._launched.aclose()
        if self._hook and self._is_hook_open:
            await self._hook.close()

    def is_client_in(self, scenario: str) -> bool:
        return scenario not in self._hooked

    def look_ahead(self, steps: Sequence[Step], position: int, describe_subject: Callable[[Step], str]) -> None:
        self._step = steps[position]

    async def tell(self, request: Request) -> dict[str, Any]:
        action = request["action"]
        if action == "start":
            return await self._start(request)
        if action == "begin":
            return await self._begin(request)
        if self._hook and (not self.is_client or action in ("logon", "logout")):
            return await self._hook.tell(request)
        if action in ("logon", "logout"):
            # It does that by itself.
            return {}
        if action == "ask":
            return await self._ask(request["what"], request["of"])
        # A client that has yet to hear of a fill or a replace would start from the wrong terms.
        if self._context.can_sync:
            await self._await_reports(at_end=False)
        line = request["line"]
        return await self._desk.work(parse_action(line), line, is_doomed=bool(self._step.rejected))

    def client_messages(self) -> list[Seen]:
        return self._seen if self.is_client else []

    def breach(self) -> str | None:
        if not self.is_client:
            return None
        self._pass_on_exchange_session()
        return self._sides.breach()

    async def settle(self) -> None:
        if self.is_client:
            await self._await_reports(at_end=True)

    async def _start(self, request: Request) -> dict[str, Any]:
        """Raises StartError."""
        context = self._context
        answer: dict[str, Any] = {"knows": []}
        if self._launch:
            self._line.use_port(await self._launched.enter_async_context(self._launch(request)))
        try:
            if self._hook:
                await self._hook.open()
                self._is_hook_open = True
                answer = await start(self._hook, request)
                await self._hook.tell({"action": "logon", "reset": True, "text": "Log the OMS on."})
            if self._file.exchange_first:
                await await_exchange_logon(context, self.notices, self._say)
            await self._line.log_on(reset=True, timeout_s=context.timeout_s, dial_for_s=context.patience_s)
        except (LogonError, OperatorGoneError) as error:
            raise StartError(str(error)) from None
        await await_exchange_logon(context, self.notices, self._say)
        await try_contracts(context, self._desk, self._contracts, self._file, self._symbols)
        return answer

    async def _begin(self, request: Request) -> dict[str, Any]:
        context = self._context
        self.is_client = self.is_client_in(request["scenario"])
        context.record.chooses_capacity = self.is_client or self._chooses_capacity
        if self.is_client and not self._line.is_logged_on:
            await self._log_on_again()
        if self._hook:
            # The OMS must have read the cancels of its orders before it forgets them.
            with suppress(StepFailedError):
                await context.let_oms_book(sync=True)
        self._pass_on_exchange_session()
        self._sides.begin()
        self._desk.begin()
        self._seen = []
        return await self._hook.tell(request) if self._hook else {}

    async def _log_on_again(self) -> None:
        """The OMS has dropped us, or a hook has restarted it. Nothing from before matters to the next scenario."""
        context = self._context
        try:
            await self._line.log_on(reset=True, timeout_s=context.timeout_s, dial_for_s=context.timeout_s)
        except LogonError as error:
            raise OperatorGoneError(str(error)) from None

    async def _ask(self, what: str, of: str) -> dict[str, Any]:
        await self._await_reports(at_end=False)
        book = self._desk.book
        if what == "position":
            contract = self._symbols.named(of)
            return {"value": f"{book.position(contract):f}" if contract else None}
        if (order := book.orders.get(of)) is None:
            return {"value": None}
        return {"value": order.value(what), SAME_AS: order.other_statuses() if what == "status" else []}

    async def _await_reports(self, *, at_end: bool) -> None:
        """Until the client has been told all that the OMS has. Raises StepFailedError."""
        context = self._context

        def is_over() -> bool:
            return bool(self.breach()) or not self._sides.owed(at_end=at_end) or not self._line.is_logged_on

        await context.wait(is_over, context.patience_s)
        if breach := self.breach():
            raise StepFailedError(breach)
        if not self._line.is_logged_on:
            await self._recover()
            await context.wait(is_over, context.patience_s)
        if owed := self.breach() or self._sides.owed(at_end=at_end):
            raise StepFailedError(owed)

    async def _recover(self) -> None:
        """Some OMSs log their clients out while the exchange is away. They must then resend what was missed."""
        context = self._context
        ending = self._line.ending
        if context.record.current.may_reconnect:
            await context.wait(lambda: context.is_ready, context.pace.reconnect)
            with suppress(LogonError):
                await self._line.log_on(reset=False, timeout_s=context.timeout_s, dial_for_s=context.patience_s)
        if not self._line.is_logged_on:
            raise StepFailedError(f"expected the OMS to keep its client's session, but it {ending}")

    def _pass_on_exchange_session(self) -> None:
        traffic, latest = self._context.traffic, self._judged
        # A long run forgets old traffic, and counts lines from 1 again.
        start = latest.line if latest and traffic[latest.line - 1 : latest.line] == [latest] else 0
        for seen in self._context.seen(start):
            self._sides.take(seen)
        self._judged = traffic[-1] if traffic else None

    def _on_passage(self, message: FixMessage, from_oms: bool) -> None:
        self._lines += 1
        seen = Seen(
            line=self._lines,
            from_oms=from_oms,
            text=mask_passwords("".join(f"{number}={value}{SOH}" for number, value in message.pairs)),
            session=self._file.comp_id,
            order=next(self._context.record.message_order),
            is_client=True,
        )
        contract = None if from_oms else self._desk.contract
        self._pass_on_exchange_session()
        self._sides.take(seen, contract.id if contract else None)
        if not self._desk.is_about_earlier_order(message):
            self._seen.append(seen)
        self._context.note_change()

    def _on_message(self, message: FixMessage) -> None:
        self._desk.book.receive(message)
