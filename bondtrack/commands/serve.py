"""`bondtrack serve`: the web server, and on one bench the background jobs too."""

import errno
import multiprocessing
import os
import socket
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from ipaddress import ip_address
from typing import Any

from bondtrack import startup
from process.rules.errors import Conflict, Invalid

HOST = "127.0.0.1"
PORT = 8000
WORKERS = 2
MOST_WORKERS = 64
THREADS_PER_WORKER = 8
# A browser's idle connection also holds a stopping worker this long. A write that is cut off stores nothing.
SECONDS_TO_FINISH = 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default=HOST, help=f"the address to listen on (default {HOST})")
    parser.add_argument("--port", type=int, default=PORT, help=f"default {PORT}")
    parser.add_argument("--workers", type=int, default=WORKERS, help=f"server processes (default {WORKERS})")


def run(args: Namespace) -> None:
    if not 1 <= args.workers <= MOST_WORKERS:
        raise Invalid(f"Give a number from 1 to {MOST_WORKERS}.", field="--workers")
    free_address(args.host, args.port)
    startup.prepare()
    serve(args.host, args.port, args.workers)


def free_address(host: str = HOST, port: int = PORT) -> str:
    """The host as an IP address, if its port is free. Granian would share a taken port without a word."""
    if not 1 <= port <= 65535:
        raise Invalid("Give a number from 1 to 65535.", field="--port")
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        # IPv4 first, where the name has both.
        family, *_, address = min(found, key=lambda candidate: candidate[0] != socket.AF_INET)
        with socket.create_server(address[:2], family=family):
            return str(address[0])
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise Conflict(f"Port {port} is taken. Stop what is using it, or give another with --port.") from None
        raise Invalid(f"Cannot listen on {host}:{port}: {error}") from None


def serve(host: str = HOST, port: int = PORT, workers: int = WORKERS) -> None:
    """Serve until SIGINT or SIGTERM. Call `startup.prepare` first."""
    from django.conf import settings
    from django.db import connections
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    from process.ledger import jobs

    address = free_address(host, port)
    connections.close_all()
    # A forked worker would inherit the job threads' locks and database connections.
    multiprocessing.set_start_method("spawn", force=True)
    server = Granian(
        "bondtrack.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        workers=workers,
        blocking_threads=THREADS_PER_WORKER,
        websockets=False,
        respawn_failed_workers=True,
        respawn_interval=0,
        workers_kill_timeout=SECONDS_TO_FINISH,
        log_level=LogLevels.error,
        log_dictconfig={"loggers": {}, **settings.LOGGING},
    )
    server.on_startup(threading.Thread(target=_announce, args=(address, port), daemon=True).start)
    if not settings.REDIS_URL:
        jobs.start_threads()
    server.serve(target_loader=_load_application, wrap_loader=False)


def _announce(address: str, port: int) -> None:
    """Print the URL, but only once it answers, because people and scripts follow it at once."""
    if ip_address(address).is_unspecified:
        address = "::1" if ":" in address else HOST
    while True:
        try:
            socket.create_connection((address, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    host = f"[{address}]" if ":" in address else address
    print(f"BondTrack is at http://{host}:{port}/ (Ctrl+C stops it)", flush=True)


def _load_application() -> Callable[..., Any]:
    """The WSGI application, for a worker that has just started."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    from django.urls import reverse

    from bondtrack.wsgi import application

    # Import every view now, so that the first request doesn't wait for it.
    reverse("sign-in")
    return application


def _exit_with_parent() -> None:
    """End this worker when the server ends. One that outlived it would keep the port, with no jobs behind it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
