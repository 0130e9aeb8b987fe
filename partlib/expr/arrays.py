"""Evaluate a bound expression over numbers at many points at once, with numpy.

Every value is a real. NaN is "no value", and a condition is 1, 0 or NaN.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    Ref,
)

Array = NDArray[np.float64]


def _close(a: Any, b: Any) -> Any:
    return abs(a - b) <= TOLERANCE * np.maximum(abs(a), abs(b))


def _add(a: Any, b: Any) -> Any:
    total, larger = a + b, np.maximum(abs(a), abs(b))
    decimal = np.floor(total * DECIMALS + 0.5) / DECIMALS
    cancels = np.maximum(abs(total), abs(decimal)) < np.minimum(larger, DECIMAL_LIMIT)
    near = cancels & (abs(total - decimal) < ULPS * larger)
    return np.where(abs(total) < RESIDUE * larger, 0.0, np.where(near, decimal, total))


def _wave(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def wave(x: Any) -> Any:
        y = function(x)
        return np.where(abs(y) < ULPS * np.minimum(abs(x), DECIMAL_LIMIT), 0.0, y)

    return wave


def _floor(x: Any) -> Any:
    whole = np.where(abs(x) < float(INTEGER_LIMIT), np.floor(x), np.nan)
    return whole + (x - whole >= 1 - np.minimum(NOISE * abs(x), 1e-6))


def _truncate(x: Any) -> Any:
    return np.sign(x) * _floor(abs(x))


def _connective(decisive: float) -> Callable[..., Any]:
    def pair(a: Any, b: Any) -> Any:
        return np.where((a == decisive) | (b == decisive), decisive, np.maximum(a, b))

    return lambda *args: reduce(pair, args)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": _add,
    "-": lambda a, b: _add(a, -b),
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "neg": np.negative,
    "abs": np.abs,
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log")},
    **{name: _wave(getattr(np, name)) for name in ("sin", "cos", "tan")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "integer": _truncate,
    "round": lambda x: np.sign(x) * _floor(abs(x) + 0.5),
    "mod": lambda a, b: np.mod(_truncate(a), _truncate(b)),
    "=": _close,
    "\\=": lambda a, b: ~_close(a, b),
    "<": lambda a, b: (a < b) & ~_close(a, b),
    ">": lambda a, b: (a > b) & ~_close(a, b),
    "=<": lambda a, b: (a <= b) | _close(a, b),
    ">=": lambda a, b: (a >= b) | _close(a, b),
    "not": lambda a: 1 - a,
    "and": _connective(0.0),
    "or": _connective(1.0),
    "if": lambda test, yes, no: np.where(test == 1, yes, np.where(test == 0, no, np.nan)),
}
_MAY_OVERFLOW = frozenset({"+", "-", "*", "/", "**", "exp", "log"})


def evaluate_arrays(expr: Expr, values: Mapping[Any, Array | float]) -> Array:
    """Return ``expr`` at each point. Names are read from ``values`` by key, and broadcast."""
    with np.errstate(all="ignore"):
        return np.asarray(_value(expr, values), dtype=float)


def _value(expr: Expr, values: Mapping[Any, Array | float]) -> Any:
    if isinstance(expr, Constant):
        return np.float64(expr.value)
    if isinstance(expr, Ref):
        return np.asarray(values[expr.key], dtype=float)
    if not isinstance(expr, Apply):
        raise TypeError(f"{expr!r} is not bound")
    args = [_value(arg, values) for arg in expr.args]
    result = _OPERATIONS[expr.op](*args)
    if expr.op in COMPARISONS or expr.op == "**":  # numpy takes NaN**0 for 1
        result = np.where(np.isnan(args[0]) | np.isnan(args[1]), np.nan, result)
    if expr.op in _MAY_OVERFLOW and (infinite := np.isinf(result)).any():
        result = np.where(infinite, np.nan, result)
    return result
