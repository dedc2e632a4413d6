"""What a patient's device keeps, and loses, when things go wrong."""

from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.fixtures import accessibility_faults
from tests.browser.test_patient import answers, at, choose, hand_over, open_link, saved

STORED = """async () => {
  const stores = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
  const requests = await Promise.all(stores.map((store) => store.keys()));
  return requests.flat().map(({ url }) => new URL(url).pathname);
}"""


def test_a_reload_with_no_connection_waits_and_returns_to_the_question(world, page, sign_in):
    visit = world.follow_up
    hand_over(sign_in(world.physio), visit)
    page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    page.click("#next")
    page.click("#next")
    page.context.set_offline(True)
    choose(page, 3)
    page.reload()
    expect(page.locator("h1")).to_have_text("No connection")
    expect(page.locator("main")).to_have_css("text-align", "center")
    assert not accessibility_faults(page)
    page.context.set_offline(False)
    saved(page)
    at(page, "fast.fast_2")
    assert answers(visit, "fast") == {"fast_1": 3}
    assert {path.split("/")[1] for path in page.evaluate(STORED)} == {"static"}


def test_unsaved_typing_is_shown_before_a_hand_over_erases_it(world, page, sign_in):
    form = reverse("responses:enter", args=[world.baseline.pk, "koos"])
    sign_in(world.physio).goto(form)
    page.keyboard.type("0123")
    page.goto(reverse("patients:hand_over", args=[world.follow_up.pk]))
    expect(page.locator("#unsaved a")).to_have_attribute("href", form)
    expect(page.locator("#hand-over")).to_be_disabled()
    assert not accessibility_faults(page)
    page.get_by_label("Erase it").check()
    page.click("#hand-over")
    at(page, "welcome")
    assert not [key for key in page.evaluate("Object.keys(localStorage)") if "draft" in key]


def test_on_a_shared_phone_nobody_is_led_into_the_others_questions(world, page):
    first, second = world.follow_up, world.enrol().visits.get(key="baseline")
    open_link(page, world, first)
    page.click("#next")
    page.click("#next")
    open_link(page.context.new_page(), world, second)
    page.locator('[name="fast.fast_1"][value="3"]').check()
    expect(page.get_by_label("Type the code on your card")).to_be_visible()
    assert answers(first, "fast") == {"fast_1": 3}
    assert not second.responses.exists()
    open_link(page, world, second)
