"""What bears on a 6205, which is 25 × 52 × 15 with chamfers of 1 mm."""

import pytest

CLASSES = """
class axle super own_part; part body := #cylinder, seat := #seat;
where body!diameter == collar; body!length = 20;
  seat!origin = [0, 0, 20]; seat!diameter = 25; seat!length = 15; end.
class housing super own_part; part body := #cylinder, bore := #bore, way := #bore;
where body!diameter = 70; body!length = 25; bore!diameter = 52; bore!length = 15;
  way!diameter == opening; end.
"""
PARTS = 'axle := #axle, h := #housing, b := #deep_groove_ball_bearing("6205")'


@pytest.mark.parametrize(
    ("collar", "opening", "fault", "message"),
    [
        (30, 47, None, None),  # what makers give
        (26.5, 47, True, "axle backs its inner ring over 0.75 mm"),
        (28, 47, False, "axle backs its inner ring over 1.5 mm"),
        (30, 50.5, True, "h backs its outer ring over 0.75 mm"),
        (41, 47, False, "axle reaches across its pitch circle"),
        (30, 28, True, "h bears on both of its rings"),
        (25, 52.01, False, "no shoulder backs either"),
    ],
)
def test_a_shoulder_backs_one_ring_beyond_its_chamfer(assemble, collar, opening, fault, message):
    classes = CLASSES.replace("== collar", f"= {collar}").replace("== opening", f"= {opening}")
    problems = assemble(PARTS, "connection(b, axle, h!bore);", classes).problems
    assert [(p.fault, message in p.message) for p in problems] == [(fault, True)] * bool(message)
