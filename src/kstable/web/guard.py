"""Let nobody else in: not another program without the token, nor another site through the user's browser."""

import asyncio
import secrets
from contextlib import suppress

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}" if port != 80 else name for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(HTTPConnection(scope))
        try:
            await (self._app if refusal is None else PlainTextResponse(refusal, 403))(scope, receive, with_headers)
        except asyncio.CancelledError:  # By Ctrl-C during a slow request. Uvicorn would print it as a fault.
            with suppress(RuntimeError):  # The answer had begun.
                await PlainTextResponse("kstable is closing.", 503)(scope, receive, with_headers)

    def _refusal(self, request: HTTPConnection) -> str | None:
        host, origin = request.headers.get("host"), request.headers.get("origin")
        if host not in self._hosts or origin not in (None, f"http://{host}"):
            return "This page answers only to its own address on this computer."
        is_public = request.scope["path"].startswith("/static/")  # The page's own code, which holds no data.
        if not is_public and not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token):
            return "This address lacks the right token. Open the whole address that kstable serve printed."
        return None
