"""What a run remembers of the OMS from one scenario to the next, although the venue is reset between them."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from venue.certification.pace import BookingTime, Pace
from venue.engine.model.commands import Command, OrderRef
from venue.engine.model.terms import Terms
from venue.reference.products.contracts import Instrument

# How many scenarios back a late request is traced.
_LOOK_BACK = 5
# A counter that starts again at `begin` shows it in the first scenarios, with one of its first values.
_FIRST_SCENARIOS = 5
_FIRST_IDS = 3
# Of how many scenarios a long run keeps the ids.
_REMEMBERED = 100


@dataclass(slots=True, eq=False)
class ScenarioRecord:
    """One attempt at a scenario, on all of the OMS's sessions."""

    name: str = ""
    # In order, each id with its kind, and the message that had it.
    ids: dict[tuple[str, str], int] = field(default_factory=dict)
    # The side and limit of each order that the OMS was told to send.
    orders: set[tuple[int, int | None]] = field(default_factory=set)
    has_requests: bool = False
    has_logon: bool = False
    has_fault: bool = False
    # The scenario has ended a connection, or given the OMS a reason to.
    may_reconnect: bool = False
    # Why the remaining steps no longer fit what a sound OMS has done.
    overtaken: str = ""

    def explains(self, command: Any) -> bool:
        """Whether the command is about one of this scenario's orders, or repeats one."""
        order, terms = getattr(command, "order", None), getattr(command, "terms", None)
        if isinstance(order, OrderRef):
            return ("ClOrdID", order.cl_ord_id) in self.ids
        return isinstance(terms, Terms) and (terms.side, terms.price) in self.orders


class LateFailure(NamedTuple):
    scenario: str
    reason: str


class RunRecord:
    def __init__(self, pace: Pace) -> None:
        self.booking = BookingTime(pace)
        self.current = ScenarioRecord()
        # Numbers the messages of all sessions in one sequence.
        self.message_order = count(1)
        # For scenarios that had ended when their fault showed. The runner takes them from here.
        self.late_failures: list[LateFailure] = []
        # An order for which no step names a capacity may have any.
        self.chooses_capacity = False
        # Whom an agency broker's orders are for, where no step names a client.
        self.house_client: str | None = None
        # Nothing told a hook without `knows` to keep its ids apart when it forgets its orders.
        self.may_restart_ids = False
        # By id, those in which the OMS has had an order or a quote.
        self.instruments: dict[int, Instrument] = {}
        self._restarts_ids = False
        self._earlier: list[ScenarioRecord] = []
        # Clients and self-match ids, by term: those that a step has named, and those that the OMS used before that.
        self._named: set[tuple[str, str]] = set()
        self._own: set[tuple[str, str]] = set()

    def begin(self, scenario: str) -> None:
        if self.current.name:
            self._earlier.append(self.current)
        self.current = ScenarioRecord(scenario)

    def forget(self) -> None:
        del self._earlier[:-_REMEMBERED]

    def provoker(self, command: Command) -> str | None:
        """The earlier scenario that a request which nobody asked for belongs to. None is the current one."""
        recent = [one for one in reversed(self._earlier[-_LOOK_BACK:]) if one.name != self.current.name]
        if not recent or self.current.explains(command):
            return None
        fallback = None if self.current.has_requests else recent[0].name
        return next((one.name for one in recent if one.explains(command)), fallback)

    def reuse(self, kind: str, value: str, line: int, order_name: str | None) -> str | None:
        """Notes an id. Returns where it was used before, unless the OMS was free to use it again."""
        key = kind, value
        if key in self.current.ids:
            return f"message {self.current.ids[key]}"
        earlier = next((one for one in reversed(self._earlier) if key in one.ids), None)
        if earlier and self._starts_again(earlier, key):
            self._restarts_ids = True
        self.current.ids[key] = line
        is_name = self.may_restart_ids and order_name is not None and _is_made_of(value, order_name)
        if earlier is None or self._restarts_ids or is_name:
            return None
        return f"message {earlier.ids[key]}, in {earlier.name}"

    def is_left_over(self, term: str, named: str | None, sent: str | None) -> bool:
        """Whether an order has a client or self-match id that was meant for another, and is not the OMS's default."""
        if named is not None:
            self._named.add((term, named))
        elif sent is not None and (term, sent) not in {*self._own, ("client", self.house_client)}:
            if (term, sent) in self._named:
                return True
            self._own.add((term, sent))
        return False

    def is_house_id(self, self_match_id: str | None) -> bool:
        return ("self_match_id", self_match_id) in self._own

    def _starts_again(self, earlier: ScenarioRecord, key: tuple[str, str]) -> bool:
        """At `begin`, that is, and not at a Logon or when a counter overflows."""
        is_first = not (self.current.has_logon or any(kind == key[0] for kind, _ in self.current.ids))
        is_early = sum(bool(one.ids) for one in self._earlier) <= _FIRST_SCENARIOS
        return self.may_restart_ids and is_first and is_early and key in list(earlier.ids)[:_FIRST_IDS]


def _is_made_of(value: str, name: str) -> bool:
    """Such as `o1` or `o1-2` for the order o1."""
    return value.startswith(name) and not value[len(name) : len(name) + 1].isdigit()
