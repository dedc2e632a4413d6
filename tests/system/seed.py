"""Fills an installation: `python -m tests.system.seed [OPEN_VISITS]`."""

import sys

from fast_study.cli.database import open_database

FINISHED, REFERRALS = 6, 24


def seed(open_visits=80):
    from django.db import transaction

    from fast_study.participants.codes import issue_codes
    from tests.world import World

    with transaction.atomic():
        world = World()
        for _ in range(FINISHED):
            participant = world.enrol(days_ago=15)
            world.attend(participant, "baseline", days_ago=15)
            world.attend(participant, "follow_up")
        for _ in range(open_visits):
            world.begin(world.enrol())
        for _ in range(REFERRALS):
            world.refer()
        issue_codes(site=world.site, count=REFERRALS, by=world.admin)


def open_visits(installation):
    """Those that have a date and no answers yet."""
    return installation.column(
        "SELECT id FROM participants_visit WHERE date IS NOT NULL "
        "AND id NOT IN (SELECT visit_id FROM responses_response) ORDER BY id"
    )


if __name__ == "__main__":
    open_database()
    seed(*map(int, sys.argv[1:]))
