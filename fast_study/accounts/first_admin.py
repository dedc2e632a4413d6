"""Creating the first admin of an empty installation."""

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from fast_study.accounts.models import User
from fast_study.accounts.passwords import set_password
from fast_study.accounts.people import add_person, take_turn
from instruments.errors import InputError


def setup_key() -> str:
    """Made from the secret key, so every web process knows it and nobody else can."""
    return salted_hmac("accounts.setup", "first admin", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    """Where the first admin is created, from any machine; None once there is one."""
    if User.objects.filter(is_admin=True).exists():
        return None
    return f"{reverse('accounts:setup')}?key={setup_key()}"


@transaction.atomic
def create_first_admin(*, username: str, name: str, password: str) -> User:
    take_turn()
    if setup_path() is None:
        raise InputError("There is already an admin. Ask them for an invitation.")
    admin = add_person(username=username, name=name, is_admin=True, by=User.objects.system())
    set_password(user=admin, password=password)
    return admin
