"""Write a study's records to a file. Those who withdrew with their data are left out."""

import argparse
from pathlib import Path

from fast_study.cli.database import database_faults_explained, find_study, open_database
from fast_study.cli.output import check_outputs
from fast_study.cli.reading import notify
from fast_study.exchange.exporting.choices import FORMATS, Choices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--study", required=True, metavar="KEY", help="a study in the database")
    add("--format", required=True, choices=list(FORMATS))
    add("--out", required=True, type=Path, metavar="F", help="a name in .zip gives one archive")
    add("--wide", action="store_true", help="a row for each participant, not for each visit")
    add("--no-items", action="store_true", help="leave out the answers to items")
    add("--no-scores", action="store_true", help="leave out the scores")
    add("--no-free-text", action="store_true", help="leave out own words and reasons")
    add("--shift-dates", action="store_true", help="move each participant's dates by a secret span")


def run(args: argparse.Namespace) -> None:
    choices = Choices(
        args.format,
        wide=args.wide,
        items=not args.no_items,
        scores=not args.no_scores,
        free_text=not args.no_free_text,
        shift_dates=args.shift_dates,
    )
    check_outputs(args.out)
    open_database()

    from fast_study.accounts.models import User
    from fast_study.exchange.exporting.actions import log_export
    from fast_study.exchange.exporting.writing import write_export, written_paths

    study, by = find_study(args.study), User.objects.system()
    check_outputs(*written_paths(args.out, choices))
    with database_faults_explained():
        written = write_export(study, choices, args.out, by)
        log_export(study, choices, written, by)
    for note in written.notes:
        notify(note)
    print(f"Participants: {written.participants:,}")
    if written.left_out:
        print(f"Left out, having withdrawn with their data: {len(written.left_out):,}")
    for path in written.paths:
        print(f"Wrote {path}")
