"""Who may reach the service: the Host, origin and key of every request."""

import hashlib
import hmac
import socket
from urllib.parse import urlsplit

from fastapi import Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.listening import is_loopback, numeric_address
from service.api.problems import problem
from worker.settings import Settings

_OPEN_PATHS = frozenset(("/", "/docs", "/openapi.json", "/healthz", "/readyz"))
_OPEN_FOLDERS = ("/static/", "/static-offline-docs/")
_SAFETY_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
}


def _digest(secret: bytes) -> bytes:
    """Digests have one length, so comparing them tells nothing of the key's."""
    return hashlib.sha256(secret).digest()


class Gate:
    """ASGI middleware that turns a request away before anything reads it."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        key = settings.api_key
        self._key = _digest(key.get_secret_value().encode()) if key else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFETY_HEADERS)
            await send(message)

        # A proxy may strip the prefix or pass it on. Routing and redirects need it present.
        root, path = self._settings.root_path, scope["path"]
        if f"{path}/".startswith(f"{root}/"):
            path = path.removeprefix(root)
        scope = {**scope, "path": root + path}
        refusal = self._refusal(path or "/", Headers(scope=scope))
        await (refusal or self._app)(scope, receive, send_safely)

    def _refusal(self, path: str, headers: Headers) -> Response | None:
        host = headers.get("host", "").lower()
        if not self._is_our_host(host):
            return problem(
                403,
                "foreign_host",
                "This service does not go by that Host. Add the name to NEARFIELD_ALLOWED_HOSTS.",
            )
        is_open = path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS)
        foreign = headers.get("origin", f"//{host}").lower().partition("//")[2] != host
        # Another site may link to the page, but may neither read nor start anything.
        if foreign or (
            headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_open
        ):
            return problem(403, "cross_site", "Requests from other web sites are refused.")
        if self._key is None or is_open:
            return None
        scheme, _, token = headers.get("authorization", "").partition(" ")
        offered = token.strip() if scheme.lower() == "bearer" else headers.get("x-api-key", "")
        if hmac.compare_digest(_digest(offered.encode("latin-1")), self._key):
            return None
        detail = "Send the API key as 'Authorization: Bearer <key>' or 'X-API-Key: <key>'."
        return problem(401, "unauthorized", detail, headers={"WWW-Authenticate": "Bearer"})

    def _is_our_host(self, host: str) -> bool:
        """A foreign name that resolves to this machine is how a web page would get in."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        settings = self._settings
        if "@" in host or is_loopback(name) or name in settings.allowed_hosts:
            return "@" not in host
        if is_loopback(settings.exposed_on):
            return False
        own = name in (socket.gethostname().lower(), settings.host.lower())
        return (
            own
            or numeric_address(name) is not None
            or (self._key is not None and not settings.allowed_hosts)
        )
