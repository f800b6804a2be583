"""Who may use the studio: a page from this server, on this computer, that has the token.

The page is at /?token=TOKEN, and all else is under /TOKEN/. A cookie would not do, as browsers
send it to every port of a host.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        endings = [f":{port}", *[""] * (port == 80)]
        self.hosts = {name + ending for name in (HOST, "localhost") for ending in endings}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = scope["type"] != "lifespan" and self._refusal(HTTPConnection(scope))
        answer = PlainTextResponse(refusal, 403) if refusal else self.app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> str | None:
        host, path = request.headers.get("host"), request.scope["path"]
        # Another host is a site whose name has been made to point at this computer.
        if host not in self.hosts:
            return f"The studio answers only at {HOST}. Open the address that it printed."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The studio answers only its own page."
        token = request.query_params.get("token", "") if path == "/" else path[1:].split("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self.token):
            return (
                "This address lacks the studio's token, which is new at each start. Open the whole "
                "address that `stippler studio` printed."
            )
        return None
