"""What a design takes from Python, and how a result reads."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import partlib

PLATE = "parameter w real, n integer [>= 1, =< 3], area real, holes list; where w * n = area;"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "tenth", [np.float32(0.1), np.float64(0.1), Decimal("0.1"), Fraction(1, 10)]
)
def test_any_kind_of_number_is_a_number_and_is_saved_as_one(make, shipped, tmp_path, tenth):
    design = make(PLATE)
    design.set({"w": tenth, "n": np.int8(2), "holes": np.array([3, 4])})
    design.save(tmp_path / "a.design")
    for each in design, partlib.load(tmp_path / "a.design", shipped).create():
        assert repr([each["w"], each["n"], each["area"], each["holes"]]) == "[0.1, 2, 0.2, (3, 4)]"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.solve(timeout="5"), "a number of seconds, not '5'"),
        (lambda d: d.ranges(timeout="5"), "a number of seconds"),
        (lambda d: d.solve(limit="3"), "the limit must be a whole number, not '3'"),
        (lambda d: d.solutions(2.5), "the limit must be a whole number"),
        (lambda d: d.count(inputs=["w=2"]), "not a mapping of paths to values"),
        (lambda d: d.solve(require={"w": 2}), "require takes FDL text"),
        (lambda d: d.solve(minimize=len), "minimize takes FDL text"),
        (lambda d: d.undo("1"), "steps must be a whole number"),
        (lambda d: d.set("w", Decimal("NaN")), "not a finite number"),
        (lambda d: d.solve(inputs={"w": 1})[0], r"result\.designs\[0\]"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(make, call, message):
    with pytest.raises(partlib.PartlibError, match=message):
        call(make(PLATE))


def test_solutions_takes_no_option_that_would_leave_it_empty(make):
    for option in {"count": True}, {"out": "all.csv"}:
        with pytest.raises(TypeError, match="unexpected keyword"):
            make(PLATE).solutions(**option)


def test_in_asks_for_a_slot(make):
    design = make("part nut := #hex_nut; parameter w real;")
    result = design.solve()
    for holder in design, result, result.designs[0]:
        asked = ["w", "nut", "nut.size", "nut!height", "h", "nut!w"]
        assert [path in holder for path in asked] == [True] * 4 + [False] * 2
    assert result.designs[0] in result
    assert "w" not in design.solve(require="nut!height < 0")
