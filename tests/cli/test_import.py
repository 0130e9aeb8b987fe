"""``partlib import`` under the shipped standards."""

import json
import shutil

import pytest

DEMO = ("--class", "demo_bolts", "--parent", "hex_bolt", "--set", "supplier=demo")
MATRIX = ("--set", "grade=A", "--set", "strength_class=8.8", "--matrix", "length,size,price")


@pytest.mark.parametrize(
    ("file", "currency"),
    [
        ("japanese.csv", "JPY"),
        ("semicolons.csv", "EUR"),
        ("unicode-text.txt", None),
        ("designations.csv", None),
        ("merged-cells.xlsx", None),
        ("matrix.xlsx", None),
    ],
)
def test_each_sample_gives_the_clean_list(file, currency, shared, cli, repo):
    folder = shared / "examples" / "price-lists"
    assert cli("import", folder / file, *DEMO, *MATRIX * (file == "matrix.xlsx")).exit_code == 0
    rows = json.loads(cli("find", "demo_bolts", "--json").stdout)["rows"]
    found = [
        f"{r['grade']},{r['size']},{r['length']:g},{r['strength_class']},{r['price']:g}"
        for r in rows
    ]
    assert found == (folder / "clean.csv").read_text().split()[1:]
    assert {row.get("currency") for row in rows} == {currency}


def test_the_faulty_sample(shared, cli, tmp_path):
    file = shutil.copy(shared / "examples" / "price-lists" / "faults.csv", tmp_path)
    result = cli("import", file, *DEMO, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["ok"], report["rows"]) == (1, False, 9)
    assert [p["lines"] for p in report["problems"]] == [[3, 4], [5], [6], [7], [8], [9]]
    assert [w["lines"] for w in report["warnings"]] == [[10]]
    result = cli("import", file, *DEMO, "--skip-invalid")
    assert result.exit_code == 0 and "Imported 1 row" in result.stdout
    assert len((tmp_path / "faults.rejects.csv").read_text("utf-8").splitlines()) == 9


def test_decisions_are_printed_and_show_names_the_line(cli, tmp_path):
    file = tmp_path / "offer.csv"
    file.write_text("Offer\n\n呼び,長さ(cm),強度区分,単価,色\nM12,6,10.9,95円,黒\n", "cp932")
    result = cli("import", file, *DEMO)
    for decision in ("encoding: cp932", "header: line 3", "length, from cm to mm", "円 is JPY"):
        assert decision in result.stdout
    assert "'色' is not imported" in result.stderr
    assert "offer.csv:4" in cli("show", "hex_bolt:A M12x60-10.9@demo").stdout


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        (("--set", "grade"), "ATTRIBUTE=VALUE"),
        (("--set", "grad=A"), "Did you mean grade?"),
        (("--set", "length=long"), "not a number"),
        (("--map", "Prise=price"), "Did you mean price?"),
        (("--matrix", "length,size"), "ROWS,COLUMNS,CELLS"),
        (("--encoding", "rot13"), "no encoding"),
        (("--unit", "length=kg"), "cannot convert"),
        (("--sheet", "1"), "no sheets"),
        (("--table", "3"), "no table"),
    ],
)
def test_a_faulty_call_exits_with_2(option, cause, cli, tmp_path):
    (tmp_path / "list.csv").write_text("size,length,strength_class,price\nM12,60,10.9,95\n")
    result = cli("import", tmp_path / "list.csv", *DEMO, *option)
    assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        "Thread Size,Length,Class,Price\nM8 x 1.25,20,Class 12.9,$0.5\nM10-1.5,30,Class 12.9,Call",
        "Size,Class,Price\nM8-1.25 x 20,12.9,0.5\nM10x30,12.9,",
        "Gewinde;Länge;Güte;Stückpreis\nM 8;20;12.9;0,50\nM10;30;12.9;auf Anfrage",
        "サイズ,強度,単価,金額\nM8×20L,12.9,@0.5,50\nM10×30,12.9,時価,\n,,消費税(10%),5",
    ],
)
def test_lists_as_three_countries_write_them(cli, repo, tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    parent = ["--parent", "socket_head_cap_screw", "--set", "supplier=v"]
    assert cli("import", tmp_path / "t.csv", "--class", "t", *parent).exit_code == 0
    rows = [(part.size, part.length, part.price) for part in repo["t"].find()]
    assert rows == [("M8", 20, 0.5), ("M10", 30, None)]


def test_a_second_sheet_does_not_displace_the_first(cli):
    sheets = ["--sheet", "a", "--sheet", "b"]
    result = cli("import", "t.xlsx", "--class", "t", "--parent", "hex_nut", *sheets)
    assert (result.exit_code, "more than once" in result.stderr) == (2, True)


def test_a_bearing_number_with_a_suffix_is_told_the_way_in(cli, tmp_path):
    (tmp_path / "t.csv").write_text("number,supplier,price\n6205ZZ,v,480\n")
    result = cli(
        "import", tmp_path / "t.csv", "--class", "t", "--parent", "deep_groove_ball_bearing"
    )
    assert "--nonstandard number" in result.stdout
