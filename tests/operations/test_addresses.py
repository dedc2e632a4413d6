import os
import socket

import pytest

from fast_study.operations import addresses


@pytest.fixture
def allowed(monkeypatch):
    monkeypatch.setenv("FAST_STUDY_ALLOWED_HOSTS", "ward")

    def after(host):
        addresses.allow(host)
        return os.environ["FAST_STUDY_ALLOWED_HOSTS"].split(",")

    return after


def test_the_site_answers_to_the_host_that_it_listens_on(allowed):
    assert allowed("::1") == ["ward", "[::1]"]
    assert addresses.address("::1", 80) == "http://[::1]:80"


def test_on_every_address_it_answers_to_the_machines_names_and_no_wildcard(allowed):
    names = allowed("0.0.0.0")
    assert {"ward", socket.gethostname()} <= set(names)
    assert "*" not in names
    assert addresses.address("0.0.0.0", 80) == "http://127.0.0.1:80"


def test_a_public_address_is_left_as_the_only_name(allowed, monkeypatch):
    monkeypatch.setenv("FAST_STUDY_URL", "https://study.example.org")
    assert allowed("0.0.0.0") == ["ward"]
