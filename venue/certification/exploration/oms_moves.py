"""The steps for a request of the OMS, with the race, the late answer or the fault that meets it."""

from collections.abc import Sequence
from typing import Any

from venue.certification.exploration import moves, restraint
from venue.certification.exploration.rehearsal import require
from venue.certification.exploration.script import Script
from venue.certification.scenarios.scenario import Step
from venue.client.actions import CHANGES, Action, steps_of_cross
from venue.engine.model.events import OrderReport
from venue.reference.codes import catalogue
from venue.reference.participants import Session
from venue.reference.products.contracts import Phase
from venue.reference.times import SECOND_NS

# Refusals that an order or a change may meet. Any other means that the edition or the product lacks such an order.
_EXPECTED_REFUSALS = ("NOT_IN_PHASE", "OFF_TICK", "TOO_LATE", "INJECTED_REJECT")
_LATE_ANSWER_S = 1.5
# The OMS waits for the window in real time, and must be done within a step's time-out.
_LONGEST_CROSS_WAIT_NS = 5 * SECOND_NS


def tell(script: Script, move: moves.Tell, modifiers: Sequence[moves.Modifier]) -> None:
    stage = script.stage
    action = stage.read(move.line)
    require(script.scope.admits([Step(oms=move.line)]))
    _check_request(script, action)
    is_change = action.action in CHANGES
    is_second = stage.orders[action.name or ""].session is stage.second if is_change else move.on_second_session
    require(not modifiers or (action.action in ("order", "replace", "cancel") and not is_second))
    if is_second and "second" not in script.others:
        script.open("second")
        stage.log_on(stage.second)
    keys: dict[str, Any] = {"oms": move.line, "session": "second" if is_second else None}
    fault = None
    for modifier in modifiers:
        if isinstance(modifier, moves.Fault):
            fault = modifier
            script.add(fault=fault.name)
        elif isinstance(modifier, moves.Overtake):
            keys |= _overtake(script, action, modifier.line)
        else:
            keys["seconds"] = _LATE_ANSWER_S
    script.name(stage.orders[action.name or ""].told if is_change else action)
    code = _send(script, action, stage.second if is_second else stage.oms, is_refused=bool(fault and fault.refuses))
    # An OMS may refuse by itself what breaks a rule, and then no fault or race would find its request.
    require(not modifiers or code not in ("NOT_IN_PHASE", "OFF_TICK"))
    require(not is_second or code is None)
    script.add(**keys, rejected="SESSION_REJECT" if fault and fault.name == "damage_inbound" else code)


def _check_request(script: Script, action: Action) -> None:
    stage = script.stage
    if action.action in CHANGES:
        require(restraint.can_change(stage, action))
        if action.action == "replace":
            require(not restraint.may_meet_own(stage, stage.orders[action.name or ""].told.changed_by(action)))
    elif action.action == "order":
        require(action.name not in stage.orders and not restraint.may_meet_own(stage, action))
        require(not (action.auction_only and action.multileg))
        require(action.validity != "gtd" or not restraint.may_expire(stage.book(action)))
    elif action.action == "cross":
        # In an empty book, nothing depends on which side the OMS enters first, or on when.
        book = stage.book(action)
        require(book.phase is Phase.CONTINUOUS and not (book.product.deferral_ns or book.legs or book.strategies))
        require(stage.market.edition.cross_windows[book.product.asset_class].opens_ns <= _LONGEST_CROSS_WAIT_NS)
        require(not script.scope.market.manual_clock)
        require(not any(book.orders()) and f"{action.name}.buy" not in stage.orders)
    else:
        require(restraint.live_orders(stage))


def _overtake(script: Script, change: Action, line: str) -> dict[str, str]:
    require(change.action in CHANGES)
    order = script.stage.orders[change.name or ""]
    first = len(script.stage.events)
    firm = script.trade(line)
    require(any(isinstance(one, OrderReport) and one.session is order.session for one in script.stage.events[first:]))
    require(change.action == "cancel" or restraint.keeps_its_type(order))
    return {"overtaken_by": line, "firm": firm}


def _send(script: Script, action: Action, session: Session, *, is_refused: bool) -> str | None:
    stage = script.stage
    if action.action == "cross":
        request, resting, crossing = steps_of_cross(action)
        require(not (stage.send(request, session) or stage.send(resting, session)))
        stage.advance(stage.market.edition.cross_windows[stage.book(action).product.asset_class].opens_ns)
        require(not stage.send(crossing, session))
        return None
    first = len(stage.events)
    code = stage.send(action, session, is_refused=is_refused)
    require(code is None or code in _EXPECTED_REFUSALS)
    require(not is_refused or code == catalogue.INJECTED_REJECT.code)
    require(not restraint.has_own_cross(stage.events[first:], session.firm))
    return code
