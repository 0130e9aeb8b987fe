"""Formulas as one list of steps, in which what they share is worked out once.

Every value is a float: truth is 0 or 1, a text is a serial number, and "no value" is NaN.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

from partlib.expr.bind import REAL_FUNCTIONS, ROUNDING, kind_of
from partlib.expr.python import WAVES, add, close, subtract, to_python
from partlib.expr.tree import COMPARISONS, Apply, Constant, Expr, Function, Invoke, Kind, Ref, apply

NAN = math.nan
_MIRRORED = {">=": "=<", ">": "<"}


class Step(NamedTuple):
    """``op`` applied to the results of earlier steps. ``data`` is a constant or a ``Call``."""

    op: str
    args: tuple[int, ...]
    data: Any = None


class Call(NamedTuple):
    """A curve. With ``slope``, its rate of change with that argument, by differences."""

    function: Function
    kinds: tuple[Kind, ...]
    texts: Callable[[int], str]
    slope: int | None = None

    def __call__(self, *args: float) -> float:
        if self.slope is None:
            return self.value(args)
        at, x = self.slope, args[self.slope]
        gap = 1e-6 * (abs(x) or 1)
        for low, high in ((x - gap, x + gap), (x, x + gap), (x - gap, x)):
            a, b = (self.value((*args[:at], end, *args[at + 1 :])) for end in (low, high))
            if not math.isnan(b - a):
                return (b - a) / (high - low)
        return NAN

    def value(self, args: Sequence[float]) -> float:
        if math.isnan(sum(args)):
            return NAN
        pairs = zip(args, self.kinds, strict=True)
        found = self.function.value(*[x if k.numeric else self.texts(int(x)) for x, k in pairs])
        return NAN if found is None else found


def _as_in_python(op: str, count: int) -> Callable[..., float]:
    run = to_python(apply(op, *(Ref(i, Kind.REAL) for i in range(count))))

    def function(*args: float) -> float:
        found = None if math.isnan(sum(args)) else run(dict(enumerate(args)))
        return NAN if found is None else float(found)

    return function


def _strict(function: Callable[[float, float], float]) -> Callable[[float, float], float]:
    return lambda a, b: NAN if a != a or b != b else float(function(a, b))


POINT: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in REAL_FUNCTIONS},
    **WAVES,
    **{name: _as_in_python(name, 1) for name in ROUNDING},
    "mod": _as_in_python("mod", 2),
    "+": add,
    "-": subtract,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "**": lambda a, b: NAN if a != a or b != b else math.pow(a, b),
    "min": _strict(min),
    "max": _strict(max),
    "=": _strict(close),
    "=<": _strict(lambda a, b: a <= b or close(a, b)),
    "<": _strict(lambda a, b: a < b and not close(a, b)),
    "not": lambda a: 1 - a,
    "and": lambda a, b: 0.0 if a == 0 or b == 0 else a * b,
    "or": lambda a, b: 1.0 if a == 1 or b == 1 else a + b,
    "if": lambda test, yes, no: yes if test == 1 else no if test == 0 else NAN,
    # The language has none of the rest. An equation to solve allows only for rounding.
    "equal": _strict(close),
    "chain": lambda weight, slope: weight and weight * slope,
    "logsum": lambda a, b: (a if a > b else b) + math.log1p(math.exp(-abs(a - b))),
    "logistic": lambda a: 1 / (1 + math.exp(min(-a, 700.0))),
    "positive": lambda a: 1.0 if a > 0 else 0.0 if a < 0 else 0.5,
}


class Tape:
    """The first steps are the variables, in the order of ``keys``. Other names are ``known``."""

    def __init__(self, keys: Iterable[Hashable], known: Mapping[Any, Any]) -> None:
        self.places = {key: index for index, key in enumerate(keys)}
        self.width = len(self.places)
        self.steps = [Step("variable", (), index) for index in range(self.width)]
        self.texts: list[str] = []
        self._known = known
        self._index: dict[Step, int] = {}

    def number(self, value: Any) -> float:
        if isinstance(value, str):
            if value not in self.texts:
                self.texts.append(value)
            return float(self.texts.index(value))
        return NAN if value is None else float(value)

    def constant(self, value: Any) -> int:
        return self._put(Step("constant", (), self.number(value)))

    def fixed(self, index: int) -> float | None:
        """Return a step's value if it is a constant."""
        step = self.steps[index]
        return step.data if step.op == "constant" else None

    def spread(self, weights: Mapping[int, float]) -> dict[int, float]:
        """Rewrite a weighted sum of steps as one of steps that are not sums or multiples."""
        terms = defaultdict(float, weights)
        for index in reversed(self.below(weights)):
            op, args, _ = self.steps[index]
            values = [self.fixed(arg) for arg in args]
            if index not in terms:
                continue
            if op in ("+", "-", "neg"):
                shares = list(
                    zip(args, {"+": (1.0, 1.0), "-": (1.0, -1.0)}.get(op, (-1.0,)), strict=True)
                )
            elif op in ("*", "/") and values[1]:
                shares = [(args[0], values[1] if op == "*" else 1 / values[1])]
            elif op == "*" and values[0]:
                shares = [(args[1], values[0])]
            else:
                continue
            weight = terms.pop(index)
            for arg, share in shares:
                terms[arg] += weight * share
        return {index: weight for index, weight in sorted(terms.items()) if weight}

    def total(self, weights: Mapping[int, float]) -> int:
        """Return the step for a weighted sum of steps."""
        terms = [self.step("*", self.constant(weight), index) for index, weight in weights.items()]
        return reduce(lambda a, b: self.step("+", a, b), terms) if terms else self.constant(0)

    def add(self, expr: Expr) -> int:
        """Return the step that has the value of a bound expression."""
        if isinstance(expr, Constant):
            return self.constant(expr.value)
        if isinstance(expr, Ref):
            place = self.places.get(expr.key)
            return self.constant(self._known.get(expr.key)) if place is None else place
        if not isinstance(expr, Apply):
            raise TypeError(f"{expr!r} is not bound")
        op, args = expr.op, [self.add(arg) for arg in expr.args]
        if isinstance(expr, Invoke):
            call = Call(expr.function, tuple(map(kind_of, expr.args)), self.texts.__getitem__)
            return self.step("call", *args, data=call)
        if op in ("and", "or", "min", "max"):
            return reduce(lambda a, b: self.step(op, a, b), args)
        if op in COMPARISONS and all(kind_of(arg) is Kind.INTEGER for arg in expr.args):
            # Integers compare exactly, as reals do with zero.
            args = [self.step("-", *args), self.constant(0)]
        if op in _MIRRORED:
            return self.step(_MIRRORED[op], *reversed(args))
        if op == "\\=":
            return self.step("not", self.step("=", *args))
        return self.step(op, *args)

    def step(self, op: str, *args: int, data: Any = None) -> int:
        values = [self.fixed(arg) for arg in args]
        if None not in values:
            return self.constant(at_point(data or POINT[op], values))
        if op == "if" and values[0] in (0, 1):
            return args[1] if values[0] else args[2]
        if op in ("*", "chain") and 1 in values:
            return args[1 - values.index(1)]
        if op in ("**", "/") and values[1] == 1:
            return args[0]
        if op == "*" and args[0] == args[1]:
            return self.step("**", args[0], self.constant(2))
        return self._put(Step(op, args, data))

    def below(self, roots: Iterable[int]) -> list[int]:
        """Return the steps that ``roots`` need, themselves included, in order."""
        seen = set(roots)
        stack = list(seen)
        while stack:
            fresh = set(self.steps[stack.pop()].args) - seen
            seen |= fresh
            stack += fresh
        return sorted(seen)

    def _put(self, step: Step) -> int:
        if step not in self._index:
            self._index[step] = len(self.steps)
            self.steps.append(step)
        return self._index[step]


def at_point(function: Callable[..., float], args: Sequence[Any]) -> float:
    try:
        value = function(*args)
    except (ArithmeticError, ValueError):
        return NAN
    return value if math.isfinite(value) else NAN


class Points:
    """Works out ``roots`` at one point after another."""

    def __init__(self, tape: Tape, roots: Sequence[int]) -> None:
        self._roots = roots
        self._start = [step.data if step.op == "constant" else NAN for step in tape.steps]
        steps = [(index, tape.steps[index]) for index in tape.below(roots)]
        self._work = [(i, s.data or POINT[s.op], s.args) for i, s in steps if s.args]

    def __call__(self, point: Sequence[float]) -> list[float]:
        values = [*point, *self._start[len(point) :]]
        for index, function, args in self._work:
            try:
                if len(args) == 2:
                    value = function(values[args[0]], values[args[1]])
                elif len(args) == 1:
                    value = function(values[args[0]])
                else:
                    value = function(*[values[arg] for arg in args])
            except (ArithmeticError, ValueError):
                continue
            if value - value == 0:
                values[index] = value
        return [values[root] for root in self._roots]
