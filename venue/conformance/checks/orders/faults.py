"""Findings about an order: each names it, and comes with its messages."""

from venue.conformance.checks.order_terms import Difference, Fit, Term
from venue.conformance.checks.tracking import Context, LoggedOrder, LoggedSession, Suspicion
from venue.conformance.dialects import field_label, value_name
from venue.conformance.findings import Evidence, Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.reference.codes.reasons import Reason, Refusal

_MAX_SUSPICIONS = 10_000


def naming(order: LoggedOrder, refusal: Refusal) -> Refusal:
    name = order.cl_ord_id or f"with OrderID {order.order_id}"
    return Refusal(refusal.reason, f"order {name}: {refusal.sentence}")


def blame(
    context: Context,
    session: LoggedSession,
    entry: Logged,
    order: LoggedOrder,
    refusal: Refusal,
    *,
    certain: bool = True,
    party: Party = Party.VENUE,
    about: str = "",
) -> None:
    severity = Severity.ERROR if certain else Severity.WARNING
    context.collector.add(severity, naming(order, refusal), entry, party, session.name, order.history, about=about)


def blame_terms(
    context: Context,
    session: LoggedSession,
    entry: Logged,
    order: LoggedOrder,
    reason: Reason,
    differences: list[Difference],
    *,
    certain: bool = True,
    party: Party = Party.VENUE,
) -> None:
    """One finding for all the terms that a message has wrong."""
    dialect = session.dialect.name
    stated = " and ".join(f"{label(one.term, dialect)} {spelt(one.term, one.stated)}" for one in differences)
    due = " and ".join(spelt(one.term, one.due) for one in differences)
    blame(
        context,
        session,
        entry,
        order,
        reason(stated=stated, due=due),
        certain=certain and any(one.fit is Fit.WRONG for one in differences),
        party=party,
        about=", ".join(label(one.term, dialect) for one in differences),
    )


def label(term: Term, *dialects: str) -> str:
    return term if isinstance(term, str) else field_label(term, *dialects)


def spelt(term: Term, value: str | None) -> str:
    """Such as `2 (sell)`."""
    name = value_name(term, value) if value and isinstance(term, int) else ""
    return f"{value} ({name.lower().replace('_', ' ')})" if name else value or "nothing"


def status_words(status: str | None) -> str:
    return spelt(tag.ORD_STATUS, status)


def suspect(
    context: Context,
    session: LoggedSession,
    entry: Logged,
    key: str,
    refusal: Refusal,
    *,
    history: int,
    certain: bool = True,
    needs_whole: bool = True,
) -> None:
    """A fault of the venue's, unless a later message takes `key` out of the session's suspicions.

    With `needs_whole` it rests on a message being absent, and counts only in a session that is whole.
    """
    if needs_whole and not session.is_whole:
        return
    if len(session.suspicions) >= _MAX_SUSPICIONS:
        confirm_suspicions(context, session)
    at = Evidence(entry.file, entry.line, entry.text)
    session.suspicions.setdefault(key, Suspicion(refusal, at, history, certain, needs_whole))


def confirm_suspicions(context: Context, session: LoggedSession) -> None:
    # A session that never sends an order is a drop copy.
    is_whole = session.sends_orders and session.is_whole
    for refusal, at, history, certain, needs_whole in session.suspicions.values():
        if is_whole or not needs_whole:
            severity = Severity.ERROR if certain else Severity.WARNING
            context.collector.add(severity, refusal, at, Party.VENUE, session.name, history)
    session.suspicions.clear()
