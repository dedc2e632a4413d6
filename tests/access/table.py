"""Who may reach each route. Each app lists its own in `routes/APP.py`, as `ROUTES`."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.urls import URLResolver, get_resolver, reverse

# A record of the first site is out of the outsider's reach; a page of the whole study is not.
RECORDERS = frozenset({"physio", "investigator"})
READERS = RECORDERS | {"monitor"}
OVERSEERS = frozenset({"investigator", "monitor"})
INVESTIGATOR = frozenset({"investigator"})
ADMIN = frozenset({"admin"})
MEMBERS = READERS | {"referrer", "outsider", "admin"}
STAFF = MEMBERS | {"stranger"}
ANYONE = STAFF | {"nobody"}


@dataclass(frozen=True)
class Route:
    """`args` makes the route's arguments from a World, adding any records that it needs."""

    allowed: frozenset
    args: Callable = lambda world: []
    query: str = ""

    @property
    def viewer(self):
        """Of those allowed, whoever sees the most on the page."""
        order = ("nobody", "investigator", "admin", "physio", "monitor", "referrer")
        return next((who for who in order if who in self.allowed), "nobody")

    def url(self, name, world):
        return reverse(name, args=self.args(world)) + self.query


def of_study(world):
    return [world.study.key]


def listed_routes():
    routes = {}
    for file in sorted((Path(__file__).parent / "routes").glob("*.py")):
        routes |= importlib.import_module(f"tests.access.routes.{file.stem}").ROUTES
    return routes


def served_routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            inner = f"{prefix}{entry.namespace}:" if entry.namespace else prefix
            yield from served_routes(entry, inner)
        else:
            yield f"{prefix}{entry.name or entry.pattern}"
