import csv
import json
import shutil

import pytest


@pytest.fixture
def here(root, tmp_path, monkeypatch):
    """A working folder with the dowel catalog in ``v1``, and a later version in ``v2``."""
    folder = tmp_path / "work"
    for name in ("v1", "v2"):
        shutil.copytree(root / "examples" / "dowels", folder / name)
    edits = {
        "catalog.toml": ("1.0.0", "1.1.0"),
        "prices.csv": ("8,30,sample,31", "8,20,sample,27,JPY\n8,30,sample,33"),
        "lengths.csv": ("4,10\n", ""),
    }
    for file, edit in edits.items():
        path = folder / "v2" / file
        path.write_text(path.read_text("utf-8").replace(*edit), "utf-8")
    monkeypatch.chdir(folder)
    return folder


def names(cli):
    return {c["name"]: c for c in json.loads(cli("list", "--json").stdout)["catalogs"]}


def test_pack_install_list_and_remove(cli, here):
    assert json.loads(cli("pack", "v1", "--json").stdout)["path"] == "dowels-1.0.0.zip"
    assert cli("pack", "v1").exit_code == 0
    cli("pack", "v1", "--out", "dist/")
    assert (here / "dist/dowels-1.0.0.zip").read_bytes() == (here / "dowels-1.0.0.zip").read_bytes()
    assert "--force" in cli("pack", "v2", "--out", "dowels-1.0.0.zip").stderr
    assert cli("install", "dowels-1.0.0.zip").exit_code == 0
    listed = names(cli)
    assert [listed["dowels"][key] for key in ("version", "origin", "products")] == [
        "1.0.0",
        "installed",
        4,
    ]
    assert "acme" in listed["jis"]["required_by"]
    assert cli("remove", "dowels").exit_code == 0
    assert "dowels" not in names(cli)


def test_a_faulty_catalog_is_reported_and_not_packed(cli, here):
    (here / "v1" / "lengths.csv").write_text("diameter,length\n4,x\n")
    result = cli("pack", "v1", "--json")
    assert (result.exit_code, json.loads(result.stdout)["ok"]) == (1, False)
    assert sorted(path.name for path in here.iterdir()) == ["v1", "v2"]


def test_remove_takes_an_imported_class_and_spares_what_others_rest_on(cli, here):
    cli("install", "v1")
    (here / "mine.csv").write_text("diameter,length,supplier,price\n4,10,me,3\n")
    assert cli("import", "mine.csv", "--class", "mine", "--parent", "dowel").exit_code == 0
    assert names(cli)["mine"]["origin"] == "imported"
    refused = cli("remove", "dowels")
    assert (refused.exit_code, "break the catalog mine" in refused.stdout) == (1, True)
    assert [cli("remove", name).exit_code for name in ("mine", "dowels")] == [0, 0]


def test_export_replaces_only_when_told_and_never_other_files(cli, here):
    cli("install", "v1")
    (here / "t.csv").write_text("mine")
    assert [
        cli("export", n, out).exit_code for n, out in [("dowel", "t.csv"), ("dowels", "v2")]
    ] == [2, 2]
    assert (here / "t.csv").read_text() == "mine"
    assert (
        cli("export", "dowel", "--out", "t.csv", "--where", "price > 20", "--force").exit_code == 0
    )
    with (here / "t.csv").open(encoding="utf-8-sig") as file:
        assert [(r["id"], r["price"]) for r in csv.DictReader(file)] == [
            ("dowel:6×30@sample", "22"),
            ("dowel:8×30@sample", "31"),
        ]
    (here / "v2" / "drawing.dxf").write_text("mine")
    assert "drawing.dxf" in cli("export", "dowels", "--out", "v2", "--force").stderr
    (here / "v2" / "drawing.dxf").unlink()
    assert cli("export", "dowels", "--out", "v2", "--force").exit_code == 0
    assert cli("diff", "v1", "v2", "--exit-code").exit_code == 0
    assert sorted(path.name for path in here.iterdir()) == ["t.csv", "v1", "v2"]


def test_diff_takes_a_folder_a_package_or_an_installed_name(cli, here):
    cli("install", "v1")
    cli("pack", "v2", "--out", "new.zip")
    for arguments in (["v1", "v2"], ["dowels", "new.zip"], ["new.zip"]):
        found = json.loads(cli("diff", *arguments, "--json").stdout)
        assert [[part["id"] for part in found[s]] for s in ("added", "withdrawn", "changed")] == [
            ["dowel:8×20@sample"],
            ["dowel:4×10"],
            ["dowel:8×30@sample"],
        ]
        assert found["changed"][0]["changes"] == [
            {"attribute": "price", "old": 31, "new": 33, "unit": None, "where": {}}
        ]
    result = cli("diff", "v2", "--exit-code")
    assert result.exit_code == 1
    assert "changed dowel:8×30@sample price 31 33" in " ".join(result.stdout.split())
    assert (
        "sample_dowel,changed,dowel:8×30@sample,price,31,33," in cli("diff", "v2", "--csv").stdout
    )
    assert "not listed: 3 parts" in cli("diff", "v2", "--limit", "0").stderr


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["remove", "acmee"], 2, "Did you mean acme?"),
        (["remove", "acme_hex_nut"], 2, "belongs to the catalog acme"),
        (["install", "none.zip"], 2, "no such file"),
        (["install", "v1/prices.csv"], 2, "use import"),
        (["pack", "nowhere"], 2, "no folder, package or installed catalog"),
        (["pack"], 2, "no catalog.toml"),
        (["diff", "v1"], 2, "Name both versions"),
        (["export", "acme", "--out", "a.csv"], 2, "acme_hex_bolt"),
        (["export", "hex_nut", "--out", "a.ods"], 2, ".csv, .xlsx or .parquet"),
        (["export", "hex_nutt", "--out", "a.csv"], 2, "Did you mean hex_nut?"),
        (["export", "hex_nut", "--out", "a.csv", "--where", "size = 'm8'"], 1, "Did you mean M8?"),
        (["export", "hex_nut", "--out", "v1/prices.csv/a.csv"], 2, "cannot write"),
        (["export", "acme", "--out", "."], 2, "not empty"),
    ],
)
def test_exit_status_and_message(cli, here, arguments, status, words):
    result = cli(*arguments)
    assert (result.exit_code, words in result.stderr) == (status, True), result.output
    assert sorted(path.name for path in here.iterdir()) == ["v1", "v2"]
