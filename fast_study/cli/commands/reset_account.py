"""Let someone back in: unlock and enable the account, and print a link to choose a password."""

import argparse

from fast_study.cli.database import open_database
from instruments.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username", metavar="USERNAME")
    parser.add_argument("--two-step", action="store_true", help="also remove their app and codes")
    parser.add_argument("--admin", action="store_true", help="make them an admin, new if need be")


def run(args: argparse.Namespace) -> None:
    open_database()

    from django.conf import settings

    from fast_study.accounts.models import User
    from fast_study.accounts.recovery import reset_account

    people = User.objects.people()
    if not args.admin and not people.filter(username__iexact=args.username).exists():
        admins = ", ".join(people.filter(is_admin=True).values_list("username", flat=True))
        cause = f"Nobody has the username {args.username!r}. Admins: {admins or 'none'}."
        raise InputError(f"{cause} To add an admin of this name, give --admin.")
    user, path = reset_account(username=args.username, admin=args.admin, app_too=args.two_step)
    where = "" if settings.PUBLIC_URL else " Change the host and port if the server has others."
    print(f"{user.username} can choose a password at this link, once.{where}")
    print((settings.PUBLIC_URL or "http://127.0.0.1:8000") + path)
    if user.two_step:
        print("They will need their authenticator app. If it is lost, run this with --two-step.")
