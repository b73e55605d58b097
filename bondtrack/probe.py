"""Health checks for containers, whose image has no curl: `python -m bondtrack.probe web PORT`, or `jobs`."""

import os
import sys
from http.client import HTTPConnection


def web(port: str) -> str | None:
    """What is wrong with the server on this port, or None."""
    server = HTTPConnection("127.0.0.1", int(port), timeout=5)
    try:
        server.request("GET", "/healthz")
        status = server.getresponse().status
    except OSError as error:
        return f"The server does not answer: {error}"
    return None if status == 200 else f"/healthz answers {status}."


def jobs() -> str | None:
    """What is wrong with the background jobs, or None."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bondtrack.settings")
    from bondtrack import startup

    startup.connect()
    from bondtrack.status import check_worker

    heartbeat = check_worker()
    return None if heartbeat.ok else heartbeat.detail


if __name__ == "__main__":
    sys.exit(web(*sys.argv[2:]) if sys.argv[1] == "web" else jobs())
