"""Redo, branches, and saved designs, also after their catalog has changed."""

import difflib
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import partlib
from partlib import PartlibError, PartlibWarning
from partlib.fdl.saving import dumps
from partlib.fdl.shell.session import Session

PLATE = """class plate
parameter w real 'mm', h real 'mm', area real 'mm2', tags list, note string;
where w * h = area; area =< 5000; h >= 10; end.
config(plate, heights, [member(h, [200, 100, 50])])."""


@pytest.fixture
def plate(shipped):
    return partlib.loads(PLATE, shipped).create()


def test_redo_takes_steps_again_until_a_new_one(plate):
    plate.set("w", 40)
    plate.set("h", "5 cm", pin=True)
    plate.undo(2)
    with pytest.raises(PartlibError):
        plate.set("h", 1)
    assert plate.ask(":set(self, w, 1), fail") is None
    assert plate.undone == ["set w = 40", "set h = 5 cm"]
    plate.redo(2)
    assert plate["area"] == 2000 and plate.slots()[1].pinned
    plate.undo()
    plate.set("h", 20)
    with pytest.raises(PartlibError, match="cannot redo 1 of the 0"):
        plate.redo()


def test_calls_make_one_step_or_none(plate):
    with pytest.raises(PartlibError), plate.step("too large"):
        plate.set("w", 100)
        plate.set("h", 100)
    assert plate["w"] is None and not plate.history
    with plate.step("both"):
        plate.set("w", 10)
        plate.set("h", 20)
    plate.undo()
    plate.redo()
    assert [c.text for c in plate.history] == ["both"] and plate["area"] == 200


def test_branches_are_judged_and_compared(plate):
    plate.set("note", "steel")
    plate.set({"w": 40, "h": 50})
    plate.branch("wide", at=1)
    plate.set("w", 600)
    assert [b[:5] for b in plate.tree()] == [
        ("main", None, 0, ["set note = steel", "set w = 40, h = 50"], True),
        ("wide", "main", 1, ["set w = 600"], False),
    ]
    assert plate.compare("main", "wide") == [
        ("input", "w", 40, 600),
        ("input", "h", 50, None),
        ("value", "area", 2000, None),
    ]
    plate.switch("main")
    assert plate["area"] == 2000


def test_a_design_from_text_saves_with_all_its_history(plate, shipped, tmp_path):
    plate.set({"note": 'a "b"\\\n\x7f:', "tags": [1, 2.5, ["x"]], "w": 45})
    plate.config("heights")
    plate.branch("other", at=1)
    plate.set("w", None)
    plate.undo()
    plate.switch("main")
    plate.save(tmp_path / "p.design")
    opened = partlib.load(tmp_path / "p.design", shipped).create()
    assert opened.slots() == plate.slots() and opened["h"] == 100 and not opened.drift
    assert dumps(opened) == dumps(plate)
    assert opened.config("heights", number=2) == {"h": 50}
    opened.switch("other")
    opened.redo()
    assert opened["w"] is None


def test_a_step_adds_one_line_and_its_values(plate):
    plate.set("w", 40)
    before = dumps(plate).splitlines()
    plate.set("note", "x")
    changed = [d for d in difflib.ndiff(before, dumps(plate).splitlines()) if d[0] in "+-"]
    assert [line[0] for line in changed] == ["+", "+"]
    assert tomllib.loads(dumps(plate))["version"] == 1


def test_a_failed_save_keeps_the_old_file(plate, tmp_path, monkeypatch):
    path = tmp_path / "p.design"
    plate.save(path)
    before = path.read_bytes()
    plate.set("w", 1)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(PartlibError, match="No space"):
        plate.save(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_model_is_never_saved_over(plate, tmp_path):
    (tmp_path / "m.fdl").write_text(PLATE)
    with pytest.raises(PartlibError, match="not a saved design"):
        plate.save(tmp_path / "m.fdl")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "version 2"),
        ('op = "set"', 'op = "run"', "no action run"),
        ('on = "main"', 'on = "x"', "no branch x"),
        ("steps = [", "steps = [1,", "damaged"),
        ("[values]", "[values", "damaged"),
    ],
)
def test_a_damaged_file_is_refused(plate, shipped, old, new, words):
    plate.set("w", 1)
    with pytest.raises(PartlibError, match=words):
        partlib.loads(dumps(plate).replace(old, new), shipped)


