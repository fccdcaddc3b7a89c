"""Who may have what. Only the token in a link opens anything."""

import secrets
from typing import Literal

from websockets.datastructures import Headers

from tui.web.address import Address

Role = Literal["control", "view"]


def role_of(token: str, address: Address) -> Role | None:
    given = token.encode(errors="replace")
    if secrets.compare_digest(given, address.control_token.encode()):
        return "control"
    return "view" if secrets.compare_digest(given, address.view_token.encode()) else None


def is_ours(headers: Headers, address: Address, reached: str) -> bool:
    """Whether a request names this server, and comes from our own page if from any.

    `reached` is the address that the connection came in at. Another site's name that has been pointed at
    this computer fails the first test, and its script fails the second.
    """
    hosts = [host.lower() for host in headers.get_all("Host")]
    names = {reached, "localhost"} | (set() if address.is_everywhere else {address.host})
    ours = {f"[{name}]" if ":" in name else name for name in names}
    if len(hosts) != 1 or hosts[0].removesuffix(f":{address.port}") not in ours:
        return False
    return headers.get_all("Origin") in ([], [f"http://{hosts[0]}"])
