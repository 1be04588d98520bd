"""The registry of FIX dialects: one entry for each, with everything that other code may decide by.

Ask an entry what it can do, and never compare its name:

    session.dialect_spec.users_log_on       # for a Session
    DIALECTS[name].password_tag             # for a name from a log, an option or a settings file
    names_where(lambda spec: spec.has_services)   # for a message that lists dialects

Outside the program a dialect is its name: in settings, options, the wire log, the database and the control API.
This module imports only the standard library, so that `venue --help` can list the names.

An entry's name is also that of its translator's package, `venue/fix/dialects/NAME/`, and of the client's composer,
`venue/client/composers/NAME.py`. Its message tables are in `venue/fix/tables/`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

from venue.reference.rulebook.editions import Edition

RAW_DATA = 96
PASSWORD = 554
_BEGIN_STRING = 8
_SECURITY_ID_SOURCE = 22
_MSG_TYPE = 35
_RAW_DATA_LENGTH = 95


@dataclass(frozen=True, slots=True)
class Dictionary:
    """The QuickFIX dictionary `fix_specs/NAME.xml`, and the files in `venue/fix/tables/` that it is generated from."""

    name: str
    table_files: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Release:
    """One version of a dialect's interface. A Logon(A) names it in DefaultCstmApplVerID(1408)."""

    name: str
    dictionary: Dictionary
    extended_dictionary: Dictionary
    # When it took the place of the one before.
    since: date = date.min

    def dictionary_for(self, *, extensions: bool) -> Dictionary:
        return self.extended_dictionary if extensions else self.dictionary


@dataclass(frozen=True, slots=True)
class Marks:
    """What tells a dialect from another with the same BeginString(8). The first without marks is the plain one."""

    # In a Logon(A), this tag decides.
    logon_tag: int
    # In a log, which may start after the Logon, any of these does.
    tags: frozenset[int]
    msg_types: frozenset[str]


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class DialectSpec:
    """What a dialect is and can do. The defaults are those of plain FIX."""

    name: str
    begin_string: str
    dictionary: Dictionary
    # For a session with `extensions`, which adds the messages that the real interface lacks. None if it has none.
    extended_dictionary: Dictionary | None = None
    marks: Marks | None = None
    # Oldest first. The two dictionaries above are those of the oldest.
    releases: tuple[Release, ...] = ()
    # What the venue takes from a session of any release. It sends by the session's own.
    any_release: Release | None = None

    # The session

    # Password(554), or RawData(96), which follows RawDataLength(95).
    password_tag: int = PASSWORD
    # What a client of ours adds to its Logon(A).
    logon_fields: Mapping[int, str] = field(default_factory=dict)
    # T7's session layer: the Logon names an interface version and a throttle mode, a Logout has SessionStatus(1409),
    # and a second Logon deletes the session's quotes and non-persistent orders.
    has_t7_session_rules: bool = False
    # Has the default throttle unless the settings give another.
    is_throttled: bool = False
    # Each trader logs on with a UserRequest(BE) before trading, and is known by a number.
    users_log_on: bool = False

    # Requests

    # SecurityIDSource(22) of the venue's instrument ids.
    security_id_source: str = "8"
    # A ClOrdID(11) must be unique among live orders only, where plain FIX wants it unique for the day.
    may_reuse_ids: bool = False
    # Has the messages for off-book trades, positions, EnLight and the block auction.
    has_services: bool = False
    # Takes an OrderStatusRequest(H).
    has_order_status: bool = True
    # Has market data without `extensions`.
    has_market_data: bool = True
    # Without SecurityListRequest(x), a SecurityDefinitionRequest(c) lists instruments.
    has_security_list: bool = True
    # An Improve is an EnterCLIPRequest(U29): its sides have no ClOrdID(11), and are answered together.
    improves_by_clip: bool = False

    # Reports

    # One ExecutionReport(8) may tell of several steps, such as an entry and its fill. ExecRestatementReason(378)
    # says what it answers, and a deletion of many orders is one summary.
    folds_reports: bool = False
    # OrderID(37) and ExecID(17) are unique within a product only.
    ids_are_per_product: bool = False
    # Live orders are restated after a Logon and at the start of a day, with ExecType(150)=D and no new ExecID(17).
    restates_orders: bool = False
    # Fills, busts and corrections reach a back office as TradeCaptureReport(AE).
    has_trade_reports: bool = False
    # TrdType(828) carries Eurex's own numbers, not FIX's.
    has_eurex_trade_types: bool = False
    # What acknowledges a trade request or a QuoteRequest(R) has TransactTime(60).
    acknowledges_with_time: bool = True

    @property
    def has_extensions(self) -> bool:
        return self.extended_dictionary is not None

    @property
    def password_field(self) -> str:
        """As a sentence names it."""
        return "RawData(96)" if self.password_tag == RAW_DATA else "Password(554)"

    @property
    def all_dictionaries(self) -> tuple[Dictionary, ...]:
        holders = (*self.releases, self.any_release) if self.any_release else (self,)
        return tuple(one for each in holders for one in (each.dictionary, each.extended_dictionary) if one)

    def release_named(self, name: str | None) -> Release | None:
        """An unknown name gets the newest, and no name the oldest. None for a dialect without releases."""
        if not self.releases:
            return None
        if name is None:
            return self.releases[0]
        return next((release for release in self.releases if release.name == name), self.releases[-1])

    def release_under(self, edition: Edition) -> str | None:
        """The name of the release that our own clients speak: that of the edition's first day."""
        day = edition.since or date.min
        return next((release.name for release in reversed(self.releases) if release.since <= day), None)

    def dictionary_for(self, *, extensions: bool, release: str | None = None) -> Dictionary:
        """A client's dictionary. `release` is its DefaultCstmApplVerID(1408)."""
        if named := self.release_named(release):
            return named.dictionary_for(extensions=extensions)
        return self.extended_dictionary if extensions and self.extended_dictionary else self.dictionary

    def taken_dictionary(self, *, extensions: bool) -> Dictionary:
        """The dictionary by which the venue reads a session's messages."""
        return (self.any_release or self).dictionary_for(extensions=extensions)

    def password_fields(self, password: str) -> dict[int, str]:
        """What carries the password in a Logon(A), in wire order."""
        if self.password_tag == RAW_DATA:
            return {_RAW_DATA_LENGTH: str(len(password)), RAW_DATA: password}
        return {self.password_tag: password}


