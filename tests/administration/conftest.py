import pytest


@pytest.fixture
def admin(world, client_for):
    return client_for(world.admin)
