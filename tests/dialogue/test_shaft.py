"""The shaft, against handbook figures and a calculation that shares no code with the library."""

import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicHermiteSpline

import partlib
from partlib.geometry.turning import write_shaft
from tests.dialogue import handbook

# examples/shaft/answers.toml, read by eye.
EXAMPLE = SimpleNamespace(
    power=7.5,
    speed=720,
    load=2500,
    swing=0.2,
    life=20000,
    hub_strength=345,
    span=400,
    position=150,
    hub=60,
    deflection=0.13,
    slope=0.001,
    twist=0.5,
    wheel_mass=4,
    coupling_mass=2,
    wheel_inertia=0.02,
    drive_inertia=0.1,
    pulses=2,
    expected=40,
    weights=[1, 0.2, 0.1, 0.1, 0.1, 0.01, 0.01],
    largest=math.inf,
)


def test_the_example_is_the_best_shaft_of_an_independent_search(cli, root):
    answer = cli("ask", "shaft", "--answers", root / "examples/shaft/answers.toml", "--json")
    assert (answer.exit_code, answer.stderr) == (0, "")
    (design,) = json.loads(answer.stdout)["designs"]
    best = min(handbook.stepped_shafts(EXAMPLE), key=lambda shaft: shaft.score)
    values = design["values"]
    assert (values["diameter"], values["end_diameter"]) == (best.diameter, best.end)
    assert values["score"] == approx(best.score, rel=2e-3)
    keys = ["parallel_key:{:g}×{:g}×{:g}".format(*key) for key in best.keys]
    assert design["parts"] == {
        "steel": f"machine_steel:{best.steel.grade}-N",
        "support!bearing": f"deep_groove_ball_bearing:{best.bearing.number}@NSK",
        "wheel_joint!key": keys[0],
        "end_joint!key": keys[1],
    }


DUTY = {"speed": 900, "power": 6, "axial_load": 400, "varying": True, "torque_variation": 30}
DUTY |= {"radial_variation": 10, "axial_variation": 50, "wheel_mass": 20, "coupling_mass": 3}
DUTY |= {"check_resonance": True, "wheel_inertia": 0.3, "drive_inertia": 0.05, "steel": "S45C"}
SHAFTS = {
    "uniform": {"form": "uniform", "radial_load": 3000, "span": 500, "position": 340},
    "uniform, hollow, overhung": {"form": "uniform", "layout": "overhung", "hollow": True}
    | {"radial_load": 2000, "span": 350, "overhang": 110},
    "stepped, hollow, long and sagging": {"hollow": True, "bore_ratio": 0.4, "radial_load": 200}
    | {"span": 2000, "position": 150, "max_deflection": 1},
    "stepped, overhung": {"layout": "overhung", "radial_load": 2000, "span": 600, "overhang": 100},
}


