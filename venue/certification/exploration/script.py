"""The steps of a generated session so far, and the rehearsal that they have brought about."""

from typing import Any

from venue.certification.exploration import restraint
from venue.certification.exploration.rehearsal import Rehearsal, require
from venue.certification.exploration.scope import Scope
from venue.certification.scenarios.scenario import Step
from venue.client.actions import Action
from venue.engine.model.book import Book
from venue.reference.times import MILLISECOND_NS, MINUTE_NS

# No two orders of one firm meet, which would be a cross.
_FIRMS = {"buy": "OTHER", "sell": "THIRD"}
# A run starts at least an hour before midnight, which no session must reach.
_LONGEST_JUMP_NS = 45 * MINUTE_NS


class Script:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.stage = Rehearsal(scope.model, scope.casting.today)
        self.steps: list[Step] = []
        self.is_away = False
        # By their names in a step, the OMS's other sessions that are logged on.
        self.others: list[str] = []
        self._jumped_ns = 0
        # An OMS may forget the ExecIDs of a day that has ended.
        self.first_sent_today = 0
        # The books that the steps name, once for each mention.
        self.named: list[Book] = []
        self.products_past_a_day: set[str] = set()

    @property
    def mark(self) -> tuple[int, ...]:
        """While this is the same, a move that turns out unfit has changed nothing."""
        return len(self.named), len(self.products_past_a_day), len(self.steps), len(self.stage.events)

    def add(self, **keys: Any) -> None:
        """Keys that have their default are left out, as in a file."""
        given = {key: value for key, value in keys.items() if value != Step.model_fields[key].default}
        self.steps.append(Step.model_validate(given))

    def name(self, action: Action) -> None:
        if action.action == "mass_cancel":
            require(action.symbol is None or self.has_product(action.symbol))
            return
        book = self.stage.book(action)
        require(not (restraint.may_expire(book) and book.product.symbol in self.products_past_a_day))
        self.named.append(book)

    def has_product(self, symbol: str) -> bool:
        return any(book.product.symbol == symbol for book in self.named)

    def jump(self, duration_ns: int) -> None:
        require(duration_ns and self._jumped_ns + duration_ns <= _LONGEST_JUMP_NS)
        self._jumped_ns += duration_ns
        self.add(advance_ms=duration_ns // MILLISECOND_NS)
        self.stage.advance(duration_ns)

    def come_back(self) -> None:
        if self.is_away:
            self.is_away = False
            self.add(oms="logon")
            self.stage.log_on(self.stage.oms)

    def open(self, session: str) -> None:
        self.add(oms="logon reset", session=session)
        self.others.append(session)

    def trade(self, line: str) -> str:
        """Returns the firm that did it."""
        action = self.stage.read(line)
        firm = _FIRMS[action.side or ""]
        self.name(action)
        self.stage.trade(firm, line)
        return firm
