from playwright.sync_api import expect

from analysis.files import read_dataset
from tests.browser.fixtures import accessibility_faults
from tests.exchange.steps import import_in_browser
from tests.reference import FAST_KNEE
from tests.world import World


def test_a_clinic_log_goes_in_is_corrected_and_comes_out(worker, sign_in, tmp_path):
    world = World()
    page, faults = sign_in(world.investigator), []

    def look():
        page.set_viewport_size({"width": 360, "height": 740})
        faults.extend(accessibility_faults(page))
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size({"width": 1280, "height": 900})

    import_in_browser(page, "fast-knee", FAST_KNEE / "fast-clinic-log.xlsx")
    log = tmp_path / "checked.csv"
    log.write_text("Study ID,Name,Visit,Age,Task one,Clinic\nE0001,Someone,baseline,,6,Harbour\n")
    page.get_by_role("link", name="Import", exact=True).last.click()
    page.get_by_label("Data file").set_input_files(log)
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("Task one holds").select_option("fast_1")
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_text("E0001 is at East, not Harbour")).to_be_visible(timeout=60_000)
    page.get_by_role("link", name="Change how it is read").click()
    page.get_by_text("recognised columns").click()
    page.get_by_label("Clinic holds").select_option("")
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_text("E0001: 5 becomes 6")).to_be_visible(timeout=60_000)
    look()
    page.get_by_label("Reason for the corrections").fill("Checked against paper")
    page.get_by_role("button", name="Import these records").dblclick()
    expect(page.get_by_role("heading", name="Imported")).to_be_visible(timeout=60_000)

    page.goto("/studies/fast-knee/exports/")
    page.get_by_label("SPSS: with").check()
    page.get_by_role("button", name="Make the export").click()
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("link", name="Download").click(timeout=60_000)
    look()
    dataset = read_dataset(download.value.path(), world.study.definition).dataset
    assert (len(dataset.participants), dataset.participants.at["E0001", "age"]) == (120, 59)
    assert dataset.visits["baseline"].at["E0001", "fast_1"] == 6
    assert not faults