@pytest.mark.parametrize("name", SHAFTS)
def test_the_shaft_as_drawn_behaves_as_the_design_says(finish, shipped, tmp_path, name):
    answers = DUTY | SHAFTS[name]
    result = finish("shaft", **answers).result
    v, uniform = result.values, answers.get("form") == "uniform"
    numbers = [n for n in range(1, len(v["elements"]) + 1) if v[f"e{n}!length"]]
    steps = [(v[f"e{n}!length"], v[f"e{n}!diameter"]) for n in numbers]
    span, width = answers["span"], result["support!bearing!width"]
    lead = steps[0][0] + steps[1][0] - width / 2
    coupling, wheel = steps[0][0] / 2 - lead, answers.get("position") or span + answers["overhang"]

    # The drawing puts the wheel and the second bearing where they were asked for.
    edges = dict(zip(numbers, np.cumsum([n for n, _ in steps]) - lead, strict=True))
    seats = {v[f"e{n}!label"]: (edges[n] - v[f"e{n}!length"], edges[n]) for n in numbers}
    assert (sum(seats["wheel"]) / 2, seats["bearing"][0] + width / 2) == approx((wheel, span))
    assert v["length"] == approx(sum(n for n, _ in steps))
    assert (v["bore"] > 0) == answers.get("hollow", False)

    rotor = handbook.Rotor(steps, v["bore"], lead, span, [coupling, wheel], divisions=8)
    sag, slope, moment = rotor.bend(1.1 * answers["radial_load"], wheel)
    sag = max(abs(CubicHermiteSpline(rotor.x, sag, slope)(np.linspace(0, max(span, wheel), 999))))
    tilt = max(abs(slope[rotor.node(x)]) for x in (0, span))
    # The closed forms add maxima that lie apart, and so err a little on the safe side.
    spare = 1.02 if uniform else 1.002
    assert 0.999 * sag <= v["deflection"] <= spare * sag
    assert 0.999 * tilt <= v["slope"] <= spare * tilt
    assert v["mass"] == approx(np.sum(rotor.line_mass * rotor.h))

    torque = 6 * 60e6 / (2 * math.pi * 900)
    assert v["twist"] == approx(rotor.twist(1.3 * torque, coupling, wheel))
    ringing = rotor.torsion({coupling: 0.05, wheel: 0.3})
    assert v["resonance_speed"] == approx(ringing[0], rel=0.01)
    first, second, *_ = rotor.whirl({coupling: 3, wheel: 20})
    assert 0.85 * first < v["whirl_speed"] <= first <= v["whirl_ceiling"]
    assert v["second_whirl"] <= second
    if not uniform:
        assert v["whirl_speed"] == approx(rotor.dunkerley({coupling: 3, wheel: 20}), rel=0.01)

    # Every keyseat and every step of the drawing is strong enough, and the worst is reported.
    steel, stresses = SimpleNamespace(yield_strength=345, tensile_strength=570), []

    def check(d, place, notches, keyed):
        torques = (torque, 0.3 * torque) if place <= wheel else (0, 0)
        loads = moment[rotor.node(place)], torques, (400, 200)
        stresses.append(handbook.shear(steel, d, v["bore"], *loads, notches, keyed))

    check(steps[0][1], coupling, (2.14, 3), True)
    check(v["wheel_seat!diameter"], wheel if wheel < span else seats["wheel"][0], (2.14, 3), True)
    check(steps[2][1], rotor.x[np.argmax(moment)], (2.14, 3) if uniform else (1, 1), uniform)
    for n, (_, left), (_, right) in zip(numbers, steps, steps[1:], strict=False):
        if left != right:
            notch = handbook.shoulder(*sorted([left, right]), v["e2!fillet"])
            check(min(left, right), edges[n], (notch, notch), False)
    assert 0.999 * max(stresses) <= v["stress"] <= 1.1 * max(stresses)
    assert v["stress"] <= 345 / 2 / 2

    write_shaft(v, tmp_path / "shaft.nc", repo=shipped)
    assert f"X{steps[2][1]:g}" in (tmp_path / "shaft.nc").read_text()


PLAIN = {"form": "uniform", "drive": "torque", "torque": 100, "speed": 600, "radial_load": 2000}
PLAIN |= {
    "span": 600,
    "position": 300,
    "steel": "S45C",
    "check_bending": False,
    "check_whirl": False,
}
PLAIN |= {"load_factor": 1, "hub_strength": 345, "required_life": 1000}
BORES = sorted({bearing.bore for bearing in handbook.BEARINGS})


@pytest.mark.parametrize(
    ("answers", "needed"),
    [
        # (3) with K = 1: 300 N m of bending, and the torque over 0.75 for the keyway.
        ({}, (16 * 2 / (math.pi * 345 / 2) * math.hypot(300e3, 100e3 / 0.75)) ** (1 / 3)),
        (
            {"load_factor": 3},
            (16 * 2 / (math.pi * 345 / 2) * math.hypot(900e3, 100e3 / 0.75)) ** (1 / 3),
        ),
        (
            {"check_bending": True, "max_deflection": 0.12, "max_slope": 0.01},
            (64 / 48 * 2000 * 600**3 / (math.pi * 206000 * 0.12)) ** (1 / 4),
        ),
        (
            {"check_bending": True, "max_deflection": 9, "max_slope": 0.0004},
            (64 / 16 * 2000 * 600**2 / (math.pi * 206000 * 0.0004)) ** (1 / 4),
        ),
        (
            {"check_twist": True, "max_twist": 0.25},
            (32 * 100e3 * 1000 / (math.pi * 79000 * math.radians(0.25))) ** (1 / 4),
        ),
    ],
    ids=["3", "4", "5", "6", "7"],
)
def test_each_equation_of_the_paper_sets_the_diameter_when_it_is_chosen(finish, answers, needed):
    result = finish("shaft", **PLAIN | answers).result
    assert result["diameter"] == min(bore for bore in BORES if bore >= needed)


