"""What the control API's own codes mean."""

from venue.reference.codes import control
from venue.reference.codes.explanations.model import Area, Explanation, Wording

AREA = Area(
    title="Control API",
    page="control.md",
    introduction=(
        "Refusals of the control API itself, each with its HTTP status. Where a rule refuses a call, the answer has "
        "that rule's code, with status 404 if it starts with `UNKNOWN_` and otherwise 409."
    ),
    wording=Wording.JSON,
    explanations=[
        Explanation(
            code="FOREIGN_HOST",
            meaning="Status 403. The venue listens on loopback, and the `Host` header has another name.",
            examples=[control.FOREIGN_HOST(host="venue.example:8780")],
            advice="Call it as `localhost` or `127.0.0.1`. To serve other machines, start it with `--host`.",
        ),
        Explanation(
            code="FOREIGN_ORIGIN",
            meaning="Status 403. A browser made the call for a page that the venue did not serve.",
            examples=[control.FOREIGN_ORIGIN()],
            advice=(
                "Use the venue's own console, or call from a program. A proxy must pass on the browser's `Host` header."
            ),
        ),
        Explanation(
            code="TOKEN_REQUIRED",
            meaning="Status 401. The venue listens beyond loopback, and the call has no token or a wrong one.",
            examples=[control.TOKEN_REQUIRED()],
            advice=(
                "Send `Authorization: Bearer TOKEN`. The token is that of `--token` or `VENUE_TOKEN`, or else stands "
                "in the console's address that the venue printed."
            ),
        ),
        Explanation(
            code="BODY_TOO_LARGE",
            meaning="Status 413. The body is over 1 MB, or for `POST /api/check` over 256 MB.",
            examples=[control.BODY_TOO_LARGE(megabytes=1)],
            advice="Send less. Compress a large log with gzip, or run `venue check` on it.",
        ),
        Explanation(
            code="NOT_FOUND",
            meaning="Status 404. There is no route with this path.",
            examples=[control.NO_SUCH_ROUTE(method="GET", path="/api/book/1001", detail="Not Found")],
            advice="Correct the path. `/openapi.json` lists the routes.",
        ),
        Explanation(
            code="METHOD_NOT_ALLOWED",
            meaning="Status 405. The path does not take this HTTP method.",
            examples=[control.WRONG_METHOD(method="POST", path="/api/health", detail="Method Not Allowed")],
            advice="Use the method that `/openapi.json` gives for the route: GET to look, and POST to act.",
        ),
        Explanation(
            code="BAD_REQUEST",
            meaning="Status 400. The body cannot be decoded as text.",
            examples=[
                control.UNREADABLE_BODY(
                    method="POST", path="/api/clock/advance", detail="There was an error parsing the body"
                )
            ],
            advice="Send JSON in UTF-8.",
        ),
        Explanation(
            code="INVALID_REQUEST",
            meaning=(
                "Status 422. A field of the body or query is missing, unknown or wrong, or a line of the trading "
                "language cannot be read. With status 400, an upload broke off."
            ),
            examples=[control.INVALID_REQUEST(problem="ms: Field required")],
            advice=(
                "Correct the field that the text names. Send `Content-Type: application/json`, and write prices as "
                "strings."
            ),
        ),
        Explanation(
            code="STORAGE_FAILED",
            meaning="Status 503. The venue cannot write to its `--state` folder, and takes no changes meanwhile.",
            examples=[
                control.STORAGE_FAILED(
                    problem=(
                        "the state folder cannot be written (database or disk is full); nothing is taken until it can"
                    )
                )
            ],
            advice=(
                "Make room on the disk or repair it, and start the venue again if the text says so. `GET "
                "/api/health` answers 200 once it can write."
            ),
        ),
        Explanation(
            code="UNKNOWN_SESSION",
            meaning="Status 404. No session has this CompID.",
            examples=[
                control.NO_SUCH_SESSION(
                    comp_id="CLIENT9", sessions="CLIENT1, CLIENT2, CLIENT3, CLIENT4, OLD1, LF1, PROVIDER1, COMPRESSOR1"
                )
            ],
            advice=(
                "Give the client's SenderCompID(49), as `GET /api/sessions` lists it. A guest exists only after its "
                "first Logon(A)."
            ),
        ),
        Explanation(
            code="UNKNOWN_MESSAGE",
            meaning="Status 404. The venue has no FIX message with this number. It keeps only the latest ones.",
            examples=[control.NO_SUCH_MESSAGE(number=5000)],
            advice=(
                "Take a `number` from `GET /api/messages`; it is not the MsgSeqNum(34). To keep every message, start "
                "the venue with `--log`."
            ),
        ),
        Explanation(
            code="UNKNOWN_CODE",
            meaning="Status 404. `GET /api/rules/{code}` names no code of the venue.",
            examples=[control.NO_SUCH_CODE(code="CROSS_TO_LATE")],
            advice="Write the code in capitals, as `venue rules` lists it.",
        ),
        Explanation(
            code="NO_SETTINGS_FILE",
            meaning="Status 409. The venue was started without a settings file, so it has none to reload.",
            examples=[control.NO_SETTINGS_FILE()],
            advice="Write one with `venue init DIR`, and start the venue with `--config DIR/venue.toml`.",
        ),
        Explanation(
            code="WRONG_SETTINGS",
            meaning="Status 409. The settings, or a file that they name, cannot be read. The reload changed nothing.",
            examples=[control.WRONG_SETTINGS(problem="my.toml: cannot read the settings: Permission denied")],
            advice="Correct what the text names, and reload again.",
        ),
        Explanation(
            code="RESTART_NEEDED",
            meaning="Status 409. A running venue cannot take one of the changes. The reload changed nothing.",
            examples=[control.RESTART_NEEDED(obstacles="product FDAX: tick has changed")],
            advice="Undo it and reload again, or restart the venue. See [reloading](settings.md#reloading).",
        ),
        Explanation(
            code="CLOCK_NOT_MANUAL",
            meaning="Status 409. `POST /api/clock/advance` moves only a manual clock.",
            examples=[control.CLOCK_NOT_MANUAL()],
            advice="Start the venue with `--clock manual`, or let the real time pass.",
        ),
        Explanation(
            code="NOT_A_LOG",
            meaning="Status 422. The body of `POST /api/check` cannot be read as a FIX log.",
            examples=[control.NOT_A_LOG(problem="oms.log: no FIX messages found: a message starts like 8=FIX.4.4|9=")],
            advice="Send the log file itself as the body, as `curl --data-binary @oms.log` does.",
        ),
        Explanation(
            code="CHECK_FAILED",
            meaning=(
                "Status 507 if the upload of `POST /api/check` could not be stored, or 500 if the check ended "
                "without a report."
            ),
            examples=[control.UPLOAD_NOT_STORED(cause="No space left on device")],
            advice=(
                "Make room in the temporary folder of the venue's machine, or run `venue check` on the file to see "
                "the whole error."
            ),
        ),
        Explanation(
            code="CERTIFICATION_RUNNING",
            meaning="Status 409. A certification run is going, so no other can start, and its report is not ready.",
            examples=[control.RUN_IS_GOING()],
            advice=(
                'Wait until `GET /api/certification` shows that it has ended, or send `{"text": "quit"}` to `POST '
                "/api/certification/input`."
            ),
        ),
        Explanation(
            code="NO_CERTIFICATION",
            meaning="Status 409 for input while no certification run is going, or 404 for the report before any run.",
            examples=[control.NO_RUN_IS_GOING()],
            advice="Start a run with `POST /api/certification/start`.",
        ),
        Explanation(
            code="CANNOT_CERTIFY",
            meaning=(
                "Status 409. The run cannot start. The venue has `--state`, the session is a drop copy, a name clashes "
                "with the scenarios' own firms, no chosen scenario applies, or a saved run cannot be resumed. The "
                "sample OMS also needs a session that is not logged on, and no TLS."
            ),
            examples=[
                control.CANNOT_CERTIFY(
                    obstacle="CLIENT1 is logged on, so the sample OMS cannot use it; choose a free session"
                )
            ],
            advice="Remove the obstacle that the text names, or use `venue certify`, which starts a venue of its own.",
        ),
        Explanation(
            code="UNKNOWN_SCENARIO",
            meaning="Status 404. An entry of `names` is no scenario that comes with the venue.",
            examples=[
                control.NO_SUCH_SCENARIO(
                    problem="there is no scenario order-limt; did you mean order-limit? "
                    "`venue certify --list` shows them"
                )
            ],
            advice="Take the names from `GET /api/certification/scenarios`.",
        ),
        Explanation(
            code="NOT_ASKED",
            meaning="Status 409. `POST /api/certification/input` gave a value, but the run is not waiting for one.",
            examples=[control.NOT_ASKED(choices="retry, skip or quit")],
            advice=(
                "Send a value only while `GET /api/certification` shows `asking`. A run of the sample OMS takes only "
                "`quit`."
            ),
        ),
    ],
)
