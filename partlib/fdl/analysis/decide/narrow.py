"""Narrow the intervals of a test's cells to where it can be true: up its tree, then down.

A truth value is an interval within [0, 1], and a text is its number. A node with no value
anywhere in the box has the interval None.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial, reduce
from math import inf

from partlib.expr.bind import ROUNDING, kind_of
from partlib.expr.python import evaluate, to_python
from partlib.expr.tree import COMPARISONS, Apply, Expr, Invoke, Kind, Ref, apply, refs
from partlib.fdl.analysis.decide import intervals as iv
from partlib.fdl.analysis.question import Span, Texts
from partlib.fdl.engine.network import Cell, cell_of

TRUE: Span = (1.0, 1.0)
FALSE: Span = (0.0, 0.0)
OPPOSITE = {"=": "\\=", "\\=": "=", "<": ">=", ">=": "<", ">": "=<", "=<": ">"}
_ROUND = {op: to_python(apply(op, Ref(0, Kind.REAL))) for op in ROUNDING}
_BINARY = {"+": iv.add, "-": iv.subtract, "*": iv.multiply, "/": iv.divide, "**": iv.power}
_PARTIAL = {"/", "**", "sqrt", "log", "asin", "acos", "mod", "call"}
_EXACT = 2.0**52


class Node:
    __slots__ = ("args", "call", "cell", "op", "real", "span", "total")

    def __init__(self, expr: Expr, texts: Texts) -> None:
        self.args: list[Node] = []
        self.span: Span | None = None
        self.real = kind_of(expr) is Kind.REAL
        if isinstance(expr, Ref):
            self.op, self.cell = "cell", cell_of(expr)
        elif isinstance(expr, Apply) and refs(expr):
            self.op = expr.op
            if isinstance(expr, Invoke):
                self.op, self.call = "call", partial(_enclosed, expr, texts)
            self.args = [Node(arg, texts) for arg in expr.args]
        else:
            self.op = "constant"
            if (value := evaluate(expr, {})) is not None:
                number = texts.encode(value)
                exact = isinstance(value, str) or number == value
                self.span = (number, number) if exact else iv.padded(number, number)
        self.total: bool = self.op not in _PARTIAL and all(arg.total for arg in self.args)
        """Whether it has a value everywhere, so that asking for any value says nothing."""

    def up(self, box: Mapping[Cell, Span]) -> Span | None:
        """Work out the values that this node and each below it can have."""
        op = self.op
        if op == "cell":
            self.span = box[self.cell]
        elif op != "constant":
            spans = [arg.up(box) for arg in self.args]
            if op in ("and", "or"):
                self.span = _connective(spans, float(op == "or"))
            elif op == "if":
                test, yes, no = spans
                self.span = test and iv.hull(yes if test[1] else None, None if test[0] else no)
            elif None in spans:
                self.span = None
            else:
                span = self._image([span for span in spans if span])
                self.span = span if self.real else iv.whole(span)
        return self.span

    def _image(self, spans: list[Span]) -> Span | None:
        op, a = self.op, spans[0]
        if op in _BINARY:
            return _BINARY[op](a, spans[1])  # type: ignore[operator, no-any-return]
        if op in COMPARISONS:
            true, false = (all(self._sides(o, a, spans[1])) for o in (op, OPPOSITE[op]))
            return (float(not false), float(true)) if true or false else (0.0, 1.0)
        if op in iv.IMAGES:
            return iv.IMAGES[op](a)
        if op == "not":
            return 1 - a[1], 1 - a[0]
        if op in ("min", "max"):
            pick = min if op == "min" else max
            return pick(span[0] for span in spans), pick(span[1] for span in spans)
        if op in ROUNDING:
            return _rounded(op, a)
        if op == "mod":
            return _modulus(_rounded("integer", a), _rounded("integer", spans[1]))
        return self.call(spans) if op == "call" else iv.ALL

    def _sides(self, op: str, a: Span, b: Span) -> tuple[Span | None, Span | None]:
        """Return what is left of the two sides where the comparison ``op`` is true."""
        real = self.args[0].real or self.args[1].real
        if op in (">", ">="):
            return self._sides("<" if op == ">" else "=<", b, a)[::-1]
        if op == "=":
            wide_a, wide_b = (iv.tolerated(a), iv.tolerated(b)) if real else (a, b)
            return iv.meet(a, wide_b), iv.meet(b, wide_a)
        if op == "\\=":
            return _without(a, b, real), _without(b, a, real)
        if op == "=<":
            high, low = (iv.above(b[1]), iv.below(a[0])) if real else (b[1], a[0])
        elif real:
            high = math.nextafter(iv.below(b[1]), -inf) if b[1] < inf else inf
            low = math.nextafter(iv.above(a[0]), inf) if a[0] > -inf else -inf
        else:
            high, low = b[1] - (abs(b[1]) < _EXACT), a[0] + (abs(a[0]) < _EXACT)
        return iv.meet(a, (-inf, high)), iv.meet(b, (low, inf))

    def down(self, wanted: Span | None, found: dict[Cell, Span]) -> bool:
        """After ``up``, put in ``found`` what the cells need for a value in ``wanted``."""
        span = iv.meet(self.span, wanted if self.real or wanted is TRUE else iv.whole(wanted))
        op, args = self.op, self.args
        if span is None:
            return False
        if op == "constant" or (span == self.span and self.total):
            return True
        if op == "cell":
            if (span := iv.meet(span, found.get(self.cell, span))) is None:
                return False
            found[self.cell] = span
            return True
        if op in ("and", "or"):
            if span == (TRUE if op == "and" else FALSE):
                return all(arg.down(span, found) for arg in args)
            able = [arg for arg in args if iv.meet(arg.span, span)]
            return span[0] != span[1] or len(able) != 1 or able[0].down(span, found)
        if op == "if":
            test = args[0]
            ways = [
                (truth, arg)
                for truth, arg in ((TRUE, args[1]), (FALSE, args[2]))
                if iv.meet(test.span, truth) and iv.meet(arg.span, span)
            ]
            return len(ways) == 2 or any(
                test.down(t, found) and a.down(span, found) for t, a in ways
            )
        needs = self._sources(span, [arg.span for arg in args if arg.span]) if args else ()
        return all(arg.down(need, found) for arg, need in zip(args, needs, strict=False))

    def _sources(self, span: Span, spans: list[Span]) -> tuple[Span | None, ...]:
        op, a, b = self.op, spans[0], spans[-1]
        if op == "+":
            return iv.addend(span, b), iv.addend(span, a)
        if op == "-":
            return iv.addend(span, iv.neg(b)), iv.neg(iv.addend(span, a))
        if op == "*":
            return iv.factor(span, b, a), iv.factor(span, a, b)
        if op == "/":
            return iv.multiply(span, b), iv.factor(a, span, b)
        if op == "**" and b[0] == b[1]:
            return (iv.base(span, b[0], a),)
        if op in COMPARISONS and span[0] == span[1]:
            return self._sides(op if span[0] else OPPOSITE[op], a, b)
        if op == "not":
            return ((1 - span[1], 1 - span[0]),)
        if op == "abs":
            return (iv.either_sign(span, a),)
        if op in ("min", "max"):
            able = sum(bool(iv.meet(span, arg)) for arg in spans)
            rest = (span[0], inf) if op == "min" else (-inf, span[1])
            return tuple(span if able == 1 and iv.meet(span, arg) else rest for arg in spans)
        return (iv.SOURCES[op](span),) if op in iv.SOURCES else tuple(spans)


def _enclosed(call: Invoke, texts: Texts, spans: list[Span]) -> Span | None:
    if (enclose := getattr(call.function, "enclose", None)) is None:
        return iv.ALL
    ranges = [
        span if kind.numeric else texts.decode(span[0], kind) if span[0] == span[1] else None
        for kind, span in zip(map(kind_of, call.args), spans, strict=True)
    ]
    found = enclose(*ranges)
    return found and iv.padded(found[0], found[1], 1e-12)


def _connective(spans: list[Span | None], decisive: float) -> Span | None:
    other = 1 - decisive
    can = [(decisive, decisive)] * any(span and decisive in span for span in spans)
    can += [(other, other)] * all(span and other in span for span in spans)
    return reduce(iv.hull, can, None)


def _without(a: Span, b: Span, real: bool) -> Span | None:
    if b[0] != b[1] or abs(b[0]) >= _EXACT:
        return a
    low, high = (iv.below(b[0]), iv.above(b[0])) if real else b
    left = iv.meet(a, (-inf, math.nextafter(low, -inf) if real else low - 1))
    return iv.hull(left, iv.meet(a, (math.nextafter(high, inf) if real else high + 1, inf)))


def _rounded(op: str, a: Span) -> Span:
    low, high = (float(_ROUND[op]({0: x})) if abs(x) < _EXACT else x for x in a)
    return low, high


def _modulus(a: Span, b: Span) -> Span | None:
    if b == FALSE:
        return None
    if b[0] == b[1] and iv.magnitude(a)[1] < _EXACT and a[0] // b[0] == a[1] // b[0]:
        return a[0] % b[0], a[1] % b[0]
    return min(0.0, b[0] + 1), max(0.0, b[1] - 1)
