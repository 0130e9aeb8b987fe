"""A stack of dimensions that just fills its space has no gap, whichever way it is searched."""

import itertools
from fractions import Fraction

import pytest

import partlib

MODEL = """class stack parameter
  a real [>= 0.1, =< 2, step(0.1)], b real [>= 40, =< 41, step(0.05)], gap real;
where 42.3 - b - a - 0.7 = gap; {}; end."""
GAPS = [
    Fraction("41.6") - 40 - Fraction(b, 20) - Fraction(a, 10)
    for a, b in itertools.product(range(1, 21), range(21))
]
TENTH = Fraction(1, 10)


@pytest.mark.parametrize("interpret", [False, True])
@pytest.mark.parametrize(
    ("test", "exact"),
    [
        ("gap >= 0", lambda gap: gap >= 0),
        ("gap > 0", lambda gap: gap > 0),
        ("not(gap \\= 0)", lambda gap: gap == 0),
        ("gap - 0.1 < 0", lambda gap: gap < TENTH),
        ("abs(gap - 0.3) =< 0.1", lambda gap: abs(gap - 3 * TENTH) <= TENTH),
        ("(gap - 0.3)**2 < 0.01", lambda gap: abs(gap - 3 * TENTH) < TENTH),
        ("abs(gap - 0.3) =< 0", lambda gap: gap == 3 * TENTH),
        ("sqrt(gap) < 9", lambda gap: gap >= 0),
    ],
)
def test_counts_are_those_of_exact_arithmetic(shipped, test, exact, interpret):
    design = partlib.loads(MODEL.format(test), shipped).create()
    design._interpret = interpret
    assert design.count() == sum(map(exact, GAPS))


def test_a_closed_gap_is_zero_in_the_sheet_and_solves_backward(shipped):
    design = partlib.loads(MODEL.format("gap >= 0"), shipped).create()
    design.set({"a": 1.3, "b": 40.3})
    assert design["gap"] == 0
    design.initialize()
    design.set({"gap": 0, "b": 40.3})
    assert design["a"] == 1.3
