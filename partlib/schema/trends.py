"""Find the values that break a smooth trend along a size series.

Dimensions, masses and prices follow power laws roughly, so all distances are taken between
logarithms. A value is judged against how rough its series is without it: a table that moves in
steps is allowed steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

REACH = 4
"""How many points on each side show what is usual for the series."""
MARGIN = 3.5
"""How many times its series' roughness a value must be off."""
LEAST = math.log(1.1)
"""No smaller departure is reported, however smooth the series."""
LEAST_AT_AN_END = math.log(2.2)
GROSS = math.log(4)
"""A value this far from both its neighbours is reported even in a short or rough series."""
SPIKE = math.log(1.5)
"""In a series that wavers about one level, a value must be this far outside all the others."""

Point = tuple[float, float]


class Verdict(NamedTuple):
    """``expected`` is the value that the trend suggests, or None where the point is on it."""

    position: int
    expected: float | None


def judge(series: Sequence[Point], resolution: float = 0.0) -> Iterator[Verdict]:
    """Yield the points that are clearly off the trend, and those that are clearly on it.

    ``series`` has positive (size, value) pairs by rising size. ``resolution`` is one unit in the
    values' last decimal place.
    """
    logs = [(math.log(x), math.log(y)) for x, y in series]
    if len(logs) < 3:
        return
    departures = [abs(y - _between(logs, i, x)) for i, (x, y) in enumerate(logs)]
    off = {}
    for i, departure in enumerate(departures):
        if departure < LEAST:
            if 0 < i < len(logs) - 1:
                yield Verdict(i, None)
        elif abs(series[i][1] - math.exp(_between(logs, i, logs[i][0]))) > 1.5 * resolution:
            before, after = logs[max(0, i - REACH) : i], logs[i + 1 : i + 1 + REACH]
            if _is_off(logs[i], before, after, departure):
                off[i] = _roughness(before + after)
    for i, roughness in off.items():
        # A wrong value makes its neighbours look wrong too, but only its removal mends the series.
        if all(roughness <= off.get(j, math.inf) for j in (i - 2, i - 1, i + 1, i + 2)):
            yield Verdict(i, math.exp(_between(logs, i, logs[i][0])))


def copied(rows: Sequence[Sequence[object]]) -> Iterator[int]:
    """Yield each row that repeats the one before, in a series whose values otherwise all move."""
    for i in range(1, len(rows)):
        if rows[i] == rows[i - 1] and sum(value is not None for value in rows[i]) >= 2:
            near = [*rows[max(0, i - REACH - 1) : i], *rows[i + 1 : i + 1 + REACH]]
            moving = sum(all(a != b for a, b in pairwise(c)) for c in zip(*near, strict=True))
            if len(near) >= 4 and moving >= 2:
                yield i


def misplaced(sizes: Sequence[float]) -> Iterator[int]:
    """Yield the one size that is far out of place in a list that rises but for it."""
    falls = [i for i, (a, b) in enumerate(pairwise(sizes)) if b <= a]
    if len(sizes) >= 6 and len(falls) == 1:
        for i in (falls[0], falls[0] + 1):
            rest = [*sizes[:i], *sizes[i + 1 :]]
            # Two sizes that only changed places, or one added at the end, are no typing error.
            far = abs(sum(size < sizes[i] for size in rest) - i) > 1
            if far and 0 < i < len(rest) and all(a < b for a, b in pairwise(rest)):
                yield i


def _between(points: Sequence[Point], i: int, x: float) -> float:
    """Return the line through the two neighbours of point ``i``, at ``x``."""
    a, b = (1, 2) if i == 0 else (i - 2, i - 1) if i == len(points) - 1 else (i - 1, i + 1)
    (xa, ya), (xb, yb) = points[a], points[b]
    return ya + (yb - ya) * (x - xa) / (xb - xa)


def _roughness(points: Sequence[Point]) -> float:
    inner = range(1, len(points) - 1)
    return max((abs(points[i][1] - _between(points, i, points[i][0])) for i in inner), default=0.0)


def _is_off(point: Point, before: list[Point], after: list[Point], departure: float) -> bool:
    x, y = point
    others = before + after
    steps = [b[1] - a[1] for a, b in pairwise(others)]
    if before and after:
        low, high = sorted((before[-1][1], after[0][1]))
        if max(low - y, y - high) > max(GROSS, high - low):
            return True
        low, high = min(v for _, v in others), max(v for _, v in others)
        beyond = max(low - y, y - high)
        if min(len(before), len(after)) >= 3 and beyond > max(SPIKE, 2 * (high - low)):
            return True
    if len(others) < 3 or min(steps) < 0 < max(steps):
        return False
    if before and after:
        return len(others) >= 5 and departure > MARGIN * _roughness(others)
    # Across a wide gap in the sizes, the neighbours say less about an end.
    gap = min(abs(x - other[0]) for other in others)
    usual = max(b[0] - a[0] for a, b in pairwise(others))
    (xa, _), (xb, _) = before[-2:] or after[:2]
    if gap > 4 * usual or gap > 10 * (xb - xa):
        return False
    last = y - before[-1][1] if before else after[0][1] - y
    turns_back = len(others) >= 4 and all(step * last < 0 for step in steps)
    if turns_back and abs(last) > max(LEAST, *map(abs, steps)):
        return True
    return departure > max(1, gap / usual) * max(LEAST_AT_AN_END, 2 * MARGIN * _roughness(others))
