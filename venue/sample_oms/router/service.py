"""The router at work: its two sides, and the loop that keeps them going."""

import logging
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from ..instruction import FIRST, Connection
from .acceptor import Acceptor, Door
from .router import Router

log = logging.getLogger(__name__)

# The router looks at its sockets often while messages flow, and less often after a pause.
_SHORTEST_WAIT_S = 0.001
_LONGEST_WAIT_S = 0.01


class Service:
    """Raises ValueError if either side cannot be set up."""

    def __init__(
        self, router_class: type[Router], door: Door, exchange: Connection, symbols: Mapping[str, str], store: Path
    ) -> None:
        oms = router_class.oms_class(exchange, store)
        self.acceptor = Acceptor(door)
        self.router = router_class(oms, self.acceptor.send, symbols)
        self._asked_at = 0.0

    def poll(self) -> None:
        for request in self.acceptor.poll():
            self._asked_at = time.monotonic()
            try:
                self.router.on_client(request)
            except Exception:
                log.exception("a client's request of type %s has failed", request.type)
        self.router.poll()

    def run(self, is_over: Callable[[], bool]) -> None:
        while not is_over():
            self.poll()
            idle_s = time.monotonic() - max(self._asked_at, self.router.oms.session(FIRST).last_active)
            time.sleep(min(_SHORTEST_WAIT_S + idle_s / 4, _LONGEST_WAIT_S))

    def close(self) -> None:
        self.acceptor.close()
        self.router.oms.kill()
