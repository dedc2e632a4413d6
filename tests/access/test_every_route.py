import pytest
from django.db import transaction
from django.urls import reverse

from tests.access.table import ANYONE, listed_routes, served_routes

ROUTES = listed_routes()


def test_every_route_says_who_may_reach_it():
    assert set(served_routes()) == set(ROUTES)


def turned_away(reply):
    to_sign_in = reply.get("Location", "").startswith(f"{reverse('accounts:sign_in')}?")
    return reply.status_code in (401, 403, 404) or to_sign_in


@pytest.mark.parametrize("app", sorted({name.split(":")[0] for name in ROUTES}))
def test_each_role_reaches_only_its_own_routes(app, world, client_for):
    people = {who: getattr(world, who, None) for who in sorted(ANYONE)}
    urls = {name: r.url(name, world) for name, r in ROUTES.items() if name.startswith(f"{app}:")}
    wrong = []
    for who, user in people.items():
        client = client_for(user)
        cookies = {key: morsel.value for key, morsel in client.cookies.items()}
        for name, url in urls.items():
            replies = []
            for send in (client.get, client.post):
                # Each request meets the same records and the same session.
                with transaction.atomic():
                    client.cookies.clear()
                    client.cookies.load(cookies)
                    replies.append(send(url))
                    transaction.set_rollback(True)
            answered = [reply for reply in replies if reply.status_code != 405]
            if who in ROUTES[name].allowed:
                right = answered and not any(map(turned_away, answered))
            else:
                right = all(map(turned_away, answered))
            if not right or any(reply.status_code >= 500 for reply in replies):
                wrong.append(f"{name} as {who}: {[reply.status_code for reply in replies]}")
    assert not wrong
