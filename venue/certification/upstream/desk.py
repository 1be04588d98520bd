"""The client at work: it sends what a step says, and waits until the OMS has done something about it."""

import asyncio
import itertools
import secrets
from dataclasses import replace
from typing import Any

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.conduct import is_request
from venue.certification.upstream import requests
from venue.certification.upstream.book import ClientBook, ClientOrder, ClientRequest
from venue.certification.upstream.file import Tags, UpstreamFile
from venue.certification.upstream.session import ClientLine
from venue.certification.upstream.symbols import Symbols
from venue.client.actions import CHANGES, Action
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument

_SEND_AGAIN_S = 0.5


class Desk:
    def __init__(self, context: ScenarioContext, line: ClientLine, file: UpstreamFile, symbols: Symbols) -> None:
        self._context = context
        self._line = line
        self._file = file
        self._symbols = symbols
        self.book = ClientBook()
        # That of the request which is going out.
        self.contract: Instrument | None = None
        self._prefix = secrets.token_hex(4)
        self._numbers = itertools.count(1)
        self._ids: set[str] = set()
        self._earlier_ids: set[str] = set()

    def begin(self) -> None:
        self.book = ClientBook()
        self._earlier_ids |= self._ids
        self._ids = set()

    def is_about_earlier_order(self, message: FixMessage) -> bool:
        return message.get(tag.CL_ORD_ID) in self._earlier_ids

    async def work(self, action: Action, line: str, *, is_doomed: bool) -> dict[str, Any]:
        """Returns what `TradingSteps` reads in a client's answer. Raises StepFailedError."""
        context = self._context
        clock = asyncio.get_running_loop().time
        order = self.book.orders.get(action.name) if action.action in CHANGES else None
        deadline_s = clock() + context.patience_s
        while True:
            start = len(context.traffic)
            # An OMS may refuse for the moment: just after its Logon, or while the order awaits an answer.
            is_early = clock() < context.logon_s + context.pace.getting_ready or bool(order and not order.is_settled)
            request = self.send(action, is_doomed=is_doomed)
            if passed_on := await self._reaction(request, line, start):
                is_one_by_one = action.action == "mass_cancel" and passed_on == MsgType.ORDER_CANCEL_REQUEST
                return {"cancels": [one.terms.name for one in request.orders]} if is_one_by_one else {}
            if request.refusal is None:
                return {"answered": True}
            if is_doomed or not is_early or clock() > deadline_s:
                return {"refused": request.refusal}
            await asyncio.sleep(_SEND_AGAIN_S * context.pace.second)

    async def _reaction(self, request: ClientRequest, line: str, start: int) -> str | None:
        """The MsgType(35) of what the OMS has sent the exchange, or None if it has answered by itself."""
        context = self._context
        is_query = request.action.action == "status"

        def passed_on() -> str | None:
            sent = (message for _, message in context.messages(start, from_oms=True))
            kinds = (
                one.get(tag.MSG_TYPE)
                for one in sent
                if (one.get(tag.MSG_TYPE) == MsgType.ORDER_STATUS_REQUEST if is_query else is_request(one))
            )
            return next(kinds, None)

        def has_reacted() -> bool:
            return bool(passed_on() or request.refusal or request.is_answered or not self._line.is_logged_on)

        await context.until(has_reacted, f"the OMS to pass on its client's request, {line}", start)
        if not (passed_on() or request.refusal or request.is_answered):
            raise StepFailedError(f"expected the OMS to keep its client's session, but it {self._line.ending}")
        return passed_on()

    def send(self, action: Action, *, is_doomed: bool = False) -> ClientRequest:
        request = ClientRequest(self._new_id(), action, [])
        if action.action in CHANGES:
            text = self._change(request)
        elif action.action == "mass_cancel":
            text = self._mass_cancel(request)
        else:
            text = self._entry(request, is_doomed=is_doomed)
        self.contract = request.orders[0].contract if action.action in ("order", "cross") else None
        self.book.sent(request)
        request.number = self._line.send(requests.with_fixed_tags(text, self._file))
        return request

    def _entry(self, request: ClientRequest, *, is_doomed: bool) -> str:
        action = request.action
        contract = self._symbols.contract(action.symbol, action.instrument)
        assert contract is not None
        if action.action == "order":
            request.orders = [ClientOrder(action, contract, request.id, is_doomed)]
            return requests.new_order(action, request.id, self._tags_of(contract))
        ids = {side: self._new_id() for side in ("buy", "sell")}
        for side, cl_ord_id in ids.items():
            terms = replace(action, action="order", side=side, name=f"{action.name}.{side}")
            request.orders.append(ClientOrder(terms, contract, cl_ord_id, is_doomed))
        return requests.new_cross(action, request.id, ids, self._tags_of(contract), self._file)

    def _change(self, request: ClientRequest) -> str:
        action = request.action
        if (order := self.book.orders.get(action.name)) is None:
            raise StepFailedError(f"the scenario is wrong: there is no order {action.name}")
        request.orders = [order]
        instrument = self._tags_of(order.contract)
        terms, latest_id = order.as_requested()
        if action.action == "status":
            request.id = order.cl_ord_id
            return requests.status_request(terms, order.cl_ord_id, instrument)
        compose = requests.replace_order if action.action == "replace" else requests.cancel_order
        return compose(terms.changed_by(action), request.id, latest_id, instrument)

    def _mass_cancel(self, request: ClientRequest) -> str:
        action = request.action
        contract = self._symbols.contract(action.symbol, action.instrument) if action.instrument else None
        request.orders = [
            order
            for order in self.book.orders.values()
            if order.is_live and action.side in (None, order.terms.side)
            if action.symbol in (None, order.contract.product.symbol) and contract in (None, order.contract)
        ]
        product = self._symbols.product_symbol(action.symbol or "")
        scope = self._tags_of(contract) if contract else {tag.SYMBOL: product} if product else {}
        return requests.mass_cancel(action, request.id, scope)

    def _tags_of(self, contract: Instrument) -> Tags:
        return self._symbols.tags_of(contract) or {}

    def _new_id(self) -> str:
        """Different in every run, as the OMS remembers those of the last."""
        self._ids.add(new := f"{self._prefix}-{next(self._numbers)}")
        return new
