"""One direction of a session, and the header by which its messages are known."""

from typing import NamedTuple

from venue.conformance.logs.entries import Logged, number_in
from venue.fix import tags as tag
from venue.fix.codec import FixMessage

ROUTE_TAGS = (tag.BEGIN_STRING, tag.SENDER_COMP_ID, tag.TARGET_COMP_ID)
QUALIFIER_TAGS = (tag.SENDER_SUB_ID, tag.TARGET_SUB_ID, tag.SENDER_LOCATION_ID, tag.TARGET_LOCATION_ID)


class Route(NamedTuple):
    version: str
    sender: str
    target: str

    @classmethod
    def of(cls, message: FixMessage) -> "Route":
        return cls(*(message.get(number, "") for number in ROUTE_TAGS))

    def back(self) -> "Route":
        return Route(self.version, sender=self.target, target=self.sender)


class Qualifiers(NamedTuple):
    """They may name a session, or only a trader or a desk within one."""

    sender_sub: str | None
    target_sub: str | None
    sender_location: str | None
    target_location: str | None

    @classmethod
    def of(cls, message: FixMessage) -> "Qualifiers":
        return cls(*map(message.get, QUALIFIER_TAGS))

    def back(self) -> "Qualifiers":
        return Qualifiers(self.target_sub, self.sender_sub, self.target_location, self.sender_location)

    def likeness(self, other: "Qualifiers") -> int:
        """The fields that agree, less those that contradict each other."""
        return sum(1 if mine == theirs else -1 for mine, theirs in zip(self, other, strict=True) if mine and theirs)


class Side:
    def __init__(self, route: Route, qualifiers: Qualifiers, *, is_initiator: bool) -> None:
        self.route = route
        self.version, self.sender, self.target = route
        # Those of its Logon, or else of the session's first message.
        self.qualifiers = qualifiers
        # Whether it sent the session's first message. Of two ends with one CompID, this is the client.
        self.is_initiator = is_initiator
        # The CompID, and what sets it apart if an earlier session has the same CompIDs.
        self.name = self.sender
        self.peer: Side = self
        self.latest: Logged | None = None
        self.has_logged_on = False
        self.shares_route = False

    @property
    def next_number(self) -> int | None:
        number = self.latest and number_in(self.latest, tag.MSG_SEQ_NUM)
        return None if number is None else number + 1

    def used(self, qualifiers: Qualifiers) -> bool:
        """Whether its latest message had these."""
        return self.latest is not None and Qualifiers.of(self.latest.message) == qualifiers

    def surely_sent(self, entry: Logged) -> bool:
        """Whether the header alone shows that the message is this side's."""
        get = entry.message.get
        if (
            get(tag.SENDER_COMP_ID, "") != self.sender
            or get(tag.TARGET_COMP_ID, "") != self.target
            or get(tag.BEGIN_STRING, "") != self.version
        ):
            return False
        if self.sender == self.target and self.qualifiers == self.peer.qualifiers:
            return False
        return not self.shares_route or Qualifiers.of(entry.message) == self.qualifiers
