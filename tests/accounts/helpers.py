from django.test import Client
from django_otp.oath import totp

from fast_study.accounts import two_step
from fast_study.audit.models import Event
from tests.world import PASSWORD

NEW_PASSWORD = "mango ladder quiet harbour"
APP_KEY = "3132333435363738393031323334353637383930"
FETCH = {"User-Agent": "Mozilla/5.0", "Accept": "*/*"}


def try_password(username, password=PASSWORD, client=None, path="/sign-in/", **meta):
    return (client or Client()).post(path, {"username": username, "password": password}, **meta)


def signed_in(client):
    return client.get("/account/session/", headers=FETCH).status_code == 200


def new_password(password=NEW_PASSWORD):
    return {"new_password": password, "again": password}


def app_code(key=APP_KEY, drift=0):
    return f"{totp(bytes.fromhex(key), drift=drift):06}"


def with_app(user):
    """Turns two-step sign-in on, which uses up the present code. Returns the recovery codes."""
    return two_step.turn_on(user=user, key=APP_KEY, code=app_code())


def logged():
    return list(Event.objects.order_by("id").values_list("action", "user__username"))
