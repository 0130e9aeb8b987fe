"""Rules that SQL cannot express go to the interpreter."""

import math

import pytest

from partlib import PartlibWarning
from partlib.fdl.model import loads

GEARS = """
class gears
parameter
  a integer [>= 12, =< 40], b integer [>= 12, =< 40], common integer, teeth integer;
where
  a + b = teeth; b >= 2 * a;
  gcd(@a, @b, ^common);
  common = 1;
goal
  minimize teeth;
local
  gcd(A, 0, A);
  gcd(A, B, G) :- B > 0, mod(A, B) = R, gcd(B, R, G);
end.
"""
COPRIME = [(a, b) for a in range(12, 41) for b in range(2 * a, 41) if math.gcd(a, b) == 1]


def test_a_recursive_rule_is_checked_for_each_candidate(shipped, engine):
    design = loads(GEARS, shipped).create()
    found = [(d["a"], d["b"]) for d in design.solutions()]
    assert found == sorted(COPRIME, key=lambda pair: (sum(pair), pair))
    assert design.count() == len(COPRIME)
    assert design.solve().objective == 37
    assert design.solve(require="teeth = 36").status == "infeasible"


def test_a_goal_may_read_what_a_rule_computes(shipped, engine):
    design = loads(GEARS.replace("common = 1;", ""), shipped).create()
    best = design.solve(maximize="common")
    assert (best["a"], best["b"], best.objective) == (20, 40, 20)


def test_each_answer_of_a_rule_is_a_design(shipped, engine):
    text = """class m parameter n integer [member([6, 7])], d integer; where divides(d, @n);
        local divides(D, N) :- sys:between(2, N, D), mod(N, D) = 0; end."""
    found = loads(text, shipped).create().solutions()
    assert [(d["n"], d["d"]) for d in found] == [(6, 2), (6, 3), (6, 6), (7, 7)]
    with pytest.warns(PartlibWarning, match="answer"):
        first = loads(text.replace("(d,", "(^d,"), shipped).create().solutions()
    assert [(d["n"], d["d"]) for d in first] == [(6, 2), (7, 7)]


def test_equations_that_are_solved_together_for_each_choice(shipped, engine):
    text = """class m parameter s integer [member([5, 9])], x real, y real;
        where x + y = 2 * s; x - y = 2 * 1; end."""
    found = loads(text, shipped).create().solutions()
    assert [(d["x"], d["y"]) for d in found] == [(6, 4), (10, 8)]


def test_a_rule_that_waits_for_an_input_is_pending(shipped, engine):
    design = loads(GEARS.replace("a integer [>= 12, =< 40]", "a integer"), shipped).create()
    result = design.solve()
    assert (result.status, result.count) == ("incomplete", 0)
    assert "a" in result.missing


def test_one_case_may_be_equations_that_are_solved_together(shipped, engine):
    text = """class beam parameter ends string [member([propped, simple])], a real, b real;
        where ends = 'propped' ==> 16 = a + b, 5 * a = 11 * b; ends = 'simple' ==> a = 8, b = 8;
        end."""
    found = loads(text, shipped).create().solutions()
    assert {d["ends"]: (d["a"], d["b"]) for d in found} == {"propped": (11, 5), "simple": (8, 8)}
