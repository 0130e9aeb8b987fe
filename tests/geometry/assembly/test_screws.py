"""Screws find their holes, the parts are placed, and the fit is checked."""

import math

import pytest
from pytest import approx

from partlib import PartlibError

TAPPED = 'a := #tapped_plate, b := #plate, s := #hex_screw("A M8x25-8.8")'
BOLTED = 'a := #plate, b := #plate, s := #hex_screw("A M8x35-8.8"), n := #hex_nut("M8-8")'
WASHER = ', w := #plain_washer("M8")'
JOIN, BOLT = "connection(s, a, b);", "connection(s, a, b, n);"
TWO, PAIRS = {"s": 2}, {"s": 2, "n": 2}


def findings(drawing):
    return [(problem.rule, problem.fault, problem.message) for problem in drawing.problems]


@pytest.mark.parametrize("where", [JOIN, "connection(s, b, a);", "connection(s, [a, b]);"])
def test_a_cover_lies_on_the_tapped_part_and_each_screw_has_a_hole(assemble, where):
    drawing = assemble(TAPPED, "a!origin = [0, 0, 0];" + where, counts=TWO)
    assert drawing.problems == []
    assert drawing.frames["b"].origin == approx((0, 0, 20))
    assert [drawing.frames[f"s[{n}]"].origin for n in (1, 2)] == [(25, 20, 30), (75, 20, 30)]
    assert drawing.frames["s[1]"].z == (0, 0, -1)


def test_washers_and_nuts_stack_in_the_order_named(assemble):
    where = "connection(s, w, a, b, n, w);"
    drawing = assemble(BOLTED + WASHER, where, counts={**PAIRS, "w": 4})
    assert drawing.problems == []
    heights = [drawing.frames[name].origin.z for name in ("s[1]", "w[1]", "b", "w[2]", "n[1]")]
    assert heights == approx([11.6, 11.6, -10, -10, -11.6])


def test_a_nut_may_have_a_connection_of_its_own(assemble):
    drawing = assemble(BOLTED, "connection(n, s);" + JOIN, counts=PAIRS)
    assert drawing.problems == [] and drawing.frames["n[2]"].origin == approx((75, 20, -10))


@pytest.mark.parametrize("order", ["b, c, a", "a, c, b"])
def test_three_parts_stack_in_order(assemble, order):
    where = f"a!origin = [0, 0, 0]; connection(s, {order});"
    drawing = assemble(TAPPED + ", c := #plate", where, counts=TWO, c__thickness=2)
    assert drawing.problems == []
    assert [drawing.frames[n].origin.z for n in ("c", "b", "s[1]")] == approx([20, 22, 32])


@pytest.mark.parametrize("vector", [(0, 1, 0), (1, 2, 3), (0, 0, -1), (-1, 0, 0)])
def test_the_second_part_is_turned_to_the_first(assemble, vector):
    where = f"a!vector = {list(vector)}; a!origin = [5, 6, 7];" + JOIN
    drawing = assemble(TAPPED, where, counts=TWO)
    up = [c / math.hypot(*vector) for c in vector]
    assert drawing.problems == []
    assert drawing.frames["b"].origin == approx(
        [o + 20 * c for o, c in zip((5, 6, 7), up, strict=True)]
    )


def test_a_part_is_spun_about_the_holes_until_they_meet(assemble):
    drawing = assemble(TAPPED, "a!across = [3, 4, 0];" + JOIN, counts=TWO)
    assert drawing.problems == [] and drawing.frames["b"].x == approx((0.6, 0.8, 0))


def test_a_placed_part_that_has_to_move_is_reported(assemble):
    drawing = assemble(TAPPED, "a!origin = [0, 0, 0]; b!origin = [3, 0, 24];" + JOIN, counts=TWO)
    assert findings(drawing) == [
        ("placement", False, "moved by 5 mm from where the model puts it, to meet a")
    ]


def test_subassemblies_are_joined_first_and_then_move_as_one(assemble):
    unit = """class unit super subassembly;
      part a := #tapped_plate, b := #plate, s := #hex_screw("A M8x25-8.8");
      where connection(s, a!holes, b); end."""
    where = "u!origin = [0, 0, 100]; u!vector = [0, 1, 0];"
    drawing = assemble("u := #unit", where, unit, u__a__count=1, u__b__count=1)
    assert drawing.frames["u!s"].origin == approx((25, 30, 80))
    assert drawing.frames["u!a!holes"].z == approx((0, -1, 0))