_FIX44_TABLES = ("fix44_fields.txt", "fix44_messages.txt", "fix44_venue.txt")
_T7_TABLES = ("t7_fields.txt", "t7_messages.txt")


def _t7_release(name: str, suffix: str, *differences: str) -> Release:
    files = (*_T7_TABLES, *differences)
    extended = (*_FIX44_TABLES, *files, "t7_extensions.txt")
    return Release(name, Dictionary(f"t7{suffix}", files), Dictionary(f"t7x{suffix}", extended))


T7_12 = _t7_release("12.0", "")
T7_15 = replace(_t7_release("15.0", "-15.0", "t7_15.txt"), since=date(2026, 11, 9))

_ENTRIES = (
    DialectSpec(
        name="fix44",
        begin_string="FIX.4.4",
        dictionary=Dictionary("fix44", _FIX44_TABLES),
        has_services=True,
    ),
    DialectSpec(
        name="fix42",
        begin_string="FIX.4.2",
        has_security_list=False,
        dictionary=Dictionary("fix42", ("fix42_fields.txt", "fix42_messages.txt", "fix42_venue.txt")),
        password_tag=RAW_DATA,
        acknowledges_with_time=False,
    ),
    DialectSpec(
        name="t7",
        begin_string="FIX.4.4",
        dictionary=T7_12.dictionary,
        extended_dictionary=T7_12.extended_dictionary,
        releases=(T7_12, T7_15),
        any_release=_t7_release("any", "-any", "t7_15.txt", "t7_taken.txt"),
        marks=Marks(
            logon_tag=1408,
            # DefaultCstmApplVerID, ThrottleInst, TradingCapacity, NoValueChecks, UTransactTime
            tags=frozenset({1408, 1685, 1815, 1868, 30060}),
            msg_types=frozenset({"BE", "BF", "UDS", "UCA", "UBZ", "U28", "U29", "U30", "U31"}),
        ),
        # DefaultCstmApplVerID(1408) and ThrottleInst(1685)
        logon_fields={1408: "12.0", 1685: "0"},
        has_t7_session_rules=True,
        is_throttled=True,
        users_log_on=True,
        security_id_source="M",
        may_reuse_ids=True,
        has_order_status=False,
        has_market_data=False,
        improves_by_clip=True,
        folds_reports=True,
        ids_are_per_product=True,
        restates_orders=True,
        has_trade_reports=True,
        has_eurex_trade_types=True,
        acknowledges_with_time=False,
    ),
)

DIALECTS: Mapping[str, DialectSpec] = {spec.name: spec for spec in _ENTRIES}
DEFAULT_DIALECT = DIALECTS["fix44"]
BEGIN_STRINGS = tuple(sorted({spec.begin_string for spec in _ENTRIES}))

# The annotation for an option or a key that names a dialect: Typer and pydantic list and check its choices.
if TYPE_CHECKING:
    DialectName = str
else:
    DialectName = Literal[tuple(DIALECTS)]


def names_where(has: Callable[[DialectSpec], object]) -> str:
    """Such as "fix44 or fix42"."""
    return " or ".join(spec.name for spec in _ENTRIES if has(spec))


def dialect_of_logon(logon: Mapping[int, str]) -> DialectSpec:
    """What a guest speaks. The default, if no dialect has its BeginString(8)."""
    return _recognise(logon, lambda spec, marks: marks.logon_tag in logon)


def dialect_shown_by(message: Mapping[int, str]) -> DialectSpec:
    """What one message of a log shows. A message without marks counts as the plain dialect of its version."""

    def is_marked(spec: DialectSpec, marks: Marks) -> bool:
        return (
            message.get(_MSG_TYPE) in marks.msg_types
            or message.get(_SECURITY_ID_SOURCE) == spec.security_id_source != DEFAULT_DIALECT.security_id_source
            or not marks.tags.isdisjoint(message)
        )

    return _recognise(message, is_marked)


def _recognise(message: Mapping[int, str], is_marked: Callable[[DialectSpec, Marks], bool]) -> DialectSpec:
    plain = None
    for spec in _ENTRIES:
        if spec.begin_string != message.get(_BEGIN_STRING):
            continue
        if spec.marks is None:
            plain = plain or spec
        elif is_marked(spec, spec.marks):
            return spec
    return plain or DEFAULT_DIALECT
