"""A pytest plugin for the second run, on PostgreSQL: it keeps the tests where that matters."""

DATABASE = {"db", "transactional_db", "django_db_setup"}


def _matters(test):
    uses_database = DATABASE & set(test.fixturenames) or test.get_closest_marker("django_db")
    # What a browser adds to a test is the same on either database.
    return uses_database and "browser" not in test.fixturenames


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[test for test in items if not _matters(test)])
    items[:] = filter(_matters, items)
