"""The four shorter topics end on what a separate calculation gives, or on the answers at fault."""

import math

import pytest
from pytest import approx

from tests.dialogue import handbook


def blamed(outcome):
    assert outcome.result.status == "infeasible"
    return {entry["id"]: entry["repair"] for entry in outcome.to_json()["conflict"]["answers"]}


def test_a_bolt_in_tension_is_that_of_the_worked_example(finish):
    # MISUMI: 1,960 N with a safety factor of 5 on class 12.9 needs M5.
    answers = {"loading": "tension", "pull": "1960 N", "bolt_quantity": 1, "strength_class": 12.9}
    parts = finish("bolted_joint", **answers, grip=10).result.parts
    # 10 + 2 washers of 1 + a nut of 4.7 + 2 pitches of 0.8 is 18.3.
    assert [parts[name].id for name in ("bolt", "nut", "washer")] == [
        "hex_screw:A M5×20-12.9",
        "hex_nut:M5-12",
        "plain_washer:M5",
    ]


def test_pull_and_shear_combine_and_the_cheapest_bolts_are_products(finish):
    answers = {"loading": "both", "pull": "20 kN", "shear": "10 kN", "grip": 25, "goal": "cheapest"}
    result = finish("bolted_joint", **answers).result
    # The root of 20² + 3 × 10² kN, on four bolts, times 5 over 640 MPa is 51.7 mm²: M10 has 58.
    assert result["stress"] == approx(math.sqrt(700) * 1000 / 4 / 58)
    prices = [result.parts[name].price for name in ("bolt", "nut", "washer", "washer")]
    assert result["cost"] == approx(4 * sum(prices))


def test_a_limit_that_no_bolt_meets_is_traced_to_its_answer(finish):
    found = blamed(finish("bolted_joint", loading="tension", pull="40 kN", grip=25, max_diameter=8))
    assert {"pull", "bolt_quantity", "safety_factor", "max_diameter"} <= set(found)
    assert "grip" not in found
    # Four M8 of class 8.8 have 36.6 mm² each.
    assert float(found["pull"].removesuffix(" N")) == approx(4 * 36.6 * 640 / 5, rel=1e-4)
    assert found["max_diameter"] == "12 mm"  # the first size with 78 mm²


def test_the_ball_bearing_is_the_smallest_that_lasts(finish):
    result = finish("bearing", radial_load="3 kN", speed=1000, bore=40, ball_maker="NSK").result
    rating = 3000 * (20000 * 60 * 1000 / 1e6) ** (1 / 3)
    enough = [b for b in handbook.BEARINGS if b.bore == 40 and b.dynamic_load_rating >= rating]
    assert result["bearing!number"] == min(enough, key=lambda b: b.outer_diameter).number


def test_a_roller_bearing_has_the_exponent_of_rollers(finish):
    answers = {"kind": "roller", "radial_load": "3 kN", "speed": 1000, "roller_maker": "Koyo"}
    result = finish(
        "bearing", **answers, bore=25, goal="longest_life", max_outer_diameter=55
    ).result
    assert result["bearing!number"] == "NU205E"
    assert result["life"] == approx((29300 / 3000) ** (10 / 3) * 1e6 / 60000)


def test_a_repair_is_an_answer_that_gives_a_design(finish):
    answers = {"radial_load": "4 kN", "speed": 1000, "bore": 25, "ball_maker": "NSK"}
    repairs = {name: reply for name, reply in blamed(finish("bearing", **answers)).items() if reply}
    assert {"required_life", "bore"} <= set(repairs)
    for name, reply in repairs.items():
        assert finish("bearing", **answers | {name: reply}).result


def test_a_shaft_that_cannot_be_stiff_enough_names_the_answers(finish):
    answers = {"form": "uniform", "speed": 900, "power": 1, "radial_load": 500, "span": 900}
    answers |= {"position": 450, "check_whirl": False, "max_diameter": 30, "max_slope": 0.1}
    found = blamed(finish("shaft", **answers, steel="S45C"))
    assert {"radial_load", "span", "max_diameter", "max_deflection"} <= set(found)
    assert not {"required_life", "lubricant", "max_slope"} & set(found)


def test_the_belt_drive_meets_the_speeds_and_the_room(finish):
    answers = {"power": 2.2, "driver_speed": 1450, "driven_speed": 725, "duty": "light"}
    answers |= {"hours_per_day": 8, "min_centre_distance": 400, "max_centre_distance": 450}
    result = finish("belt_drive", **answers, max_pulley_diameter=250).result
    small, large = (result.parts[f"{end}_pulley"].pitch_diameter for end in ("driver", "driven"))
    distance = result["centre_distance"]
    assert large <= 250 and 400 <= distance <= 450 and 1450 * small / large == approx(725, rel=0.03)
    length = 2 * distance + math.pi / 2 * (small + large) + (large - small) ** 2 / (4 * distance)
    assert (result["belt!length"], result["service_factor"]) == (approx(length), 1.1)


@pytest.mark.parametrize("goal", [{}, {"goal": "cheapest", "shell_rate": 600}])
def test_the_vessel_has_the_next_plate_above_the_formula(finish, goal):
    answers = {"pressure": "10 bar", "volume": "2000 L", "temperature": 120, "head": "ED"}
    outcome = finish(
        "pressure_vessel", **answers | goal, radiography="spot", max_inner_diameter=1000
    )
    inside = outcome.result["inner_diameter"]
    needed = (inside + 2) / (2 * 103 * 0.85 - 1.2) + 1 + 0.5
    assert outcome.result["shell_thickness"] == min(t for t in (6, 8, 9, 10, 12) if t >= needed)
    assert inside <= 1000 and outcome.result["capacity"] >= 2
    assert "any code" in outcome.cautions[0]
