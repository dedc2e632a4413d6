"""Importing a file in a test, with or without a browser."""

from pathlib import Path

from playwright.sync_api import expect

from analysis.files import ReadOptions, read_dataset
from fast_study.exchange.importing.writing import import_records


def import_file(study, source, *, by, add_sites=True, reason="", **options):
    """`source` is a path, or the text of a CSV file. Gives the summary, refusals and all."""
    name = source.name if isinstance(source, Path) else "log.csv"
    source = source if isinstance(source, Path) else (name, source.encode())
    reading = read_dataset(source, study.definition, ReadOptions(**options), strict=False)
    return import_records(
        study=study, reading=reading, file_name=name, add_sites=add_sites, by=by, reason=reason
    )


def import_in_browser(page, study_key, path, *, mapping=None, missing=""):
    """From the upload to the outcome. It needs a worker, and an investigator who is signed in."""
    page.goto(f"/studies/{study_key}/imports/")
    page.get_by_label("Data file").set_input_files(path)
    if mapping:
        page.get_by_text("Mapping, sheet and encoding").click()
        page.get_by_label("Mapping file").set_input_files(mapping)
    page.get_by_role("button", name="Upload").click(timeout=60_000)
    page.get_by_label("Codes that mean no answer").fill(missing)
    page.get_by_label("Add sites").check()
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Import these records").click(timeout=120_000)
    expect(page.get_by_role("heading", name="Imported")).to_be_visible(timeout=120_000)
