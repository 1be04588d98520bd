"""From moves to a scenario. The engine says what each move causes, and so what the OMS must send and show.

A move that makes no sense where it stands is left out. So any part of a list of moves gives a sound scenario.
"""

from collections.abc import Iterable, Sequence

from venue.certification.exploration import exchange_moves, line_moves, moves
from venue.certification.exploration.looks import look
from venue.certification.exploration.moves import Fault, Modifier, Move
from venue.certification.exploration.oms_moves import tell
from venue.certification.exploration.rehearsal import Rehearsal, UnfitError, require
from venue.certification.exploration.scope import Scope
from venue.certification.exploration.script import Script
from venue.certification.scenarios.scenario import Scenario
from venue.reference.products.contracts import Phase

# What the venue keeps for an OMS that is away. It keeps nothing that it says of phases.
_WITHOUT_THE_OMS = moves.Trade | moves.Bust | moves.Correct | moves.EndDeferral


def scenario_of(proposed: Iterable[Move], scope: Scope, name: str = "explored") -> Scenario | None:
    """In the certification market's names and prices. `Scope.played` puts it into the user's."""
    return Oracle(scope, proposed).scenario(name)


def sound_moves(proposed: Iterable[Move], scope: Scope) -> list[Move]:
    return Oracle(scope, proposed).moves


class Oracle:
    """Takes moves one by one, and keeps those that fit."""

    def __init__(self, scope: Scope, proposed: Iterable[Move] = ()) -> None:
        self._scope = scope
        self._script = Script(scope)
        self._kept: list[tuple[Move, Sequence[Modifier]]] = []
        self._waiting: list[Modifier] = []
        for move in proposed:
            self.play(move)

    @property
    def scope(self) -> Scope:
        return self._scope

    @property
    def stage(self) -> Rehearsal:
        return self._script.stage

    @property
    def moves(self) -> list[Move]:
        return [one for move, modifiers in self._kept for one in (*modifiers, move)]

    def play(self, move: Move) -> bool:
        """Tries it with the modifiers just before it, then with each alone, then with none.

        Returns whether it is kept, and with it what was meant for its request.
        """
        if isinstance(move, Modifier):
            self._waiting.append(move)
            return False
        waiting, self._waiting = self._waiting, []
        on_request = {one for one in waiting if not (isinstance(one, Fault) and one.strikes_reports)}
        if any(isinstance(one, Fault) and one.refuses for one in waiting) and not self._would_accept(move):
            waiting = []
        for modifiers in dict.fromkeys([tuple(waiting), *((one,) for one in waiting), ()]):
            mark = self._script.mark
            try:
                _write(self._script, move, modifiers)
            except UnfitError:
                if self._script.mark != mark:
                    self._script = self._replayed()
            else:
                self._kept.append((move, modifiers))
                return on_request <= {*modifiers}
        return False

    def scenario(self, name: str) -> Scenario | None:
        """After the last move. None if the OMS has nothing to do, or the user's instruments cannot play it."""
        script = self._script
        # The next session needs an OMS that is logged on, and that knows of no halt.
        script.come_back()
        for symbol in self.stage.market.products:
            if self.stage.phase_of(symbol) is Phase.HALTED:
                exchange_moves.change_phase(script, symbol, Phase.CONTINUOUS)
        while script.others:
            script.add(oms="logout", session=script.others.pop())
        is_playable = self.stage.orders and self._scope.can_cast(script.steps)
        return self._scope.scenario(script.steps, name) if is_playable else None

    def _would_accept(self, move: Move) -> bool:
        """An injected refusal must not hide a real one, which the check of the traffic would find."""
        script = self._replayed()
        try:
            _write(script, move, ())
        except UnfitError:
            return False
        return not script.steps[-1].rejected

    def _replayed(self) -> Script:
        """The engine cannot take a command back."""
        script = Script(self._scope)
        for move, modifiers in self._kept:
            _write(script, move, modifiers)
        return script


def _write(script: Script, move: Move, modifiers: Sequence[Modifier]) -> None:
    """Raises UnfitError, also if a modifier has nothing to act on."""
    on_reports = [one for one in modifiers if isinstance(one, Fault) and one.strikes_reports]
    on_request = [one for one in modifiers if one not in on_reports]
    require(len(on_reports) <= 1 and len(on_request) <= isinstance(move, moves.Tell))
    require(not on_reports or not (script.is_away or isinstance(move, moves.BreakLine | moves.Repeat | moves.Look)))
    if not isinstance(move, _WITHOUT_THE_OMS):
        script.come_back()
    first_step, first_sent = len(script.steps), len(script.stage.sent)
    if isinstance(move, moves.Tell):
        tell(script, move, on_request)
    else:
        _write_event(script, move)
    for fault in on_reports:
        line_moves.strike_reports(script, fault, first_step, first_sent)
    if isinstance(move, moves.Tell):
        line_moves.catch_up_before_fault(script, first_step)
    require(script.scope.admits(script.steps[first_step:]))


def _write_event(script: Script, move: Move) -> None:
    match move:
        case moves.Trade(line):
            script.add(market=line, firm=script.trade(line))
        case moves.Bust(order, number):
            exchange_moves.bust(script, order, number)
        case moves.Correct(order, number):
            exchange_moves.correct(script, order, number)
        case moves.ChangePhase(symbol, phase):
            exchange_moves.change_phase(script, symbol, Phase(phase))
        case moves.EndDay(symbol):
            exchange_moves.end_day(script, symbol)
        case moves.Sweep(symbol):
            exchange_moves.sweep(script, symbol)
        case moves.EndDeferral():
            exchange_moves.end_deferral(script)
        case moves.Repeat(back):
            line_moves.repeat(script, back)
        case moves.BreakLine(how):
            line_moves.break_line(script, how)
        case moves.OpenDropCopy():
            line_moves.open_drop_copy(script)
        case moves.Look(what, of):
            look(script, what, of)
