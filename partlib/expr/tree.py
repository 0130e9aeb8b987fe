"""The expression tree. Nodes are immutable, and equal whatever their place in the source."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Protocol

from partlib.errors import Place

Value = int | float | str | bool

MAX_DEPTH = 200
TOLERANCE = 1e-9
"""The relative error that ``=``, ``=<`` and ``>=`` allow on reals."""
NOISE = 1e-12
"""The relative error that rounding functions put down to floating point: floor(0.3/0.1) is 3."""
RESIDUE = 1e-13
"""A difference that is less than this share of its larger term is zero."""
ULPS = 2e-15
"""A few units in the last place. A difference that is this near a decimal, beside its larger
term, is that decimal."""
DECIMALS = 1e9
"""Those decimals are the whole multiples of one over this."""
DECIMAL_LIMIT = 1e6
"""A real from here up has no room for them, and an angle is too large to tell a zero by."""
INTEGER_LIMIT = 2**127 - 1
"""An integer formula whose magnitude passes this has no value."""


class Kind(StrEnum):
    INTEGER = "integer"
    REAL = "real"
    STRING = "string"
    BOOLEAN = "boolean"
    LIST = "list"

    @property
    def numeric(self) -> bool:
        return self in (Kind.INTEGER, Kind.REAL)


@dataclass(frozen=True, slots=True)
class Expr:
    place: Place | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Constant(Expr):
    """A number, a text or a truth value. ``source`` keeps a number as it was typed."""

    value: Value
    source: str | None = field(default=None, compare=False, repr=False)
    # Python holds 1, 1.0 and True equal; their constants are not.
    _type: type = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_type", type(self.value))


@dataclass(frozen=True, slots=True)
class Name(Expr):
    """A path such as ``bolt!size`` as parsed, with its FDL mark: ``@``, ``^`` or none."""

    path: tuple[str, ...]
    mark: str = ""

    @property
    def text(self) -> str:
        return "!".join(self.path)


@dataclass(frozen=True, slots=True)
class Ref(Expr):
    """A name after binding. Back ends fetch its value by ``key``.

    ``domain`` is a named type, which is disjoint from every other. ``bound`` is the largest
    magnitude of an integer, which lets the SQL back end pick the narrowest safe arithmetic.
    """

    key: Hashable
    kind: Kind
    label: str = field(default="", compare=False)
    unit: str | None = field(default=None, compare=False)
    domain: str | None = field(default=None, compare=False)
    bound: int = field(default=2**63, compare=False)


@dataclass(frozen=True, slots=True)
class Apply(Expr):
    """An operator or a function with its arguments.

    Operators are ``+ - * / ** neg``, ``= \\= < > =< >= ~= ==``, ``and or not``, and ``list``
    for ``[a, b]``. ``and``, ``or`` and ``list`` take any number of arguments.
    """

    op: str
    args: tuple[Expr, ...]


class Function(Protocol):
    """A real function that brings its own back ends, such as a catalog's curve."""

    def value(self, *arguments: Any) -> float | None: ...

    def sql(self, arguments: Sequence[str]) -> str: ...


@dataclass(frozen=True, slots=True)
class Invoke(Apply):
    """A call of ``function``, printed as ``op``. Whoever builds it checks the arguments' types."""

    function: Function


COMPARISONS = frozenset({"=", "\\=", "<", ">", "=<", ">="})


def apply(op: str, *args: Expr) -> Apply:
    """Build a node at the place of its first argument."""
    return Apply(op, args, place=args[0].place if args else None)


def walk(expr: Expr) -> Iterator[Expr]:
    """Yield every node, parents first and left to right."""
    stack = [expr]
    while stack:
        node = stack.pop()
        yield node
        if isinstance(node, Apply):
            stack.extend(reversed(node.args))


def depth(expr: Expr) -> int:
    levels, nodes = 0, [expr]
    while nodes:
        levels += 1
        nodes = [arg for node in nodes if isinstance(node, Apply) for arg in node.args]
    return levels


def rewrite(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Rebuild the tree bottom-up, passing each node through ``change``."""
    if isinstance(expr, Apply):
        expr = replace(expr, args=tuple([rewrite(arg, change) for arg in expr.args]))
    return change(expr)


def refs(expr: Expr) -> list[Ref]:
    """Return the distinct bound names, in order of appearance."""
    return list(dict.fromkeys(node for node in walk(expr) if isinstance(node, Ref)))


def names(expr: Expr) -> list[Name]:
    """Return the distinct unbound names, in order of appearance."""
    return list(dict.fromkeys(node for node in walk(expr) if isinstance(node, Name)))


def conjuncts(expr: Expr) -> list[Expr]:
    """Split ``a, b and c`` into its conditions."""
    if isinstance(expr, Apply) and expr.op == "and":
        return [part for arg in expr.args for part in conjuncts(arg)]
    return [expr]
