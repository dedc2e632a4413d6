import subprocess
import sys
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.document import Column, Document, Section, Table, fonts
from analysis.document.charts import Axis, Line, Plot, Points, chart, date_axis
from analysis.document.numbers import listed, number, p_value, percent, plain
from tests.reference import lacking


@pytest.mark.parametrize(
    ("shown", "wanted"),
    [
        (number(-0.004), "0.00"),
        (number(-1234.5, 1), "−1,234.5"),
        (number(2.675), "2.68"),
        (number(0.125), "0.13"),
        (number(3, 0, signed=True), "+3"),
        (plain(100.0), "100"),
        (plain(0), "0"),
        (plain(-0.25), "−0.25"),
        (percent(0.001), "<1%"),
        (percent(0.9999, 1), ">99.9%"),
        (percent(1), "100%"),
        (p_value(0.0009), "<0.001"),
        (p_value(0.0497), "0.0497"),
        (p_value(1), ">0.999"),
        (listed("ABC"), "A, B and C"),
    ],
)
def test_numbers_are_shown_as_a_journal_prints_them(shown, wanted):
    assert shown == wanted


def test_signs_greek_and_tamil_need_no_system_font():
    assert fonts.uncovered("− ≥ ≤ √ α ρ χ² θ முழங்கால்\n\u200b") == ""


def test_chinese_uses_a_system_font():
    if fonts.uncovered("膝"):
        lacking("a TrueType font with Chinese")
    assert fonts.text_width("膝盖", 10) == pytest.approx(20)
    assert fonts.wrap("膝盖疼，很痛", 31, 10) == ["膝盖", "疼，很", "痛"]


def test_characters_without_a_font_are_named():
    assert fonts.uncovered("a\U00013000b\U00013000") == "\U00013000"
    assert "U+13000" in fonts.uncovered_notice("\U00013000")
    assert fonts.uncovered_notice("knee") == ""


def test_tamil_is_shaped():
    # The vowel sign joins its consonant in one glyph, narrower than the two apart.
    apart = fonts.text_width("ம", 10) + fonts.text_width("ு", 10)
    assert fonts.text_width("மு", 10) < 0.8 * apart


@given(st.text("ab Wi-膝。(é\xa0", max_size=80), st.integers(25, 200))
def test_wrapping_loses_nothing_and_fits(text, width):
    if fonts.uncovered(text):
        text = text.replace("膝", "").replace("。", "")
    lines = fonts.wrap(text, width, 10)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(fonts.text_width(line, 10) <= width + 0.02 for line in lines)


def test_a_key_used_twice_is_refused():
    table = Table("same", "", [Column("A")], [])
    with pytest.raises(ValueError, match="same is used twice"):
        Document("", [Section("one", "", [table, table])])


@given(st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6)), max_size=8))
def test_any_data_is_drawn_inside_the_picture(points):
    x, y = [p[0] for p in points], [p[1] for p in points]
    picture = chart(Plot(Axis("x"), Axis("y"), [Line(x, y)]))
    left, bottom, right, top = picture.drawing.getBounds()
    assert 0 <= left < right <= picture.width
    assert 0 <= bottom < top <= picture.height


def test_a_crowd_of_points_is_merged():
    x, y = [i % 173 for i in range(20_000)], [i % 211 for i in range(20_000)]
    picture = chart(Plot(Axis(), Axis(), [Points(x, y)]))
    # At most 900 circles of six segments each, and the axes.
    assert sum(len(path.operators) for path in picture.drawing.contents) < 900 * 6 + 100


def test_dates_are_ticked_by_day_or_by_month():
    days = date_axis(date(2025, 1, 30), date(2025, 2, 1)).ticks
    months = date_axis(date(2024, 11, 2), date(2025, 3, 1)).ticks
    assert [text for _, text in days] == ["30 Jan", "31 Jan", "1 Feb"]
    assert [text for _, text in months] == ["Dec 2024", "Jan 2025", "Feb 2025", "Mar 2025"]


def test_web_processes_can_write_reports_without_scipy_or_pandas():
    modules = "pdf", "html", "workbook", "charts"
    code = "".join(f"import analysis.document.{module};" for module in modules)
    code += "import analysis.validation_report, sys; print({'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_named_font_that_cannot_be_read_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "broken.ttf").write_bytes(b"\x00\x01\x00\x00 not a font")
    monkeypatch.setenv(fonts.CJK_SETTING, str(tmp_path / "broken.ttf"))
    code = "from analysis.document.fonts import uncovered; print(len(uncovered('\\U00013000')))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "1"
