import pandas as pd
import pytest

from engine import ChoiceNeeded, InputError
from engine.files.sheets.spreadsheets import workbook_bytes
from engine.homework.roster import read_roster

BOTH, SURNAME_FIRST = ("Zoë Lee", "Al Roy"), ("Lee, Zoë", "Roy, Al")


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("Zoë Lee\n\nAl  Roy \n".encode(), BOTH),
        ("Name\r\nZoë Lee\r\nAl Roy".encode("utf-16"), BOTH),
        ("Students\n\nID;Last name;First name\n1;Lee;Zoë\n2;Roy;Al\n;;\n".encode("cp1252"), BOTH),
        ("Lee, Zoë\nRoy, Al\n".encode(), SURNAME_FIRST),
        ("name\nLee, Zoë\nRoy, Al\n".encode(), SURNAME_FIRST),
        ('Student,ID\n    Points Possible,\n"Lee, Zoë",1\n"Roy, Al",2\n'.encode("utf-8-sig"), SURNAME_FIRST),
        (workbook_bytes({"Class": pd.DataFrame({"Email": ["a@b", "c@d"], "Full name": BOTH})}), BOTH),
        (b"Student 1\nStudent 2\n", ("Student 1", "Student 2")),
        (b"student_id\n007\n010\n", ("007", "010")),
        (b"NA\nNone\n", ("NA", "None")),
    ],
    ids=range(10),
)
def test_rosters_as_they_are_saved(content, names):
    assert read_roster(content)[0] == names


def test_namesakes_are_told_apart_by_a_further_column():
    content = b"Name,ID\nAl Roy,1\nal roy,2\n"
    with pytest.raises(ChoiceNeeded, match="lines 2 and 3") as doubt:
        read_roster(content)
    assert read_roster(content, column=doubt.value.candidates[0])[0] == ("Al Roy 1", "al roy 2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"Name\n", "names no student"),
        (b"Al\nBo\nAl\n", "lines 1 and 3"),
        (b"Name,ID\nRoy, Al,1\n", "line 2 has more cells"),
        (b"Al,1,x\nBo,2,y\n", "no header"),
        (b"\n".join(b"s%d" % number for number in range(2001)), "limit of 2,000"),
    ],
    ids=range(5),
)
def test_a_bad_roster_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_roster(content)
