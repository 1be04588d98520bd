"""When two failures are the same one, although their steps, orders and numbers differ."""

import re
from typing import NamedTuple

_LATE = "after the last step: "
_SHOWN = re.compile(r"expected the OMS to show (average price|quoted \w+|(?:bid|offer|last) \w+|\w+)")
_SUBJECT = re.compile(r" for ([^\s,]+)")
_REFUSED = re.compile(r"the venue refused it: (\w+)")
_TIMED_OUT = re.compile(r"timed out after \S+ s: expected (35=\w+|an? \w+|\w+)")
# What a router has told its client is judged under a name, such as "bust not passed on".
_NAMED = re.compile(r"(?!expected|on session)([a-z -]+): ")
# What follows is evidence, or a consequence.
_DETAIL = re.compile(r";|,? \(?(?:in )?message \d")
_VALUE = re.compile(r"\S*\d\S*|\b(?:buy|sell|[A-Z]{4})\b")


class Symptom(NamedTuple):
    kind: str
    subject: str

    @property
    def question(self) -> str | None:
        """The `ask` that got a wrong answer."""
        return self.subject.replace(" ", "_") if self.kind == "shown" else None

    @property
    def is_time_out(self) -> bool:
        return self.kind == "timed out"


def symptom_of(reason: str) -> Symptom:
    reason = reason.removeprefix(_LATE)
    cause = _DETAIL.split(reason, maxsplit=1)[0]
    if found := _SHOWN.match(cause):
        return Symptom("shown", found[1])
    if found := _REFUSED.search(cause):
        return Symptom("refused", found[1])
    if found := _TIMED_OUT.search(cause):
        return Symptom("timed out", _VALUE.sub("order", found[1]) if found[1].isalpha() else found[1])
    if found := _NAMED.match(cause):
        return Symptom("named", found[1])
    return Symptom("other", _VALUE.sub("_", cause))


def asked_in(reason: str) -> tuple[str, str] | None:
    """What a wrong value was, and of which order or instrument."""
    what, of = symptom_of(reason).question, _SUBJECT.search(reason)
    return (what, of[1]) if what and of else None


def is_late(reason: str) -> bool:
    return reason.startswith(_LATE)
