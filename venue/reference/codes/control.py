"""What the control API refuses by itself. The answer is `{"code", "text"}`, and the text is the sentence alone."""

from venue.reference.codes.reasons import Reason

# The web framework refuses these before any route runs. The code is the name of the HTTP status.
_NO_ROUTE = "{method} {path}: {detail}; /openapi.json lists the routes"

# fmt: off
FOREIGN_HOST = Reason("FOREIGN_HOST", None, "the venue is on loopback, and does not answer to {host:.100}; call it as localhost or 127.0.0.1")
FOREIGN_ORIGIN = Reason("FOREIGN_ORIGIN", None, "pages of another web origin may not call the venue; use its own console, or a program")
TOKEN_REQUIRED = Reason("TOKEN_REQUIRED", None, "send the header Authorization: Bearer TOKEN, with the token that the venue printed at its start")
BODY_TOO_LARGE = Reason("BODY_TOO_LARGE", None, "this route takes a body of at most {megabytes} MB")
NO_SUCH_ROUTE = Reason("NOT_FOUND", None, _NO_ROUTE)
WRONG_METHOD = Reason("METHOD_NOT_ALLOWED", None, _NO_ROUTE)
UNREADABLE_BODY = Reason("BAD_REQUEST", None, _NO_ROUTE)
INVALID_REQUEST = Reason("INVALID_REQUEST", None, "{problem}")
STORAGE_FAILED = Reason("STORAGE_FAILED", None, "{problem}")

NO_SUCH_SESSION = Reason("UNKNOWN_SESSION", None, "there is no session {comp_id}; the sessions are {sessions}")
NO_SUCH_FIRM = Reason("UNKNOWN_FIRM", None, "there is no firm {firm}; the firms are {firms}")
NO_SUCH_MESSAGE = Reason("UNKNOWN_MESSAGE", None, "message {number} is not kept, or is yet to come")
NO_SUCH_CODE = Reason("UNKNOWN_CODE", None, "the venue has no code {code}")
CLOCK_NOT_MANUAL = Reason("CLOCK_NOT_MANUAL", None, 'the venue runs on the wall clock; set mode = "manual" under [clock] in its settings')

NO_SETTINGS_FILE = Reason("NO_SETTINGS_FILE", None, "the venue runs the demo market; start it with --config FILE")
WRONG_SETTINGS = Reason("WRONG_SETTINGS", None, "{problem}")
RESTART_NEEDED = Reason("RESTART_NEEDED", None, "{obstacles}. Undo that, or restart the venue")

BAD_FILE_NAME = Reason("INVALID_REQUEST", None, "name: give a file name, without folders")
UPLOAD_BROKEN_OFF = Reason("INVALID_REQUEST", None, "the upload broke off")
NOT_A_LOG = Reason("NOT_A_LOG", None, "{problem}")
UPLOAD_NOT_STORED = Reason("CHECK_FAILED", None, "the upload cannot be stored: {cause}")
CHECK_CRASHED = Reason("CHECK_FAILED", None, "the check ended with status {status}: {last_line}")

RUN_IS_GOING = Reason("CERTIFICATION_RUNNING", None, "a run is going; let it end, or quit it")
REPORT_NOT_READY = Reason("CERTIFICATION_RUNNING", None, "the report comes when the run has ended")
NO_RUN_IS_GOING = Reason("NO_CERTIFICATION", None, "no run is going; start one")
NO_RUN_YET = Reason("NO_CERTIFICATION", None, "there has been no run; start one")
CANNOT_CERTIFY = Reason("CANNOT_CERTIFY", None, "{obstacle}")
NO_SCENARIO_APPLIES = Reason("CANNOT_CERTIFY", None, "no selected scenario applies: {obstacles}")
NO_SUCH_SCENARIO = Reason("UNKNOWN_SCENARIO", None, "{problem}")
NOT_ASKED = Reason("NOT_ASKED", None, "no answer is awaited; you can {choices}")
# fmt: on
