"""A client's NewOrderCross(s): the OMS announces it and keeps the window (Conditions 2.6), or uses Improve (2.7)."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.comparison import differences, name_of
from venue.certification.judging.conduct import Bounce, Conduct
from venue.certification.judging.cross_timing import TEMPTED_S, check_cross_timing, judge_cross_given_up
from venue.certification.judging.told_orders import Expected, ToldOrders, refusal_in
from venue.certification.operators import Operator
from venue.certification.outcome import NOT_TRIED, Seen
from venue.certification.steps.cross_in_one import IN_ONE_REQUEST, take_cross_in_one
from venue.client.actions import Action, steps_of_cross
from venue.engine.model.commands import EnterCross, EnterImprove, NewOrder, RequestTrade
from venue.engine.model.events import Announcement, RequestAccepted
from venue.fix import tags as tag
from venue.fix.codec import parse
from venue.fix.values import ExecType, MsgType
from venue.reference.codes import catalogue
from venue.reference.times import SECOND_NS

_REJECTS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)


class ClientCross:
    """Follows one cross to the exchange. `judge` takes each of its orders as it does any other order."""

    def __init__(
        self,
        cross: Action,
        context: ScenarioContext,
        *,
        conduct: Conduct,
        orders: ToldOrders,
        operator: Operator,
        judge: Callable[[Expected, Request], None],
    ) -> None:
        self._context = context
        self._conduct = conduct
        self._orders = orders
        self._operator = operator
        self._judge = judge
        self._cross = cross
        self._quantity = cross.quantity or 0
        announcement, *sides = steps_of_cross(cross)
        (self._announcement,) = orders.expected(announcement)
        self._due = [one for side in sides for one in orders.expected(side)]
        self._requests: list[Request] = []
        self._start = len(context.traffic)
        self._client_start = len(operator.client_messages())

    async def follow(self) -> str:
        """Returns how the OMS did it. Raises StepFailedError."""
        current = self._context.record.current
        while self._due:
            request = await self._next()
            if request is None:
                return self.rejected()
            if isinstance(request.command, RequestTrade):
                self._take_trade_request(request, request.command)
            elif isinstance(request.command, NewOrder):
                self._take_order(request)
            elif isinstance(request.command, EnterCross) and len(self._due) > 1 and not self._requests:
                take_cross_in_one(self._cross, request, self._context, orders=self._orders, judge=self._judge)
                return IN_ONE_REQUEST
            elif not isinstance(request.command, EnterImprove) or len(self._due) == 1:
                raise StepFailedError(
                    f"expected {self._awaited}, but got {name_of(request.command)} (message {request.sent.line})"
                )
            elif self._take_improve(request, request.command):
                return "The OMS used Improve."
            if current.overtaken:
                check_cross_timing(self._context.venue.market, request)
                return ""
        return "The OMS sent a trade request, and kept the window."

    async def follow_refusal(self, *, waits_for_answer: bool) -> str | None:
        """The exchange refuses the OMS's first message. A client cannot forbid it to announce the cross again."""
        context, conduct = self._context, self._conduct
        first = (await context.until(conduct.arrivals, self._awaited, self._start))[0]
        conduct.take(first)
        await asyncio.sleep(TEMPTED_S * context.pace.second)
        await context.sync()
        later = [one for one in conduct.arrivals() if isinstance(one, Request)]
        if not (isinstance(first, Request) and isinstance(first.command, RequestTrade)):
            for request in later:
                conduct.take(request)
            return self._give_up("the OMS does not begin a cross with the trade request")
        if any(isinstance(one.command, RequestTrade) for one in later):
            return await self.follow()
        return judge_cross_given_up(conduct, waits_for_answer=waits_for_answer)

    def rejected(self) -> str:
        """The OMS has told its client that it will not do the cross."""
        if self._requests:
            raise StepFailedError(
                f"expected {self._awaited}, as a trade request obliges to enter the orders, but the OMS sent message "
                f"{self._requests[0].sent.line} and then rejected its client's cross"
            )
        return self._give_up("the OMS rejected its client's cross")

    def _give_up(self, reason: str) -> str:
        self._context.record.current.overtaken = reason
        return f"{NOT_TRIED}{reason}."

    @property
    def _awaited(self) -> str:
        if len(self._due) == 1:
            return f"the cross's {self._due[0].action.side} order"
        return "the cross's two orders" if self._requests else "a trade request or an Improve for the client's cross"

    async def _next(self) -> Request | None:
        """None if the client has had a reject instead."""
        context, conduct = self._context, self._conduct

        def has_reacted() -> bool:
            conduct.check_session()
            told = self._operator.client_messages()[self._client_start :]
            return bool(conduct.arrivals()) or any(map(_is_reject, told))

        if not self._requests:
            await context.until(has_reacted, self._awaited, self._start)
        else:
            # The OMS may use the whole window, however short the run's time-out is.
            closes_ns, length_ns = self._window()
            left_s = (closes_ns - context.venue.clock.now_ns()) / SECOND_NS
            await context.wait(lambda: has_reacted() or context.venue.clock.now_ns() > closes_ns, left_s)
            if not await context.wait(has_reacted, context.pace.after_wrong_request):
                raise StepFailedError(
                    f"expected {self._awaited} at the latest {length_ns / SECOND_NS:g} s after the trade request in "
                    f"message {self._requests[-1].sent.line}, but the window has closed: the OMS is too late"
                )
        if not (arrivals := conduct.arrivals()):
            return None
        first = arrivals[0]
        if isinstance(first, Bounce):
            raise StepFailedError(
                f"expected {self._awaited}, but the venue rejected message {first.sent.line}: {first.text}"
            )
        conduct.take(first)
        return first

    def _window(self) -> tuple[int, int]:
        """When that of the latest trade request closes, and how long after the request that is."""
        accepted = next(one for one in self._requests[-1].events if isinstance(one, RequestAccepted))
        window = self._context.venue.setup.edition.cross_windows[accepted.instrument.product.asset_class]
        return accepted.time_ns + window.closes_ns, window.closes_ns

    def _take_trade_request(self, request: Request, command: RequestTrade) -> None:
        """One that is too small shows when the orders cross, as a third party may take a part."""
        earlier = (one.command.quantity for one in self._requests if isinstance(one.command, RequestTrade))
        announced = command.quantity + sum(earlier)
        market = self._context.venue.market
        wrong = differences(market, self._announcement.command, command._replace(quantity=self._quantity))
        if announced > self._quantity:
            wrong.append(f"a trade request for the cross's {self._quantity} contracts, but got {announced}")
        if wrong:
            raise StepFailedError(f"expected {'; '.join(wrong)} (message {request.sent.line})")
        self._judge(self._announcement, request)
        self._requests.append(request)

    def _take_order(self, request: Request) -> None:
        told, wrong = self._orders.closest(self._due, request)
        self._due.remove(told)
        if wrong and not self._due:
            # The crossing order need not stay in the book.
            immediate = self._orders.expected(replace(told.action, validity="ioc"))
            if self._orders.closest(immediate, request)[1] is None:
                told, wrong = immediate[0], None
        if wrong:
            raise StepFailedError(f"{wrong} (message {request.sent.line})")
        self._judge(told, request)

    def _take_improve(self, request: Request, command: EnterImprove) -> bool:
        """False if it was refused for its price: the OMS may not see the book, and can still go the other way."""
        venue = self._context.venue
        refusal = refusal_in(request.events)
        if refusal and refusal.reason is catalogue.IMPROVE_PRICE:
            return False
        if refusal:
            raise StepFailedError(
                f"expected the Improve to be accepted, but the venue refused it: {refusal.text(venue.setup.edition)} "
                f"(message {request.sent.line})"
            )
        wrong = ["both sides, but got one"] if len(command.sides) == 1 else []
        for side in command.sides:
            told = next(one.command for one in self._due if one.action.side == side.terms.side.word)
            assert isinstance(told, NewOrder)
            terms = told.terms._replace(quantity=side.terms.quantity, price=side.terms.price)
            wrong += differences(venue.market, told, told._replace(instrument=command.instrument, terms=terms))
        if wrong:
            raise StepFailedError(f"expected {'; '.join(dict.fromkeys(wrong))} (message {request.sent.line})")
        if self._requests:
            raise StepFailedError(
                f"expected {self._awaited} after the trade request in message {self._requests[0].sent.line}, "
                f"but got an Improve (message {request.sent.line})"
            )
        for told in self._due:
            # A later step may name them.
            self._orders.never_sent(told.action)
        until_ns = next(one.until_ns for one in request.events if isinstance(one, Announcement) and one.until_ns)
        venue.advance_clock(max(until_ns - venue.clock.now_ns(), 1))
        return True


def _is_reject(seen: Seen) -> bool:
    message = parse(seen.text)
    return seen.from_oms and (message.get(tag.MSG_TYPE) in _REJECTS or message.get(tag.EXEC_TYPE) == ExecType.REJECTED)
