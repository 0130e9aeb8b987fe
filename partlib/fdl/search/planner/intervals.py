"""Bound what each node can come to, given bounds on the leaves.

The bounds hold for the floating-point values that a query computes, and not only for exact ones:
rounding is monotone, so ``+ - * /`` and ``sqrt`` take their extremes at the ends of their
arguments. The other functions are padded.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from typing import Any

from partlib.expr.python import WAVES, add, close, subtract
from partlib.expr.tree import INTEGER_LIMIT, Kind
from partlib.fdl.search.planner.graph import Node, below

Span = tuple[Any, Any, bool]
"""The least value, the greatest, and whether there is sure to be one. Truth is 0 or 1."""

_HUGE = sys.float_info.max
_PAD = 1e-14
EVERYTHING: dict[Kind, Span] = {
    Kind.INTEGER: (-INTEGER_LIMIT, INTEGER_LIMIT, False),
    Kind.REAL: (-_HUGE, _HUGE, False),
    Kind.STRING: ("", "\U0010ffff" * 8, False),
    Kind.BOOLEAN: (0, 1, False),
    Kind.LIST: (0, 1, False),
}
TRUE: Span = (1, 1, True)


class Spans(dict[Node, Span]):
    """Starts with the leaves' spans, and works out any other when it is asked for."""

    def __missing__(self, node: Node) -> Span:
        self.compute(below([node], self))
        return self[node]

    def compute(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self[node] = span_of(node, [self[arg] for arg in node.args])

    def safe(self, node: Node) -> bool:
        """Say whether a node has a value wherever its arguments have."""
        return self[node][2] or span_of(node, [(*self[arg][:2], True) for arg in node.args])[2]

    def magnitude(self, node: Node) -> Any:
        low, high, _ = self[node]
        return max(-low, high)

    def sign(self, node: Node, strict: bool) -> int:
        """Return 1 or -1 if a node keeps to one side of zero, else 0."""
        low, high, _ = self[node]
        return (low > 0) - (high < 0) if strict else 1 if low >= 0 else -(high <= 0)

    def slope(self, node: Node, index: int, strict: bool = False) -> int:
        """Return 1 if a node rises with one argument, -1 if it falls, and 0 if it may do both."""
        op, args = node.op, node.args
        if op in ("+", "real", "sqrt", "exp", "log", "atan", "asin"):
            return 1
        if op in ("-", "neg", "acos"):
            return 1 if op == "-" and index == 0 else -1
        if op in ("min", "max", "floor", "ceiling", "round", "integer"):
            return int(not strict)
        if op == "*":
            return self.sign(args[1 - index], strict)
        if op == "/" and (divisor := self.sign(args[1], True)):
            return -self.sign(args[0], strict) if index else divisor
        if op == "abs":
            return self.sign(args[0], False)
        if op == "**" and index == 0 and args[1].op == "const" and (power := args[1].value):
            side = self.sign(args[0], power < 0)
            if side > 0 or (side and power % 2 == 0):
                return side if power > 0 else -side
        return 0


def span_of(node: Node, args: list[Span]) -> Span:
    op, kind = node.op, node.kind
    if op == "const":
        return _nothing(kind) if node.value is None else (node.value, node.value, True)
    if special := _SPECIAL.get(op):
        return special(node, args)
    sure = True
    for arg in args:
        sure = sure and arg[2]
    try:
        low, high, defined = (_REAL if kind is Kind.REAL else _STRICT)[op](*args)
    except (KeyError, ArithmeticError, ValueError):
        return EVERYTHING[kind]
    if kind is Kind.REAL:
        low, high = float(low), float(high)
    least, most, _ = EVERYTHING[kind]
    if least <= low and high <= most:
        return low, high, sure and defined
    return max(least, min(low, most)), min(most, max(high, least)), False


def _nothing(kind: Kind) -> Span:
    """Any bounds are true of a node that never has a value. These keep a test from passing."""
    return (0, 0, False) if kind is Kind.BOOLEAN else EVERYTHING[kind]


def _product(a: Span, b: Span) -> Span:
    ends = a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]
    return min(ends), max(ends), True


def _quotient(a: Span, b: Span) -> Span:
    if b[0] <= 0 <= b[1]:
        return 0 if a[0] >= 0 and b[0] >= 0 else -_HUGE, _HUGE, False
    ends = [float(x) / float(y) for x in a[:2] for y in b[:2]]
    return min(ends), max(ends), True


def _absolute(a: Span) -> Span:
    return max(a[0], -a[1], 0), max(-a[0], a[1]), True


def _padded(low: float, high: float, defined: bool = True) -> Span:
    return low - _PAD * abs(low), high + _PAD * abs(high), defined


def _power(a: Span, b: Span) -> Span:
    whole = b[0] == b[1] and b[0] % 1 == 0
    if whole and b[0] % 2 == 0:
        a = _absolute(a)
    if type(a[0]) is type(a[1]) is type(b[0]) is int and whole and 0 < b[0] <= 8:
        return a[0] ** b[0], a[1] ** b[0], True
    if not (a[0] > 0 or (b[0] > 0 and (whole or a[0] == 0))):
        raise ValueError
    ends = [math.pow(x, y) for x in a[:2] for y in b[:2]]
    return _padded(min(ends), max(ends))


