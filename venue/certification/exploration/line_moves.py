"""The steps for what goes wrong on the line: lost, doubled and repeated reports, and a connection that ends."""

from typing import Any

from venue.certification.exploration import moves
from venue.certification.exploration.rehearsal import require
from venue.certification.exploration.script import Script
from venue.certification.scenarios.scenario import Step
from venue.fix import tags as tag
from venue.fix.values import MsgType
from venue.reference.products.contracts import Phase

_REPORTS = (MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT, MsgType.TRADE_CAPTURE_REPORT)
# ExecType(150): new, the three ways to say fill, cancelled, replaced, corrected and busted.
_REPEATABLE = frozenset("012F45GH")
_STATUS_IN_FIX42 = "3"
_A_MOMENT_S = 0.01


def strike_reports(script: Script, fault: moves.Fault, first_step: int, first_sent: int) -> None:
    """A fault that is not used up would keep the runner from finding out what the OMS has read."""
    kinds = [kind for one in script.stage.sent[first_sent:] if (kind := one[tag.MSG_TYPE]) in _REPORTS]
    steps = script.steps[first_step:]
    require(kinds and not any(step.fault in ("damage_inbound", "ignore_inbound") for step in steps))
    require(all(step.rejected not in ("NOT_IN_PHASE", "OFF_TICK") and not step.session for step in steps))
    require(not any(step.oms and script.stage.read(step.oms).action in ("cross", "status") for step in steps))
    body: dict[str, Any] = {"msg_type": str(kinds[0])}
    if (count := min(fault.count, kinds.count(kinds[0]))) > 1:
        body["count"] = count
    script.steps.insert(first_step, Step(fault=fault.name, body=body))


def catch_up_before_fault(script: Script, first_step: int) -> None:
    """After one fault, the runner injects the next at once. The OMS would then act on what it has yet to read."""
    is_blinding = any(step.fault not in (None, "reject", "duplicate") for step in script.steps[first_step:])
    if is_blinding and any(step.fault for step in script.steps[:first_step]):
        script.steps.insert(first_step, Step(quiet=True, seconds=_A_MOMENT_S))


def repeat(script: Script, back: int) -> None:
    reports = [
        one
        for one in script.stage.sent[script.first_sent_today :]
        if one[tag.MSG_TYPE] == MsgType.EXECUTION_REPORT and one[tag.EXEC_TYPE] in _REPEATABLE
        if one.get(tag.EXEC_TRANS_TYPE) != _STATUS_IN_FIX42
    ]
    require(reports)
    report = reports[-1 - back % len(reports)]
    telling = (tag.MSG_TYPE, tag.EXEC_TRANS_TYPE, tag.EXEC_TYPE, tag.CUM_QTY, tag.LEAVES_QTY)
    script.add(repeat="|".join(f"{number}={report[number]}" for number in telling if number in report))


def break_line(script: Script, how: str) -> None:
    stage = script.stage
    # What the venue says of phases is not kept for a session that is away.
    require(all(book.phase is Phase.CONTINUOUS for book in stage.market.books.values()))
    require(stage.orders and not script.others)
    script.add(**{"fault" if how == "disconnect" else "oms": how})
    stage.log_out(stage.oms)
    script.is_away = how != "restart"
    if how == "restart":
        stage.log_on(stage.oms)
    elif how == "disconnect":
        # The OMS reconnects by itself, so nothing can be sure to happen before that.
        script.come_back()


def open_drop_copy(script: Script) -> None:
    require(not script.stage.orders and "drop_copy" not in script.others)
    script.open("drop_copy")
