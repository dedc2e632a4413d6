"""Put a new version of a study's definition in force."""

import argparse

from fast_study.cli.database import find_study, open_database
from instruments.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="KEY|FILE", help="the new study file, with the same key")
    parser.add_argument("--reason", default="", help="why; needed unless it is a dry run")
    parser.add_argument("--dry-run", action="store_true", help="check it and change nothing")
    parser.add_argument("--diff", action="store_true", help="also show the changed lines")


def run(args: argparse.Namespace) -> None:
    from instruments.loading import digest, load_study

    definition = load_study(args.study)
    open_database()

    from fast_study.accounts.models import User
    from fast_study.authoring.amending import amend, update_visits
    from fast_study.authoring.changes import changes, differences
    from fast_study.authoring.safety import conflicts, orphans

    study, by = find_study(definition.key), User.objects.system()
    if study.digest == digest(definition.files):
        print(f"These files are already in force in {study.key}.")
    else:
        for line in changes(study.definition, definition):
            print(f"- {line}")
        if args.diff:
            for name, lines in differences(study.definition.files, definition.files).items():
                print(f"\n--- {name}", *(line.mark + line.text for line in lines), sep="\n")
        if not args.dry_run:
            amend(study=study, definition=definition, by=by, reason=args.reason)
            print(f"Version {study.versions.count()} of {study.key} is in force.")
        elif problems := [*conflicts(study, definition), *orphans(study, definition)]:
            raise InputError(problems)
        else:
            print("It can be put in force. Nothing was changed.")
    # Also for files already in force, so that an interrupted run can be repeated.
    if not args.dry_run and (count := update_visits(study=study, by=by)):
        print(f"Visits added or updated: {count:,}.")
