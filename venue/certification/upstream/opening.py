"""The start of a run against an OMS that has a life of its own. What is wrong here is the set-up, and no verdict."""

import time
from collections.abc import Callable, Iterable

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.told_orders import refusal_in
from venue.certification.upstream.desk import Desk
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.symbols import Symbols
from venue.client.language import parse_action
from venue.engine.model.commands import CancelFirm
from venue.fix import tags as tag
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price
from venue.reference.times import MILLISECOND_NS
from venue.server.errors import StartError
from venue.server.serve import address

# Ids stay within 32 bits, and come round again after eleven days.
_ID_CYCLE = 10**9
_MOST_NAMED = 4


def follow_earlier_runs(context: ScenarioContext) -> None:
    """The OMS remembers the ids and sequence numbers of an earlier run, and would take ours for repeats."""
    context.venue.skip_ids(time.time_ns() // MILLISECOND_NS % _ID_CYCLE)
    if session := context.venue.gateway.session(context.session.comp_id):
        session.takes_up_numbers = True


async def await_exchange_logon(context: ScenarioContext, notices: list[str], say: Callable[[str], None]) -> None:
    """`notices` is what the venue has said so far, such as why it has refused a Logon. Raises StartError."""
    venue, session = context.venue, context.session
    wait_s = context.timeout_s + context.pace.reconnect
    where = (
        f"{address(*venue.fix_address)}, with BeginString {session.begin_string}, SenderCompID {session.comp_id} "
        f"and TargetCompID {venue.setup.comp_id}"
    )
    if not context.is_ready:
        say(f"Waiting up to {wait_s:g} s for the OMS to log on to the exchange at {where}.")
    if await context.wait(lambda: context.is_ready, wait_s):
        return
    if context.is_logged_on:
        raise StartError(f"the OMS logged on to the exchange, but no UserRequest logged a user on in {wait_s:g} s")
    said = "".join(f"; the venue last said: {one}" for one in notices[-1:])
    raise StartError(f"the OMS did not log on to the exchange in {wait_s:g} s; point it at {where}{said}")


async def try_contracts(
    context: ScenarioContext, desk: Desk, contracts: Iterable[Instrument], file: UpstreamFile, symbols: Symbols
) -> None:
    """One small order in each, which the exchange then cancels. Raises StartError for those that do not get through."""
    problems = {}
    try:
        await context.let_oms_get_ready()
    except StepFailedError:
        # It does not answer a TestRequest. That is no matter of set-up, and the scenarios will fail for it.
        return
    try:
        for contract in contracts:
            if problem := await _try(context, desk, contract, file):
                problems[contract] = problem
    except StepFailedError as error:
        raise StartError(f"a trial order got nowhere: {error}") from None
    finally:
        context.venue.submit(CancelFirm(context.session.firm))
    if problems:
        first, problem = next(iter(problems.items()))
        fields = "|".join(f"{number}={value}" for number, value in (symbols.tags_of(first) or {}).items())
        others = [symbols.key_of(one) for one in problems][1:]
        more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
        also = f"; nor did {', '.join(others[:_MOST_NAMED])}{more}" if others else ""
        raise StartError(
            f"a trial order in {symbols.key_of(first)}, sent as {fields}, did not get through: {problem}{also}; "
            f"in {file.path}, list under [symbols] just what the OMS knows, and check [tags]"
        )


async def _try(context: ScenarioContext, desk: Desk, contract: Instrument, file: UpstreamFile) -> str | None:
    price = contract.settlement or 0
    price = price if price > 0 and contract.ticks.allows(price) else contract.ticks.lowest_positive
    order = parse_action(f"buy 1 {contract.product.symbol}/{contract.id} @ {format_price(price)} as trial")
    first = len(context.requests)
    answer = await desk.work(order, f"buy 1 {contract.name}", is_doomed=False)
    if "refused" in answer:
        return f"the OMS refused it ({answer['refused']})"
    await context.sync()
    for request in context.requests[first:]:
        refusal = refusal_in(request.events)
        # Without [symbols], the client has used the exchange's own name. Then the fault is the OMS's.
        if refusal and refusal.reason.code == catalogue.NO_SUCH_INSTRUMENT.code and file.symbols is not None:
            return f"the OMS sent on 55={request.sent.message.get(tag.SYMBOL)}, which the exchange does not list"
    return None
