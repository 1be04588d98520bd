"""A running venue, and the exchange's side of a test."""

import http.client
import json
import os
import tempfile
import time
from contextlib import ExitStack
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote

from venue.client.session.plain import ClientSession
from venue.settings import load_settings
from venue.testing._answers import Book, Position, Trade, VenueError, Violation, read_book, read_position, read_trade
from venue.testing._client import Client, Message
from venue.testing._market import write_quiet_demo
from venue.testing._process import Process
from venue.testing._traffic import Traffic

_CALL_S = 30


class Venue:
    """Starts `venue serve` on free ports. Use it in a `with` block, or call `close`."""

    host = "127.0.0.1"

    def __init__(
        self,
        settings: str | os.PathLike[str] | None = None,
        *,
        rulebook: str | None = None,
        clock: Literal["manual", "wall"] = "manual",
    ) -> None:
        self._clients: list[Client] = []
        self._faulted: set[str] = set()
        self._clock = clock
        with ExitStack() as stack:
            if settings is None:
                settings = write_quiet_demo(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="venue-"))))
            options = [f"--config={os.fspath(settings)}", f"--clock={clock}"]
            self._process = Process(options + [f"--rulebook={rulebook}"] * (rulebook is not None))
            stack.callback(self._process.stop)
            setup = load_settings(Path(settings), rulebook=rulebook)
            self._cleanup = stack.pop_all()
        self._sessions = {session.comp_id: session for session in setup.sessions}
        self._edition = setup.edition
        self._has_tls = setup.tls is not None
        self.fix_port: int = self._process.fix_port
        self.control_port: int = self._process.control_port
        self.target_comp_id: str = setup.comp_id
        self.comp_ids: tuple[str, ...] = tuple(self._sessions)
        self._traffic = Traffic(self.call)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._cleanup:
            self._close_clients()

    def reset(self) -> None:
        """End all faults, log out the clients of `connect`, and put the market and the clock back to the start."""
        for comp_id in sorted(self._faulted):
            self.fault(comp_id, "clear")
        self._faulted.clear()
        self._close_clients()
        self.call("reset", {})
        self._traffic = Traffic(self.call)

    def connect(self, comp_id: str) -> Client:
        """A client that is logged on as this session, in its dialect."""
        self._check_session(comp_id)
        if self._has_tls:
            raise VenueError("the test client does not speak TLS; use settings without [tls]")
        session = self._sessions[comp_id]
        connection = ClientSession(
            begin_string=session.begin_string, comp_id=comp_id, target_comp_id=self.target_comp_id
        )
        connection.connect(self.host, self.fix_port)
        client = Client(session, connection, self._let_pass, edition=self._edition)
        self._clients.append(client)
        client._log_on()
        return client

    def expect(self, comp_id: str, fields: str, *, timeout: float = 10) -> Message:
        """Take the oldest message with these fields that this session's client has sent. Waits for it."""
        __tracebackhide__ = True
        self._check_session(comp_id)
        return self._traffic.expect(comp_id, fields, timeout)

    def traffic(self) -> str:
        """The latest FIX messages since the reset, one a line."""
        return self._traffic.latest()

    def act(self, comp_id: str, line: str) -> None:
        """Play a counterparty: do a line of the trading language as this session, which needs no connection."""
        self.call(f"sessions/{quote(comp_id)}/actions", {"line": line})

    def advance(self, ms: int) -> None:
        self.call("clock/advance", {"ms": ms})

    def now(self) -> datetime:
        """Business time."""
        return datetime.fromisoformat(self.call("health")["time"])

    def phase(self, symbol: str, phase: str) -> None:
        self.call(f"products/{quote(symbol)}/phase", {"phase": phase})

    def fault(self, comp_id: str, fault: str, **options: object) -> None:
        self.call(f"sessions/{quote(comp_id)}/faults", {"fault": fault, **options})
        self._faulted.add(comp_id)

    def book(self, instrument: int | str) -> Book:
        """`instrument` is an id, or the symbol of a future for its front month."""
        if not str(instrument).isdecimal():
            listed = [view for view in self.call("instruments") if view["kind"] == "future" and not view["expired"]]
            futures = [(view["expiry"], view["id"]) for view in listed if view["symbol"] == instrument]
            if not futures:
                raise VenueError(f"there is no future {instrument}; give an instrument's id", "UNKNOWN_INSTRUMENT")
            instrument = min(futures)[1]
        return read_book(self.call(f"books/{instrument}"))

    def trades(self) -> list[Trade]:
        return [read_trade(view) for view in self.call("trades")]

    def mistrade(
        self,
        trade: int,
        firm: str,
        *,
        remedy: Literal["cancel", "correct"] = "cancel",
        reference_price: Decimal | int | str | None = None,
    ) -> list[Trade]:
        """The firm applies. Returns the trades that the exchange entered to carry that out."""
        price = None if reference_price is None else str(reference_price)
        decision = self.call(f"trades/{trade}/mistrade", {"firm": firm, "remedy": remedy, "reference_price": price})
        return [read_trade(view) for view in decision["trades"]]

    def cancel_trade(self, trade: int) -> list[Trade]:
        """The exchange cancels a trade ex officio. Returns the counter-trades."""
        return [read_trade(view) for view in self.call(f"trades/{trade}/cancel", {})["trades"]]

    def positions(self, firm: str | None = None) -> list[Position]:
        return [read_position(view) for view in self.call(f"positions?firm={quote(firm)}" if firm else "positions")]

    def violations(self) -> list[Violation]:
        return [Violation(view["code"], view["rule"], view["firm"], view["text"]) for view in self.call("violations")]

    def call(self, route: str, body: dict[str, object] | None = None) -> Any:
        """Any route of the control API: a GET, or with a `body` a POST. Returns its JSON."""
        path = route if route.startswith("/") else f"/api/{route}"
        method, data = ("GET", None) if body is None else ("POST", json.dumps(body))
        connection = http.client.HTTPConnection(self.host, self.control_port, timeout=_CALL_S)
        try:
            connection.request(method, path, data, {"Content-Type": "application/json"})
            response = connection.getresponse()
            answer = json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise VenueError(f"{method} {path} failed: {error}. The venue said:\n{self._process.console}") from None
        finally:
            connection.close()
        if response.status >= http.client.BAD_REQUEST:
            raise VenueError(f"{method} {path}: {answer['text']}", answer["code"])
        return answer

    def _check_session(self, comp_id: str) -> None:
        if comp_id not in self._sessions:
            text = f"there is no session {comp_id}; the sessions are {', '.join(self._sessions)}"
            raise VenueError(text, "UNKNOWN_SESSION")

    def _let_pass(self, ms: int) -> None:
        if self._clock == "manual":
            self.advance(ms)
        else:
            time.sleep(ms / 1000)

    def _close_clients(self) -> None:
        while self._clients:
            self._clients.pop().close()
