"""``partlib draw``, and the charts of the examples."""

import json
import sys
from xml.etree import ElementTree

import ezdxf
import pytest

import partlib

DRIVE = "power=5.5kW driver_speed=1450 driven_speed=580 duty=medium bearing_gap=40"
PINNED = "driver_pulley=160-A2@ruritania driven_pulley=400-A2@utopia belt=A75@ruritania"


@pytest.fixture
def draw(cli, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(model, *options, inputs=""):
        sets = [word for item in inputs.split() for word in ("--set", item)]
        return cli("draw", root / "examples" / model, *options, *sets)

    return run


def words(path):
    return " ".join(node.text for node in ElementTree.parse(path).iterfind(".//{*}text"))


@pytest.mark.parametrize(
    ("model", "inputs", "items", "steps"),
    [
        ("engine.fdl", "", 3, ["Start with cylinder", "Put head", "Pass 4 × screw (3) through"]),
        ("lap_joint.fdl", "load=20kN", 5, ["Put upper", "× bolt (2)", "× washer", "× nut (4)"]),
        ("belt_drive.fdl", f"{DRIVE} {PINNED}", 7, ["bore to", "Press", "Push", "Lay 2 × belt"]),
    ],
)
def test_each_example_gives_a_sound_chart(draw, tmp_path, model, inputs, items, steps):
    options = "--exploded", "--json", "--out", "a.svg", "--out", "a.dxf"
    result = draw(f"assemblies/{model}", *options, inputs=inputs)
    assert result.exit_code == 0 and json.loads(result.stdout)["problems"] == []
    text = words(tmp_path / "a.svg").partition("Order of assembly")[2]
    assert [text.index(step) for step in steps] == sorted(text.index(step) for step in steps)
    doc = ezdxf.readfile(tmp_path / "a.dxf")
    audit = doc.audit()
    assert not audit.errors and not audit.fixes
    assert len(doc.modelspace().query('CIRCLE[layer=="NOTE"]')) == items
    assert len(doc.modelspace().query("SOLID")) >= items + 5  # leaders, and arrows of joining


def test_each_subassembly_gets_a_chart(draw):
    result = draw("assemblies/engine.pmdl", "--exploded", "--out", ".svg")
    assert result.stdout.split()[1::2] == ["engine.svg", "engine-lower.svg", "engine-upper.svg"]


def test_an_assembly_drawing_has_overall_dimensions(draw, tmp_path):
    assert draw("assemblies/engine.fdl", "--out", "a.dxf", inputs="bore=50").exit_code == 0
    dimensions = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("DIMENSION")
    assert sorted(d.get_measurement() for d in dimensions) == pytest.approx([84, 90, 90])


def test_step_holds_every_part_in_its_place(draw, tmp_path):
    cad = pytest.importorskip("build123d", reason="STEP needs the cad extra")
    result = draw(
        "assemblies/belt_drive.fdl", "--out", "a.step", "--json", inputs=f"{DRIVE} {PINNED}"
    )
    read = cad.import_step(tmp_path / "a.step")
    assert len(read.solids()) == 8 and all(solid.is_valid for solid in read.solids())
    centres = json.loads(result.stdout)["frames"]["driven_shaft"]["origin"][0]
    assert centres + (169 + 409) / 2 == pytest.approx(read.bounding_box().size.X, abs=0.01)


def test_solve_and_its_sheet_say_that_connections_are_not_checked(cli, root, tmp_path):
    sheet, note = tmp_path / "a.html", "Not checked: whether the connected parts fit"
    too_long = "--set", "screw=M6x30-12.9", "--report", sheet
    assert note in cli("solve", root / "examples/assemblies/engine.fdl", *too_long).stdout
    assert note in sheet.read_text("utf-8")
    assert note not in cli("solve", root / "examples/lap_joint.fdl", "--set", "load=9kN").stdout


def test_a_fault_is_status_1_and_stands_on_the_sheet(draw, tmp_path):
    result = draw("assemblies/engine.fdl", "--out", "a.svg", inputs="screw=M6x30-12.9")
    assert result.exit_code == 1 and "fault: screw[1]" in result.stdout
    assert "FAULT: screw[1]" in words(tmp_path / "a.svg")


@pytest.mark.parametrize(("inputs", "status"), [("", 3), ("load=9000kN", 1)])
def test_a_model_with_no_design_draws_nothing(draw, tmp_path, inputs, status):
    assert draw("lap_joint.fdl", "--out", "a.svg", inputs=inputs).exit_code == status
    assert not (tmp_path / "a.svg").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["hex_nut:M8-8", "--out", "a.png"], 2, "which format"),
        (["hex_nut:M8-8", "--out", "a.svg", "--exploded"], 2, "one part"),
        (["hex_nut:M8-8", "--out", "a.svg", "--set", "a=1"], 2, "only a model"),
        (["hex_nut:M9-8", "--out", "a.svg"], 1, "M9"),
        (["6205", "--out", "a.svg"], 2, "CLASS:DESIGNATION"),
        (["scan.png", "--out", "a.svg"], 2, "partlib trace"),
        (["none.fdl", "--out", "a.svg"], 2, "cannot read"),
    ],
)
def test_a_faulty_call_is_refused(draw, cli, arguments, status, message):
    result = cli("draw", *arguments)
    assert result.exit_code == status and message in result.stderr


def test_step_without_the_extra_says_what_to_install(draw, cli, monkeypatch, tmp_path):
    from partlib.geometry.solids import step

    monkeypatch.setitem(sys.modules, "build123d", None)
    step._cad.cache_clear()
    result = cli("draw", "hex_nut:M8-8", "--out", "a.step")
    assert result.exit_code == 2 and ".[cad]" in result.stderr
    assert not (tmp_path / "a.step").exists()


def test_a_saved_design_is_drawn_with_its_inputs(draw, cli, repo, root):
    design = partlib.load(root / "examples/assemblies/engine.fdl", repo).create()
    design.set("bore", 50)
    design.save("engine.design")
    frames = json.loads(cli("draw", "engine.design", "--out", "a.stl", "--json").stdout)["frames"]
    assert frames["screw[1]"]["origin"] == [(50 + 22) / 2, 0, 70]
