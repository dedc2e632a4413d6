import time

import pytest
import time_machine

from fast_study.accounts.models import User
from tests.world import PASSWORD


@pytest.fixture
def admin(db):
    return User.objects.create_superuser("admin", PASSWORD)


@pytest.fixture
def physio(admin):
    return User.objects.create_user("physio", PASSWORD)


@pytest.fixture
def clock():
    """Time stands still until `clock.shift(seconds)`."""
    with time_machine.travel(time.time(), tick=False) as traveller:
        yield traveller
