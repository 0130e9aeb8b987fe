"""Interval arithmetic backwards: given bounds on a result, where each argument must lie.

A rule takes the result's span and the arguments', and returns a span for each argument. None
means that no value would do.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from partlib.expr.tree import NOISE, RESIDUE, TOLERANCE, ULPS
from partlib.fdl.engine.equations.spans import (
    ALL,
    EITHER,
    FALSE,
    HUGE,
    PAD,
    STRICT,
    TINY,
    TRUE,
    Span,
    hull,
    meet,
    negated,
    over,
    raised,
    times,
)

Wanted = tuple[Span | None, ...]
_SMALL = 1e-300
"""Below this, a product or a power may have lost all its digits."""


def widened(a: Span, error: float = PAD) -> Span:
    return max(a[0] - error * abs(a[0]), -HUGE), min(a[1] + error * abs(a[1]), HUGE)


def _loose(a: Span) -> Span:
    return a[0] - PAD * abs(a[0]) - _SMALL, a[1] + PAD * abs(a[1]) + _SMALL


def _sum(z: Span, a: Span, b: Span) -> Wanted:
    pad = PAD + (RESIDUE if z[0] <= 0 <= z[1] else ULPS)
    low, high = z[0] - pad * abs(z[0]), z[1] + pad * abs(z[1])
    return _less(low, high, b, pad), _less(low, high, a, pad)


def _less(low: float, high: float, b: Span, pad: float) -> Span:
    return low - b[1] - pad * abs(b[1]), high - b[0] + pad * abs(b[0])


def _difference(z: Span, a: Span, b: Span) -> Wanted:
    first, second = _sum(z, a, negated(b))
    return first, second and negated(second)


def _factor(z: Span, a: Span, b: Span) -> Span | None:
    """Return the part of ``a`` that gives ``z`` when multiplied by some of ``b``."""
    if b[0] > 0 or b[1] < 0:
        return over(z, b)
    if z[0] <= 0 <= z[1]:
        return a
    return hull(meet(a, over(z, (b[0], 0.0))), meet(a, over(z, (0.0, b[1]))))


def _product(z: Span, a: Span, b: Span) -> Wanted:
    z = _loose(z)
    return _factor(z, a, b), _factor(z, b, a)


def _quotient(z: Span, a: Span, b: Span) -> Wanted:
    z = widened(_loose(z))
    return times(z, b), _factor(a, b, z)


def _root(z: Span, exponent: float) -> Span | None:
    """Return the numbers, not negative, whose power lies in ``z``."""
    if z[1] < 0:
        return None
    x, y = raised(max(z[0], 0.0), 1 / exponent), raised(z[1], 1 / exponent)
    return widened((min(x, y, HUGE), max(x, y)), 100 * PAD)


def _power(z: Span, a: Span, b: Span) -> Wanted:
    z, n = _loose(z), b[0]
    if n == b[1] and n:
        found = meet(a, _root(z, n))
        if a[0] < 0 and n % 1 == 0 and (size := _root(negated(z) if n % 2 else z, n)):
            found = hull(found, meet(a, negated(size)))
        return found, b
    if a[0] > 0 and (logs := STRICT["log"](z)) and (bases := STRICT["log"](a)):
        return a, _factor(widened(logs), b, widened(bases))
    return a, b


def _through(op: str, image: Span) -> Callable[[Span, Span], Wanted]:
    """Make the rule for a function whose values lie in ``image``, and whose inverse is ``op``."""

    def rule(z: Span, a: Span) -> Wanted:
        inside = meet(_loose(z), image)
        return (inside and STRICT[op](inside),)

    return rule


def _exponential(z: Span, a: Span) -> Wanted:
    logs = STRICT["log"](_loose(z))
    return (logs and (logs[0] if z[0] > _SMALL else -HUGE, logs[1]),)


def _wave(inverse: str, mirror: float) -> Callable[[Span, Span], Wanted]:
    """Make the rule for a wave that is symmetric about ``mirror``."""

    def rule(z: Span, a: Span) -> Wanted:
        main = STRICT[inverse](_loose(z))
        if main is None or a[1] - a[0] > 20 or abs(a[0]) > 1e6:
            return (main and a,)
        found, pad = None, 8 * PAD * (10 + abs(a[0]))
        for turn in range(math.floor(a[0] / math.tau) - 1, math.ceil(a[1] / math.tau) + 2):
            for low, high in (main, (2 * mirror - main[1], 2 * mirror - main[0])):
                shift = turn * math.tau
                found = hull(found, meet(a, (low + shift - pad, high + shift + pad)))
        return (found,)

    return rule


def _rounded(below: float, above: float) -> Callable[[Span, Span], Wanted]:
    def rule(z: Span, a: Span) -> Wanted:
        return (widened((math.ceil(z[0]) - below, math.floor(z[1]) + above), 2 * NOISE),)

    return rule


def _least(z: Span, a: Span, b: Span) -> Wanted:
    return (z if b[0] > z[1] else (z[0], HUGE)), (z if a[0] > z[1] else (z[0], HUGE))


def _greatest(z: Span, a: Span, b: Span) -> Wanted:
    return (z if b[1] < z[0] else (-HUGE, z[1])), (z if a[1] < z[0] else (-HUGE, z[1]))


def _at_most(z: Span, a: Span, b: Span) -> Wanted:
    if z == TRUE:
        slack = TOLERANCE * 1.00001
        return (-HUGE, b[1] + slack * abs(b[1])), (a[0] - slack * abs(a[0]), HUGE)
    slack = TOLERANCE * 0.99999
    return (b[0] + slack * abs(b[0]) + TINY, HUGE), (-HUGE, a[1] - slack * abs(a[1]) - TINY)


def _equal(error: float) -> Callable[[Span, Span, Span], Wanted]:
    return lambda z, a, b: (widened(b, error), widened(a, error)) if z == TRUE else (a, b)


INVERSE: dict[str, Callable[..., Wanted]] = {
    "+": _sum,
    "-": _difference,
    "*": _product,
    "/": _quotient,
    "**": _power,
    "neg": lambda z, a: (negated(z),),
    "abs": lambda z, a: (hull(meet(a, z), meet(a, negated(z))),),
    "min": _least,
    "max": _greatest,
    "sqrt": lambda z, a: (widened((z[0] * z[0], z[1] * z[1])),),
    "exp": _exponential,
    "log": _through("exp", ALL),
    "asin": _through("sin", (-math.pi / 2, math.pi / 2)),
    "acos": _through("cos", (0.0, math.pi)),
    "atan": _through("tan", (-math.pi / 2, math.pi / 2)),
    "sin": _wave("asin", math.pi / 2),
    "cos": _wave("acos", 0.0),
    "floor": _rounded(0, 1),
    "ceiling": _rounded(1, 0),
    "round": _rounded(0.5, 0.5),
    "integer": _rounded(1, 1),
    "=<": _at_most,
    "<": lambda z, a, b: _at_most(FALSE if z == TRUE else TRUE, b, a)[::-1],
    "=": _equal(TOLERANCE * 1.00001),
    "equal": _equal(NOISE),
    "not": lambda z, a: ((1 - z[1], 1 - z[0]),),
}


def required(op: str, z: Span, args: list[Span | None]) -> list[tuple[int, Span]]:
    """For ``and``, ``or`` and ``if``: the arguments that must have a value, and its span."""
    if op == "if":
        yes, no = (bool(meet(z, branch)) for branch in args[1:])
        test = meet(args[0], EITHER if yes and no else TRUE if yes else FALSE)
        if test == EITHER:
            return []
        return [(0, test), (1 if test == TRUE else 2, z)] if test else [(1, z), (2, z)]
    if (z == TRUE) == (op == "and"):
        return [(0, z), (1, z)]
    return [(side, z) for side in (0, 1) if not meet(args[1 - side], z)]
