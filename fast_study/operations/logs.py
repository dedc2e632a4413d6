"""Logs that say what went wrong and where, and hold no answers, codes or tokens."""

import logging
import re
import time
import traceback
from typing import Any

# Their wording quotes the address, the query or a header of a request.
_QUOTING = ("django.request", "django.server", "django.security", "waitress")
_PATH = re.compile(r"(?<!\w)/\S*")


class DiscreetFormatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s", "%Y-%m-%dT%H:%M:%SZ")

    def format(self, record: logging.LogRecord) -> str:
        # A copy, as another handler may have cached the full traceback on the record.
        record = logging.makeLogRecord(vars(record) | {"exc_text": None})
        if record.name.startswith(_QUOTING):
            # A path can hold a personal link's token, so the route's name stands in for it.
            match = getattr(getattr(record, "request", None), "resolver_match", None)
            route = f"[{match.view_name if match else 'address'}]"
            record.msg, record.args = _PATH.sub(route, record.getMessage()), ()
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        """Each error's kind and place. Its text is left out: a database's quotes the row."""
        lines, seen = [], set()
        error: BaseException | None = ei[1]
        while error and id(error) not in seen:
            seen.add(id(error))
            lines.append(f"{type(error).__module__}.{type(error).__qualname__}\n")
            lines += traceback.format_tb(error.__traceback__)
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()
