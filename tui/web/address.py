"""Where the server listens, and the links that lead there."""

import ipaddress
import secrets
from dataclasses import dataclass, field

from rules.config.tomlfile import naming, whole
from rules.errors import SettingsError

LOOPBACK = "127.0.0.1"
_TOKEN_BYTES = 16


def _token() -> str:
    return secrets.token_urlsafe(_TOKEN_BYTES)


@dataclass(frozen=True)
class Address:
    host: str
    port: int  # 0 asks for any that is free
    control_token: str = field(default_factory=_token)
    view_token: str = field(default_factory=_token)

    @property
    def is_local(self) -> bool:
        number = _as_number(self.host)
        return number.is_loopback if number else self.host == "localhost"

    @property
    def is_everywhere(self) -> bool:
        number = _as_number(self.host)
        return number is not None and number.is_unspecified

    def link(self, token: str) -> str:
        host = _own_address() if self.is_everywhere else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{token}/"


def parse_address(text: str) -> Address:
    """Read PORT or HOST:PORT. Raises SettingsError."""
    host, _, port = text.strip().lower().rpartition(":")
    with naming(f"--web {text}"):
        if not port.strip("+-").isdecimal() or "/" in host:
            raise SettingsError("write it as PORT or HOST:PORT, such as 8000 or 0.0.0.0:8000")
        address = Address(host.strip("[]") or LOOPBACK, whole(port, "the port", 0, 65535))
    return Address("0.0.0.0", address.port) if address.is_everywhere else address


def _as_number(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _own_address() -> str:
    """This computer's address on the network that a phone most likely shares."""
    import ifaddr

    found = [str(ip.ip) for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4]
    # Home and school networks come before containers' bridges, and those before a link with no router.
    order = ("192.168.", "10.", "", "172.", "169.254.", "127.")

    def rank(address: str) -> int:
        return order.index(max((start for start in order if address.startswith(start)), key=len))

    return min(found, key=rank, default=LOOPBACK)
