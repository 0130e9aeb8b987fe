"""Shipped parts, written to files, read back and measured against their catalog rows."""

import random
from xml.etree import ElementTree

import ezdxf
import pytest

import partlib
from benchmarks import solids

SAMPLES = {
    "hex_bolt:A M8x40-8.8": ("hex_bolt", {"13", "5.3", "40", "22", "M8"}),
    "socket_head_cap_screw:M8x40-12.9": ("socket_head_cap_screw", {"6", "Ø13", "8", "40", "28"}),
    "hex_nut:M10-8": ("hex_nut", {"16", "8.4"}),
    "plain_washer:M8": ("plain_washer", {"Ø8.4", "Ø16", "1.6"}),
    "headed_key:12x8x63": ("headed_key", {"12", "8", "63", "7.37"}),
    "deep_groove_ball_bearing:6205": ("rolling_bearing", {"Ø25", "Ø52", "15"}),
    "v_pulley:200-B3@ruritania": ("v_pulley", {"Ø200", "Ø211", "63"}),
    "v_pulley:355-D8@utopia": ("v_pulley", {"Ø355", "307", "240"}),
    "v_belt:A50": ("v_belt", {"12.5"}),
    "vessel_head:ED 1000x9 SS400@lilliput": ("vessel_head", {"Ø1000", "250"}),
    "vessel_head:SD 400x6 SB410@brobdingnag": ("vessel_head", {"Ø400", "77.5", "25"}),
}


def texts(path):
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize("name", solids.CLASSES)
def test_stl_has_the_box_and_volume_of_the_catalog(shipped, tmp_path, name):
    parts = solids.sizes(shipped, name)
    for part in [parts[0], parts[-1], *random.Random(9).sample(parts, 6)]:
        partlib.draw(part, repo=shipped).save(tmp_path / "part.stl")
        measured = solids.measure_stl(tmp_path / "part.stl")
        box, volume = solids.errors(solids.CLASSES[name][0](part), *measured)
        assert box <= solids.BOX_ERROR and volume <= solids.VOLUME_ERROR, part


def test_every_shipped_shape_is_measured_and_every_product_has_one(shipped):
    tree = shipped._snapshot().tree
    measured = {cls.name for name in solids.CLASSES for cls in tree.family(tree[name])}
    assert {c.name for c in tree if c.identity and c.shape} <= measured
    shapeless = {c.identity.owner for c in tree if c.product and not c.shape.get("solids")}
    assert shapeless == {"bolt_set"}


@pytest.mark.parametrize("identifier", SAMPLES)
def test_sheets_show_the_main_dimensions(shipped, tmp_path, identifier):
    drawing, shown = partlib.draw(identifier, repo=shipped), SAMPLES[identifier][1]
    drawing.save(tmp_path / "part.svg")
    assert shown <= set(texts(tmp_path / "part.svg"))

    drawing.save(tmp_path / "part.dxf")
    doc = ezdxf.readfile(tmp_path / "part.dxf")
    audit = doc.audit()
    assert not audit.errors and not audit.fixes
    assert doc.units == ezdxf.units.MM
    measured = {round(d.get_measurement(), 3) for d in doc.modelspace().query("DIMENSION")}
    assert {float(text.lstrip("ØM")) for text in shown} <= measured


def test_dxf_has_true_circles_at_true_size(shipped, tmp_path):
    partlib.draw("plain_washer:M8", repo=shipped).save(tmp_path / "washer.dxf")
    space = ezdxf.readfile(tmp_path / "washer.dxf").modelspace()
    circles = space.query('CIRCLE[layer=="OUTLINE"]')
    assert sorted(circle.dxf.radius for circle in circles) == pytest.approx([4.2, 8])
    assert len(space.query("HATCH")) == 1


def test_what_the_catalog_lacks_is_called_schematic_and_not_dimensioned(shipped, tmp_path):
    for name in "200-B3", "200-B3@ruritania":
        drawing = partlib.draw(f"v_pulley:{name}", repo=shipped)
        drawing.save(tmp_path / "pulley.svg")
        words, vendor = texts(tmp_path / "pulley.svg"), "@" in name
        assert ("pilot bore" in " ".join(words)) is not vendor
        assert sum(word.startswith("Ø") for word in words) == (4 if vendor else 2)


def test_a_set_is_drawn_as_its_parts(shipped, tmp_path):
    name = "bolt_set:hex_bolt:A M8x40-8.8 + hex_nut:M8-8 + plain_washer:M8@acme"
    drawing = partlib.draw(name, repo=shipped)
    # The thread is the last 22 mm of the bolt, and the washer is 1.6 mm thick.
    places = [drawing.frames[part].origin.z for part in ("bolt", "washer", "nut")]
    assert drawing.problems == [] and places == pytest.approx([0, 18, 19.6])
    assert "hex_nut:M8-8" in drawing.save(tmp_path / "set.svg")[0].read_text("utf-8")


@pytest.mark.parametrize("identifier", SAMPLES)
def test_step_is_one_exact_solid_named_by_its_identifier(shipped, tmp_path, identifier):
    cad = pytest.importorskip("build123d", reason="STEP needs the cad extra")
    part = shipped.part(identifier)
    partlib.draw(part, repo=shipped).save(tmp_path / "part.step")
    read = cad.import_step(tmp_path / "part.step")
    assert len(read.solids()) == 1 and read.is_valid
    assert f"'{part.id.replace('×', 'x')}'" in (tmp_path / "part.step").read_text("ascii")
    expected = solids.CLASSES[SAMPLES[identifier][0]][0](part)
    box, volume = solids.errors(expected, tuple(read.bounding_box().size), read.volume)
    assert box <= solids.BOX_ERROR and volume <= 2e-4
    assert len(read.faces()) < 50
