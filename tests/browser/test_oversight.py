from playwright.sync_api import expect

from tests.browser.fixtures import accessibility_faults
from tests.oversight.helpers import found, from_paper
from tests.world import PASSWORD, World


def test_a_query_is_raised_answered_and_closed_and_the_visit_is_locked(sign_in):
    world = World()
    visit = world.baseline
    koos = visit.responses.get(instrument="koos")

    page = sign_in(world.monitor)
    page.goto("/")
    expect(page.get_by_text("No query is waiting")).to_be_visible()
    page.goto(koos.get_absolute_url())
    page.get_by_role("link", name="Raise a query").click()
    page.get_by_label("Which answer").select_option("koos_p1")
    page.get_by_label("Your question").fill("Is this what the paper says?")
    page.get_by_role("button", name="Raise the query").click()
    expect(page.get_by_text("Waiting for the site")).to_be_visible()

    sign_in(world.investigator).goto(visit.get_absolute_url())
    page.get_by_role("link", name="Sign and lock").click()
    expect(page.get_by_text("Close every query.")).to_be_visible()

    sign_in(world.physio).goto("/")
    page.get_by_role("link", name="Answer query").click()
    page.get_by_label("Your reply").fill("Yes, it is.")
    page.get_by_role("button", name="Send the answer").click()
    expect(page.get_by_text("is answered")).to_be_visible()

    sign_in(world.monitor).goto("/")
    page.get_by_role("link", name=world.participant.code).click()
    expect(page.get_by_text("Yes, it is.")).to_be_visible()
    page.get_by_role("button", name="Close the query").click()
    expect(page.get_by_text("No query is waiting")).to_be_visible()

    sign_in(world.investigator).goto(visit.get_absolute_url())
    page.get_by_role("link", name="Sign and lock").click()
    page.get_by_label("Your password").fill(PASSWORD)
    assert not accessibility_faults(page)
    page.get_by_role("button", name="Sign and lock").click()
    expect(page.get_by_text("is signed and locked")).to_be_visible()

    sign_in(world.physio).goto(koos.get_absolute_url())
    expect(page.get_by_role("link", name="Correct")).to_have_count(0)
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("cell", name="Yes, it is.").first).to_be_visible()
    assert not found()


def test_a_paper_form_is_typed_again_by_keyboard_and_its_difference_settled(sign_in):
    world = World()
    response = from_paper(world)
    page = sign_in(world.investigator)
    page.goto("/studies/fast-knee/double-entry/")
    page.get_by_role("link", name="Enter again").click()
    expect(page.locator("[data-item] input").first).to_be_focused()
    page.keyboard.type("3" + "1" * 41)
    page.keyboard.press("Enter")
    page.get_by_label("S1").select_option("3")
    page.get_by_role("button", name="Settle the differences").click()
    expect(page.get_by_text("Answers corrected: 1")).to_be_visible()
    response.refresh_from_db()
    assert sorted(response.answers.values()) == [1] * 41 + [3]
