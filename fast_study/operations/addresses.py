"""Where the web server listens. Used before Django is set up."""

import errno
import os
import socket
from contextlib import suppress

from instruments.errors import InputError

EVERY_ADDRESS = ("0.0.0.0", "::")


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            cause = f"Port {port} is in use. Stop the program that has it, or give another --port."
        elif number == errno.EACCES:
            cause = f"This account may not use port {port}. Give a --port above 1024."
        else:
            cause = f"{host!r} is not an address of this machine. Check --host."
        raise InputError(cause) from error


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def allow(host: str) -> None:
    """Unless the operator has listed the site's names, it answers to those of `host`."""
    names = [host]
    if host in EVERY_ADDRESS:
        name = socket.gethostname()
        names += [name, f"{name}.local"]
        with suppress(OSError):
            names += [str(found[4][0]) for found in socket.getaddrinfo(name, None)]
    if not (os.environ.get("FAST_STUDY_ALLOWED_HOSTS") or os.environ.get("FAST_STUDY_URL")):
        os.environ["FAST_STUDY_ALLOWED_HOSTS"] = ",".join(dict.fromkeys(map(_in_url, names)))


def address(host: str, port: int) -> str:
    local = dict(zip(EVERY_ADDRESS, ("127.0.0.1", "::1"), strict=True))
    return f"http://{_in_url(local.get(host, host))}:{port}"
