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
    opening: Event = lambda _: []
    # The instruments that it needs one of, and the words of an order that go well with it.
    instruments: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    # The most turns in one session.
    most: int = 4


def _revision(kind: type[moves.Bust | moves.Correct]) -> Event:
    def revise(draw: Draw) -> list[Move]:
        if draw.random.random() < 0.5 or not draw.some_fill():
            # With fills at two prices, it matters which one is meant.
            draw.play(draw.fill())
            draw.play(draw.replace() if draw.random.random() < 0.5 else [])
            draw.play(draw.fill())
        return [kind(*fill)] if (fill := draw.some_fill()) else []

    return revise


def _refusal(draw: Draw) -> list[Move]:
    fault = moves.Fault(draw.random.choice(("reject", "reject", "damage_inbound")))
    if draw.random.random() < 0.1:
        return draw.order(off_tick=True)
    if draw.random.random() < 0.35 or not (change := draw.change()):
        *before, order = draw.order()
        return [*before, fault, order]
    draw.play([fault, *change])
    # The next change shows what the OMS has made of the refusal.
    return draw.change() if draw.random.random() < 0.6 else []


def _request_with(modifier: moves.Modifier) -> Event:
    def request(draw: Draw) -> list[Move]:
        *before, last = (draw.random.random() < 0.4 and draw.change()) or draw.order()
        return [*before, modifier, last]

    return request


def _phase(*phases: Phase) -> Event:
    def change(draw: Draw) -> list[Move]:
        symbol = draw.symbol()
        is_open = draw.phase_of(symbol) is Phase.CONTINUOUS
        return [moves.ChangePhase(symbol, draw.random.choice(phases) if is_open else Phase.CONTINUOUS)]

    return change


def _deferral(draw: Draw) -> list[Move]:
    if not (change := draw.change()) or draw.random.random() < 0.2:
        return [moves.EndDeferral()]
    return [*change, *(moves.Look("status", name) for name, _ in draw.live())]


def _absence(draw: Draw) -> list[Move]:
    draw.play([moves.BreakLine("logout"), *draw.fill()])
    return [moves.Bust(*fill)] if (fill := draw.some_fill()) and draw.random.random() < 0.4 else draw.fill()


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
    Feature("races", 4, Draw.race),
    Feature("replaces", 3, Draw.replace, words=("gtc", "gtc", "gtd {later}", "client FUND", "stop limit", "boc")),
    Feature("refusals", 4, _refusal),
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
    Feature("deferrals", 2, _deferral, instruments=("ODAX/6003",)),
    Feature("strategies", 1.5, instruments=(SPREAD,)),
    Feature("repeats", 3, lambda draw: [moves.Repeat(draw.random.choice((0, 0, 1, 2, 3, 5)))]),
    Feature("doubled reports", 2, spoiler=_fault("duplicate", "possible_resend")),
    Feature("lost reports", 2.5, spoiler=_fault("drop_outbound", "drop_outbound", "break_checksum")),
    Feature("lost requests", 0.7, _request_with(moves.Fault("ignore_inbound")), most=1),
    Feature("late answers", 1, _request_with(moves.AnswerLate()), most=1),
    Feature("absences", 0.7, _absence, words=("nonpersistent", "gtc"), most=1),
    Feature("disconnects", 0.5, lambda _: [moves.BreakLine("disconnect")], words=("nonpersistent", "gtc"), most=1),
    Feature("restarts", 1, lambda _: [moves.BreakLine("restart")], most=1),
    Feature("crosses", 1, opening=Draw.cross, instruments=("FDAX", "FDAX/1002", "OESX/5003")),
    Feature("drop copy", 0.8, opening=lambda _: [moves.OpenDropCopy()]),
    Feature("second session", 0.8, opening=_second_session),
)
