"""Bounds on what one client can make the venue read or hold. docs/limits.md lists them with all the others."""

MAX_GROUP_ENTRIES = 1000
MAX_PARTIES = 100
# Over all the sets of one mass quote.
MAX_QUOTE_ENTRIES = 1000
# For a firm in one instrument, since a request serves all the firm's sessions.
MAX_TRADE_REQUESTS = 1000
MAX_PENDING_CHANGES = 100
MAX_IMPROVES = 1000
MAX_TIMED_CROSSES = 1000
MAX_CONTROL_BODY_BYTES = 2**20
MAX_CHECK_UPLOAD_BYTES = 256 * 2**20
