"""Interval arithmetic: bounds on each operator's result, wherever it has one.

None stands for "no value anywhere". The language has no infinity, so ``HUGE`` bounds everything.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

from partlib.expr.bind import ROUNDING
from partlib.expr.python import WAVES, add, close, subtract
from partlib.fdl.engine.equations.tape import POINT

Span = tuple[float, float]

HUGE = sys.float_info.max
PAD = 1e-15
"""More than the relative error of one operation."""
_LESS, _MORE = 1 - PAD, 1 + PAD
ALL: Span = (-HUGE, HUGE)
TRUE: Span = (1.0, 1.0)
FALSE: Span = (0.0, 0.0)
EITHER: Span = (0.0, 1.0)
TINY = 5e-324


def outward(low: float, high: float) -> Span | None:
    """Allow for rounding. A single value stays one, as that is what the formula computes."""
    if low > HUGE or high < -HUGE:
        return None
    if low == high:
        return low, high
    low *= _LESS if low > 0 else _MORE
    high *= _MORE if high > 0 else _LESS
    return low if low > -HUGE else -HUGE, high if high < HUGE else HUGE


def meet(a: Span | None, b: Span | None) -> Span | None:
    if a is None or b is None:
        return None
    low, high = a[0] if a[0] > b[0] else b[0], a[1] if a[1] < b[1] else b[1]
    return (low, high) if low <= high else None


def hull(a: Span | None, b: Span | None) -> Span | None:
    return (min(a[0], b[0]), max(a[1], b[1])) if a and b else a or b


def negated(a: Span) -> Span:
    return -a[1], -a[0]


def times(a: Span, b: Span) -> Span | None:
    (p, q), (r, s) = a, b
    if p >= 0 and r >= 0:
        return outward(p * r, q * s)
    ends = p * r, p * s, q * r, q * s
    return outward(min(ends), max(ends))


def over(a: Span, b: Span) -> Span | None:
    (p, q), (r, s) = a, b
    if p >= 0 and r > 0:
        return outward(p / s, q / r)
    if r == 0 == s:
        return None
    if r < 0 < s:
        return FALSE if a == FALSE else ALL
    r, s = r or TINY, s or -TINY
    ends = p / r, p / s, q / r, q / s
    return outward(min(ends), max(ends))


def absolute(a: Span) -> Span:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def raised(base: float, exponent: float) -> float:
    """Return a power of a number that is not negative, with infinity for what is too large."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        return math.inf


def power(a: Span, b: Span) -> Span | None:
    if b[0] == b[1] and a[0] >= 0:
        x, y = raised(a[0], b[0]), raised(a[1], b[0])
        return outward(x, y) if x <= y else outward(y, x)
    found = None
    if a[1] >= 0:
        ends = [raised(x, y) for x in (max(a[0], 0.0), a[1]) for y in b]
        found = outward(min(ends), max(ends))
    if a[0] < 0 and math.ceil(b[0]) <= b[1] and (size := power((max(-a[1], 0.0), -a[0]), b)):
        if b[0] < b[1]:
            return hull(found, (-size[1], size[1]))
        return hull(found, negated(size) if b[0] % 2 else size)
    return found


def _monotone(function: Callable[[float], float], domain: Span) -> Callable[[Span], Span | None]:
    def rule(a: Span) -> Span | None:
        inside = meet(a, domain)
        return inside and outward(*sorted(map(function, inside)))

    return rule


def turns(a: Span, first: float) -> range:
    """Return each k, or the first few, for which ``first + k * pi`` may lie in a span."""
    if a[0] == a[1]:
        return range(0)
    if max(-a[0], a[1]) > 1e12:
        return range(2)
    low, high = ((x - first) / math.pi for x in a)
    pad = 4 * PAD * max(1, -low, high)
    return range(math.ceil(low - pad), math.floor(high + pad) + 1)[:2]


