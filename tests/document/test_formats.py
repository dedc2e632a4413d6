import re
import shutil
import subprocess
from io import BytesIO
from xml.etree import ElementTree

import openpyxl
import pytest
from pypdf import PdfReader

from analysis.document import Cell, Column, Document, Paragraph, RowGroup, Section, Table
from analysis.document.html import STYLESHEET, html_fragment, html_page
from analysis.document.model import SYNTHETIC
from analysis.document.pdf import pdf_bytes
from analysis.document.svg import figure_svg
from analysis.document.workbook import workbook_bytes
from tests.document.sample import MARKUP, sample
from tests.reference import lacking


def read(document):
    reader = PdfReader(BytesIO(pdf_bytes(document)))
    return reader, [" ".join(page.extract_text().split()) for page in reader.pages]


def holding(*blocks):
    return Document("Title", [Section("only", "Only", blocks)])


def words_on_the_page(document):
    """Every word of the PDF, once it is seen to lie inside the margins."""
    if not shutil.which("pdftotext"):
        lacking("pdftotext")
    boxes = subprocess.check_output(["pdftotext", "-bbox", "-", "-"], input=pdf_bytes(document))
    found = re.findall(r'xMin="(.+?)".*?xMax="(.+?)" yMax="(.+?)">(.*?)<', boxes.decode())
    assert [w for w in found if float(w[0]) < 56 or float(w[1]) > 540 or float(w[2]) > 815] == []
    return [word for *_, word in found]


def test_every_page_is_numbered_and_marked_synthetic():
    _, pages = read(sample(MARKUP, synthetic=True))
    assert len(pages) > 2
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text
        assert SYNTHETIC in text
    assert MARKUP in pages[0]
    assert SYNTHETIC not in "".join(read(sample())[1])


def test_contents_and_bookmarks_lead_to_each_section():
    sections = [Section(f"s{i}", f"Part{i}", [Paragraph("word " * 900)]) for i in range(4)]
    reader, pages = read(Document("Title", sections))
    for i, bookmark in enumerate(reader.outline[1:]):
        page = reader.get_destination_page_number(bookmark)
        assert bookmark.title == f"{i + 1} Part{i}"
        assert f"Part{i} word" in pages[page]
        assert re.search(rf"Part{i} ?{page + 1}", pages[0])
    assert len(reader.outline) == 5


def test_a_long_table_repeats_its_headings():
    rows = [RowGroup("Group"), *([f"row{i}x", Cell(str(i), i)] for i in range(150))]
    _, pages = read(holding(Table("long", "Long", [Column("Name"), Column("Count")], rows)))
    assert len(pages) > 2
    assert all("(continued) Name Count Group" in page for page in pages[1:])
    assert re.findall(r"row(\d+)x", " ".join(pages)) == [str(i) for i in range(150)]


def test_a_wide_table_is_split_and_loses_no_cell():
    columns = [Column(f"Polyclinic number {i}", group=f"Region {i // 7}") for i in range(40)]
    rows = [[f"r{r}c{c}" for c in range(40)] for r in range(3)]
    words = words_on_the_page(holding(Table("wide", "Wide", columns, rows)))
    assert {cell for row in rows for cell in row} <= set(words)


@pytest.mark.parametrize("label", ["Q" * 700, "Q long label " * 700], ids=["word", "words"])
def test_labels_of_any_length_stay_on_the_page(label):
    table = Table("t", label, [Column(label, group=label)] * 3, [[label] * 3], [label])
    assert "".join(words_on_the_page(holding(table))).count("Q") == 9 * label.count("Q")
    assert words_on_the_page(sample(label))


def test_the_pdf_says_what_it_cannot_print():
    _, [page] = read(holding(Paragraph("a\U00013000b")))
    assert "a[U+13000]b" in page
    assert "No installed font can print" in page


def test_the_fragment_suits_a_strict_policy_and_keeps_text_as_text():
    fragment = html_fragment(sample(MARKUP + "\x01"), figure_url=lambda f: f"/f/{f.key}.svg?a&b")
    root = ElementTree.fromstring(fragment)
    assert not [e for e in root.iter() if e.tag.endswith(("script", "style")) or e.get("style")]
    assert root.find(".//h2").text == f"On {MARKUP}"
    assert "/f/flow.svg?a&b" in [link.get("href") for link in root.iter("a")]
    assert "See Table\xa01." in fragment
    assert fragment.count("Too few.") == 1


def test_the_page_stands_alone():
    page = html_page(sample(synthetic=True))
    assert STYLESHEET.read_text(encoding="utf-8") in page
    assert SYNTHETIC in page
    assert not re.search(r'(src|href)="[^#]', page)


def test_each_figure_is_a_well_formed_file_with_the_synthetic_mark():
    document = sample(MARKUP, synthetic=True)
    for figure in document.figures:
        root = ElementTree.fromstring(figure_svg(document, figure))
        assert root.find("{*}desc").text == MARKUP
        assert SYNTHETIC in [text.text for text in root.findall("{*}text")]
        assert root.findall("{*}path")


def test_the_workbook_holds_unrounded_numbers_and_no_formula():
    book = openpyxl.load_workbook(BytesIO(workbook_bytes(sample(MARKUP, synthetic=True))))
    sheet = book["Table 1"]
    assert [cell.value for cell in sheet[5]] == [MARKUP, 12, 25, 0.81234, -0.1, 0.9]
    assert sheet["D5"].number_format == "#,##0.00"
    assert sheet["D6"].value == "– [a]"
    assert all(one["A2"].value == SYNTHETIC for one in book)
    assert not [c for one in book for row in one.iter_rows() for c in row if c.data_type == "f"]


def test_every_font_is_embedded_as_journals_ask():
    reader, _ = read(sample())
    fonts = [font for page in reader.pages for font in page["/Resources"]["/Font"].values()]
    assert fonts
    assert [font["/BaseFont"] for font in fonts if "/FontDescriptor" not in font.get_object()] == []
