"""A pytest plugin for the second run, on PostgreSQL: it keeps the tests where that matters."""

import os

DATABASE = {"db", "transactional_db", "django_db_setup"}
# Where there are locks, triggers, constraints, raw SQL or JSON queries.
TOUCHY = (
    "exchange/test_commands.py",
    "exchange/test_import.py",
    "jobs/",
    "oversight/test_guards.py",
    "oversight/test_locks.py",
    "oversight/test_verify.py",
    "participants/",
    "progress/",
    "reports/test_records.py",
    "responses/",
    "studies/",
)


def _matters(test):
    if not (
        os.environ.get("FAST_STUDY_TEST_ALL")
        or test.nodeid.removeprefix("tests/").startswith(TOUCHY)
    ):
        return False
    uses_database = DATABASE & set(test.fixturenames) or test.get_closest_marker("django_db")
    # What a browser adds to a test is the same on either database.
    return uses_database and "browser" not in test.fixturenames


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[test for test in items if not _matters(test)])
    items[:] = filter(_matters, items)
