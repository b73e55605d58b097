"""Where a webhook may point. Nothing here touches the network. No Django."""

import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from urllib.parse import urlsplit

from process.rules.errors import Invalid

Networks = Sequence[IPv4Network | IPv6Network]

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")
# Not public, though `is_global` says so in some releases of Python 3.11.
_PROTOCOL_ASSIGNMENTS = IPv4Network("192.0.0.0/24")
_HOST_NAME = re.compile(r"(?=.{1,254}$)[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*\.?")


@dataclass(frozen=True)
class Target:
    """A webhook's URL, taken apart. `path` includes the query, and `origin` is the scheme, host and port."""

    secure: bool
    host: str
    port: int
    path: str
    origin: str


def parse_target(url: str, allowed: Networks) -> Target:
    """Take a URL apart, refusing what it alone shows to be wrong. A host name's addresses are judged at each try."""
    if not re.fullmatch(r"[!-\[\]-~]+", url):
        raise Invalid("Use ASCII only, with no space or backslash. Percent-encode the rest.", field="url")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        raise Invalid("The host or the port is malformed.", field="url") from None
    if parts.scheme not in ("http", "https") or not host or port == 0:
        raise Invalid("Give an address that starts with https:// or http://, and names a host.", field="url")
    if "@" in parts.netloc:
        raise Invalid("Leave out the user name and password. The signature shows who is calling.", field="url")
    if address := _literal(host):
        check_address(address, allowed)
    elif not _HOST_NAME.fullmatch(host):
        raise Invalid("The host or the port is malformed.", field="url")
    secure = parts.scheme == "https"
    if port is None:
        port = 443 if secure else 80
    path = parts.path or "/"
    if parts.query:
        path += f"?{parts.query}"
    return Target(secure=secure, host=host, port=port, path=path, origin=f"{parts.scheme}://{parts.netloc.lower()}")


def _literal(host: str) -> str | None:
    """The address that a host stands for without DNS, in any of the spellings that a resolver accepts."""
    host = host.removesuffix(".")
    if host.rpartition(".")[2] == "localhost":
        return "127.0.0.1"
    try:
        if ":" in host:
            return str(IPv6Address(host))
        return str(IPv4Address(socket.inet_aton(host)))
    except (OSError, ValueError):
        return None


def check_address(text: str, allowed: Networks) -> None:
    """Refuse an address that is not one receiver's, or that is neither public nor in an `allowed` network."""
    address = _unwrapped(ip_address(text))
    if address.is_multicast or address.is_unspecified:
        raise Invalid(f"{address} is not the address of one receiver.", field="url")
    if not _is_public(address) and not any(address in network for network in allowed):
        raise Invalid(
            f"{address} is a private, loopback or link-local address. BONDTRACK_WEBHOOKS_ALLOW_PRIVATE can allow it.",
            field="url",
        )


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """The IPv4 address that an IPv6 one stands for, if it stands for any. Otherwise the address itself."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(int(address) & 0xFFFFFFFF)
    return address.ipv4_mapped or address.sixtofour or address


def _is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        return address.is_global and address in _GLOBAL_UNICAST
    return address.is_global and address not in _PROTOCOL_ASSIGNMENTS
