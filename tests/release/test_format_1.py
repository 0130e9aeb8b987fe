"""Files as the first release stored them open whole. They are never written anew."""

import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import partlib
from partlib.cli import application

STORED = Path(__file__).with_name("format_1")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """It has no index, which after an upgrade is built anew in any case."""
    folder = tmp_path_factory.mktemp("stored") / "repository"
    return partlib.open(shutil.copytree(STORED / "repository", folder))


def assert_spacers_are_whole(repo):
    products = repo["stored_spacer"].find(products=True)
    assert [(p.id, p.outside, p.finish, p.price, p.nonstandard) for p in products] == [
        ("stored_spacer:S6×20@maker", 12, "zinc", 30, False),
        ("stored_spacer:S8×20@maker", 15, "plain", 41, False),
        ("stored_spacer:S8×25@maker", 15, None, 44, True),
    ]
    spacers = repo["stored_spacer"]
    assert list(spacers.generator("bore", "length")(6)) == [10, 20]
    assert spacers.function("bore", "washer")(8) == "plain_washer:M8"
    assert spacers.curve("strength")(7) == pytest.approx(6)
    assert partlib.draw("stored_spacer:S8x30", repo=repo)


@pytest.mark.parametrize("name", ["catalog", "spacers-1.2.0.zip"])
def test_a_catalog_or_its_package(repo, name):
    assert repo.install(STORED / name).ok
    assert_spacers_are_whole(repo)


def test_a_repository_keeps_what_was_installed_imported_overridden_and_removed(stored):
    assert_spacers_are_whole(stored)
    bolts = stored["stored_bolts"].find(products=True)
    assert [(b.size, b.length, b.price) for b in bolts] == [
        ("M8", 40, 19),
        ("M8", 45, 17),
        ("M10", 45, 26),
    ]
    with pytest.raises(partlib.NotFoundError, match="nothing larger"):
        stored.part("hex_bolt:A M20x100-8.8")
    with pytest.raises(partlib.NotFoundError, match="no catalog erewhon"):
        stored.remove("erewhon")


@pytest.mark.filterwarnings("ignore:the catalog")
def test_a_design_with_every_kind_of_step(shipped):
    design = partlib.load(STORED / "plate.design", shipped).create()
    assert all(drift.kind == "catalog" for drift in design.drift)
    assert design.branches == ["main", "案2"]
    assert [design[path] for path in ("w", "h", "area", "note")] == [40, 100, 4000, "軸受"]
    assert [design[path] for path in ("a!d", "c!d", "e!d", "gap")] == [25, 25, 7, 3]
    assert design["bearing"].number == "6205"
    assert [part["name"] for part in design.structure()["parts"]] == ["a", "bearing", "c", "e", "f"]
    assert next(slot for slot in design.slots() if slot.path == "w").pinned
    for path, value in (("gap", 9), ("gap", 0), ("e!d", 30)):
        with pytest.raises(partlib.RefusedError, match="does not hold"):
            design.set(path, value)
    design.switch("案2")
    assert design["w"] is None
    design.redo()
    assert design["w"] == 60


@pytest.mark.filterwarnings("ignore:the catalog")
def test_a_design_of_a_model_file_with_products(stored):
    design = partlib.load(STORED / "mount.design", stored).create()
    assert all(drift.kind == "catalog" for drift in design.drift)
    best = design.solve()
    assert best.parts["bolt"].id == "hex_bolt:A M8×45-8.8@stored"
    assert (best["check!required_area"], best["cost"]) == (4000 * 5 / 640, 17 + 44)


def test_patterns():
    points = [(0, 6), (0, 10), (0, 25), (40, 4), (40, 8)]
    tab, tall = (partlib.Pattern.load(STORED / name) for name in ("tab.pattern", "tall.pattern"))
    assert [bool(tab.contains(*point)) for point in points] == [False, True, False, True, False]
    assert [bool(tall.contains(*point)) for point in points] == [False, True, True, True, False]


def test_a_question_tree_and_its_answers(stored):
    files = [str(STORED / "topic.toml"), "--answers", str(STORED / "answers.toml")]
    done = CliRunner().invoke(application(), ["--repo", str(stored.path), "ask", *files, "--json"])
    (design,) = json.loads(done.stdout)["designs"]
    assert design["parts"] == {
        "bolt": "hex_bolt:A M8×45-8.8@stored",
        "spacer": "stored_spacer:S8×25@maker",
    }
    assert design["values"]["check!required_area"] == 4000 * 5 / 640
