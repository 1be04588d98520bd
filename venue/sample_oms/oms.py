"""The OMS: it turns a trader's instructions into requests, and the venue's messages into a blotter."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from .blotter import Blotter
from .dialects import dialect_for
from .instruction import DROP_COPY, FIRST, SECOND, Connection, Instruction, UnsupportedError
from .journal import Journal
from .message import Message
from .orders import Request
from .session import Session
from .values import EntryType

# How long after a trade request the cross window opens: 1 s, but for these editions of the rulebook.
_CROSS_WAITS_S = {"2007-11": 5.0, "pre-2007": 5.0}
_CROSS_MARGIN_S = 0.02


class Oms:
    session_class: type[Session] = Session
    blotter_class: type[Blotter] = Blotter

    def __init__(self, connection: Connection, store: Path) -> None:
        """Starts from what `store` holds."""
        self.connection = connection
        self.dialect = dialect_for(connection)
        self.sessions: dict[str, Session] = {}
        # Called with each of the venue's messages, once the blotter has it.
        self.on_booked: Callable[[Message], None] = lambda _: None
        self._store = store
        self._last_id = 0
        self._last_cross_ms = 0
        # By the id of its trade request, each cross that waits for the acknowledgement.
        self._announced: dict[str, Instruction] = {}
        # Orders that wait for their cross window, and when it opens.
        self._crossing: list[tuple[float, Instruction]] = []
        self.session(FIRST)
        self.blotter = self.blotter_class(connection.segment_ids)
        self.journal = Journal(store / "journal.jsonl")
        self.journal.replay(self.blotter)

    def session(self, name: str) -> Session:
        if name not in self.sessions:
            comp_id = {
                FIRST: self.connection.comp_id,
                SECOND: self.connection.second_comp_id,
                DROP_COPY: self.connection.drop_copy_comp_id,
            }.get(name)
            if comp_id is None:
                raise ValueError(f"there is no session {name}")
            self.sessions[name] = self.session_class(
                replace(self.connection, comp_id=comp_id),
                self.dialect,
                self._store,
                partial(self.on_message, name),
                trades=name != DROP_COPY,
            )
        return self.sessions[name]

    def log_on(self, name: str, *, reset: bool, heartbeat_s: int | None = None) -> None:
        self.session(name).log_on(reset=reset, heartbeat_s=heartbeat_s)

    def forget(self) -> None:
        """Start with an empty blotter. The sessions go on."""
        self.blotter = self.blotter_class(self.connection.segment_ids)
        self.journal.clear()
        self._announced.clear()
        self._crossing.clear()
        for session in self.sessions.values():
            session.discard_queue()

    def kill(self) -> None:
        """Stop at once, without a Logout."""
        for session in self.sessions.values():
            session.hang_up()
        self.journal.close()

    def trade(self, instruction: Instruction) -> None:
        if instruction.action == "cross":
            self._announced[self.send(replace(instruction, action="trade_request"))] = instruction
        else:
            self.send(instruction)

    def send(self, instruction: Instruction) -> str:
        """Returns the request's id. A request goes out once: however late its answer, the OMS does not repeat it."""
        session = self.session(instruction.session)
        request = Request(self._request_id(instruction), instruction)
        message = self.before_send(self.dialect.compose(request, self.blotter))
        self.journal.request(request)
        self.blotter.track(request)
        try:
            session.send(message, partial(self._on_numbered, request.id))
        except ValueError:
            self.blotter.refuse(request.id)
            raise
        return request.id

    def before_send(self, message: Message) -> Message:
        """The place for a firm's own fields."""
        return message

    def _on_numbered(self, request_id: str, seq_num: int) -> None:
        self.journal.sent(request_id, seq_num)
        self.blotter.sent(request_id, seq_num)

    def _request_id(self, instruction: Instruction) -> str:
        """FIX LF 15.0 has 32 bits for CrossRequestID(2672). Milliseconds that fit come round after eleven days."""
        if self.connection.dialect != "t7" or instruction.action not in ("trade_request", "improve", "timed_cross"):
            return self.new_id()
        self._last_cross_ms = max(self._last_cross_ms + 1, time.time_ns() // 10**6)
        return str(self._last_cross_ms % 10**9)

    def new_id(self) -> str:
        """Microseconds, so that no id comes again after a restart."""
        self._last_id = max(self._last_id + 1, time.time_ns() // 1000)
        return str(self._last_id)

    def on_message(self, session: str, message: Message) -> None:
        self.journal.received(session, message)
        self.blotter.receive(session, message)
        self.on_booked(message)
        if cross := self._announced.pop(self.dialect.acknowledged(message), None):
            self.enter_cross(cross)

    def enter_cross(self, cross: Instruction) -> None:
        """The venue had the trade request before it acknowledged it, so a wait that starts now is long enough."""
        self.send(replace(cross, action="order", side="sell", name=f"{cross.name}.sell"))
        crossing = replace(cross, action="order", side="buy", name=f"{cross.name}.buy")
        self._crossing.append((time.monotonic() + self.cross_wait_s(), crossing))

    def cross_wait_s(self) -> float:
        return _CROSS_WAITS_S.get(self.connection.rulebook, 1.0) + _CROSS_MARGIN_S

    def poll(self) -> None:
        for session in self.sessions.values():
            session.poll()
        while self._crossing and self._crossing[0][0] <= time.monotonic():
            self.send(self._crossing.pop(0)[1])

    def show(self, what: str, of: str) -> str:
        """What a trader would read off the screen."""
        blotter = self.blotter
        of_instrument: dict[str, Callable[[], object]] = {
            "position": lambda: blotter.position(of),
            "long": lambda: blotter.fills.gross(blotter.security_id(of))[0],
            "short": lambda: blotter.fills.gross(blotter.security_id(of))[1],
            "quoted_bid": lambda: blotter.quotes.open(of, "buy"),
            "quoted_offer": lambda: blotter.quotes.open(of, "sell"),
            "bid_price": lambda: blotter.market_data.book(of).best(EntryType.BID),
            "bid_size": lambda: blotter.market_data.book(of).best_size(EntryType.BID),
            "offer_price": lambda: blotter.market_data.book(of).best(EntryType.OFFER),
            "offer_size": lambda: blotter.market_data.book(of).best_size(EntryType.OFFER),
            "last_price": lambda: blotter.market_data.book(of).last_price,
        }
        if what in of_instrument:
            return str(of_instrument[what]()).lower()
        order = self.blotter.order(of)
        values = {
            "status": order.status,
            "acknowledged": "yes" if order.order_id else "no",
            "triggered": "yes" if order.is_triggered else "no",
            "filled": order.filled,
            "open": order.open,
            "quantity": order.quantity,
            "price": order.terms.price or "market",
            "average_price": f"{self.blotter.fills.average_price(order).normalize():f}",
        }
        if what not in values:
            raise UnsupportedError(f"the blotter does not show {what}")
        return str(values[what])
