"""What the user is told where a model does not do what it seems to say."""

import pytest

import partlib

SQUARE = "class t parameter n integer [>= 1, =< 4]; where n * n = 5; end."


def test_a_default_that_a_formula_displaces_draws_a_warning(shipped):
    text = "class t parameter a integer [>= 1, =< 5], s integer [default(7)]; where a + 3 = s; end."
    with pytest.warns(partlib.PartlibWarning, match="its default is not used"):
        partlib.loads(text, shipped).create()
    assert partlib.loads(text.replace("= s;", "= @s;"), shipped).create().count() == 1


STAGE = "class stage parameter z integer [>= 20, =< 80], ratio real; where z / 20 = ratio; end."


def test_so_does_an_assemblys_default_on_what_a_part_computes(make):
    body = "part s := #stage; parameter wanted real [default(3)]; where wanted == s!ratio;"
    with pytest.warns(partlib.PartlibWarning, match="computes wanted, so its default is not used"):
        design = make(body, STAGE)
    assert design.solve(inputs={"wanted": 3})["s!z"] == 60


@pytest.mark.filterwarnings("error")
def test_an_assembly_replaces_a_parts_default_in_silence(make):
    shaft = "class shaft parameter ratio real [default(1)]; end."
    design = make("part s := #stage, t := #shaft; where s!ratio == t!ratio;", STAGE + shaft)
    assert design.solve(inputs={"s!z": 50})["t!ratio"] == 2.5


def test_the_verdict_is_told_while_its_reason_is_sought(shipped, monkeypatch):
    monkeypatch.setattr("partlib.fdl.search.runner._QUIET", 0)
    lines = []
    partlib.loads(SQUARE, shipped).create().solve(progress=lines.append)
    assert any("there is no design" in line for line in lines)
