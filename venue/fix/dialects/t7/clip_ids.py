"""The engine names every order and change by a ClOrdID. A CLIP request without one gets one that is never sent."""

from venue.engine.model.events import OrderReport
from venue.engine.model.terms import Side, Terms
from venue.fix import tags as tag
from venue.reference.participants import Session

_DELETION = "-delete"


def side_id(request_id: str, side: Side) -> str:
    return f"{request_id}-{side.word}"


def deletion_id(request_id: str) -> str:
    return request_id + _DELETION


def given_id(terms: Terms) -> str | None:
    """The ClOrdID(11) that the side came with."""
    return dict(terms.echo).get(tag.CL_ORD_ID)


def shown_id(session: Session, terms: Terms, cl_ord_id: str) -> str | None:
    """An order's ClOrdID(11), unless the venue has made it up."""
    return given_id(terms) if terms.cross_id and session.dialect_spec.improves_by_clip else cl_ord_id


def client_ids(report: OrderReport) -> tuple[str | None, str | None]:
    """ClOrdID(11) and OrigClOrdID(41) in a report of a side."""
    given = given_id(report.terms)
    answers_own_id = report.orig_cl_ord_id is not None and not report.cl_ord_id.endswith(_DELETION)
    if answers_own_id:
        return report.cl_ord_id, given
    return given, None
