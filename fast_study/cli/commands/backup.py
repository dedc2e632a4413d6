"""Write an encrypted backup (FAST_STUDY_BACKUP_PASSPHRASE). The service may keep running."""

import argparse
import os
import sys
from pathlib import Path

from fast_study.cli.database import database_faults_explained, set_up_django
from fast_study.cli.output import check_outputs, replacing
from fast_study.cli.passphrase import backup_passphrase
from instruments.errors import InputError

ADVISED_LENGTH = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="F", help="the backup to write")


def _check_replaceable(path: Path) -> None:
    from fast_study.operations.backup.envelope import MAGIC

    check_outputs(path)
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(MAGIC)) in (MAGIC, b""):
                return
    if path.exists():
        raise InputError("exists and is not a backup; give another name", place=str(path))


def _log_backup() -> None:
    """Not `open_database`: a backup taken ahead of an upgrade must not be what upgrades."""
    from django.db import connection

    from fast_study.accounts.models import User
    from fast_study.audit.history import log
    from fast_study.operations.schema import applied_migrations, is_current

    if not applied_migrations():
        raise InputError(
            "holds no installation to back up. Check FAST_STUDY_DATA_DIR and DATABASE_URL.",
            place=str(connection.settings_dict["NAME"]),
        )
    if is_current():
        log("backup", by=User.objects.system())


def run(args: argparse.Namespace) -> None:
    _check_replaceable(args.file)
    passphrase = backup_passphrase(confirm=True)
    set_up_django()

    from fast_study.operations.backup import contents, envelope, lines

    with database_faults_explained(), replacing(args.file.resolve()) as draft:
        draft.touch(mode=0o600)
        _log_backup()
        with draft.open("wb") as file:
            envelope.seal(lines.pack(contents.dump()), passphrase, file)
            file.flush()
            os.fsync(file.fileno())
    print(f"Wrote {args.file} ({args.file.stat().st_size:,} bytes).")
    if len(passphrase) < ADVISED_LENGTH:
        advice = f"a passphrase of under {ADVISED_LENGTH} characters can be guessed"
        print(f"Warning: {advice}.", file=sys.stderr)
