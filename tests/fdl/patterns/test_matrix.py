"""Patterns as sets of points: Okino's examples, transforms, and files."""

import numpy as np
import pytest

from partlib import PartlibError
from partlib.fdl.patterns.matrix import Pattern
from partlib.fdl.patterns.points import Space

RANDOM = np.random.default_rng(7).uniform(-1, 1, (5, 20_000))


@pytest.fixture
def example(root):
    return lambda name: Pattern.load(root / "examples" / "patterns" / f"{name}.pattern")


def test_the_hollow_cylinder_is_between_two_cylinders_and_two_planes(example):
    x, y, z = RANDOM[:3] * [[30], [60], [30]]
    expected = (np.hypot(x, z) >= 12) & (np.hypot(x, z) <= 20) & (y >= 0) & (y <= 50)
    assert 500 < expected.sum() < 10_000
    assert (example("hollow_cylinder").contains(x, y, z) == expected).all()


def test_the_letter_a_is_three_strokes(example):
    on = [(20, 45), (5, 5), (35, 5), (12.5, 25), (20, 20), (10.625, 20)]
    off = [(20, 30), (2, -3), (23, 53), (10, 20), (20, 20.001)]
    assert example("letter_a").contains(*np.transpose(on + off)).tolist() == [1] * 6 + [0] * 5


def test_a_ball_in_five_dimensions_has_its_volume():
    ball = Pattern("abcde", ["a**2 + b**2 + c**2 + d**2 + e**2 =< 1"])
    assert ball.contains(*RANDOM).mean() * 2**5 == pytest.approx(8 * np.pi**2 / 15, rel=0.04)


def test_the_transformed_cars_have_the_formulas_of_fig_16(example):
    x, y = RANDOM[:2] * [[7], [4]]
    root = np.sqrt(10 - x)
    c = 5 * (13 - 4 * root) * (2 + root) / (6 * (10 + 5 * root - 2 * y)), 6 * y / (2 + root)
    for name, (a, b) in ("car_b", (5 * x / (4 * (15 - y)), y)), ("car_c", c):
        printed = [
            abs(a + b / 2 - 1 / 2) + abs(a - b / 2 + 1 / 2) - 1,
            abs(2 * a + b / 2 - 3 / 2) + abs(2 * a - b / 2 + 3 / 2) - 1,
            abs(8 * a + 1 + b - 3) + abs(8 * a + 1 - b + 3) - 1.6,
            abs(8 * a - 1 + b - 3) + abs(8 * a - 1 - b + 3) - 1.6,
        ]
        car = example(name)
        for column, expected in zip(car._columns[:4], printed, strict=True):
            found = Space("xy", car.constants).margin(column.formulas[0], (x, y))
            assert found == pytest.approx(expected, abs=1e-9)
        assert car.matrix[4:] == example("car").matrix[4:]


def test_a_transform_replaces_its_axes_at_once():
    corner = Pattern("xy", [["x >= 0", "y >= 0.5"]])
    x, y = RANDOM[:2]
    turned = corner.transform({"x": "y", "y": "-x"})
    assert (turned.contains(x, y) == ((y >= 0) & (x <= -0.5))).all()


def test_or_and_not_are_multiplied_out():
    pattern = Pattern("xy", [["x < 0 or not (y < 0.2 or y > 0.6)", "not x = y"]])
    assert pattern.matrix == [["x < 0", "x \\= y"], ["y >= 0.2", "y =< 0.6", "x \\= y"]]


def test_union_and_intersection():
    a, b = Pattern("xy", ["x > r", "x < -r"], {"r": 0.5}), Pattern("xy", ["y > 0"])
    x, y = RANDOM[:2]
    assert ((a | b).contains(x, y) == ((abs(x) > 0.5) | (y > 0))).all()
    assert ((a & b).given(r=0.1).contains(x, y) == ((abs(x) > 0.1) & (y > 0))).all()
    with pytest.raises(PartlibError, match=r"r is 0\.5 in one"):
        a | a.given(r=1)


def test_a_point_without_a_value_is_in_no_column_that_reads_it():
    pattern = Pattern("x", ["not sqrt(x) > 1", "1 / (x + 2) > 5"])
    assert pattern.contains([-1, 0.5, -2, -1.9, np.nan, np.inf]).tolist() == [0, 1, 0, 1, 0, 0]


def test_a_grid_broadcasts():
    x, y = np.linspace(-1, 1, 101), np.linspace(-1, 1, 51)[:, None]
    found = Pattern("xy", [["0.81 < x", "x**2 + y**2 < 0.93", "y > -0.3"]]).contains(x, y)
    assert (found == ((x > 0.81) & (x**2 + y**2 < 0.93) & (y > -0.3))).all()
    assert found.any()


@pytest.mark.parametrize("name", ["letter_a", "hollow_cylinder", "car_c"])
def test_a_written_pattern_reads_back_the_same(example, name, tmp_path):
    pattern, file = example(name), tmp_path / "copy.pattern"
    file.write_text(str(pattern), "utf-8")
    assert vars(Pattern.load(file)) == vars(pattern)


HEAD = 'format = 1\naxes = ["x", "y"]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('axes = ["x"]', "does not state its format"),
        ("format = 2", "Upgrade partlib"),
        (HEAD + "[columns]\na = x > 0", r":4: this is not TOML"),
        (HEAD + "[colums]", "Did you mean columns"),
        (HEAD, "needs an axis and a column"),
        (HEAD + "[columns]\na = []", "has no formula"),
        (HEAD + '[columns]\na = [\n"x > 0",\n"xx > 0"]', r":6: xx is neither an axis"),
        (HEAD + '[columns]\na = "x^2 < 1"', r"a\*\*b"),
        (HEAD + '[columns]\na = "x + y"', "where a condition is needed"),
        (HEAD + "[columns]\na = \"__import__('os') = 1\"", "numbers, not text"),
        (HEAD + '[columns]\na = "open(x) = 1"', "no function open"),
        (HEAD + '[constants]\nx = 1\n[columns]\na = "x > 0"', "declared twice"),
        (HEAD + '[constants]\nr = nan\n[columns]\na = "x > r"', "plain number"),
        (HEAD + '[window]\nx = [1]\n[columns]\na = "x > 0"', "not a range"),
        (HEAD + '[columns]\na = "x > 0"\n[transform]\nreplace = {z = "x"}', "no axis z"),
        (HEAD + '[columns]\na = "x > 0"\n[transform]\nkeep = ["b"]', "no column b"),
        (HEAD + "[columns]\na = " + str(["x > 0 or y > 0"] * 40), "limit of 20,000 formulas"),
        ('format = 1\nbase = "bad.pattern"', "run in a circle"),
        ('format = 1\nbase = "gone.pattern"', "cannot read"),
        ('format = 1\naxes = [1]\n[columns]\na = "1 > 0"', "cannot be a name"),
    ],
)
def test_a_faulty_file_is_explained(text, message, tmp_path):
    (tmp_path / "bad.pattern").write_text(text)
    with pytest.raises(PartlibError, match=message):
        Pattern.load(tmp_path / "bad.pattern")


def test_transforms_stop_at_the_limit_of_terms():
    pattern = Pattern("x", ["x > 0"])
    with pytest.raises(PartlibError, match="limit of 10,000 terms"):
        for _ in range(30):
            pattern = pattern.transform({"x": "x * x + x"})
