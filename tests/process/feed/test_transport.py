import socket
import ssl
from ipaddress import ip_network
from unittest.mock import Mock

import pytest
import trustme

from process.feed import transport
from process.feed.signatures import signed_headers

LOOPBACK = [ip_network("127.0.0.1")]


@pytest.fixture
def resolver(monkeypatch):
    """Stands in for DNS."""

    def answer(*addresses):
        found = [(socket.AF_INET, socket.SOCK_STREAM, 0, "", address) for address in addresses]
        monkeypatch.setattr(socket, "getaddrinfo", lookup := Mock(return_value=found))
        return lookup

    return answer


def test_the_signature_is_the_standard_webhooks_projects_published_one():
    key, message = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    headers = signed_headers([key], message, 1614265330, b'{"test": 2432232314}')
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_name_with_one_private_address_opens_no_socket(resolver, monkeypatch):
    resolver(("11.0.0.1", 80), ("10.0.0.1", 80))
    monkeypatch.setattr(socket, "socket", opened := Mock())
    assert transport.post("http://a.example/", {}, b"", []).words.startswith("Not sent: 10.0.0.1 is a private")
    opened.assert_not_called()


def test_the_address_that_was_judged_is_used_with_no_second_lookup_and_no_proxy(resolver, receive, monkeypatch):
    receiver, proxy = receive(), receive()
    for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, proxy.url)
    lookup = resolver(receiver.server_address)
    assert transport.post("http://a.example/x?y", {}, b"{}", LOOPBACK).accepted
    assert (lookup.call_count, receiver.paths, proxy.paths) == (1, ["/x?y"], [])
    assert receiver.messages[0][1]["Host"] == "a.example"


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_a_failure(receive, status):
    receiver, elsewhere = receive(), receive()
    receiver.status, receiver.answer_headers = status, {"Location": elsewhere.url}
    outcome = transport.post(receiver.url, {}, b"{}", LOOPBACK)
    assert (outcome.status, outcome.accepted, elsewhere.paths) == (status, False, [])
    assert outcome.words.endswith(", which is not followed")


@pytest.mark.parametrize("start", [b"", b"HTTP/1.1 200 OK\r\nX: "])
def test_a_receiver_that_drips_is_cut_off(receive, monkeypatch, start):
    monkeypatch.setattr(transport, "TIMEOUT_SECONDS", 0.3)
    receiver = receive()

    def drip(handler):
        handler.wfile.write(start)
        while not receiver.released.wait(0.05):
            handler.wfile.write(b"x")

    receiver.before_answer = drip
    # A status that came in time stands.
    assert transport.post(receiver.url, {}, b"{}", LOOPBACK).words == ("200 OK" if start else "No answer within 0.3 s")


def test_a_certificate_must_be_trusted_and_name_the_host(resolver, receive, monkeypatch, tmp_path):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("a.example").configure_cert(tls)
    receiver = receive(tls=tls)
    resolver(receiver.server_address)
    assert "certificate was refused" in transport.post("https://a.example/", {}, b"{}", LOOPBACK).words
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    assert "mismatch" in transport.post("https://b.example/", {}, b"{}", LOOPBACK).words
    assert transport.post("https://a.example/", {}, b"{}", LOOPBACK).accepted
    assert len(receiver.messages) == 1
