"""The data folder, the database and the broker."""

import os
from pathlib import Path
from typing import Any

import dj_database_url

DATA_DIR = Path(os.environ.get("FAST_STUDY_DATA_DIR") or Path.home() / ".fast-study").resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)


def _database() -> dict[str, Any]:
    if url := os.environ.get("DATABASE_URL"):
        return dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "study.sqlite3",
        "CONN_MAX_AGE": 600,
        # With SQLite's defaults, concurrent writers fail with "database is locked".
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
        },
    }


DATABASES = {"default": _database()}
