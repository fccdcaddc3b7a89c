"""Answering HTTP. The names that can be asked for are a fixed list, and none of them is a path on disk."""

import re
from collections.abc import Awaitable, Callable
from http import HTTPStatus

from websockets.asyncio.server import ServerConnection
from websockets.datastructures import Headers
from websockets.http11 import Request, Response

from tui.web.address import Address
from tui.web.files import FOLDER, music_font
from tui.web.qr import qr_svg
from tui.web.server.access import Role, is_ours, role_of

SOCKET = "socket"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_LINES = re.compile(r"lines/([0-9]{1,9})/([0-9]{1,9})/([0-9]{1,9})")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src data:; "
    "connect-src 'self' ws://{host}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_NO_ENTRY = b"This link is not valid. Each run of agogic makes a new one: ask for it, or press @ in agogic.\n"


class Routes:
    def __init__(
        self,
        address: Address,
        lines: Callable[[int, int, int], Awaitable[bytes | None]],
        expression: Callable[[], Awaitable[bytes | None]],
    ) -> None:
        """`lines` takes an edition, a width and a part's number. Both functions give gzipped JSON."""
        self.address, self._lines, self._expression = address, lines, expression
        own = [path for path in FOLDER.iterdir() if path.suffix in (".css", ".js")]
        self._files = {path.name: (path.read_bytes(), path.suffix) for path in own}
        self._files[""] = (FOLDER / "stand.html").read_bytes(), ".html"
        self._files["font.css"] = music_font().encode(), ".css"

    def role(self, request: Request) -> Role | None:
        return role_of(_split(request)[0], self.address)

    async def answer(self, connection: ServerConnection, request: Request) -> Response | None:
        """None lets the request go on to become a WebSocket."""
        name = _split(request)[1]
        if not (self.role(request) and is_ours(request.headers, self.address, connection.local_address[0])):
            return _response(HTTPStatus.FORBIDDEN, _NO_ENTRY)
        if name == SOCKET:
            return None
        if name is None:  # the link has lost its last stroke
            return _response(HTTPStatus.FOUND, b"", extra={"Location": f"/{_split(request)[0]}/"})
        if name == "class.svg" and name not in self._files:
            self._files[name] = qr_svg(self.address.link(self.address.view_token)).encode(), ".svg"
        if name in self._files:
            body, suffix = self._files[name]
            policy = {"Content-Security-Policy": _POLICY.format(host=request.headers["Host"])}
            return _response(HTTPStatus.OK, body, _TYPES[suffix], policy)
        data = None
        if name == "expression":
            data = await self._expression()
        elif numbers := _LINES.fullmatch(name):
            data = await self._lines(*map(int, numbers.groups()))
        if data is None:
            return _response(HTTPStatus.NOT_FOUND, b"There is nothing here.\n")
        return _response(HTTPStatus.OK, data, "application/json", {"Content-Encoding": "gzip"})


def _split(request: Request) -> tuple[str, str | None]:
    """The token, and the name after it."""
    token, stroke, name = request.path.partition("?")[0].removeprefix("/").partition("/")
    return token, name if stroke else None


def _response(
    status: HTTPStatus, body: bytes, kind: str = "text/plain", extra: dict[str, str] | None = None
) -> Response:
    headers = {
        "Content-Type": f"{kind}; charset=utf-8",
        "Content-Length": str(len(body)),
        "Connection": "close",
        "Cache-Control": "no-store",
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(status, status.phrase, Headers(headers | (extra or {})), body)
