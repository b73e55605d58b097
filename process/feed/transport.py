"""One POST to a receiver, on a socket of our own, so that the address that was judged is the one connected to.

`http.client` follows no redirect and reads no proxy from the environment. No Django.
"""

import socket
import ssl
import threading
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, responses

from process.feed.targets import Networks, Target, check_address, parse_target
from process.rules.errors import Invalid

TIMEOUT_SECONDS = 15.0


@dataclass(frozen=True)
class TryResult:
    """How one POST went. `status` is None if the receiver gave none.

    `words` are ours alone, because a receiver's could repeat a secret into the delivery log.
    """

    status: int | None
    words: str
    retry_after_seconds: int = 0

    @property
    def accepted(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def post(url: str, headers: Mapping[str, str], body: bytes, allowed: Networks) -> TryResult:
    """Send one message, and say how it went. A refused address or a failed connection is a result too."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    try:
        target = parse_target(url, allowed)
        with _connect(target, allowed, deadline) as link, link.dup() as handle:
            # A socket's timeout starts afresh with each byte, so a receiver that drips needs cutting off.
            cutoff = threading.Timer(deadline - time.monotonic(), _shut, [handle])
            cutoff.daemon = True
            cutoff.start()
            try:
                return _exchange(link, target, headers, body)
            finally:
                cutoff.cancel()
    except Invalid as refusal:
        return TryResult(None, f"Not sent: {refusal.faults[0].message}")
    except (OSError, HTTPException) as error:
        if time.monotonic() >= deadline:
            return TryResult(None, f"No answer within {TIMEOUT_SECONDS:g} s")
        return TryResult(None, _explain(error))


def _connect(target: Target, allowed: Networks, deadline: float) -> socket.socket:
    """A socket to the first of the host's addresses that answers. If any address is refused, none is tried."""
    found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    for *_, address in found:
        check_address(str(address[0]), allowed)
    failure = OSError()
    for index, (family, kind, protocol, _, address) in enumerate(found):
        link = None
        try:
            link = socket.socket(family, kind, protocol)
            seconds_left = max(0.01, deadline - time.monotonic())
            addresses_left = len(found) - index
            link.settimeout(seconds_left / addresses_left)
            link.connect(address)
            link.settimeout(TIMEOUT_SECONDS)
            return link
        except OSError as error:
            failure = error
            if link:
                link.close()
    raise failure


def _shut(link: socket.socket) -> None:
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)


def _exchange(link: socket.socket, target: Target, headers: Mapping[str, str], body: bytes) -> TryResult:
    with closing(HTTPConnection(target.host, target.port)) as connection:
        if target.secure:
            link = ssl.create_default_context().wrap_socket(link, server_hostname=target.host)
        connection.sock = link
        host_and_port = target.origin.partition("://")[2]
        connection.request("POST", target.path, body, {"Host": host_and_port, **headers})
        with connection.getresponse() as answer:
            status = answer.status
            retry_after = answer.getheader("Retry-After", "")
    words = f"{status} {responses.get(status, '')}".strip()
    if 300 <= status < 400:
        words += ", which is not followed"
    return TryResult(status, words, _wait_seconds(retry_after))


def _wait_seconds(retry_after: str) -> int:
    """The wait that a `Retry-After` header asks for, or 0 unless it is a plain number of seconds."""
    if retry_after.isascii() and retry_after.isdigit() and len(retry_after) < 10:
        return int(retry_after)
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, socket.gaierror):
        return "The host name was not found"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"The certificate was refused: {error.verify_message}"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed: {error.reason}"
    if isinstance(error, OSError):
        return f"The connection failed: {error.strerror or 'no answer'}"
    return "The answer was not HTTP"
