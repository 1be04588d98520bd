"""An attempt as one sequence of messages between the client, the OMS and the exchange."""

from typing import NamedTuple

from venue.certification.judging.explaining import cited_in, explaining, is_routine
from venue.certification.outcome import Attempt, Seen, StepOutcome
from venue.fix import tags as tag
from venue.reference.dialects import DEFAULT_DIALECT
from venue.reporting.messages import Field, decode, type_name

_FIX42 = "8=FIX.4.2\x01"
# What an arrow says of its message, each with its label.
_SUMMARY = {
    tag.EXEC_TYPE: "",
    tag.SIDE: "",
    tag.ORDER_QTY: "qty",
    tag.PRICE: "@",
    tag.LAST_QTY: "last",
    tag.LAST_PX: "at",
    tag.CUM_QTY: "cum",
    tag.LEAVES_QTY: "leaves",
    tag.ORD_STATUS: "status",
    tag.CL_ORD_ID: "id",
    tag.ORIG_CL_ORD_ID: "of",
    tag.POSS_DUP_FLAG: "PossDup",
    tag.POSS_RESEND: "PossResend",
    tag.TEXT: "text",
}
_IDLE_AT_ZERO = (tag.LAST_QTY, tag.LAST_PX)
_LONGEST_WORD = 80


class Arrow(NamedTuple):
    message: Seen
    dialect: str
    # The reason names it; and it is among those that explain the failure.
    is_cited: bool
    explains: bool

    @property
    def ends(self) -> tuple[str, str]:
        return ends_of(self.message)

    @property
    def points_right(self) -> bool:
        """The client stands on the left, and the exchange on the right."""
        return self.message.is_client != self.message.from_oms

    @property
    def title(self) -> str:
        return type_name(self._field(tag.MSG_TYPE), self.dialect)

    @property
    def time(self) -> str:
        return self._field(tag.SENDING_TIME).rpartition("-")[2]

    @property
    def summary(self) -> list[str]:
        fields = decode(self.message.text, self.dialect)
        words = []
        for number, label in _SUMMARY.items():
            # A cross has a side, a quantity and an id twice.
            values = dict.fromkeys(_word(field) for field in fields if field.tag == number and not _is_idle(field))
            if values:
                words.append(f"{label} {'/'.join(values)}".strip())
        return words

    def _field(self, number: int) -> str:
        return next((field.value for field in decode(self.message.text) if field.tag == number), "")


class Stage(NamedTuple):
    number: int
    step: StepOutcome
    arrows: list[Arrow]


def has_client(attempt: Attempt) -> bool:
    return any(message.is_client for step in attempt.steps for message in step.messages)


def ends_of(message: Seen) -> tuple[str, str]:
    """The sender and the receiver."""
    other = "client" if message.is_client else "exchange"
    return ("OMS", other) if message.from_oms else (other, "OMS")


def dialect_of(message: Seen, at_exchange: str) -> str:
    """A client speaks standard FIX, whatever the exchange does."""
    if not message.is_client:
        return at_exchange
    return "fix42" if message.text.startswith(_FIX42) else DEFAULT_DIALECT.name


def stages(attempt: Attempt, dialect: str) -> list[Stage]:
    """The steps that were begun, each with its messages in the order in which they passed, but for keep-alives."""
    telling = set(explaining(attempt))
    cited = set(cited_in(attempt.reason, list(telling)))

    def arrows(step: StepOutcome) -> list[Arrow]:
        shown = (one for one in step.in_order if one in telling or not is_routine(one))
        return [Arrow(one, dialect_of(one, dialect), is_cited=one in cited, explains=one in telling) for one in shown]

    return [Stage(number, step, arrows(step)) for number, step in enumerate(attempt.steps, 1) if step.was_begun]


def _is_idle(field: Field) -> bool:
    return field.tag in _IDLE_AT_ZERO and not field.value.strip("0.")


def _word(field: Field) -> str:
    meaning = "" if field.tag in (tag.POSS_DUP_FLAG, tag.POSS_RESEND) else field.meaning
    word = meaning.lower().replace("_", " ") or field.value
    return word if len(word) <= _LONGEST_WORD else f"{word[:_LONGEST_WORD]}..."
