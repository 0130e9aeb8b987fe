"""Searches far too large to enumerate, and searches that are stopped."""

import math
import os
import signal
import threading

import pytest

from partlib import PartlibError
from partlib.fdl.model import loads
from partlib.fdl.search import runner
from partlib.fdl.search.planner import translate

# No interval shows that this rules nothing out, and no subexpression merges candidates.
HARD = """class m parameter a integer [>= 1, =< 9000], b integer [>= 1, =< 9000],
    c integer [>= 1, =< 9000], x real;
    where sin(a * b + c) + sin(a * c + b) + sin(b * c + a) = x; x > -2.9; goal maximize x; end."""


@pytest.fixture(autouse=True)
def ctrl_c():
    """A test run in the background ignores the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def integers(number, low, high):
    return ", ".join(f"x{i} integer [>= {low}, =< {high}]" for i in range(number))


def test_a_count_is_exact_past_128_bits(shipped):
    chain = "; ".join(f"x{i} \\= x{i + 1}" for i in range(29))
    design = loads(
        f"class m parameter {integers(30, 1, 30)}; where {chain}; end.", shipped
    ).create()
    assert design.count() == 30 * 29**29


def test_a_chain_costs_its_length(shipped):
    chain = "; ".join(f"x{i} < x{i + 1}" for i in range(19))
    goal = " + ".join(f"{(-1) ** i} * x{i}" for i in range(20))
    text = f"class m parameter {integers(20, 1, 60)}; where {chain}; goal minimize {goal}; end."
    design = loads(text, shipped).create()
    assert design.count() == math.comb(60, 20)
    # Nine of the 59 units of rise must fall between pairs, and the rest count.
    assert design.solve().objective == -50


def test_a_sum_is_counted_by_its_partial_sums(shipped):
    total = " + ".join(f"x{i}" for i in range(12))
    text = f"class m parameter {integers(12, 0, 50)}; where {total} =< 50; end."
    assert loads(text, shipped).create().count() == math.comb(62, 12)


def test_wide_ranges_are_narrowed_and_bounded(shipped):
    text = f"class m parameter {integers(2, 1, 10**9 - 5)}; where x0 * x1 >= 1000;"
    design = loads(f"{text} goal minimize 3 * x0 + 5 * x1; end.", shipped).create()
    best = min(3 * a + 5 * math.ceil(1000 / a) for a in range(1, 1001))
    assert design.solve(timeout=60).objective == best


def test_a_first_design_is_found_without_the_rest(shipped):
    design = loads(HARD.replace("goal maximize x;", ""), shipped).create()
    assert design.solve(timeout=60)["x"] > -2.9


def test_too_many_designs_to_list_are_refused_at_once(shipped):
    design = loads(f"class m parameter {integers(4, 1, 1000)}; end.", shipped).create()
    with pytest.raises(PartlibError, match="--out"):
        design.solve(limit=None, timeout=60)


def test_ctrl_c_gives_the_best_so_far(shipped, engine, monkeypatch):
    monkeypatch.setattr(runner, "_QUIET", 0)
    said = []

    def progress(text):
        if "best so far" in text and not said:
            said.append(text)
            os.kill(os.getpid(), signal.SIGINT)

    result = loads(HARD, shipped).create().solve(progress=progress, timeout=60)
    assert (result.status, result.count, result.exit_status) == ("unknown", 1, 3)
    assert "interrupted" in result.notes[-1]
    a, b, c = (result[name] for name in "abc")
    assert result.objective == pytest.approx(sum(map(math.sin, (a * b + c, a * c + b, b * c + a))))


def test_ctrl_c_stops_a_query_that_returns_nothing_for_long(shipped):
    design = loads(HARD, shipped).create()
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        result = design.solve(count=True, timeout=60)
    finally:
        timer.cancel()
    assert (result.status, result.notes) == ("unknown", ["Unknown: the search was interrupted."])


def test_a_count_that_runs_out_of_time_is_unknown(shipped, engine):
    result = loads(HARD, shipped).create().solve(count=True, timeout=0.2)
    assert (result.status, result.count) == ("unknown", 0)


def test_a_deep_chain_of_formulas_over_a_choice(shipped):
    slots = ", ".join(f"x{i} real" for i in range(1, 251))
    chain = "".join(f"(x{i} + x{i}) / 2 + 1 = x{i + 1};" for i in range(250))
    text = f"class a parameter x0 real [member([1, 2])], {slots}; where {chain} x250 > 251; end."
    assert loads(text, shipped).create().solve(timeout=60)["x250"] == 252


def test_parts_that_are_fixed_are_not_searched(shipped, monkeypatch):
    monkeypatch.setattr(translate, "MAX_GENERATORS", 5)
    parts = ", ".join(f'b{i} := #hex_bolt("A M8x40-8.8")' for i in range(10))
    result = loads(f"class m part {parts}; end.", shipped).create().solve(timeout=60)
    assert (result.parts["b9"].length, result.values["b7!size"], result.slots) == (40, "M8", [])


def test_a_knapsack_is_merged_term_by_term(shipped):
    items = [(i * 37 % 53 + 5, i * 91 % 67 + 3) for i in range(40)]
    best = [0] * 501
    for weight, worth in items:
        best = [
            max(old, best[i - weight] + worth) if i >= weight else old for i, old in enumerate(best)
        ]
    weights, worths = (" + ".join(f"{x[j]} * x{i}" for i, x in enumerate(items)) for j in (0, 1))
    text = f"parameter {integers(40, 0, 1)}; where {weights} =< 500; goal maximize {worths};"
    assert loads(f"class m {text} end.", shipped).create().solve(timeout=60).objective == best[500]


def test_fine_steps_are_searched_by_boxes(shipped):
    slots = ", ".join(f"{name} real [>= 0.1, =< 10, step(0.001)]" for name in "abc")
    text = f"class m parameter {slots}; where a * b * c >= 8; goal minimize a + b + c; end."
    # Of all boxes of one volume, the cube has the shortest edges.
    result = loads(text, shipped).create().solve(timeout=60)
    assert (result.status, [result[name] for name in "abc"]) == ("solved", [2, 2, 2])
