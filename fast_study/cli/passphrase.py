"""The backup passphrase. It is never a flag, which other users of the machine could see."""

import getpass
import os
import sys

from instruments.errors import InputError

VARIABLE = "FAST_STUDY_BACKUP_PASSPHRASE"


def backup_passphrase(*, confirm: bool) -> str:
    passphrase = os.environ.get(VARIABLE, "")
    if not passphrase and sys.stdin and sys.stdin.isatty():
        try:
            passphrase = getpass.getpass("Backup passphrase: ")
            if passphrase and confirm and passphrase != getpass.getpass("Once more: "):
                raise InputError("The two passphrases differ.")
        except EOFError:
            passphrase = ""
    if not passphrase:
        raise InputError(f"A passphrase is needed. Set {VARIABLE}.")
    return passphrase
