"""The catalogue's machinery: a reason is a stable code, a clause and a sentence with blanks for the actual values."""

from dataclasses import dataclass

from venue.reference.rulebook.editions import Edition


@dataclass(frozen=True, slots=True)
class Reason:
    code: str
    # As numbered in December 2022; None where no clause of the Conditions is behind it.
    clause: str | None
    template: str

    def __call__(self, **values: object) -> "Refusal":
        return Refusal(self, self.template.format(**values))


@dataclass(frozen=True, slots=True)
class Refusal:
    """A reason with its values filled in. It explains a reject, a violation or a cancellation."""

    reason: Reason
    sentence: str

    @property
    def code(self) -> str:
        return self.reason.code

    def rule(self, edition: Edition) -> str | None:
        return edition.cite(self.reason.clause) if self.reason.clause else None

    def text(self, edition: Edition) -> str:
        rule = self.rule(edition)
        return f"{self.code} [{rule}] {self.sentence}" if rule else f"{self.code} {self.sentence}"
