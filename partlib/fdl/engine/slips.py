"""Notice a formula that is right on paper and wrong in the slots' units, and foreign functions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from partlib.expr.bind import FUNCTIONS
from partlib.expr.printer import to_text
from partlib.expr.tree import COMPARISONS, Apply, Constant, Expr, Ref, refs, walk
from partlib.fdl.engine.network import cell_of
from partlib.schema.mixing import unit_of
from partlib.schema.units import decompose
from partlib.text import listing, show, suggest

_ALIKE = COMPARISONS | {"+", "-", "min", "max"}
FOREIGN = {
    "pow": "a**b",
    "power": "a**b",
    "cbrt": "x**(1 / 3)",
    "ln": "log(x)",
    "log10": "log(10, x)",
    "log2": "log(2, x)",
    "radians": "x * pi / 180",
    "degrees": "x * 180 / pi",
    "int": "integer(x)",
    "sum": "a + b, or for a list sys:sum_list(list, total)",
    "atan2": "atan(y / x), and add pi where x is negative",
}


class _Measure(NamedTuple):
    """The base units of a value, and the power of ten before them."""

    powers: dict[str, float]
    decade: float


def function_hint(name: str) -> str:
    """Say what to write for a function of another language. The nearest name may mean another."""
    if name.lower() in FOREIGN:
        return f"Write {FOREIGN[name.lower()]}."
    return suggest(name, sorted(FUNCTIONS), "functions")


def slips(expr: Expr) -> Iterator[str]:
    """Yield a warning for each forgotten thousand, and each angle that looks like degrees."""
    mixed = len({ref.unit for ref in refs(expr)} - {None}) > 1
    for node in walk(expr):
        if not isinstance(node, Apply):
            continue
        first = node.args[0] if node.args else node
        if node.op in ("sin", "cos", "tan") and (angle := _bare_angle(first)) >= 7:
            yield (
                f"{node.op} takes radians, and {show(angle)} looks like degrees: "
                f"write {node.op}({to_text(first)} * pi / 180)"
            )
        elif mixed and node.op in ("**", "sqrt", "log", "exp") and not unit_of(first):
            yield from _forgotten(first, first, Constant(1))
        elif mixed and node.op in _ALIKE:
            # Two bare slots have a warning of their own.
            for other in node.args[1:]:
                if not (unit_of(first) and unit_of(other)):
                    yield from _forgotten(node, first, other)


def _bare_angle(expr: Expr) -> float:
    """Return a number, or the default of a slot that has no unit."""
    value = expr.value if isinstance(expr, Constant) else None
    if isinstance(expr, Ref) and not expr.unit:
        value = cell_of(expr).default
    return value if isinstance(value, int | float) else 0


def _forgotten(whole: Expr, left: Expr, right: Expr) -> Iterator[str]:
    a, b = _measure(left), _measure(right)
    if a and b and a.powers == b.powers and (gap := abs(a.decade - b.decade)) >= 3:
        units = dict.fromkeys(f"{to_text(ref)} in {ref.unit}" for ref in refs(whole) if ref.unit)
        if len(units) > 1 and gap < 30:
            yield (
                f"a factor of {show(10.0**gap)} seems to be missing from {to_text(whole)}, "
                f"with {listing(units)}; formulas convert no units"
            )


def _measure(expr: Expr) -> _Measure | None:
    """None if it is not known, or if a large or small number may be there to convert it."""
    if isinstance(expr, Constant):
        modest = type(expr.value) in (int, float) and 0.01 < abs(float(expr.value)) < 100
        return _Measure({}, 0) if modest else None
    if isinstance(expr, Ref):
        found = decompose(expr.unit) if expr.unit else ({}, 0)
        return _Measure(dict(found[0]), found[1]) if found else None
    if not isinstance(expr, Apply):
        return None
    match expr.op, expr.args:
        case "*", (left, right):
            return _product((left, 1), (right, 1))
        case "/", (left, right):
            return _product((left, 1), (right, -1))
        case "**", (base, Constant(int() | float() as power)):
            return _product((base, power))
        case "sqrt", (base,):
            return _product((base, 0.5))
        case (("+" | "-" | "neg" | "abs" | "min" | "max"), terms):
            first, *others = map(_measure, terms)
            return first if all(other == first for other in others) else None
    return None


def _product(*factors: tuple[Expr, float]) -> _Measure | None:
    total, decade = dict[str, float](), 0.0
    for factor, exponent in factors:
        if (found := _measure(factor)) is None:
            return None
        decade += found.decade * exponent
        for name, power in found.powers.items():
            total[name] = total.get(name, 0) + power * exponent
    return _Measure({name: power for name, power in total.items() if power}, decade)
