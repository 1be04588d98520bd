"""A scenario and its steps, and what the edition and the dialect make of them."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from venue.certification.scenarios.instrument_questions import INSTRUMENT_QUESTIONS
from venue.certification.scenarios.provisions import known_provision, unmet
from venue.client.actions import Action, InexpressibleError, steps_of_cross
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.reference.dialects import DialectName
from venue.reference.rulebook.editions import CrossWindow, Edition
from venue.reference.setup import Setup
from venue.reference.times import MILLISECOND_NS, SECOND_NS
from venue.server.faults.options import checked_options
from venue.settings import SettingsError

SESSION_ACTIONS = ("logon", "logon reset", "logout", "restart")
KINDS = ("oms", "market", "exchange", "advance_ms", "advance_to", "fault", "send", "expect", "quiet", "ask",
         "repeat", "notices_silence", "heartbeats", "ends_session")  # fmt: skip
_ONLY_WITH = {
    "seconds": ("oms", "quiet"),
    "rejected": ("oms",),
    "overtaken_by": ("oms",),
    "firm": ("market", "oms"),
    "body": ("exchange", "fault"),
    "of": ("ask",),
    "equals": ("ask",),
    "session": ("oms", "fault", "expect", "repeat"),
    "heartbeat_s": ("oms",),
    "within": ("ask",),
    "colleague": ("market", "oms"),
}
# A screen rounds an average.
_AVERAGE_TOLERANCE = Decimal("0.005")

HookWords = list[
    Literal[
        "restart",
        "drop_copy",
        "second_session",
        "take_up",
        "heartbeat",
        "mass_quote",
        "market_data",
        "close_out",
        "timed_cross",
        "order_state",
        "smp_instructions",
    ]
]
Provisions = list[Annotated[str, AfterValidator(known_provision)]]


def fill_in(text: str, today: date) -> str:
    return text.replace("{today}", today.isoformat()).replace("{later}", (today + timedelta(days=7)).isoformat())


def action_in(line: str) -> Action:
    """For a look at a line before the run, when any day will do for its dates."""
    return parse_action(fill_in(line, date(2000, 1, 1)))


def _line(text: str) -> str:
    action_in(text)
    return text


def _message(text: str) -> str:
    if not text.startswith("35="):
        raise ValueError("write a FIX message, starting with 35=")
    return _line(text)


class Step(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    oms: Annotated[str, AfterValidator(lambda text: text if text in SESSION_ACTIONS else _line(text))] | None = None
    market: Annotated[str, AfterValidator(_line)] | None = None
    exchange: str | None = None
    advance_ms: Annotated[int, Field(gt=0, le=366 * 86_400_000)] | None = None
    advance_to: Literal["window", "after_window"] | None = None
    fault: str | None = None
    send: Annotated[str, AfterValidator(_message)] | None = None
    expect: Annotated[str, AfterValidator(_message)] | None = None
    quiet: Literal[True] | None = None
    ask: Literal["status", "filled", "open", "quantity", "price", "average_price", "position",
                 "quoted_bid", "quoted_offer", "bid_price", "bid_size", "offer_price", "offer_size", "last_price",
                 "long", "short", "acknowledged", "triggered"] | None = None  # fmt: skip
    repeat: Annotated[str, AfterValidator(_message)] | None = None
    notices_silence: Literal[True] | None = None
    heartbeats: Literal[True] | None = None
    ends_session: Literal[True] | None = None

    session: Literal["drop_copy", "second"] | None = None
    colleague: Literal[True] | None = None
    heartbeat_s: Annotated[int, Field(gt=0)] | None = None
    hook: HookWords = Field(default_factory=list)
    seconds: Annotated[float, Field(gt=0, le=60)] | None = None
    rejected: str | None = None
    overtaken_by: Annotated[str, AfterValidator(_line)] | None = None
    firm: str = "OTHER"
    body: dict[str, Any] = Field(default_factory=dict)
    of: str | None = None
    equals: str | int | None = None
    within: Annotated[Decimal, Field(ge=0, strict=False)] | None = None
    say: str | None = None
    dialects: list[DialectName] | None = None
    edition: Provisions = Field(default_factory=list)

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @property
    def asks_of_instrument(self) -> bool:
        return self.ask == "position" or self.ask in INSTRUMENT_QUESTIONS

    @property
    def tolerance(self) -> Decimal:
        """How far the answer to `ask` may be from `equals`."""
        usual = _AVERAGE_TOLERANCE if self.ask == "average_price" else Decimal(0)
        return usual if self.within is None else self.within

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in KINDS) != 1:
            raise ValueError(f"a step needs exactly one of {', '.join(KINDS)}")
        for key in self.model_fields_set & _ONLY_WITH.keys():
            if self.kind not in _ONLY_WITH[key]:
                raise ValueError(f"{key} goes with {' or '.join(_ONLY_WITH[key])}, not with {self.kind}")
        is_line = self.oms and self.oms not in SESSION_ACTIONS
        if (
            is_line
            and (self.rejected or self.overtaken_by or self.seconds)
            and action_in(self.oms or "").action == "subscribe"
        ):
            raise ValueError("subscribe takes no rejected, overtaken_by or seconds")
        if self.colleague and self.oms and not self.overtaken_by:
            raise ValueError("with oms, colleague needs overtaken_by")
        if self.fault:
            checked_options(self.fault, self.body)
        if self.ask and None in (self.of, self.equals):
            raise ValueError("ask needs of and equals")
        if self.heartbeat_s and not (self.oms in ("logon", "logon reset") and "heartbeat" in self.hook):
            raise ValueError('heartbeat_s goes with a logon, and with hook = ["heartbeat"]')
        return self


@dataclass(frozen=True, slots=True)
class Scenario:
    name: str
    title: str
    rule: str
    tags: list[str]
    needs: list[str]
    dialects: list[DialectName] | None
    edition: list[str]
    tolerate: list[str]
    steps: list[Step]
    # The words that a hook must know.
    hook: list[str] = field(default_factory=list)
    # Whether it is one of ours, as it ships; and whether it is the user's, and differs from ours of that name.
    shipped: bool = False
    replaces_shipped: bool = False
    # Whether its file names roles, which `steps` spell as the certification market's instruments.
    by_role: bool = False

    def for_hook(self, knows: Collection[str]) -> Self:
        return replace(self, steps=[step for step in self.steps if all(word in knows for word in step.hook)])

    def steps_for(self, dialect: str) -> list[Step]:
        return [step for step in self.steps if step.dialects is None or dialect in step.dialects]

    def cited(self, edition: Edition) -> str:
        return edition.cite(self.rule) or f"not in {edition.name}"

    def under(self, setup: Setup) -> Self:
        """With the steps, clause number and cross windows of the setup's edition. Raises SettingsError."""
        steps = []
        window = None
        for step in self.steps:
            if not unmet(step.edition, setup.edition):
                window = _window_opened(step, setup) or window
                if step.advance_to and not window:
                    raise SettingsError(f"{self.name}: advance_to needs an earlier trade request in a listed product")
                steps.append(_timed(step, window) if window else step)
        return replace(self, rule=self.cited(setup.edition), steps=steps)

    def obstacle(self, composer: Composer, edition: Edition) -> str | None:
        """Why the scenario does not run in this edition or on this dialect."""
        if reason := unmet(self.edition, edition):
            return reason
        if self.dialects is not None and composer.dialect.name not in self.dialects:
            return f"it is for {' and '.join(self.dialects)}"
        lines = [
            step.oms for step in self.steps_for(composer.dialect.name) if step.oms and step.oms not in SESSION_ACTIONS
        ]
        try:
            for action in (action_in(line) for line in lines):
                for part in steps_of_cross(action) if action.action == "cross" else [action]:
                    composer.compose(part, "1", Action("order", side="buy", symbol="X"), "0")
        except InexpressibleError as error:
            return str(error)
        return None


def _window_opened(step: Step, setup: Setup) -> CrossWindow | None:
    line = step.oms or step.market
    if not line or line in SESSION_ACTIONS:
        return None
    action = action_in(line)
    if action.action in ("trade_request", "cross"):
        for one in setup.instruments:
            if action.instrument == str(one.id) or action.symbol == one.product.symbol:
                return setup.edition.cross_windows[one.product.asset_class]
    return None


def _timed(step: Step, window: CrossWindow) -> Step:
    span = f"{window.opens_ns / SECOND_NS:g} s to {window.closes_ns / SECOND_NS:g} s"
    changes: dict[str, Any] = {"say": step.say and step.say.replace("{window}", span)}
    if step.advance_to:
        jump_ns = window.opens_ns if step.advance_to == "window" else window.closes_ns + SECOND_NS
        changes |= {"advance_to": None, "advance_ms": jump_ns // MILLISECOND_NS}
    return step.model_copy(update=changes)