def test_the_shell_saves_and_opens_a_folder_that_has_moved(shipped, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").mkdir()
    Path("a/m.fdl").write_text(PLATE)
    script = '[a/m.fdl]. :create(#plate, P), :set(P, w, 4). :set(P, h, 20). save(P, "a/p.design").'
    assert not any(reply.status for reply in Session(shipped, len).run(script))
    shutil.move("a", "b")
    script = "[b/p.design]. :undo(#fdl). :get(Design, h, H). :redo(#fdl). :get(Design, area, A)."
    found = [reply.bindings for reply in Session(shipped, len).run(script) if reply.bindings]
    assert found == [{"H": "nil"}, {"A": 80}]


def _install(repo, folder, version, rows):
    folder.mkdir(exist_ok=True)
    (folder / "catalog.toml").write_text(f'name = "shop"\nversion = "{version}"\nformat = 1\n')
    (folder / "pin.toml").write_text(PIN)
    (folder / "pin.csv").write_text("code,strength\n" + rows)
    repo.install(folder)


PIN = """class = "pin"
kind = "standard"
source = "invented for this test"
relations = ["pin.csv"]
ids = ["code", "supplier"]
designation = "{code}"
[attributes]
code = { type = "string" }
supplier = { type = "string" }
strength = { type = "real" }
"""


def test_opening_reports_what_moved_or_was_withdrawn_and_loses_nothing(tmp_path):
    repo, path = partlib.open(tmp_path / "repo"), tmp_path / "j.design"
    _install(repo, tmp_path / "shop", "1.0.0", "a,100\nb,200\nc,300\n")
    text = """class joint part p := #pin, q := #pin; parameter load real, margin real;
              where p!strength - load = margin; margin >= 0; end."""
    design = partlib.loads(text, repo).create()
    design.set({"p": "a", "q": "c", "load": 90})
    design.set("q", "b")
    design.add_part("r", '#pin("b")')
    design.save(path)
    _install(repo, tmp_path / "shop", "2.0.0", "a,80\nc,300\n")
    with pytest.warns(PartlibWarning):
        opened = partlib.load(path, repo).create()
    assert [drift[:4] for drift in opened.drift] == [
        ("catalog", "shop", "1.0.0", "2.0.0"),
        ("withdrawn", "q", "pin:b", None),
        ("withdrawn", "r", "b", None),
        ("violated", "margin >= 0", None, None),
        ("moved", "p!strength", 100, 80),
        ("moved", "margin", 10, -10),
    ]
    assert (opened["load"], opened["q"], opened.solve().status) == (90, None, "infeasible")
    opened.save(path)
    _install(repo, tmp_path / "shop", "3.0.0", "a,100\nb,200\nc,300\n")
    with pytest.warns(PartlibWarning):
        assert partlib.load(path, repo).create()["q"].id == "pin:b"
    repo.remove("shop")
    with pytest.raises(partlib.PartlibError, match=r"saved with shop 2\.0\.0"):
        partlib.load(path, repo)


def test_solve_gives_the_drift_in_json(cli, repo, tmp_path):
    _install(repo, tmp_path / "shop", "1.0.0", "a,100\nb,200\n")
    design = partlib.loads("class joint part p := #pin; end.", repo).create()
    design.set("p", "b")
    design.save(tmp_path / "j.design")
    assert cli("check", tmp_path / "j.design").exit_code == 0
    _install(repo, tmp_path / "shop", "2.0.0", "a,100\n")
    drift = json.loads(cli("solve", tmp_path / "j.design", "--json").stdout)["drift"]
    assert ("withdrawn", "p") in [(each["kind"], each["subject"]) for each in drift]


def test_a_file_that_is_cut_short_never_opens_without_a_branch(plate, shipped):
    plate.set("w", 40)
    plate.branch("other")
    plate.set("h", 20)
    plate.switch("main")
    text = dumps(plate)
    for end in range(text.index("[[branch]]"), text.index("[values]")):
        with pytest.raises(PartlibError, match="damaged"):
            partlib.loads(text[:end], shipped)


def test_a_later_version_is_never_saved_over(plate, tmp_path):
    path, text = tmp_path / "p.design", dumps(plate).replace("version = 1", "version = 2")
    path.write_text(text)
    with pytest.raises(PartlibError, match="later partlib"):
        plate.save(path)
    assert path.read_text() == text


def test_a_check_deleted_from_a_used_file_is_told_of_though_no_value_moves(shipped, tmp_path):
    used, model, path = tmp_path / "plate.fdl", tmp_path / "m.fdl", tmp_path / "p.design"
    used.write_text(PLATE)
    model.write_text('use "plate.fdl". use "partlib/bolts.fdl". class lid super plate; end.')
    design = partlib.load(model, shipped).create()
    design.set({"w": 40, "h": 50})
    design.save(path)
    used.write_bytes(PLATE.replace("\n", "\r\n\r\n  ").encode())
    assert partlib.load(path, shipped).create().drift == []
    used.write_text(PLATE.replace("area =< 5000;", ""))
    with pytest.warns(PartlibWarning, match="plate.fdl was edited"):
        opened = partlib.load(path, shipped).create()
    assert [(drift.kind, drift.subject) for drift in opened.drift] == [("model", "plate.fdl")]
    opened.save(path)
    assert partlib.load(path, shipped).create().drift == []


def test_an_edited_or_missing_model_is_told_of(shipped, tmp_path):
    model, path = tmp_path / "m.fdl", tmp_path / "p.design"
    model.write_text(PLATE)
    design = partlib.load(model, shipped).create()
    design.set({"w": 40, "note": "x"})
    design.save(path)
    model.write_text(PLATE.replace("'mm", "'cm").replace(", note string", ""))
    with pytest.warns(PartlibWarning):
        assert [drift.text for drift in partlib.load(path, shipped).create().drift] == [
            "m.fdl was edited after the design was saved",
            "the step 'set note = x' is left out: plate has no slot note",
            "w was 40 mm, and is now 40 cm",
        ]
    model.unlink()
    with pytest.raises(PartlibError, match="needs its model"):
        partlib.load(path, shipped)