def jeffcott(d, span=600, mass=60):
    """The critical speed of a disc at mid-span, with 17/35 of the shaft's mass on it."""
    moving = mass + 17 / 35 * 7850e-9 * math.pi / 4 * d**2 * span
    return 30 / math.pi * math.sqrt(48e3 * 206000 * math.pi * d**4 / 64 / span**3 / moving)


@pytest.mark.parametrize(("speed", "above"), [(1700, False), (3000, True)])
def test_the_speed_keeps_clear_of_the_critical_one_on_either_side(finish, speed, above):
    masses = {"check_whirl": True, "wheel_mass": 60, "coupling_mass": 0}
    d = finish("shaft", **PLAIN | masses | {"speed": speed}).result["diameter"]
    clear = [b for b in BORES if b >= 30 and abs(speed / jeffcott(b) - 1) > 0.25]
    assert (d, speed > jeffcott(d)) == (clear[0], above)


def test_pulses_at_the_frequency_of_two_rotors_thicken_the_shaft(finish):
    def two_rotors(result):
        length = result["driven_length"]
        stiffness = 79000 * math.pi * result["diameter"] ** 4 / 32 / length / 1000
        return 30 / math.pi * math.sqrt(stiffness * (1 / 2 + 1 / 5))

    free = finish("shaft", **PLAIN).result
    rotors = {"check_resonance": True, "wheel_inertia": 2, "drive_inertia": 5}
    held = finish("shaft", **PLAIN | rotors, pulses=two_rotors(free) / 600).result
    # The frequency goes with d², and (35 / 30)² is just over 1 / 0.75.
    assert (free["diameter"], held["diameter"]) == (30, 35)
    assert two_rotors(free) < 0.75 * two_rotors(held)


def test_a_load_below_the_wheel_s_weight_is_raised_to_it(finish):
    heavy = {"radial_load": 0, "check_whirl": True, "wheel_mass": 300, "coupling_mass": 0}
    assert finish("shaft", **PLAIN | heavy).result["peak_load"] == approx(300 * 9.80665)


def test_the_goal_trades_diameter_against_steel(finish):
    either = PLAIN | {"steel": "any", "treatment": "any", "load_factor": 3}
    thin, mild = (finish("shaft", **either, goal=goal).result for goal in ("thinnest", "mildest"))
    assert mild["steel!grade"] == "S10C" and thin["steel!treatment"] == "QT"
    assert thin["diameter"] < mild["diameter"]


def test_the_library_has_no_fault(cli, root):
    answer = cli("check", root / "partlib/fdl/library/shafting.fdl")
    assert (answer.exit_code, answer.stderr) == (0, "")


def test_a_bare_shaft_has_the_frequencies_of_the_handbooks(shipped):
    model = partlib.loads('use "partlib/shafting.fdl". class c end.', shipped)
    beam = model.create("uniform_beam")
    inches = {"diameter": "2 inch", "span": "60 inch", "stock!bore": 0}
    beam.set(inches | {"stock!elastic_modulus": 206000, "stock!density": 7850})
    # Machinery's Handbook: 4,770,000 d / l² rpm, in inches.
    assert beam["critical_speed"] == approx(4.77e6 * 2 / 60**2, rel=0.005)
    for rotor, factor in (0, math.pi), (1e9, math.pi / 2):
        bar = model.create("torsion_bar")
        bar.set({"stiffness": 1, "inertia": 1, "first_rotor": rotor, "second_rotor": 0})
        assert bar["mode_factor"] == approx(factor, rel=1e-6)


def test_a_model_of_one_s_own_has_every_check_until_it_turns_one_off(shipped):
    design = partlib.loads('use "partlib/shafting.fdl".', shipped).create("uniform_span_shaft")
    design.set({"power": 0.5, "speed": 3000, "radial_load": 20, "span": 2000, "position": 1000})
    design.set({"steel": "S45C-N", "support!bearing!supplier": "NSK", "wheel_mass": 0})
    d = design.solve()["diameter"]
    # Strength alone takes 15 mm. A bare shaft whirls at 4,770,000 d / l² rpm, in inches.
    assert abs(3000 / (4.77e6 * 25.4 * d / 2000**2) - 1) > 0.25
    assert 20 * 2000**3 / (48 * 206000 * math.pi * d**4 / 64) < 0.25
