"""Telling sessions apart: by version and CompIDs, and by SubIDs and LocationIDs that have numbers of their own."""

from collections.abc import Callable
from operator import attrgetter

from venue.conformance.logs.entries import Logged, number_in
from venue.conformance.roles import FROM_CLIENT, FROM_VENUE
from venue.conformance.sessions.lookahead import Lookahead
from venue.conformance.sessions.same_comp_id import SameCompId
from venue.conformance.sessions.side import ROUTE_TAGS, Qualifiers, Route, Side
from venue.fix import tags as tag
from venue.fix.values import MsgType

_MAX_KNOWN_HEADERS = 10_000
# So that a log in which every message has a header of its own stays quick.
_MAX_CANDIDATES = 200
# Numbers that are further apart than this are those of two sessions.
_NEAR = 20
_LOGON = MsgType.LOGON.value


class Sessions:
    """`header_changed` is told of a message that continues a session with another value in the given tag."""

    def __init__(self, ahead: Lookahead, header_changed: Callable[[Side, Logged, int], None] | None = None) -> None:
        self._ahead = ahead
        self._header_changed = header_changed
        self._by_route: dict[Route, list[Side]] = {}
        self._by_header: dict[tuple[str | None, ...], Side] = {}
        self._comp_ids: set[tuple[str, str]] = set()
        self._logged_on: list[Side] = []
        self._same_comp_id = SameCompId(ahead)
        # The CompIDs of clients that may have logged on before the log begins.
        self.joined: set[str] = set()

    def side_of(self, entry: Logged) -> Side:
        """Ask for each message, in the order of the log."""
        get = entry.message.get
        header = (
            get(tag.BEGIN_STRING),
            get(tag.SENDER_COMP_ID),
            get(tag.TARGET_COMP_ID),
            get(tag.SENDER_SUB_ID),
            get(tag.TARGET_SUB_ID),
            get(tag.SENDER_LOCATION_ID),
            get(tag.TARGET_LOCATION_ID),
        )
        side = self._by_header.get(header)
        if side is None or get(tag.MSG_TYPE) == _LOGON:
            side = self._find(entry, header)
        side.latest = entry
        return side

    def _find(self, entry: Logged, header: tuple[str | None, ...]) -> Side:
        route = Route.of(entry.message)
        qualifiers = Qualifiers.of(entry.message)
        is_logon = entry.message.get(tag.MSG_TYPE) == _LOGON
        sides = self._by_route.get(route, [])[-_MAX_CANDIDATES:]
        if not sides and (side := self._with_changed_header(entry, route)):
            return side
        side = self._logging_on(entry, qualifiers, sides) if is_logon else self._continued(entry, qualifiers, sides)
        side = side or self._open(entry, route, qualifiers)
        alike_at_both_ends = route.sender == route.target and (
            side.qualifiers == side.peer.qualifiers or qualifiers != side.qualifiers
        )
        if alike_at_both_ends:
            side = self._same_comp_id.sender_of(entry, side)
        if is_logon:
            if not side.has_logged_on:
                self._logged_on.append(side)
            side.has_logged_on = True
            side.qualifiers = qualifiers
        if not alike_at_both_ends and (not side.shares_route or qualifiers == side.qualifiers):
            if len(self._by_header) >= _MAX_KNOWN_HEADERS:
                self._by_header.clear()
            self._by_header[header] = side
        return side

    def _logging_on(self, entry: Logged, qualifiers: Qualifiers, sides: list[Side]) -> Side | None:
        """A Logon with new qualifiers starts a session, unless it answers a Logon or carries on with the numbers."""
        if same := next((side for side in sides if side.qualifiers == qualifiers), None):
            return same
        asked = [side for side in sides if _is_owed_by(side) and not self._logs_on_later(side)]
        number = number_in(entry, tag.MSG_SEQ_NUM)
        carried_on = [side for side in sides if side.next_number == number and not self._goes_on(side)]
        if not (asked or carried_on) and len(sides) == 1 and not self._goes_on(sides[0]):
            return sides[0] if not any(qualifiers) or not any(sides[0].qualifiers) else None
        return max(asked or carried_on, key=lambda side: qualifiers.likeness(side.qualifiers), default=None)

    def _continued(self, entry: Logged, qualifiers: Qualifiers, sides: list[Side]) -> Side | None:
        number = number_in(entry, tag.MSG_SEQ_NUM)

        def fit(side: Side) -> tuple[bool, bool, bool, int, int]:
            distance = abs((side.next_number or 1) - (number or 0))
            as_before = side.used(qualifiers)
            return (
                side.qualifiers == qualifiers,
                not distance,
                as_before,
                qualifiers.likeness(side.qualifiers),
                -distance,
            )

        side = max(sides, key=fit, default=None)
        if (
            side is None
            or side.qualifiers == qualifiers
            or side.used(qualifiers)
            or number is None
            or tag.POSS_DUP_FLAG in entry.message
        ):
            return side
        due = side.next_number
        if side.has_logged_on or side.peer.has_logged_on:
            # Two neighbours that were swapped look the same.
            return None if due and number != due + 1 and self._goes_on(side) else side
        contradicts = qualifiers.likeness(side.qualifiers) < 0
        if due is None:
            later = self._later_number(side)
            return None if contradicts and later and not number < later <= number + _NEAR else side
        return None if (contradicts and number < due) or (number != due + 1 and self._goes_on(side)) else side

    def _goes_on(self, side: Side) -> bool:
        """Whether the side's next number is still to come, under its own header."""
        return side.next_number is not None and self._later_number(side) == side.next_number

    def _later_number(self, side: Side) -> int | None:
        following = self._following(side)
        return following and number_in(following, tag.MSG_SEQ_NUM)

    def _logs_on_later(self, side: Side) -> bool:
        following = self._following(side)
        return following is not None and following.message.get(tag.MSG_TYPE) == _LOGON

    def _following(self, side: Side) -> Logged | None:
        """The next message with just the side's own header."""
        return next(
            (later for later in self._ahead.upcoming() if _has_header(later, side.route, side.qualifiers)), None
        )

    def _with_changed_header(self, entry: Logged, route: Route) -> Side | None:
        """The logged-on side whose next number this message has, if one of its three names differs."""
        if not self.joined.isdisjoint((route.sender, route.target)):
            return None
        number = number_in(entry, tag.MSG_SEQ_NUM)
        is_logon = entry.message.get(tag.MSG_TYPE) == _LOGON
        recent = self._logged_on[-_MAX_CANDIDATES:]
        for side in filter(_is_owed_by, map(attrgetter("peer"), recent)) if is_logon else recent:
            changed = [one for one, old, new in zip(ROUTE_TAGS, side.route, route, strict=True) if old != new]
            if len(changed) != 1 or number != (side.next_number or 1) or self._is_session(entry, route, side):
                continue
            if self._header_changed and not entry.cut and changed[0] not in entry.masked:
                self._header_changed(side, entry, changed[0])
            side.has_logged_on = True
            return side
        return None

    def _is_session(self, entry: Logged, route: Route, instead_of: Side) -> bool:
        """Whether the new route is answered, or the old side has a message with this number too."""
        following = next(filter(instead_of.surely_sent, self._ahead.upcoming()), None)
        if following is None and not instead_of.latest:
            return True
        if following and following.message.get(tag.MSG_SEQ_NUM) == entry.message.get(tag.MSG_SEQ_NUM):
            return True
        return any(Route.of(later.message) == route.back() for later in self._ahead.upcoming())

    def _open(self, entry: Logged, route: Route, qualifiers: Qualifiers) -> Side:
        msg_type = entry.message.get(tag.MSG_TYPE)
        begins = route.sender != route.target or msg_type in FROM_CLIENT or msg_type not in FROM_VENUE
        side = Side(route, qualifiers, is_initiator=begins)
        peer = Side(route.back(), qualifiers.back(), is_initiator=not begins)
        side.peer = peer
        peer.peer = side
        has_namesake = (route.sender, route.target) in self._comp_ids
        shares_route = route in self._by_route
        for one in (side, peer):
            if has_namesake:
                apart = "/".join(filter(None, one.qualifiers)) if shares_route else ""
                one.name = f"{one.sender} ({apart or one.version})"
            self._comp_ids.add((one.sender, one.target))
            on_route = self._by_route.setdefault(one.route, [])
            on_route.append(one)
            if len(on_route) > 1:
                on_route[0].shares_route = one.shares_route = True
        if shares_route:
            self._by_header.clear()
        return side


def _has_header(entry: Logged, route: Route, qualifiers: Qualifiers) -> bool:
    message = entry.message
    return (
        message.get(tag.SENDER_COMP_ID, "") == route.sender
        and Route.of(message) == route
        and Qualifiers.of(message) == qualifiers
    )


def _is_owed_by(side: Side) -> bool:
    """Whether the other end's latest message is a Logon, and this side has yet to send its own."""
    asked = side.peer.latest
    return bool(asked and asked.message.get(tag.MSG_TYPE) == _LOGON and not side.has_logged_on)
