"""The features that a session may have, beside plain orders, fills, replaces and cancels."""

from collections.abc import Callable
from dataclasses import dataclass

from venue.certification.exploration import moves
from venue.certification.exploration.moves import Move
from venue.certification.exploration.palette import SPREAD, Draw
from venue.reference.products.contracts import Phase

Event = Callable[[Draw], list[Move]]

_BACK_MONTHS = ("FDAX/1002", "FGBL/3002")
_TIME_FUTURES = ("FDAX", "FDAX/1002", "FGBL", "FGBL/3002")
_AUCTIONS = (Phase.PRE_TRADING, Phase.OPENING_AUCTION, Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION)


@dataclass(frozen=True, slots=True)
class Feature:
    name: str
    # How often a session has it. What takes real time has little weight, and few turns.
    weight: float
    # Moves of its own; a fault for any other move; and moves before the first order.
    event: Event | None = None
    spoiler: Callable[[Draw], Move] | None = None
    opening: Event | None = None
    # The instruments that it needs one of, and the words of an order that go well with it.
    instruments: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    # The most turns in one session.
    most: int = 4
    # A session has at most one feature of a group.
    group: str = ""


def _revision(kind: type[moves.Bust | moves.Correct]) -> Event:
    def revise(draw: Draw) -> list[Move]:
        if draw.random.random() < 0.5 or not draw.some_fill():
            # With fills at two prices, it matters which one is meant.
            draw.play(draw.fill())
            draw.play(draw.replace() if draw.random.random() < 0.5 else [])
            draw.play(draw.fill())
        return [kind(*fill)] if (fill := draw.some_fill()) else []

    return revise


def _with(modifier: moves.Modifier, request: list[Move]) -> list[Move]:
    return [*request[:-1], modifier, request[-1]] if request else []


def _refusal(draw: Draw) -> moves.Fault:
    return moves.Fault(draw.random.choice(("reject", "reject", "reject", "damage_inbound")))


def _refused_order(draw: Draw) -> list[Move]:
    return draw.order(off_tick=True) if draw.random.random() < 0.1 else _with(_refusal(draw), draw.order())


def _refused_change(draw: Draw) -> list[Move]:
    name = draw.random.choice(live)[0] if (live := draw.live()) else None
    if not draw.play(_with(_refusal(draw), draw.change(name))):
        return []
    # The next change shows what the OMS has made of the refusal.
    return draw.change(name)


def _lost_request(draw: Draw) -> list[Move]:
    return _with(moves.Fault("ignore_inbound"), (draw.random.random() < 0.5 and draw.change()) or draw.order())


def _repeated_fill(draw: Draw) -> list[Move]:
    return [moves.Repeat(0)] if draw.play(draw.fill()) else []


def _phase(*phases: Phase) -> Event:
    def change(draw: Draw) -> list[Move]:
        symbol = draw.symbol()
        is_open = draw.phase_of(symbol) is Phase.CONTINUOUS
        return [moves.ChangePhase(symbol, draw.random.choice(phases) if is_open else Phase.CONTINUOUS)]

    return change


def _deferral(draw: Draw) -> list[Move]:
    draw.play([moves.EndDeferral()])
    if not draw.play(draw.taking_order()):
        return []
    name = draw.latest()
    change = [moves.Tell(f"cancel {name}")] if draw.random.random() < 0.8 else draw.replace(name)
    return [moves.Look("status", name)] if draw.play(change) else []


def _absence(draw: Draw) -> list[Move]:
    if not draw.play([moves.BreakLine("logout")]):
        return []
    draw.play(draw.fill())
    draw.play([moves.Bust(*fill)] if (fill := draw.some_fill()) and draw.random.random() < 0.4 else [])
    return draw.last_looks()[:1]


