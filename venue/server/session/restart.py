"""Starting both of a session's sequence numbers at 1 again, without a Logon that asks for it."""

from collections.abc import Callable

from venue.server.session.departures import Departures
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.registry import SessionRegistry
from venue.server.session.state import SessionState


class NumberRestarts:
    """`flush` stores and sends what waits."""

    def __init__(
        self, sessions: SessionRegistry, dispatcher: Dispatcher, departures: Departures, *, flush: Callable[[], None]
    ) -> None:
        self._sessions = sessions
        self._dispatcher = dispatcher
        self._departures = departures
        self._flush = flush

    def restart(self, session: SessionState, cause: str) -> None:
        """The next flush stores it. Not for use inside one of QuickFIX's callbacks."""
        if session.is_logged_on:
            # Under the old numbers. The answer is not awaited, as the client may have started its new ones already.
            self._flush()
            self._departures.log_out(session, f"{cause}; log on again with MsgSeqNum(34)=1")
            self._flush()
        last_sent = session.next_outbound - 1
        session.outbox.restart()
        # Only now, so that the reports of what the disconnect cancels get new numbers, and can be asked for.
        if session.connection:
            session.connection.close()
        session.native.setNextTargetMsgSeqNum(1)
        self._sessions.mark_pending(session)
        if last_sent:
            can_ask = session.endpoint.dialect.has_order_status
            advice = "; ask for a missed report with OrderStatusRequest(H)" if can_ask else ""
            self._dispatcher.notify(
                session.comp_id,
                f"{cause}: both sequence numbers start at 1 again. The messages up to MsgSeqNum(34)="
                f"{last_sent} are given up, delivered or not{advice}",
            )
