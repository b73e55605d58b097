"""A thin HTTP client. httpx's own half a millisecond would count in the empty request too, and flatter every ratio."""

import http.client
import time
import uuid
from dataclasses import dataclass

import orjson


@dataclass(frozen=True)
class Answer:
    """A response, and how long it took to get all of it."""

    status: int
    body: bytes
    seconds: float

    def json(self):
        return orjson.loads(self.body)


class Client:
    """One kept-alive connection, with a person's token for the API and their session for pages."""

    def __init__(self, site, username, *roles):
        person = site.person(username, *roles)
        self.token, self.session = person.token, site.call(_session, username)
        self.connection = http.client.HTTPConnection("127.0.0.1", site.port, timeout=120)

    def open(self, method, path, body=None):
        """Sends a request, and gives the response with its body unread."""
        if path.startswith("/api/"):
            headers = {"Authorization": f"Bearer {self.token}"}
        else:
            headers = {"Cookie": f"sessionid={self.session}"}
        if body is not None:
            headers |= {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        self.connection.request(method, path, body, headers)
        return self.connection.getresponse()

    def _send(self, method, path, body, expected):
        began = time.perf_counter()
        response = self.open(method, path, body)
        answer = Answer(response.status, response.read(), time.perf_counter() - began)
        assert answer.status == expected, f"{method} {path}: {answer.status} {answer.body[:500]!r}"
        return answer

    def get(self, path):
        return self._send("GET", path, None, 200)

    def post(self, path, body):
        """Posts under /api/v1/, with an idempotency key, as a careful program sends it."""
        return self._send("POST", f"/api/v1/{path}", orjson.dumps(body), 201)

    def reconnect(self):
        """Makes the next request open a new connection, because the server closes an idle one."""
        self.connection.close()


def _session(username):
    """Signs a person in, and gives the session's key."""
    import django.test

    from process.people.models import User

    client = django.test.Client()
    client.force_login(User.objects.get(username=username))
    return client.session.session_key
