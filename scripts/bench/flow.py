"""The seeded flow of orders, and the answers that it must get.

Even sessions are the firm that buys and odd ones the firm that sells, so nothing crosses itself. An acceptor may
take the sessions in any order, so the totals must not depend on it: orders near the middle trade and are never
cancelled, those behind are cancelled and never reached, and a batch takes only what earlier batches left.
The book stays at one size, because ordermatch searches it from end to end for each cancel.
"""

import random
from dataclasses import dataclass, field

MIDDLE, NEAR_LEVELS, LEVELS = 10_000, 5, 50
BATCH = 1000
_INSTRUMENT = "55=FUT\x01"
_MIX = ["near"] * 7 + ["far"] * 5 + ["cancel"] * 5 + ["take"] * 3


@dataclass
class Batch:
    """A message is (session, type, fields). `filled` counts both sides of each trade."""

    messages: list[tuple[int, str, str]] = field(default_factory=list)
    accepted: int = 0
    cancelled: int = 0
    filled: int = 0
    # The quantity of each order that trades, by its place in `messages`.
    takes: dict[int, int] = field(default_factory=dict)


class Flow:
    def __init__(self, sessions: int, seed: int = 1) -> None:
        self._random, self._sessions, self._ids = random.Random(seed), sessions, 0
        self._near = [0, 0]
        self._far: list[tuple[int, int, int]] = []

    def opening(self) -> Batch:
        """A book of a thousand orders."""
        return self._batch(["near"] * 500 + ["far"] * 500)

    def resting(self, size: int = BATCH) -> Batch:
        return self._batch(["far"] * size)

    def orders_and_cancels(self) -> Batch:
        return self._batch(["far", "cancel"] * (BATCH // 2))

    def mixed(self) -> Batch:
        """60 % resting orders, 25 % cancels, 15 % orders that trade."""
        moves = _MIX * (BATCH // len(_MIX))
        self._random.shuffle(moves)
        return self._batch(moves)

    def _batch(self, moves: list[str]) -> Batch:
        batch, pick, on_offer = Batch(), self._random.randrange, list(self._near)
        for move in moves:
            self._ids += 1
            session, quantity = pick(self._sessions), 1 + pick(20)
            if move == "cancel":
                self._cancel(batch)
            elif move == "far":
                self._far.append((session, self._ids, quantity))
                self._order(batch, session, quantity, 1 + pick(NEAR_LEVELS, LEVELS))
            elif move == "near":
                self._near[session % 2] += quantity
                self._order(batch, session, quantity, 1 + pick(NEAR_LEVELS))
            else:
                if on_offer[1 - session % 2] < on_offer[session % 2] // 4:
                    session ^= 1
                other = 1 - session % 2
                # The more there is, the more is taken, which keeps the book at its size.
                quantity = min(1 + pick(max(self._near[other] // 55, 1)), on_offer[other] // 2)
                on_offer[other] -= quantity
                self._near[other] -= quantity
                batch.filled += 2 * quantity
                batch.takes[len(batch.messages)] = quantity
                self._order(batch, session, quantity, -NEAR_LEVELS)
        return batch

    def _order(self, batch: Batch, session: int, quantity: int, ticks_behind: int) -> None:
        price = MIDDLE + (ticks_behind if session % 2 else -ticks_behind)
        terms = f"54={1 + session % 2}\x0138={quantity}\x0140=2\x0144={price}\x0159=0\x01"
        batch.messages.append((session, "D", f"11=o{self._ids}\x0121=1\x01{_INSTRUMENT}{terms}"))
        batch.accepted += 1

    def _cancel(self, batch: Batch) -> None:
        far, index = self._far, self._random.randrange(len(self._far))
        far[index], far[-1] = far[-1], far[index]
        session, order, quantity = far.pop()
        terms = f"54={1 + session % 2}\x0138={quantity}\x01"
        batch.messages.append((session, "F", f"41=o{order}\x0111=c{self._ids}\x01{_INSTRUMENT}{terms}"))
        batch.cancelled += 1
