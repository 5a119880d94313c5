import pandas as pd

from engine import Case


def test_the_json_and_the_files_agree_and_a_larger_class_keeps_them(cli, tmp_path):
    found = cli.json("homework", "--students", 3, "--seed", 5, "--out", tmp_path / "out")["sheets"]
    assert cli.json("homework", "--students", 5, "--seed", 5)["sheets"][:3] == found
    key = pd.read_csv(tmp_path / "out" / "key.csv", index_col="student")
    for sheet in found:
        assert Case.from_dict(sheet["case"]).intervals == 4
        assert {one["text"]: one["answer"] for one in sheet["questions"]} == dict(
            key.loc[sheet["student"]][:-1]
        )
    assert (tmp_path / "out" / "sheets.html").read_text(encoding="utf-8").count("<section>") == 3
    (tmp_path / "roster.csv").write_text("Name\nStudent 3\nStudent 1\n")
    assert cli.json("homework", "--roster", tmp_path / "roster.csv", "--seed", 5)["sheets"] == found[::-2]


def test_a_refusal_writes_nothing(cli, tmp_path):
    out = ("--out", tmp_path / "out")
    assert "2,000" in cli.refusal("homework", "--students", 2001, *out)
    assert "address" in cli.refusal("homework", "--students", 1, "--url", "lab", *out)
    assert "none.csv" in cli.refusal("homework", "--roster", tmp_path / "none.csv", *out)
    assert "--out" in cli.refusal("homework", "--students", 1)
    assert list(tmp_path.iterdir()) == []
