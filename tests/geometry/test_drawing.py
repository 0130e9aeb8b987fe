"""``partlib.draw`` takes all that the command does."""

import pytest

import partlib

HOLDER = """
use "partlib/geometry.fdl". use "partlib/turning.fdl".
class stub super stepped_shaft; part e1 := #shaft_element, e2 := #shaft_element;
where elements = 'AC'; e1!diameter = 20; e1!length = 15; e1!fit = 'k6';
  e2!diameter = 26; e2!length = 40; end.
class unit super subassembly; part axle := #stub, nut := #hex_nut("M8-8"); end.
"""


def test_a_stepped_shaft_is_written_as_the_command_writes_it(cli, repo, root, tmp_path):
    model = root / "examples/patterns/shaft.fdl"
    drawing = partlib.draw(partlib.load(model, repo).create())
    cli("draw", model, "--out", tmp_path / "a.svg", "--out", tmp_path / "a.nc")
    for ending in ".svg", ".nc":
        (file,) = drawing.save(tmp_path / f"b{ending}")
        assert file.read_bytes() == (tmp_path / f"a{ending}").read_bytes()
    assert "Ø30 k6" in drawing._repr_svg_()
    with pytest.raises(partlib.PartlibError, match="one part"):
        drawing.save(tmp_path / "c.svg", exploded=True)


def test_an_assembly_says_that_it_leaves_out_a_shaft_and_still_turns_it(shipped, tmp_path):
    model = partlib.loads(HOLDER, shipped)
    drawing = partlib.draw(model.create())
    assert list(map(str, drawing.problems)) == ["axle: a stepped shaft is left out of an assembly."]
    assert "DIA 20.002 TO 20.015" in drawing.save(tmp_path / "a.nc")[0].read_text()
    assert "Ø20 k6" in partlib.draw(model.create("stub"))._repr_svg_()


def test_a_pattern_is_drawn(tmp_path):
    import ezdxf

    disc = partlib.Pattern("xy", ["x**2 + y**2 =< 100"], window=dict.fromkeys("xy", (-12, 12)))
    space = ezdxf.readfile(partlib.draw(disc).save(tmp_path / "a.dxf")[0]).modelspace()
    assert [c.dxf.radius for c in space.query("CIRCLE")] == pytest.approx([10], abs=0.01)


def test_anything_else_is_told_what_to_pass(shipped):
    model = partlib.loads("class a parameter b real [default(1)]; end.", shipped)
    for subject in model, model.create().solve(), "a.fdl", 5:
        with pytest.raises(partlib.PartlibError, match=r"load\(FILE\).create\(\)"):
            partlib.draw(subject)
