"""Add a study, creating the database if need be."""

import argparse

from fast_study.cli.database import open_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="KEY|FILE", help="a built-in study, or a study file")
    parser.add_argument("--synthetic", action="store_true", help="mark its data as made up")


def run(args: argparse.Namespace) -> None:
    from instruments.loading import digest, load_study

    definition = load_study(args.study)
    open_database()

    from fast_study.accounts.models import User
    from fast_study.studies.actions import add_study
    from fast_study.studies.models import Study

    if Study.objects.filter(key=definition.key, digest=digest(definition.files)).exists():
        print(f"{definition.key} is already here, unchanged.")
        return
    add_study(definition=definition, by=User.objects.system(), synthetic=args.synthetic)
    print(f"Added {definition.key}: {definition.title}")
