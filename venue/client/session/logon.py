"""The Logon(A) and the user's logon, for every client of ours. Messages are wire text from MsgType(35) on."""

from dataclasses import replace

from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.values import MsgType
from venue.reference.dialects import DialectSpec
from venue.reference.participants import Session

HEARTBEAT_S = 30
# UserStatus(926)
USER_LOGGED_IN = "1"
# The venue sends no Logout where a client that counts it could skip a report.
UNANSWERED_LOGON = (
    "closed the connection without answering the Logon; the session may be logged on already; see the venue's terminal"
)

_NO_ENCRYPTION = 0
# UserRequestType(924)
_LOG_ON_USER = 1
# ThrottleInst(1685)
_QUEUE_OVER_THROTTLE = "2"
# DefaultApplVerID(1137)
_FIX50_SP2 = "9"
_BEFORE_PASSWORD_FIELD = ("FIX.4.0", "FIX.4.1")


def logon(
    dialect: DialectSpec,
    *,
    begin_string: str,
    password: str | None,
    reset: bool,
    release: str | None = None,
    heartbeat_s: int = HEARTBEAT_S,
    queue_over_throttle: bool = False,
) -> str:
    """`begin_string` is the dialect's own, but in the replay of a log in a version that has no dialect here."""
    if begin_string in _BEFORE_PASSWORD_FIELD:
        dialect = replace(dialect, password_tag=tag.RAW_DATA)
    fields = _dialect_fields(dialect, password=password)
    if release:
        fields[tag.DEFAULT_CSTM_APPL_VER_ID] = release
    if queue_over_throttle and tag.THROTTLE_INST in fields:
        fields[tag.THROTTLE_INST] = _QUEUE_OVER_THROTTLE
    if begin_string.startswith("FIXT"):
        fields[tag.DEFAULT_APPL_VER_ID] = _FIX50_SP2
    return join(
        [
            (tag.MSG_TYPE, MsgType.LOGON),
            (tag.ENCRYPT_METHOD, _NO_ENCRYPTION),
            (tag.HEART_BT_INT, heartbeat_s),
            (tag.RESET_SEQ_NUM_FLAG, "Y" if reset else None),
            *fields.items(),
        ]
    )


def _dialect_fields(dialect: DialectSpec, *, password: str | None) -> dict[int, str]:
    """What a Logon needs beyond the fields that any FIX engine writes."""
    return (dialect.password_fields(password) if password else {}) | dict(dialect.logon_fields)


def user_logon(*, user: str, password: str | None, request_id: str) -> str:
    """The UserRequest(BE) that a trader must send first, in a dialect with `users_log_on`."""
    return join(
        [
            (tag.MSG_TYPE, MsgType.USER_REQUEST),
            (tag.USERNAME, user),
            (tag.PASSWORD, password),
            (tag.USER_REQUEST_ID, request_id),
            (tag.USER_REQUEST_TYPE, _LOG_ON_USER),
        ]
    )


def user_of(session: Session) -> str:
    """Whom to log on: the session's trader, or its first user if it lists users and the trader is none of them."""
    return session.trader if session.trader in session.users else next(iter(session.users), session.trader)
