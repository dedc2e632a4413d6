import os
import shutil
from contextlib import ExitStack

import pytest

from tests.reference import lacking
from tests.system import servers
from tests.system.installation import Installation, scratch_database

SQLITE, POSTGRESQL = "sqlite", "postgresql+redis"


@pytest.fixture(scope="session", autouse=True)
def _process_groups():
    if os.name != "posix":
        lacking("Linux or macOS, for signals and process groups")


@pytest.fixture(scope="session")
def postgresql():
    if not (servers.postgresql_programs() or os.environ.get("FAST_STUDY_TEST_DATABASE_URL")):
        lacking("PostgreSQL (installed, or named in FAST_STUDY_TEST_DATABASE_URL)")
    with servers.postgresql() as url:
        yield url


@pytest.fixture(scope="session")
def seeded_sqlite(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("seeded")) as installation:
        installation.run(module="tests.system.seed")
    return installation


@pytest.fixture(scope="session")
def seeded_postgresql(tmp_path_factory, postgresql):
    with scratch_database(postgresql) as url:
        with Installation(tmp_path_factory.mktemp("seeded"), url) as installation:
            installation.run(module="tests.system.seed")
        yield installation


@pytest.fixture
def install(request, tmp_path_factory):
    """Makes installations, and afterwards ends their processes and drops their databases."""

    def make(set_up=SQLITE, *, seeded=False):
        folder = tmp_path_factory.mktemp("installation")
        if set_up == SQLITE:
            installation = made.enter_context(Installation(folder))
            if seeded:
                installation.copy_files_of(request.getfixturevalue("seeded_sqlite"))
            return installation
        if not shutil.which("redis-server"):
            lacking("redis-server")
        template = request.getfixturevalue("seeded_postgresql").database_url if seeded else ""
        url = made.enter_context(scratch_database(request.getfixturevalue("postgresql"), template))
        redis = servers.Redis()
        made.callback(redis.kill)
        return made.enter_context(Installation(folder, url, redis))

    with ExitStack() as made:
        yield make


@pytest.fixture(params=[SQLITE, POSTGRESQL])
def set_up(request):
    return request.param
