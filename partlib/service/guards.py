"""What every request passes first: its host, its origin, the token and its size."""

from __future__ import annotations

import hmac
import ipaddress
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from partlib.fdl.syntax.fence import fenced
from partlib.service import limits
from partlib.service.faults import RefusalError, describe

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    b"content-security-policy": _POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"cache-control": b"no-cache",
}


def is_loopback(host: str) -> bool:
    """Judge by the text alone: a name that merely resolves to loopback may be anybody's."""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


class Guards:
    """Without a ``token``, only requests addressed to loopback pass. With one, all need it."""

    def __init__(self, app: ASGIApp, token: str | None, folders: list[Path]) -> None:
        self._app, self._token, self._folders = app, token, folders

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = list(message.get("headers", ()))
                own = {name for name, _ in headers}
                message["headers"] = headers + [h for h in _HEADERS.items() if h[0] not in own]
            await send(message)

        request, app = Request(scope), self._app
        limit = limits.UPLOAD_BYTES if scope["path"] == "/api/uploads" else limits.BODY_BYTES
        try:
            self._check_sender(request)
            app = self._check_token(request) or app
            receive = _limited(request, receive, limit)
        except RefusalError as error:
            app = JSONResponse({"error": describe(error)}, error.status)
            if error.status == 401:
                app.headers["www-authenticate"] = "Bearer"
        with fenced(*self._folders):
            await app(scope, receive, sending)

    def _check_sender(self, request: Request) -> None:
        host, name = request.headers.get("host", ""), ""
        with suppress(ValueError):
            name = "" if "@" in host else urlsplit(f"//{host}").hostname or ""
        if not (self._token or is_loopback(name)):
            hint = "Use 127.0.0.1 or localhost, or start the server with a token."
            raise RefusalError(403, "the request is addressed to a foreign host", hint)
        foreign = request.headers.get("origin") not in (None, f"http://{host}", f"https://{host}")
        # A browser sends no Origin for an image or a link, but says where it came from.
        embedded = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign or (embedded and request.scope["path"] != "/"):
            raise RefusalError(403, "the request comes from another site's page")

    def _check_token(self, request: Request) -> Response | None:
        """A browser brings the token once in the address, and keeps it as a cookie."""
        if not (token := self._token):
            return None

        def right(given: str | None) -> bool:
            return hmac.compare_digest((given or "").encode(errors="replace"), token.encode())

        # Cookies know no ports, and a machine may have several servers.
        cookie = f"partlib-token-{(request.scope.get('server') or [0])[-1]}"
        if request.scope["path"] == "/" and right(request.query_params.get("token")):
            response = RedirectResponse("/", 303)
            response.set_cookie(cookie, token, httponly=True, samesite="lax")
            return response
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        bearer = given.strip() if scheme.lower() == "bearer" else None
        if not (right(bearer) or right(request.cookies.get(cookie))):
            hint = "Open /?token=TOKEN, or send the header Authorization: Bearer TOKEN."
            raise RefusalError(401, "this server needs its token", hint)
        return None


def _too_large(limit: int) -> RefusalError:
    hint = "For a larger file, use the command line."
    return RefusalError(413, f"the request is larger than the limit of {limit:,} bytes", hint)


def _limited(request: Request, receive: Receive, limit: int) -> Receive:
    """Refuse a long body: at once if it states its length, and else when it passes the limit."""
    stated, size = request.headers.get("content-length", ""), 0
    if stated.isdecimal() and int(stated) > limit:
        raise _too_large(limit)

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > limit:
            raise _too_large(limit)
        return message

    return counting
