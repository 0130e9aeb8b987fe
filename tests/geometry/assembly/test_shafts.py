"""Bearings, keys, hubs and belts."""

import math

import pytest
from pytest import approx

from partlib import PartlibError

BEARING = 'shaft := #shaft, b := #deep_groove_ball_bearing("6205")'
HOUSING = """class housing super own_part; part body := #cylinder, bore := #bore, way := #hole;
  parameter diameter real [unit('mm'), default(52)];
  where body!diameter = 70; body!length = 25; bore!diameter == diameter; bore!length = 18;
  way!diameter = 45; end."""
KEYED = """class keyed super shaft; part keyway := #keyway;
  parameter length real [unit('mm'), default(50)], depth real [unit('mm'), default(4)];
  where keyway!origin = [0, 0, 45]; keyway!width = 8; keyway!depth == depth; keyway!length = 32;
  end."""
HUB = 'shaft := #keyed, k := #parallel_key("8x7x32"), p := #v_pulley("100-A1@utopia")'
DRIVE = 'p := #v_pulley("100-A2"), q := #v_pulley("100-A2"), belt := #v_belt("A50")'


def test_two_bearings_go_against_the_two_shoulders(assemble):
    drawing = assemble(BEARING, "connection(b, shaft);", counts={"b": 2})
    assert drawing.problems == []
    placed = [(drawing.frames[n].origin.z, drawing.frames[n].z.z) for n in ("b[1]", "b[2]")]
    assert placed == [(0, -1), (40, 1)]


def test_one_bearing_for_two_seats_must_name_one(assemble):
    with pytest.raises(PartlibError, match=r"fits in 2 places:\n.*shaft!left.*\n.*shaft!right"):
        assemble(BEARING, "connection(b, shaft);")


@pytest.mark.parametrize("order", ["shaft!right, h", "h, shaft!right"])
def test_a_housing_goes_over_the_bearing_to_the_bottom_of_its_bore(assemble, order):
    where = f"shaft!origin = [0, 0, 0]; connection(b, {order});"
    drawing = assemble(BEARING + ", h := #housing", where, HOUSING)
    assert drawing.problems == [] and drawing.frames["h"].origin == approx((0, 0, 40 + 15 - 18))


@pytest.mark.parametrize(
    ("inputs", "shown"),
    [({"shaft__diameter": 24}, "seat, Ø24"), ({"h__diameter": 47}, "bore, Ø47")],
)
def test_a_seat_of_another_diameter_is_no_match(assemble, inputs, shown):
    with pytest.raises(PartlibError, match=rf"(?s)no free seat or bore.*{shown}"):
        assemble(BEARING + ", h := #housing", "connection(b, shaft!right, h);", HOUSING, **inputs)


def test_a_short_seat_is_a_fault(assemble):
    drawing = assemble(BEARING, "connection(b, shaft!right);", shaft__length=10)
    assert not drawing and "15 mm wide, and shaft!right only 10" in drawing.problems[0].message


def test_a_hub_is_bored_and_slotted_for_its_key(assemble, tmp_path):
    drawing = assemble(HUB, "connection(k, shaft, p);", KEYED)
    assert drawing.problems == []
    assert drawing.frames["k"].origin == approx((0, 12.5 - 4, 45))
    assert drawing.frames["p"].origin == approx((0, 0, 40))
    chart = drawing.save(tmp_path / "chart.svg", exploded=True)[0].read_text()
    assert "bore to Ø25 and cut a keyway 8 wide" in chart


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"shaft__depth": 5}, "needs a depth of 4 mm"),
        ({"shaft__diameter": 20}, "suits shafts over 22 and up to 30 mm, not Ø20"),
        ({"k": "8x7x36"}, "36 mm long, and shaft!keyway only 32"),
    ],
)
def test_a_key_is_held_to_its_table(assemble, inputs, message):
    drawing = assemble(HUB, "connection(k, shaft, p);", KEYED, **inputs)
    assert not drawing and message in drawing.problems[0].message


def test_a_hub_cannot_be_bored_past_its_limit(assemble):
    with pytest.raises(PartlibError, match="no free seat or bore"):
        assemble(HUB, "connection(p, shaft!right);", KEYED, shaft__diameter=45)


def test_a_belt_sets_the_centre_distance(assemble):
    drawing = assemble(DRIVE, "connection(belt, p, q);", counts={"belt": 2})
    assert drawing.problems == []
    assert drawing.frames["q"].origin == approx(((1270 - 100 * math.pi) / 2, 0, 0))
    assert [drawing.frames[f"belt[{n}]"].origin.z for n in (1, 2)] == [10, 25]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("[400, 0, 0]", "1270 mm long, and the way around is 1114"),
        ("[478, 0, 5]", "5 mm out of line"),
    ],
)
def test_pulleys_that_are_placed_are_checked(assemble, where, message):
    drawing = assemble(DRIVE, f"p!origin = [0, 0, 0]; q!origin = {where}; connection(belt, p, q);")
    assert not drawing and message in drawing.problems[0].message


def test_a_belt_needs_a_groove_of_its_section(assemble):
    with pytest.raises(
        PartlibError, match=r"(?s)0 free grooves for 1 belt of section B.*section A"
    ):
        assemble(DRIVE, "connection(belt, p, q);", belt="B50")
