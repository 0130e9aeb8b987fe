"""A difference drops its rounding error, which a relative tolerance cannot allow around zero."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from partlib.expr.arrays import evaluate_arrays
from partlib.expr.parse import parse
from partlib.expr.python import add, evaluate
from tests.expr.test_back_ends import bound, in_sql


def everywhere(text, rows):
    expr = bound(parse(text))
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    arrays = evaluate_arrays(expr, columns).tolist()
    return [evaluate(expr, row) for row in rows], in_sql(expr, rows), arrays


@pytest.mark.parametrize(
    ("text", "x", "y", "expected"),
    [
        ("0.3 - x - y >= 0", 0.1, 0.2, True),
        ("x + y - 0.3 > 0", 0.1, 0.2, False),
        ("x - y - 0.001", 25000.003, 25000.002, 0),
        ("x / 3 - y / 21", 1.1, 7.7, 0),
        ("sqrt(x**2 - 0.09 - y**2)", 0.5, 0.4, 0),
        ("cos(x * pi / 180) > 0 or sin(y * pi / 180) > 0", 90.0, 180.0, False),
        ("x - y", 2e12 + 1, 2e12, 1),
        ("x - y", 3e-20, 1e-20, 3e-20 - 1e-20),
        ("x - y >= 0", 1.0, 1 + 1e-11, False),
        ("sin(x) + y", 1e-30, 0.0, 1e-30),
    ],
)
def test_only_rounding_error_is_dropped(text, x, y, expected):
    assert everywhere(text, [{"x": x, "y": y}]) == ([expected],) * 3


def test_a_difference_of_dimensions_is_their_decimal_difference():
    rng = random.Random(1)
    pairs = [[Fraction(rng.randrange(1, 10**8), 1000) for _ in "xy"] for _ in range(50)]
    pairs += [[x, x + Fraction(rng.randrange(-99, 99), 1000)] for x, _ in pairs]
    exact = [float(x - y) for x, y in pairs]
    assert everywhere("x - y", [{"x": float(x), "y": float(y)} for x, y in pairs]) == (exact,) * 3


def test_a_long_sum_is_the_same_on_every_back_end():
    text = "(x * 1.5 - y * 0.5) - " + " - ".join(["0.1 * y"] * 10) + " + (x - y) * 0.7 - 0.21"
    assert everywhere(text, [{"x": 1.0, "y": 0.7}]) == ([pytest.approx(0.45)],) * 3
    assert everywhere(f"{text} - 0.45", [{"x": 1.0, "y": 0.7}]) == ([0],) * 3


@pytest.mark.parametrize("a", [0.3, 1 / 3, 40.3, 1e6, 1000000.5])
@pytest.mark.parametrize("share", [0, 1e-15, 0.5, 1 - 1e-13, 1, 1 + 1e-13, 2])
def test_a_sum_never_falls_as_a_term_rises(a, share):
    """Bounds by intervals rest on this."""
    steps = [n * math.ulp(a) for n in range(-24, 25)]
    sums = np.array([[add(a + i, j - a * share) for j in steps] for i in steps])
    assert (np.diff(sums, axis=0) >= 0).all() and (np.diff(sums, axis=1) >= 0).all()
