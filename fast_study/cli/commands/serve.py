"""Migrate the database, then run the web server and a Celery worker until stopped."""

import argparse
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from fast_study.cli.database import database_faults_explained, open_database
from fast_study.folders import data_folder
from fast_study.operations import addresses

DEMO_JOBS_SECONDS = 45
UNENCRYPTED = (
    "Other machines can reach this server, without encryption. For real data, put a TLS proxy "
    "in front and set FAST_STUDY_URL."
)


def _up_to(most: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) > most:
            raise argparse.ArgumentTypeError(f"must be a whole number from 0 to {most}")
        return int(text)

    return whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--demo", action="store_true", help="a synthetic study, in a folder of its own")
    add("--host", default="127.0.0.1", metavar="H", help="default: this machine only")
    add("--port", type=_up_to(65535), default=8000, metavar="N", help="default: 8000")
    add("--workers", type=_up_to(64), default=1, metavar="N", help="default: 1; 0 for web only")


def _stop(*_: object) -> NoReturn:
    raise KeyboardInterrupt


def run(args: argparse.Namespace) -> None:
    # Also SIGINT, which a process started in the background would otherwise ignore.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    with suppress(KeyboardInterrupt):
        _serve(args)


def _serve(args: argparse.Namespace) -> None:
    # Said before the slow steps. Held only after them, so that no request waits on them.
    addresses.listen(args.host, args.port).close()
    addresses.allow(args.host)
    if args.demo:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = str(data_folder() / "demo")
        os.environ.update(FAST_STUDY_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        print("Preparing the demo study...", flush=True)
    open_database()

    from django.conf import settings
    from django.db import connection

    from fast_study.operations.service import background_work, web_server
    from fast_study.wsgi import application

    with database_faults_explained(), background_work(args.workers):
        welcome = _demo(wait=args.workers > 0) if args.demo else []
        with addresses.listen(args.host, args.port) as listener:
            serve = web_server(application, listener)
            address = settings.PUBLIC_URL or addresses.address(args.host, listener.getsockname()[1])
            welcome += _first_start(address)
            if not (addresses.is_loopback(args.host) or settings.SECURE_SSL_REDIRECT):
                welcome.append(UNENCRYPTED)
            connection.close()
            ready = f"FAST Study is ready at {address}/ (Ctrl+C stops it)"
            print(ready, *welcome, sep="\n", flush=True)
            serve()


def _demo(*, wait: bool) -> list[str]:
    from fast_study.demo.build import ensure_demo
    from fast_study.jobs.models import Job, State

    sign_ins = ensure_demo()
    pending = Job.objects.filter(state__in=[State.QUEUED, State.RUNNING])
    deadline = time.monotonic() + DEMO_JOBS_SECONDS
    while wait and pending.exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    return [
        f"The demo's data is synthetic, and is kept in {data_folder()}. Sign in as:",
        *(f"  {s.role:<16} username: {s.username:<14} password: {s.password}" for s in sign_ins),
    ]


def _first_start(address: str) -> list[str]:
    from fast_study.accounts.first_admin import setup_path

    if not (path := setup_path()):
        return []
    return [f"There is no admin yet. Create the first one at {address}{path}"]