def _monotone(function: Callable[[float], float], least: float, most: float) -> Callable[..., Span]:
    def rule(a: Span) -> Span:
        ends = [function(min(max(x, least), most)) for x in a[:2]]
        return _padded(min(ends), max(ends), least <= a[0] and a[1] <= most)

    return rule


def _wave(function: Callable[[float], float], crest: float) -> Callable[..., Span]:
    def rule(a: Span) -> Span:
        if a[1] - a[0] > 7 or max(-a[0], a[1]) > 1e6:
            return -1, 1, True
        first, last = ((x - crest) / math.pi for x in a[:2])
        turns = range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)
        ends = [function(a[0]), function(a[1]), *(-1 if turn % 2 else 1 for turn in turns)]
        return _padded(min(ends), max(ends))

    return rule


def _rounded(a: Span) -> Span:
    return math.floor(a[0]), math.ceil(a[1]), True


def _modulo(a: Span, b: Span) -> Span:
    defined = (b[0] >= 1 or b[1] <= -1) and max(-a[0], a[1], -b[0], b[1]) < INTEGER_LIMIT
    return min(0, math.floor(b[0]) + 1), max(0, math.ceil(b[1]) - 1), defined


def _at_most(a: float, b: float) -> bool:
    return a <= b or close(a, b)


def _equal(a: Span, b: Span) -> Span:
    return a[0] == a[1] == b[0] == b[1], a[0] <= b[1] and b[0] <= a[1], True


def _near(a: Span, b: Span) -> Span:
    always = _at_most(a[1], b[0]) and _at_most(b[1], a[0])
    return always, _at_most(a[0], b[1]) and _at_most(b[0], a[1]), True


_STRICT: dict[str, Callable[..., Span]] = {
    "+": lambda a, b: (a[0] + b[0], a[1] + b[1], True),
    "-": lambda a, b: (a[0] - b[1], a[1] - b[0], True),
    "*": _product,
    "/": _quotient,
    "**": _power,
    "neg": lambda a: (-a[1], -a[0], True),
    "real": lambda a: a,
    "abs": _absolute,
    "min": lambda *s: (min(a[0] for a in s), min(a[1] for a in s), True),
    "max": lambda *s: (max(a[0] for a in s), max(a[1] for a in s), True),
    "sqrt": _monotone(math.sqrt, 0, _HUGE),
    "exp": _monotone(math.exp, -_HUGE, _HUGE),
    "log": _monotone(math.log, 5e-324, _HUGE),
    "asin": _monotone(math.asin, -1, 1),
    "acos": _monotone(math.acos, -1, 1),
    "atan": _monotone(math.atan, -_HUGE, _HUGE),
    "sin": _wave(WAVES["sin"], math.pi / 2),
    "cos": _wave(WAVES["cos"], 0),
    "tan": lambda a: (-1e19, 1e19, True),
    **dict.fromkeys(["floor", "ceiling", "round", "integer"], _rounded),
    "mod": _modulo,
    "le": lambda a, b: (a[1] <= b[0], a[0] <= b[1], True),
    "lt": lambda a, b: (a[1] < b[0], a[0] < b[1], True),
    "=<": lambda a, b: (_at_most(a[1], b[0]), _at_most(a[0], b[1]), True),
    "<": lambda a, b: (not _at_most(b[0], a[1]), not _at_most(b[1], a[0]), True),
    "eq": _equal,
    "=": _near,
    "not": lambda a: (1 - a[1], 1 - a[0], True),
}
_REAL = _STRICT | {
    "+": lambda a, b: (add(a[0], b[0]), add(a[1], b[1]), True),
    "-": lambda a, b: (subtract(a[0], b[1]), subtract(a[1], b[0]), True),
}


def _connective(node: Node, args: list[Span]) -> Span:
    decisive = int(node.op == "or")
    if (decisive, decisive, True) in args:
        return decisive, decisive, True
    pick = max if decisive else min
    return pick(a[0] for a in args), pick(a[1] for a in args), all(a[2] for a in args)


def _either(node: Node, branches: list[Span], sure: bool) -> Span:
    if not branches:
        return _nothing(node.kind)
    low, high = min(b[0] for b in branches), max(b[1] for b in branches)
    if node.kind is Kind.REAL:
        low, high = float(low), float(high)
    return low, high, sure and all(b[2] for b in branches)


def _conditional(node: Node, args: list[Span]) -> Span:
    (low, high, sure), yes, no = args
    return _either(node, [yes] * bool(high) + [no] * (not low), sure)


def _cases(node: Node, args: list[Span]) -> Span:
    branches = []
    for guard, value in zip(args[::2], args[1::2], strict=True):
        branches += [value] * bool(guard[1])
        if guard == TRUE:
            return _either(node, branches, True)
    return _either(node, branches, False)


def _listed(node: Node, args: list[Span]) -> Span:
    low, high, sure = args[0]
    return (low in node.value, low in node.value, sure) if low == high else (0, 1, sure)


_SPECIAL: dict[str, Callable[[Node, list[Span]], Span]] = {
    "and": _connective,
    "or": _connective,
    "if": _conditional,
    "cases": _cases,
    "in": _listed,
    "present": lambda node, args: (1, 1, args[0][2]),
    "missing": lambda node, args: (0, not args[0][2], True),
    "coalesce": lambda node, args: (
        args[0]
        if args[0][2]
        else (min(args[0][0], args[1][0]), max(args[0][1], args[1][1]), args[1][2])
    ),
}
