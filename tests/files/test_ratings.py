import argparse

import pandas as pd
import pytest

from analysis.files import ReadOptions, read_panel, read_parameters, read_raters
from fast_study.cli import reading
from instruments.errors import InputError
from tests.files.support import STUDY, column
from tests.reference import FAST_KNEE


@pytest.mark.parametrize(("read", "name"), [(read_panel, "panel.csv"), (read_raters, "raters.csv")])
def test_plain_files(read, name):
    wanted = pd.read_csv(FAST_KNEE / name)
    pd.testing.assert_frame_equal(read(FAST_KNEE / name), wanted, check_dtype=False)


def test_a_panel_as_typed():
    text = (
        "Round 1\n\nPanelist;Item;Relevance (1-4);Essentiality\n"
        "E1;Title;4 - Very relevant;Essential\ne1;faces;NA;2\nE2;title;3,0;\n"
    )
    assert read_panel(("p.csv", text.encode())).fillna(0).to_numpy().tolist() == [
        ["E1", "Title", 4, 0, 3],
        ["E1", "faces", 0, 0, 2],
        ["E2", "Title", 3, 0, 0],
    ]


def test_elements_take_the_studys_keys_and_skipped_parts_are_named():
    text, notices = b"expert,element,clarity,why\nE1,Seven Faces,4,\nE1,Font,3,\nAll agreed\n", []
    frame = read_panel(("p.csv", text), study=STUDY, notify=notices.append)
    assert frame["element"].tolist() == ["faces", "Font"]
    assert notices == [
        "p.csv: skipped rows that hold totals or notes: 4.",
        "p.csv: skipped unknown columns: why.",
    ]


def test_raters_with_named_occasions_and_a_missing_code():
    text = b"ID,Assessor,Session,Score\nP1,A,T1,9\nP1,A,Retest,99\nP2,A,1,8\n"
    frame = read_raters(("r.csv", text), ReadOptions(missing=["9", "99"]))
    assert frame[["occasion", "score"]].fillna(-1).to_numpy().tolist() == [[1, 9], [2, -1], [1, 8]]


def test_items_may_have_different_numbers_of_thresholds():
    found = read_parameters(("a.csv", b"Item,a,b1,b2\nQ1,1.5,-1,0.5\nq2,2,0.25,NA\n"))
    assert {key: (one.a, one.b) for key, one in found.items()} == {
        "q1": (1.5, (-1, 0.5)),
        "q2": (2, (0.25,)),
    }


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (
            read_panel,
            "expert,element,essential\nE1,title,4\n",
            "row 2, column essential: .* from 1 to 3",
        ),
        (
            read_panel,
            "expert,element,clarity\nE1,title,4\nE1,Title,3\n",
            "row 3, .*duplicate row: row 2",
        ),
        (read_panel, "expert,element,clarity\n,title,4\n", "row 2, column expert: is blank"),
        (read_panel, "expert,element,clarity,relevence\nE1,title,4,4\n", "If it holds relevance"),
        (read_panel, "expert,clarity\nE1,4\n", "has no column element"),
        (read_raters, "participant,rater,occasion,score\nP1,A,1,high\n", "row 2, column score"),
        (read_raters, "participant,rater,occasion,score\nP1,A,,3\n", "row 2, column occasion"),
        (read_raters, "participant,rater,score\nP1,A,3\nP1,A,4\n", "duplicate row"),
        (read_parameters, "item,a,b1,b2\nq1,1,2,1\n", "row 2, column b1: the thresholds must rise"),
        (read_parameters, "item,a,b1,b2\nq1,1,,1\n", "no blank between"),
        (read_parameters, "item,a,b1\nq1,0,1\n", "slope must be above 0"),
        (read_parameters, "item,a,d1\nq1,1,1\n", "needs threshold columns"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(("f.csv", text.encode()))


def test_the_commands_flags_reach_the_reader_and_notices_come_even_with_a_refusal(tmp_path, capsys):
    data, mapping = tmp_path / "data.csv", tmp_path / "map.csv"
    data.write_text("id,date,task,fast_2,shoe\nA,01/02/2025,3,99,40\n")
    mapping.write_text("column,field\ntask,fast_1\n")
    parser = argparse.ArgumentParser()
    reading.add_arguments(parser)
    args = parser.parse_args(["--map", str(mapping), "--missing", "9, 99", "--dates", "mdy"])
    found = reading.read(data, STUDY, args)
    assert column(found, "fast_1") + column(found, "date") == [3, pd.Timestamp("2025-01-02")]
    capsys.readouterr()
    with pytest.raises(InputError):
        reading.read(data, STUDY, parser.parse_args([]))
    assert "skipped unknown columns: task (C), shoe (E)" in capsys.readouterr().err