def test_a_counterbore_sinks_the_head(assemble):
    parts = 'a := #tapped_plate, b := #plate, s := #socket_head_cap_screw("M8x20-12.9")'
    where = "b!holes!counterbore = 14; b!holes!counterbore_depth = 8.6;" + JOIN
    drawing = assemble(parts, where, counts=TWO, b__thickness=16)
    assert drawing.problems == [] and drawing.frames["s[1]"].origin.z == approx(27.4)


def test_a_hole_is_called_empty_only_if_no_connection_fills_it(assemble):
    assert list(map(str, assemble(TAPPED, JOIN).problems)) == ["a!holes[2]: left without a screw."]
    parts = TAPPED + ', t := #hex_screw("A M8x25-8.8")'
    assert assemble(parts, JOIN + "connection(t, b, a);").problems == []


def test_a_bolt_takes_both_jaws_of_a_fork(assemble):
    fork = """class fork super own_part; part body := #box, gap := #box, holes := #hole;
      where body!size = [60, 40, 30]; gap!size = [45, 40, 11]; gap!origin = [0, 0, 9.5];
        gap!operation = 'cut'; holes!origin = [25, 20, 30]; holes!vector = [0, 0, -1];
        holes!diameter = 9; holes!count = 2; holes!spacing = [0, 0, -20]; end."""
    parts = BOLTED.replace("a := #plate", "a := #fork").replace("35", "40")
    where = "a!origin = [0, 0, 0]; b!origin = [-60, 0, 10];" + BOLT
    drawing = assemble(parts, where, fork, b__count=1, b__first=85)
    assert [drawing.frames[name].origin.z for name in "sbn"] == approx([30, 10, 0])
    assert findings(drawing) == [
        ("fit", False, f"it spans a gap of 0.5 mm between {pair}")
        for pair in ("a and b", "b and a")
    ]


def test_a_nut_runs_to_the_end_of_a_studs_thread(assemble):
    stud = """class stud super shaft; part tip := #thread;
      where tip!origin = [0, 0, 55]; tip!diameter = 8; tip!length = 15; end."""
    drawing = assemble('a := #stud, n := #hex_nut("M8-8")' + WASHER, "connection(n, w, a);", stud)
    assert drawing.problems == [] and drawing.frames["n"].origin.z - drawing.frames[
        "a"
    ].origin.z == approx(56.6)


def test_long_and_short_screws_each_find_the_grip_that_suits(assemble):
    stepped = """class stepped super own_part;
      part low := #box, high := #box, h1 := #hole, h2 := #hole;
      where low!size = [100, 40, 10]; high!size = [50, 40, 30];
        h1!origin = [25, 20, 30]; h2!origin = [75, 20, 30]; h1!diameter = 9; h2!diameter = 9;
        h1!vector = [0, 0, -1]; h2!vector = [0, 0, -1]; end."""
    parts = TAPPED.replace("#plate", "#stepped") + ', t := #hex_screw("A M8x45-8.8")'
    drawing = assemble(parts, JOIN + "connection(t, a, b);", stepped)
    assert drawing.problems == []
    assert (drawing.frames["s"].origin, drawing.frames["t"].origin) == ((75, 20, 30), (25, 20, 50))


@pytest.mark.parametrize(
    ("parts", "where", "counts", "inputs", "message"),
    [
        (TAPPED, JOIN, {"s": 3}, {}, r"a has 2 free holes for 3 screws.*\n +a!holes\[1\] \(tapped"),
        (TAPPED, JOIN, TWO, {"b__diameter": 6.6}, r"b has 0 free holes.*\n.*hole, Ø6.6"),
        (TAPPED, JOIN, TWO, {"b__pitch": 49}, r"too few holes of a and b line up(.*\n){4}.*74"),
        (TAPPED, JOIN, TWO, {"a__count": 3, "a__size_x": 150}, r"b fits in 2 ways:\n.*\n.*75, 20"),
        (BOLTED, BOLT, TWO, {}, "need more of n than the 1 there are"),
        (TAPPED, JOIN + JOIN.replace("a, b", "b, a"), TWO, {}, r"s\[1\] is connected twice"),
        (TAPPED, "connection(s, a, a);", TWO, {}, "names one member twice"),
        (TAPPED, "connection(a, b);", TWO, {}, "a has no feature that joins"),
    ],
)
def test_a_connection_that_cannot_be_made_lists_the_candidates(
    assemble, parts, where, counts, inputs, message
):
    with pytest.raises(PartlibError, match=message) as error:
        assemble(parts, where, counts=counts, **inputs)
    assert error.value.place.line


