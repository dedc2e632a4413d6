"""Run a Celery worker alone, on a machine that serves no pages."""

import argparse

from fast_study.cli.database import database_faults_explained, open_database, set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # For the workers that `serve` starts, once it has prepared the database and the queue.
    parser.add_argument("--attached", action="store_true", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    set_up_django()

    from fast_study.operations.worker import end_with_parent, work

    if args.attached:
        end_with_parent()
    else:
        from fast_study.operations.service import prepare_embedded_queue

        open_database()
        with database_faults_explained():
            prepare_embedded_queue()
    return work()
