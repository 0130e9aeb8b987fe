"""Interval arithmetic: what an operator can give, and what its arguments must be to give it.

Every result is rounded outward. None is the empty interval.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from math import inf

from partlib.expr import python
from partlib.expr.tree import RESIDUE, TOLERANCE
from partlib.fdl.analysis.question import Span

ALL: Span = (-inf, inf)
POSITIVE: Span = (0.0, inf)
_ROUNDING = 1e-15
_HUGE = 1e308


def meet(a: Span | None, b: Span | None) -> Span | None:
    if a is None or b is None:
        return None
    low = a[0] if a[0] > b[0] else b[0]
    high = a[1] if a[1] < b[1] else b[1]
    return (low, high) if low <= high and low < inf and high > -inf else None


def hull(a: Span | None, b: Span | None) -> Span | None:
    return (min(a[0], b[0]), max(a[1], b[1])) if a and b else a or b


def padded(low: float, high: float, error: float = _ROUNDING) -> Span:
    low, high = min(low, _HUGE), max(high, -_HUGE)
    return low - error * abs(low), high + error * abs(high)


def whole(a: Span | None) -> Span | None:
    if a is None:
        return None
    low = float(math.ceil(a[0])) if abs(a[0]) < inf else a[0]
    high = float(math.floor(a[1])) if abs(a[1]) < inf else a[1]
    return (low, high) if low <= high else None


def above(x: float) -> float:
    """Return the greatest real that the language holds equal to ``x``."""
    return x / (1 - TOLERANCE) if x > 0 else x * (1 - TOLERANCE)


def below(x: float) -> float:
    return -above(-x)


def tolerated(a: Span) -> Span:
    return padded(below(a[0]), above(a[1]))


def neg(a: Span) -> Span:
    return -a[1], -a[0]


def add(a: Span, b: Span) -> Span:
    return min(_HUGE, python.add(a[0], b[0])), max(-_HUGE, python.add(a[1], b[1]))


def subtract(a: Span, b: Span) -> Span:
    return add(a, (-b[1], -b[0]))


def addend(total: Span, other: Span) -> Span:
    """Return what must be added to ``other`` to give ``total``."""
    error = _ROUNDING + RESIDUE
    low = total[0] - other[1] - error * (abs(total[0]) + abs(other[1]))
    high = total[1] - other[0] + error * (abs(total[1]) + abs(other[0]))
    return min(_HUGE, low), max(-_HUGE, high)


def multiply(a: Span, b: Span) -> Span:
    ends = [x * y if x and y else 0.0 for x in a for y in b]
    return padded(min(ends), max(ends))


def divide(a: Span, b: Span, within: Span = ALL) -> Span | None:
    """Divide by each side of zero in turn, since ``within`` may rule one out."""
    found = None
    for x, (low, high) in (a, b), (neg(a), neg(b)):
        if high > 0:
            inverse = min(1 / high, _HUGE), 1 / low if low > 0 else inf
            found = hull(found, meet(multiply(x, inverse), within))
    return found


def factor(product: Span, other: Span, within: Span) -> Span | None:
    """Return what ``other`` must be multiplied by to give ``product``."""
    if product[0] <= 0 <= product[1] and other[0] <= 0 <= other[1]:
        return within
    return divide(product, other, within)


def magnitude(a: Span) -> Span:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def either_sign(size: Span | None, within: Span) -> Span | None:
    size = meet(size, POSITIVE)
    return size and hull(meet(size, within), meet(neg(size), within))


def _power(x: float, exponent: float) -> float:
    try:
        return math.pow(x, exponent)
    except (OverflowError, ValueError):
        return inf


def _positive_power(a: Span | None, exponent: float) -> Span | None:
    if (a := meet(a, POSITIVE)) is None:
        return None
    return padded(*sorted(_power(x, exponent) for x in a), error=1e-13)  # type: ignore[misc]


def power(a: Span, b: Span) -> Span | None:
    if b[0] != b[1]:
        if a[0] < 0:
            return ALL
        ends = [_power(x, y) for x in a for y in b]
        return padded(min(ends), max(ends), 1e-13)
    exponent = b[0]
    right = _positive_power(a, exponent)
    left = None if exponent % 1 else _positive_power(neg(a), exponent)
    return hull(right, left and (neg(left) if exponent % 2 else left))


def base(result: Span, exponent: float, within: Span) -> Span | None:
    """Return what gives ``result`` when it is raised to ``exponent``."""
    if not exponent:
        return within
    right = _positive_power(result, 1 / exponent)
    left = None
    if not exponent % 1:
        left = _positive_power(neg(result), 1 / exponent) if exponent % 2 else right
    return hull(meet(right, within), meet(left and neg(left), within))


def _exp(x: float) -> float:
    return math.exp(x) if x < 709.78 else inf


def _log(x: float) -> float:
    return math.log(x) if x > 0 else -inf


def _blurred(low: float, high: float) -> Span:
    return padded(low - 1e-15, high + 1e-15, 1e-13)


def _monotone(function: Callable[[float], float], domain: Span) -> Callable[[Span], Span | None]:
    def image(a: Span) -> Span | None:
        inside = meet(a, domain)
        return inside and _blurred(*sorted(map(function, inside)))

    return image


def _passes(a: Span, angle: float, period: float) -> bool:
    return math.floor((a[1] - angle) / period + 1e-9) >= math.ceil((a[0] - angle) / period - 1e-9)


def _wave(function: Callable[[float], float], crest: float) -> Callable[[Span], Span | None]:
    def image(a: Span) -> Span | None:
        if magnitude(a)[1] > 1e6:
            return -1.0, 1.0
        low, high = _blurred(*sorted(map(function, a)))
        low = -1.0 if _passes(a, crest + math.pi, math.tau) else low
        return meet((low, 1.0 if _passes(a, crest, math.tau) else high), (-1.0, 1.0))

    return image


def _tan(a: Span) -> Span:
    if magnitude(a)[1] > 1e6 or _passes(a, math.pi / 2, math.pi):
        return ALL
    return _blurred(*map(python.WAVES["tan"], a))


_QUARTER = math.pi / 2
IMAGES: dict[str, Callable[[Span], Span | None]] = {
    "neg": neg,
    "abs": magnitude,
    "sqrt": lambda a: _positive_power(a, 0.5),
    "exp": lambda a: padded(_exp(a[0]), _exp(a[1]), 1e-13),
    "log": _monotone(_log, (5e-324, inf)),
    "sin": _wave(python.WAVES["sin"], _QUARTER),
    "cos": _wave(python.WAVES["cos"], 0.0),
    "tan": _tan,
    "asin": _monotone(math.asin, (-1.0, 1.0)),
    "acos": _monotone(math.acos, (-1.0, 1.0)),
    "atan": _monotone(math.atan, ALL),
}
SOURCES: dict[str, Callable[[Span], Span | None]] = {
    "neg": neg,
    "sqrt": lambda a: _positive_power(a, 2.0),
    "exp": _monotone(_log, POSITIVE),
    "log": IMAGES["exp"],
    "asin": _monotone(math.sin, (-_QUARTER, _QUARTER)),
    "acos": _monotone(math.cos, (0.0, math.pi)),
    "atan": _tan,
    "floor": lambda a: padded(a[0] - 1e-6, a[1] + 1),
    "ceiling": lambda a: padded(a[0] - 1, a[1] + 1e-6),
    "round": lambda a: padded(a[0] - 0.500001, a[1] + 0.500001),
    "integer": lambda a: padded(a[0] - 1, a[1] + 1),
}
"""For each function that has one, the inverse of its image."""


def nicest(low: float, high: float) -> float:
    """Return a number with few digits in a finite interval."""
    if low <= 0 <= high:
        return 0.0
    middle = low / 2 + high / 2
    rounded = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next((number for number in rounded if low <= number <= high), middle)
