from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import make_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower
from django.http import HttpRequest
from simple_history.models import HistoricalRecords

# The brackets keep it apart from every name that a person can choose.
SYSTEM_USERNAME = "(system)"


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)

    def create_user(self, username: str, password: str | None = None, **fields: Any) -> "User":
        return self.create(username=username, password=make_password(password), **fields)

    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(username, password, is_admin=True, **fields)

    def system(self) -> "User":
        """Who acts from the server's command line. It has every right and cannot sign in."""
        defaults = {"name": "Command line", "is_active": False, "password": make_password(None)}
        return self.get_or_create(username=SYSTEM_USERNAME, defaults=defaults)[0]


class User(AbstractBaseUser):
    username = models.CharField(max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(max_length=120, blank=True)
    is_admin = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)

    objects: ClassVar[UserManager] = UserManager()
    history: ClassVar[Any] = HistoricalRecords(excluded_fields=["password", "last_login"])

    USERNAME_FIELD = "username"

    class Meta:
        constraints = [models.UniqueConstraint(Lower("username"), name="username_in_any_case")]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def is_system(self) -> bool:
        return self.username == SYSTEM_USERNAME


class SignedIn(HttpRequest):
    """The type of a request that the sign-in middleware has let through."""

    user: User
