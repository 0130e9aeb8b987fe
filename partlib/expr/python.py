"""Evaluate a bound expression in Python.

None is "no value". It comes from a missing input or an undefined formula, and passes through
arithmetic and comparisons; ``and``, ``or`` and ``not`` are three-valued, as in SQL.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from partlib.expr.bind import REAL_FUNCTIONS, ROUNDING, kind_of
from partlib.expr.tree import (
    COMPARISONS,
    DECIMAL_LIMIT,
    DECIMALS,
    INTEGER_LIMIT,
    NOISE,
    RESIDUE,
    TOLERANCE,
    ULPS,
    Apply,
    Constant,
    Expr,
    Invoke,
    Kind,
    Ref,
)

Evaluator = Callable[[Mapping[Any, Any]], Any]


def close(a: float, b: float) -> bool:
    """Say whether two reals are equal within the language's tolerance."""
    return abs(a - b) <= TOLERANCE * max(abs(a), abs(b))


def add(a: float, b: float) -> float:
    """Add reals, less the rounding error that cancellation lays bare: 40.3 - 40.2 is 0.1.

    Like the plain sum, it never falls as a term rises, so the ends of intervals bound it.
    """
    total = a + b
    if (a > 0) == (b > 0):
        return total
    size, larger = abs(total), max(abs(a), abs(b))
    if size < RESIDUE * larger:
        return 0.0
    if size < (room := min(larger, DECIMAL_LIMIT)):
        decimal = math.floor(total * DECIMALS + 0.5) / DECIMALS
        if abs(total - decimal) < ULPS * larger and abs(decimal) < room:
            return decimal
    return total


def subtract(a: float, b: float) -> float:
    return add(a, -b)


def _wave(function: Callable[[float], float]) -> Callable[[float], float]:
    def wave(x: float) -> float:
        y = function(x)
        return 0.0 if abs(y) < ULPS * min(abs(x), DECIMAL_LIMIT) else y

    return wave


WAVES = {name: _wave(getattr(math, name)) for name in ("sin", "cos", "tan")}
"""Each is zero where only the angle's rounding keeps it from that, as at ``cos(pi / 2)``."""


def _floor(x: float) -> int:
    whole = math.floor(x)
    return whole + 1 if x - whole >= 1 - min(NOISE * abs(x), 1e-6) else whole


def _truncate(x: float) -> int:
    return _floor(x) if x >= 0 else -_floor(-x)


def _round(x: float) -> int:
    return _floor(x + 0.5) if x >= 0 else -_floor(0.5 - x)


_ROUND: dict[str, Callable[[float], int]] = {
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "integer": _truncate,
    "round": _round,
}
_EXACT: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "**": operator.pow,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
    "=": operator.eq,
    "\\=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "not": operator.not_,
}
_REAL: dict[str, Callable[..., Any]] = {
    **_EXACT,
    **{name: getattr(math, name) for name in REAL_FUNCTIONS},
    **WAVES,
    **_ROUND,
    "+": add,
    "-": subtract,
    "/": operator.truediv,
    "**": math.pow,
    "=": close,
    "\\=": lambda a, b: not close(a, b),
    "<": lambda a, b: a < b and not close(a, b),
    ">": lambda a, b: a > b and not close(a, b),
    "=<": lambda a, b: a <= b or close(a, b),
    ">=": lambda a, b: a >= b or close(a, b),
}


def evaluate(expr: Expr, values: Mapping[Any, Any]) -> Any:
    """Return the value of ``expr``, reading each name from ``values`` by its key."""
    return to_python(expr)(values)


def to_python(expr: Expr) -> Evaluator:
    """Compile ``expr`` once into a function of a mapping from keys to values."""
    if isinstance(expr, Constant):
        constant = expr.value
        return lambda values: constant
    if isinstance(expr, Ref):
        key = expr.key
        return lambda values: values.get(key)
    if not isinstance(expr, Apply):
        raise TypeError(f"{expr!r} is not bound")
    op = expr.op
    if isinstance(expr, Invoke):
        return _strict(expr.function.value, [to_python(arg) for arg in expr.args])
    if op == "mod":
        whole = [to_python(Apply("integer", (arg,))) for arg in expr.args]
        return _strict(operator.mod, whole)
    if op in ROUNDING and kind_of(expr.args[0]) is Kind.INTEGER:
        return to_python(expr.args[0])
    if op in COMPARISONS or op in ROUNDING:
        real = any(kind_of(arg) is Kind.REAL for arg in expr.args)
    else:
        real = kind_of(expr) is Kind.REAL
    args = [_operand(arg, real) for arg in expr.args]
    if op in ("and", "or"):
        return _connective(args, decisive=op == "or")
    if op == "if":
        test, yes, no = args
        return lambda v: None if (t := test(v)) is None else yes(v) if t else no(v)
    if op == "list":
        return _strict(lambda *items: items, args)
    return _strict((_REAL if real else _EXACT)[op], args)


def _operand(expr: Expr, real: bool) -> Evaluator:
    inner = to_python(expr)
    if real and (isinstance(expr, Ref) or kind_of(expr) is Kind.INTEGER):
        return lambda values: None if (x := inner(values)) is None else float(x)
    return inner


def _strict(function: Callable[..., Any], args: list[Evaluator]) -> Evaluator:
    def run(values: Mapping[Any, Any]) -> Any:
        operands = [arg(values) for arg in args]
        if None in operands:
            return None
        try:
            result = function(*operands)
        except (ArithmeticError, ValueError):
            return None
        if type(result) is float:
            return result if math.isfinite(result) else None
        return None if type(result) is int and abs(result) > INTEGER_LIMIT else result

    return run


def _connective(args: list[Evaluator], decisive: bool) -> Evaluator:
    def run(values: Mapping[Any, Any]) -> bool | None:
        result: bool | None = not decisive
        for arg in args:
            value = arg(values)
            if value is None:
                result = None
            elif value == decisive:
                return decisive
        return result

    return run
