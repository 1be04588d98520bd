"""Asking one of the engine's rules that refuses by raising."""

from collections.abc import Callable
from typing import ParamSpec

from venue.engine.model.market import Refused
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.reference.codes.reasons import Refusal

_Arguments = ParamSpec("_Arguments")
_NAMED_BY = {
    tag.CL_ORD_ID: "order",
    tag.ORIG_CL_ORD_ID: "order",
    tag.QUOTE_ID: "quote",
    tag.QUOTE_REQ_ID: "request",
    tag.CROSS_REQUEST_ID: "request",
}
_SHOWN_ID_LENGTH = 64


def breach_of(rule: Callable[_Arguments, None], *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Refusal | None:
    try:
        rule(*args, **kwargs)
    except Refused as refused:
        return refused.refusal
    return None


def naming_request(refusal: Refusal, message: FixMessage) -> Refusal:
    """The venue's own sentence needs no id, as it stands in the answer. In a report it does."""
    for number, what in _NAMED_BY.items():
        if name := message.get(number):
            return Refusal(refusal.reason, f"{what} {printable(name[:_SHOWN_ID_LENGTH])}: {refusal.sentence}")
    return refusal