def _mass_cancel(draw: Draw) -> list[Move]:
    scope = draw.random.choice(("", f" {draw.symbol()}", f" {draw.symbol()} buy", f" {draw.symbol()} sell"))
    return [moves.Tell(f"cancel all{scope}")]


def _status(draw: Draw) -> list[Move]:
    return [moves.Tell(f"status {draw.random.choice(live)[0]}")] if (live := draw.live()) else []


def _look(draw: Draw) -> list[Move]:
    return draw.look_at(draw.random.choice(live)[0]) if (live := draw.live()) else []


def _second_session(draw: Draw) -> list[Move]:
    draw.has_second_session = True
    return []


def _fault(*names: str) -> Callable[[Draw], Move]:
    return lambda draw: moves.Fault(draw.random.choice(names), count=draw.random.choice((1, 1, 2, 3)))


FEATURES = (
    Feature("cancel races", 3, lambda draw: draw.race(draw.cancel())),
    Feature("replace races", 3, lambda draw: draw.race(draw.replace())),
    Feature("replaces", 3, Draw.replace, words=("client FUND", "stop limit", "boc", "close")),
    Feature("long orders", 2, Draw.replace, words=("gtc",), instruments=_TIME_FUTURES),
    Feature("self-matches", 1, Draw.self_match, words=("smp 7",)),
    Feature("refused orders", 2, _refused_order, most=2),
    Feature("refused changes", 3, _refused_change, most=2),
    Feature("repeated fills", 2, _repeated_fill, most=2),
    Feature("busts", 4, _revision(moves.Bust), most=3),
    Feature("corrections", 3, _revision(moves.Correct), instruments=_TIME_FUTURES, most=2),
    Feature("exchange cancels", 3, lambda _: [moves.Sweep()], most=2),
    Feature("interruptions", 1, lambda draw: [moves.Sweep(draw.symbol())], words=("nonpersistent",), most=2),
    Feature("mass cancels", 1, _mass_cancel, most=2),
    Feature("status requests", 1, _status, most=2),
    Feature("looks", 1, _look),
    Feature("halts", 1.5, _phase(Phase.HALTED)),
    Feature("auctions", 2, _phase(*_AUCTIONS), words=("opening", "closing", "auctions", "market")),
    Feature("day ends", 3, lambda draw: [moves.EndDay(draw.symbol())], instruments=_BACK_MONTHS, most=2),
    Feature("deferrals", 2, _deferral, instruments=("ODAX/6003",), most=3),
    Feature("strategies", 1.5, instruments=(SPREAD,)),
    Feature("repeats", 3, lambda draw: [moves.Repeat(draw.random.choice((0, 0, 1, 2, 3, 5)))]),
    Feature("doubled reports", 2, spoiler=_fault("duplicate", "possible_resend")),
    Feature("lost reports", 2.5, spoiler=_fault("drop_outbound", "drop_outbound", "break_checksum")),
    Feature("lost requests", 0.7, _lost_request, most=1),
    Feature("late acknowledgements", 0.5, lambda draw: _with(moves.AnswerLate(), draw.order()), most=1),
    Feature("late answers", 0.3, lambda draw: _with(moves.AnswerLate(), draw.change()), most=1),
    Feature("absences", 0.7, _absence, words=("nonpersistent", "gtc"), most=1, group="sessions"),
    Feature(
        "disconnects",
        0.5,
        lambda _: [moves.BreakLine("disconnect")],
        words=("nonpersistent", "gtc"),
        most=1,
        group="sessions",
    ),
    Feature("restarts", 0.6, lambda _: [moves.BreakLine("restart")], most=1, group="sessions"),
    Feature("crosses", 0.6, opening=Draw.cross, instruments=("FDAX", "FDAX/1002", "OESX/5003")),
    Feature("drop copy", 0.8, Draw.taking_order, opening=lambda _: [moves.OpenDropCopy()], group="sessions"),
    Feature("second session", 0.8, Draw.order, opening=_second_session, group="sessions"),
)
