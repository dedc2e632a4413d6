import csv
from io import BytesIO, StringIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fast_study.wording.models import WordingVersion
from tests.wording.samples import picture, store


@pytest.fixture
def client(world, client_for):
    return client_for(world.investigator)


def template(client, **query):
    reply = client.get(reverse("wording:template", args=["fast-knee"]), query)
    return openpyxl.load_workbook(BytesIO(reply.content))


def upload(client, content, name="wording.xlsx"):
    if isinstance(content, openpyxl.Workbook):
        content.save(saved := BytesIO())
        content = saved.getvalue()
    file = SimpleUploadedFile(name, content)
    return client.post(reverse("wording:index", args=["fast-knee"]), {"file": file}, follow=True)


def fill(book, instrument, mark):
    for row in book.active.iter_rows(min_row=2):
        if row[0].value == instrument and row[4].value:
            row[5].value = f"{mark}{row[4].value}"
    return book


def test_a_filled_template_ends_the_warning_and_a_second_upload_changes_nothing(world, client):
    def warning():
        return client.get(world.study.get_absolute_url()).text

    assert "standing in for the wording of PSFS and KOOS." in warning()
    book = fill(template(client), "koos", "Made up: ")
    assert "Now in force: koos in English, wording 1." in upload(client, book).text
    assert "standing in for the wording of PSFS." in warning()
    assert "already in force" in upload(client, template(client)).text
    assert WordingVersion.objects.get().texts["option.severity.0"] == "Made up: None"


def test_a_translation_starts_from_the_licensed_wording_and_formulas_stay_text(world, client):
    store(world, "psfs", "en", question="=1+1")
    rows = {r[2].value: r for r in template(client, language="ta", instrument="psfs").active.rows}
    source = rows["question"][4]
    assert (source.value, source.data_type) == ("=1+1", "s")
    assert not rows["question"][5].value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_chinese_saved_as_csv_is_read(client, encoding):
    book = fill(template(client, language="zh-hans", instrument="groc"), "groc", "膝盖的变化")
    csv.writer(text := StringIO(), delimiter=";").writerows(book.active.values)
    upload(client, text.getvalue().encode(encoding), "wording.csv")
    stored = WordingVersion.objects.get(language="zh-hans")
    assert stored.texts["option.change.0"] == "膝盖的变化About the same"


def test_every_problem_has_its_row_and_column_and_nothing_is_stored(client):
    book = fill(fill(template(client, language="ms"), "fast", "ms "), "groc", "ms ")
    sheet = book.active
    sheet["F2"], sheet["C3"], sheet["B4"], sheet["A5"] = None, "nonsense", "Malay!", "oks"
    page = upload(client, book).text
    for place in ("2, column wording", "3, column key", "4, column language", "5, column instr"):
        assert f"row {place}" in page
    assert "missing row question" in page
    assert not WordingVersion.objects.exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a,b\n1,2\n", "has no column “wording”"),
        (b"instrument,language,key,wording\nfast,en,title,\n", "has nothing under"),
        (b"instrument,language,key,wording,Wording\nfast,en,title,A,B\n", "is there twice"),
        (b"instrument,language,key,wording\nfast,en,title,A\nfast,en,title,B\n", "further up"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_file_that_is_not_a_filled_template_is_explained(client, content, cause):
    assert cause in upload(client, content, "wording.csv").text


def test_artwork_is_uploaded_and_shown_to_patients_with_every_number(client):
    address = reverse("wording:artwork", args=["fast-knee", "fast", "ability"])
    file = SimpleUploadedFile("fast.png", picture((900, 300)))
    stored = client.post(address, {"language": "en", "picture": file}, follow=True)
    assert "FAST in English, wording 1" in stored.text
    page = client.get(reverse("patients:preview", args=["fast-knee"]), {"instrument": "fast"}).text
    assert 'class="artwork" src="data:image/png' in page
    assert page.count('name="fast.fast_1"') == 11
