"""The setting `daily_reset`: both of a session's sequence numbers start at 1 again at a time of day, in real time.

QuickFIX's own StartTime and EndTime would reset its store, which the venue does not use.
"""

from collections.abc import Callable

from venue.reference.daily_reset import DailyReset
from venue.server.session.registry import SessionRegistry
from venue.server.session.restart import NumberRestarts
from venue.server.session.state import SessionState


class DailyResets:
    """`now_ns` is the real time."""

    def __init__(self, sessions: SessionRegistry, restarts: NumberRestarts, *, now_ns: Callable[[], int]) -> None:
        self._sessions = sessions
        self._restarts = restarts
        self._now_ns = now_ns
        self._due_ns: dict[str, int] = {}

    def carry_out_due(self) -> None:
        """Call it often, and before each Logon is judged. Not for use inside one of QuickFIX's callbacks."""
        now_ns = self._now_ns()
        for session in self._sessions.values():
            if reset := session.endpoint.daily_reset:
                self.start_counting(session)
                if self._due_ns[session.comp_id] <= now_ns:
                    self._reset(session, reset, now_ns)

    def start_counting(self, session: SessionState) -> None:
        """From its last reset if that is stored, and else from now. It does nothing a second time."""
        comp_id = session.comp_id
        if (reset := session.endpoint.daily_reset) and comp_id not in self._due_ns:
            stored = self._sessions.sequences
            since_ns = stored.counting_since(comp_id, default_ns=self._now_ns()) if stored else self._now_ns()
            self._due_ns[comp_id] = reset.next_after(since_ns)

    def _reset(self, session: SessionState, reset: DailyReset, now_ns: int) -> None:
        self._restarts.restart(session, f"daily reset at {reset}")
        if stored := self._sessions.sequences:
            stored.note_daily_reset(session.comp_id, now_ns)
        self._due_ns[session.comp_id] = reset.next_after(now_ns)
