import base64
import time

import time_machine
from playwright.sync_api import expect

from fast_study.accounts.models import User
from tests.accounts.helpers import NEW_PASSWORD, app_code
from tests.browser.fixtures import accessibility_faults
from tests.world import PASSWORD


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def heading(page, text):
    expect(page.get_by_role("heading", level=1)).to_have_text(text)


def choose_password(page):
    page.get_by_label("New password").first.fill(NEW_PASSWORD)
    page.get_by_label("New password again").fill(NEW_PASSWORD)


def give_password(page, username, password):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def test_from_first_start_to_a_colleague_signing_in_with_two_steps(page):
    page.goto("/")
    heading(page, "Create the first admin")
    page.get_by_label("Your name").fill("Study admin")
    page.get_by_label("Username").fill("admin")
    choose_password(page)
    press(page, "Create the admin")

    page.get_by_role("link", name="People", exact=True).click()
    page.get_by_role("link", name="Invite someone").click()
    page.get_by_label("Name").first.fill("New colleague")
    page.get_by_label("Username").fill("colleague")
    page.get_by_label("Require two-step sign-in").check()
    press(page, "Make the invitation")
    link = page.locator("#link").inner_text()

    page.context.clear_cookies()
    page.goto(link)
    heading(page, "Welcome, New colleague")
    choose_password(page)
    press(page, "Save and sign in")
    heading(page, "Set up two-step sign-in")
    key = base64.b32decode(page.locator("#key").inner_text().replace(" ", "")).hex()
    page.get_by_label("The six digits").fill(app_code(key))
    page.get_by_label("Your password").fill(NEW_PASSWORD)
    press(page, "Turn on")
    expect(page.locator("#codes li")).to_have_count(10)
    page.get_by_role("link", name="I have kept them").click()

    press(page, "New colleague")
    press(page, "Sign out")
    give_password(page, "colleague", NEW_PASSWORD)
    heading(page, "Type your code")
    assert not accessibility_faults(page)
    page.get_by_label("Code").fill(app_code(key, drift=1))
    press(page, "Sign in")
    heading(page, "Studies")


def test_the_idle_time_out_warns_then_signs_out_and_loses_no_typing(page, sign_in):
    def wait(minutes):
        server.shift(minutes * 60)
        page.clock.fast_forward(minutes * 60_000)

    with time_machine.travel(time.time()) as server:
        sign_in(User.objects.create_superuser("admin", PASSWORD))
        page.clock.install()
        page.goto("/admin/people/invite/")
        warning, name = page.get_by_role("alertdialog"), page.get_by_label("Name").first

        wait(20)
        with page.expect_response("**/account/session/") as typing:
            name.press_sequentially("Half typed")
        assert typing.value.json()["seconds_left"] > 29 * 60

        wait(29)
        expect(warning).to_contain_text("you will be signed out in")
        assert not accessibility_faults(page)
        press(page, "Stay signed in")
        expect(warning).to_be_hidden()
        wait(29)
        expect(warning).to_be_visible()

        page.context.set_offline(True)
        wait(2)
        expect(warning).to_contain_text("You have been signed out")
        expect(name).to_be_hidden()
        page.context.set_offline(False)
        page.get_by_role("link", name="Sign in again").click()
        give_password(page, "admin", PASSWORD)
        expect(name).to_have_value("Half typed")

        wait(31)
        heading(page, "Sign in")
        expect(page.get_by_role("status")).to_contain_text("after 30 idle minutes")


def test_signing_in_works_on_a_second_tab_that_was_waiting(world, page):
    other = page.context.new_page()
    page.goto("/account/")
    other.goto("/studies/")
    give_password(other, "physio", PASSWORD)
    heading(other, "Studies")
    give_password(page, "physio", PASSWORD)
    heading(page, "Your account")
