"""Where the web server listens. Used before Django is set up."""

import errno
import os
import socket
import struct
import sys
from contextlib import suppress

from instruments.errors import InputError

EVERY_ADDRESS = ("0.0.0.0", "::")
_SIOCGIFADDR = 0x8915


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


def _own_addresses() -> list[str]:
    found = []
    if sys.platform != "linux":
        with suppress(OSError):
            found = [str(entry[4][0]) for entry in socket.getaddrinfo(socket.gethostname(), None)]
    else:
        # There the machine's name often resolves to loopback alone, so ask each interface.
        import fcntl

        with socket.socket() as handle:
            for _, name in socket.if_nameindex():
                with suppress(OSError):
                    reply = fcntl.ioctl(handle, _SIOCGIFADDR, struct.pack("256s", name.encode()))
                    found.append(socket.inet_ntoa(reply[20:24]))
    return found


def allow(host: str) -> None:
    """Unless it has a public address, the site also answers to the names of `host`."""
    if os.environ.get("FAST_STUDY_URL"):
        return
    names = [host]
    if host in EVERY_ADDRESS:
        names += [socket.gethostname(), f"{socket.gethostname()}.local", *_own_addresses()]
    listed = os.environ.get("FAST_STUDY_ALLOWED_HOSTS", "")
    os.environ["FAST_STUDY_ALLOWED_HOSTS"] = ",".join([listed, *map(_in_url, names)])


def is_loopback(host: str) -> bool:
    return host in ("localhost", "::1") or host.startswith("127.")


def address(host: str, port: int) -> str:
    local = dict(zip(EVERY_ADDRESS, ("127.0.0.1", "::1"), strict=True))
    return f"http://{_in_url(local.get(host, host))}:{port}"
