import io
import logging
import os
import re
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
from django.db import IntegrityError
from django.test import Client

from fast_study.accounts.logs import Discreet
from fast_study.accounts.network import client_address

ROOT = Path(__file__).parents[2]
PUBLIC = {"FAST_STUDY_URL": "https://study.example.org"}
POSTGRES = {"DATABASE_URL": "postgresql://127.0.0.1/unused"}
PRINT_KEY = ["-c", "from fast_study.settings.security import SECRET_KEY as key; print(key)"]
# Served in process: no connection is made.
BEHIND_A_PROXY = """
from django.core.management import call_command
from django.test import Client
call_command("check", deploy=True, fail_level="DEBUG")
client = Client(HTTP_HOST="study.example.org")
print(client.get("/account/")["Location"])
reply = client.post("/account/", HTTP_X_FORWARDED_PROTO="https")
print(reply["Location"], reply["Strict-Transport-Security"], reply.cookies["messages"]["secure"])
print(client.get("/account/", HTTP_HOST="other.example.org", secure=True).status_code)
"""


def start(folder, arguments, **variables):
    ours = ("FAST_STUDY_", "DJANGO_", "DATABASE_URL")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    env |= {"FAST_STUDY_DATA_DIR": str(folder), **variables}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([sys.executable, *arguments], cwd=ROOT, env=env, **pipes)


def output(process):
    return process.communicate(timeout=120)[0]


def test_production_settings_pass_djangos_checks_and_insist_on_tls(tmp_path):
    key = {"FAST_STUDY_SECRET_KEY": secrets.token_urlsafe(50)}
    arguments = ["manage.py", "shell", "-v", "0", "-c", BEHIND_A_PROXY]
    said = output(start(tmp_path, arguments, **PUBLIC, **key)).splitlines()
    assert [line for line in said if " django.security." not in line] == [
        "System check identified no issues (0 silenced).",
        "https://study.example.org/account/",
        "/sign-in/?next=/ max-age=31536000; includeSubDomains; preload True",
        "400",
    ]


def test_processes_that_start_together_share_one_new_key(tmp_path):
    folders = [tmp_path / name for name in ("a", "a", "a", "a", "b")]
    *shared, other = map(output, [start(folder, PRINT_KEY) for folder in folders])
    assert set(shared) == {(tmp_path / "a" / "secret-key").read_text() + "\n"} != {other}
    assert os.name == "nt" or (tmp_path / "a" / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (PUBLIC | POSTGRES, "FAST_STUDY_SECRET_KEY: must be set"),
        (PUBLIC | {"FAST_STUDY_SECRET_KEY": "change-me"}, "FAST_STUDY_SECRET_KEY: needs 50"),
        ({"FAST_STUDY_URL": "study.example.org"}, "FAST_STUDY_URL: give an address"),
        ({"FAST_STUDY_URL": "https://example.org/study"}, "FAST_STUDY_URL: give an address"),
        ({"FAST_STUDY_PROXIES": "yes"}, "FAST_STUDY_PROXIES: give the number"),
    ],
)
def test_unsafe_settings_are_refused_in_words(tmp_path, variables, cause):
    process = start(tmp_path, PRINT_KEY, **variables)
    assert output(process).startswith(f"Error: {cause}")
    assert process.returncode == 1


@pytest.mark.parametrize(
    ("proxies", "forwarded", "client"),
    [
        (0, "192.0.2.9", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (2, "192.0.2.9", "127.0.0.1"),
        (1, "nonsense", "127.0.0.1"),
        (1, "192.0.2.1:5123", "192.0.2.1"),
        (1, "[::ffff:192.0.2.1]:5123", "192.0.2.1"),
        (1, "2001:db8:1:2:3:4:5:6", "2001:db8:1:2::"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, forwarded, client):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == client


@pytest.mark.parametrize(
    "path", ["/", "/account/", "/account/session/", "/admin/people/", "/none/"]
)
def test_every_reply_is_unstored_and_confined(physio, client_for, path):
    for client in (Client(), client_for(physio)):
        reply = client.get(path)
        assert reply["Cache-Control"] == "no-store"
        assert (reply["Referrer-Policy"], reply["X-Frame-Options"]) == ("same-origin", "DENY")
        policy = dict(part.split(" ", 1) for part in reply["Content-Security-Policy"].split("; "))
        assert policy["default-src"] == "'self'"
        assert set(" ".join(policy.values()).split()) == {"'self'", "'none'", "data:"}


def test_static_files_may_be_cached(client):
    assert "max-age" in client.head("/static/css/theme.css")["Cache-Control"]


def test_no_page_loads_anything_from_another_host():
    loads = re.compile(r"""(src=|<link[^>]*href=|url\(|@import |fetch\()["'`]?(https?:)?//""")
    files = [*ROOT.glob("templates/**/*.html"), *ROOT.glob("static/**/*.*s")]
    assert files
    assert [file for file in files if loads.search(file.read_text("utf-8"))] == []


@pytest.fixture
def server_log():
    handlers = [h for h in logging.getLogger().handlers if isinstance(h.formatter, Discreet)]
    written = io.StringIO()
    earlier = handlers[0].setStream(written)
    yield written
    handlers[0].setStream(earlier)


def test_logs_hold_routes_and_places_but_no_tokens_or_answers(db, server_log, monkeypatch):
    client, answer = Client(raise_request_exception=False), "Climbing stairs"

    def broken(token):
        try:
            raise ValueError(answer)
        except ValueError as error:
            raise IntegrityError(f"Failing row contains ({answer})") from error

    client.get("/sign-in/link/private é/")
    client.get("/mistyped/private word")
    logging.getLogger("waitress").error("Exception while serving /sign-in/link/private/")
    monkeypatch.setattr("fast_study.accounts.passwords.user_for_link", broken)
    reply = client.post("/sign-in/link/private/?code=private", {"activity_1": answer})
    written = server_log.getvalue()
    assert reply.status_code == 500
    assert written.count("/sign-in/link/<str:token>/") == 3
    assert all(clue in written for clue in ("IntegrityError", "ValueError", "in broken"))
    assert not re.search(f"private|{answer}", written + reply.text)
    assert not logging.getLogger("django").handlers