def _wave(function: Callable[[float], float], crest: float) -> Callable[[Span], Span | None]:
    def rule(a: Span) -> Span | None:
        ends = [*map(function, a), *(-1.0 if turn % 2 else 1.0 for turn in turns(a, crest))]
        return outward(min(ends), max(ends))

    return rule


def _rounded(function: Callable[[float], float]) -> Callable[[Span], Span]:
    def one(x: float) -> float:
        return function(x) if abs(x) < 2**53 else x

    return lambda a: (one(a[0]), one(a[1]))


def _modulo(a: Span, b: Span) -> Span | None:
    (p, q), (r, s) = _rounded(POINT["integer"])(a), _rounded(POINT["integer"])(b)
    if r == s == 0:
        return None
    if r == s and q - p < abs(r) and p % r <= q % r:
        return p % r, q % r
    return min(0.0, r + 1), max(0.0, s - 1)


def _at_most(a: Span, b: Span) -> Span:
    if a[1] <= b[0] or close(a[1], b[0]):
        return TRUE
    return EITHER if a[0] <= b[1] or close(a[0], b[1]) else FALSE


def _equal(a: Span, b: Span) -> Span:
    if a is b and a[1] - a[0] > 1e-8 * abs(a[0]):
        return EITHER
    one, other = _at_most(a, b), _at_most(b, a)
    return one[0] * other[0], one[1] * other[1]


STRICT: dict[str, Callable[..., Span | None]] = {
    "+": lambda a, b: outward(add(a[0], b[0]), add(a[1], b[1])),
    "-": lambda a, b: outward(subtract(a[0], b[1]), subtract(a[1], b[0])),
    "*": times,
    "/": over,
    "**": power,
    "neg": negated,
    "abs": absolute,
    "min": lambda a, b: (min(a[0], b[0]), min(a[1], b[1])),
    "max": lambda a, b: (max(a[0], b[0]), max(a[1], b[1])),
    "sqrt": _monotone(math.sqrt, (0.0, HUGE)),
    "exp": _monotone(math.exp, (-HUGE, math.log(HUGE))),
    "log": _monotone(math.log, (TINY, HUGE)),
    "asin": _monotone(math.asin, (-1.0, 1.0)),
    "acos": _monotone(math.acos, (-1.0, 1.0)),
    "atan": _monotone(math.atan, ALL),
    "sin": _wave(WAVES["sin"], math.pi / 2),
    "cos": _wave(WAVES["cos"], 0.0),
    "tan": lambda a: ALL if turns(a, math.pi / 2) else outward(*map(WAVES["tan"], a)),
    **{name: _rounded(POINT[name]) for name in ROUNDING},
    "mod": _modulo,
    "=<": _at_most,
    "<": lambda a, b: (POINT["<"](a[1], b[0]), POINT["<"](a[0], b[1])),
    "=": _equal,
    "equal": _equal,
    "not": lambda a: (1 - a[1], 1 - a[0]),
    "logsum": lambda a, b: outward(POINT["logsum"](a[0], b[0]), POINT["logsum"](a[1], b[1])),
    "logistic": _monotone(POINT["logistic"], ALL),
    "positive": lambda a: (float(a[0] > 0), float(a[1] >= 0)),
}
"""The operators that have no value unless every argument has one."""


def _connective(decisive: Span, pick: Callable[..., float]) -> Callable[..., Span | None]:
    def rule(a: Span | None, b: Span | None) -> Span | None:
        if a and b:
            return pick(a[0], b[0]), pick(a[1], b[1])
        return meet(a or b, decisive)

    return rule


LENIENT: dict[str, Callable[..., Span | None]] = {
    "and": _connective(FALSE, min),
    "or": _connective(TRUE, max),
    "if": lambda test, yes, no: test and hull(yes if test[1] else None, None if test[0] else no),
    "chain": lambda weight, slope: FALSE if weight == FALSE else times(weight or ALL, slope or ALL),
}
