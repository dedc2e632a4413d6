"""A real Chromium, and the product served to it."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.reference import lacking

WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    path = os.environ.get("FAST_STUDY_BROWSER") or next(filter(None, map(shutil.which, names)), "")
    if not path:
        lacking("Chromium (on PATH, or named in FAST_STUDY_BROWSER)")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, live_server):
    """Fails the test on a script error or a breach of the content security policy."""
    context = browser.new_context(base_url=live_server.url, viewport={"width": 1280, "height": 900})
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
    yield opened
    context.close()
    assert not faults


@pytest.fixture
def sign_in(page, client_for, live_server, settings):
    def as_user(user):
        name = settings.SESSION_COOKIE_NAME
        value = client_for(user).cookies[name].value
        page.context.add_cookies([{"name": name, "value": value, "url": live_server.url}])
        return page

    return as_user


def accessibility_faults(page):
    options = {"runOnly": WCAG, "resultTypes": ["violations"]}
    return [
        f"{page.url} {violation['id']}: {node['html'][:160]}"
        for violation in Axe().run(page, options=options).response["violations"]
        for node in violation["nodes"]
    ]
