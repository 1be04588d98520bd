"""What stands between the network and the control API: origin, Host, token and size."""

import asyncio
import ipaddress
import re
import secrets
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from venue.reference.codes import control as codes
from venue.reference.rulebook.limits import MAX_CHECK_UPLOAD_BYTES, MAX_CONTROL_BODY_BYTES
from venue.server.control.common import ApiError

_MB = 1024 * 1024
_LARGER_BODIES = {"/api/check": MAX_CHECK_UPLOAD_BYTES}
_DRAIN_S = 0.5
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9.-]+))(?::[0-9]+)?")
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-src blob: 'self'; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_SAFETY_HEADERS = [(b"content-security-policy", _POLICY.encode()), (b"x-content-type-options", b"nosniff")]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def token_for(bound_address: str, given: str | None) -> str | None:
    """The token that callers need; None on loopback."""
    return None if is_loopback(bound_address) else given or secrets.token_urlsafe(24)


class Guard:
    """Without a token the venue is on loopback, and answers to loopback names only."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message.get("headers", ()), *_SAFETY_HEADERS]}
            await send(message)

        headers = Headers(scope=scope)
        limit = _LARGER_BODIES.get(scope["path"], MAX_CONTROL_BODY_BYTES)
        try:
            self._admit(scope, headers)
            if int(headers.get("content-length", 0)) > limit:
                raise _too_large(limit)
            await self._serve(scope, receive, send_safely, limit)
        except ApiError as error:
            if "expect" not in headers:
                await _drain(receive)
            challenge = {"WWW-Authenticate": "Bearer"} if error.status is HTTPStatus.UNAUTHORIZED else None
            answer = JSONResponse({"code": error.code, "text": error.text}, error.status, challenge)
            await answer(scope, receive, send_safely)

    def _admit(self, scope: Scope, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        origin = headers.get("origin")
        is_api = scope["path"].startswith(("/api/", "/openapi.json", "/metrics"))
        named = _HOST.fullmatch(host)
        if self._token is None and host and not (named and is_loopback(named[1] or named[2])):
            raise ApiError(HTTPStatus.FORBIDDEN, codes.FOREIGN_HOST(host=host))
        opens_page = scope["method"] == "GET" and headers.get("sec-fetch-mode") == "navigate" and not is_api
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not opens_page
        if from_elsewhere or (origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")):
            raise ApiError(HTTPStatus.FORBIDDEN, codes.FOREIGN_ORIGIN())
        if self._token is not None and is_api:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            if not (secrets.compare_digest(given.encode(), self._token.encode()) and scheme.lower() == "bearer"):
                raise ApiError(HTTPStatus.UNAUTHORIZED, codes.TOKEN_REQUIRED())

    async def _serve(self, scope: Scope, receive: Receive, send: Send, limit: int) -> None:
        """A body in chunks names no length, so it is counted. Past the limit, the app sees the caller leave."""
        size = 0
        has_answered = False

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            return {"type": "http.disconnect"} if size > limit else message

        async def unless_refused(message: Message) -> None:
            nonlocal has_answered
            if has_answered or size <= limit:
                has_answered = True
                await send(message)

        await self._app(scope, counted, unless_refused)
        if size > limit and not has_answered:
            raise _too_large(limit)


def _too_large(limit: int) -> ApiError:
    return ApiError(HTTPStatus(413), codes.BODY_TOO_LARGE(megabytes=limit // _MB))


async def _drain(receive: Receive) -> None:
    """A caller that is still sending would see a broken connection, and not the answer."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_DRAIN_S):
            while (await receive()).get("more_body"):
                pass