def test_holes_that_differ_must_be_named(assemble):
    two = """class two super tapped_plate; part other := #tapped_hole;
      where other!origin = [75, 20, 20]; other!vector = [0, 0, -1]; other!diameter = 8; end."""
    parts = TAPPED.replace("#tapped_plate", "#two")
    with pytest.raises(PartlibError, match=r"2 sets of holes would take s, and they differ:\n"):
        assemble(parts, JOIN, two, a__count=1)
    drawing = assemble(parts, "b!origin = [0, 0, 20]; connection(s, a!other, b);", two, a__count=1)
    assert drawing.frames["s"].origin == (75, 20, 30)


@pytest.mark.parametrize(
    ("parts", "where", "inputs", "fault", "message"),
    [
        (TAPPED, JOIN, {"a__holes__pitch": 1}, True, "thread is M8×1.25, but that of a is M8×1"),
        (TAPPED, JOIN, {"b__diameter": 11}, True, "is Ø11, and clearance_hole gives Ø8.4 to Ø10"),
        (TAPPED, JOIN, {"b__diameter": 8}, False, "is Ø8, and clearance_hole gives"),
        (TAPPED, JOIN, {"a__depth": 14}, True, "needs 15 mm of the hole in a, which has 14"),
        (TAPPED, JOIN, {"b__thickness": 19}, False, "only 6 mm of it engage"),
        (TAPPED, JOIN, {"b__thickness": 22}, True, "only 3 mm of it engage"),
        (TAPPED, JOIN, {"b__thickness": 30}, True, "25 mm long, and the grip is 30"),
        (BOLTED, BOLT, {"b__thickness": 20}, True, "grip of 30 mm and n take 36.8"),
        (BOLTED, BOLT, {"b__thickness": 18}, False, "only 0.2 mm out of n"),
        (BOLTED, BOLT, {"n": "M10-8"}, True, "that of n is M10×1.5"),
        (BOLTED, JOIN, {}, True, "nothing holds it"),
        (
            BOLTED.replace("hex_screw", "hex_bolt").replace("35", "50"),
            BOLT,
            {},
            True,
            "starts 28 mm",
        ),
    ],
)
def test_a_poor_fit_is_reported(assemble, parts, where, inputs, fault, message):
    drawing = assemble(parts, where, counts=PAIRS if "n :=" in parts else TWO, **inputs)
    found = [problem for problem in drawing.problems if problem.rule == "fit"]
    assert [(p.parts, p.fault) for p in found] == [(("s[1]", "s[2]"), fault)]
    assert message in found[0].message and bool(drawing) is not fault


def test_a_washer_of_another_size_is_a_fault(assemble):
    where = "connection(s, w, a, b);"
    drawing = assemble(TAPPED + WASHER, where, counts={**TWO, "w": 2}, w="M10")
    assert findings(drawing) == [("fit", True, "w, with a hole of Ø10.5, is no washer for M8")]


def test_a_set_is_its_bolt_with_the_washer_and_the_nut_on_the_point(assemble):
    bought = 's := #bolt_set("hex_bolt:A M8x40-8.8 + hex_nut:M8-8 + plain_washer:M8@acme")'
    drawing = assemble(f"a := #plate, b := #plate, {bought}", "connection(s, a, b);", "", {"s": 2})
    head, nut = (drawing.frames[f"s!{part}[2]"].origin for part in ("bolt", "nut"))
    assert drawing.problems == [] and head.minus(nut) == pytest.approx((0, 0, 10 + 10 + 1.6))


@pytest.mark.parametrize(
    "where", ["connection(bolt, a, b, nut);", "connection(nut, bolt); a!origin = [50, 0, 0];"]
)
@pytest.mark.parametrize(("nut", "doubted"), [("M8-8", True), ("M8-10", False)])
def test_a_nut_of_a_lower_class_than_its_bolt_is_doubted(assemble, where, nut, doubted):
    bought = f'bolt := #hex_screw("A M8x30-10.9"), nut := #hex_nut("{nut}")'
    drawing = assemble(f"a := #plate, b := #plate, {bought}", where)
    text = "bolt: it has 1000 MPa, and nut suits bolts up to 800 MPa, so the nut may strip first."
    assert drawing and (text in map(str, drawing.problems)) == doubted
