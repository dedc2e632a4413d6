from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from fast_study.progress import tallies
from tests.access.table import listed_routes


def test_no_page_makes_more_queries_as_the_study_grows(world, client_for, monkeypatch):
    # Otherwise whether a page asks for a new tally would depend on how fast this test runs.
    monkeypatch.setattr(tallies, "SHORTEST_REST", 0)
    monkeypatch.setattr(tallies, "REST_PER_SECOND_TAKEN", 0)
    routes = listed_routes()
    urls = {name: route.url(name, world) for name, route in routes.items()}
    clients = {
        who: client_for(getattr(world, who, None)) for who in {r.viewer for r in routes.values()}
    }

    def grow():
        for days_ago in (0, 15, 20, 30):
            world.refer()
            world.enrol()
            world.answer(world.begin(world.enrol(days_ago=days_ago), days_ago=days_ago), "fast")
        participant = world.enrol(world.other_site, days_ago=15)
        world.attend(participant, days_ago=15)
        world.answer(world.begin(participant, "follow_up"), "groc", groc=-6)

    def queries():
        counts = {}
        for name, url in urls.items():
            with transaction.atomic(), CaptureQueriesContext(connection) as made:
                clients[routes[name].viewer].get(url)
                counts[name] = len(made)
                transaction.set_rollback(True)
        return counts

    grow()
    before = queries()
    grow()
    assert {name: (before[name], n) for name, n in queries().items() if n > before[name]} == {}
