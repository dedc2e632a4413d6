import pypdf
from playwright.sync_api import expect

from tests.jobs.helpers import run_pending_jobs
from tests.world import World


def test_from_the_first_click_to_the_downloaded_pdf(transactional_db, sign_in):
    world = World()
    world.attend(world.participant, "follow_up")
    page = sign_in(world.investigator)
    page.goto("/studies/fast-knee/reports/")
    page.get_by_role("button", name="Make a report").click()
    page.get_by_role("link", name="Read and lock the plan").click()
    page.get_by_role("link", name="Lock the plan").click()
    page.get_by_role("button", name="Lock the plan").click()
    page.get_by_role("link", name="Go to the reports").click()
    page.get_by_role("button", name="Make a report").dblclick()
    expect(page.get_by_role("progressbar")).to_be_visible()
    run_pending_jobs()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    text = pypdf.PdfReader(download.value.path()).pages[0].extract_text()
    assert "Locked before the first report" in text
    assert world.study.reports.get().outcome.participants == 1
    with page.expect_download() as download:
        page.get_by_role("link", name="Download Figure").first.click()
    assert download.value.suggested_filename.endswith(".svg")

    page.get_by_role("button", name="Re-run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    run_pending_jobs()
    expect(page.get_by_text("estimates are the same as in the report")).to_be_visible(
        timeout=60_000
    )
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
