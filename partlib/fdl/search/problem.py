"""A design problem as plain data, for any back end to solve.

A variable is a ``Ref`` whose key is a number. Exactly one choice, row or definition gives it its
value, and a definition reads only variables that come before it. Values that the design already
has are constants in the expressions. A variable may lack a value in some candidates: whatever
reads it is then pending there. A formula that has its inputs and no value is a violation.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from partlib.expr.tree import Apply, Constant, Expr, Kind, Ref, Value, refs
from partlib.fdl.engine.network import Cell, Objective, Origin
from partlib.fdl.engine.tables import Table
from partlib.query.part import Part

_TOTAL = frozenset({"+", "-", "*", "neg", "abs", "min", "max"})
"""Operators that have a value for any numbers."""


class Steps(NamedTuple):
    """``number`` values from ``start``, each ``size`` above the last."""

    start: Fraction
    size: Fraction
    number: int


class Choice(NamedTuple):
    variable: Ref
    values: tuple[Value, ...] | Steps
    origins: tuple[Origin, ...]


class Bound(NamedTuple):
    value: float
    strict: bool
    origin: Origin


class Free(NamedTuple):
    """A variable that nothing computes and that has no finite list of values.

    Its definition has no cases, so it lacks a value until ``Problem.given`` supplies one. Its
    bounds, the tightest of each side, are among the checks too.
    """

    variable: Ref
    lower: Bound | None
    upper: Bound | None

    @property
    def continuous(self) -> bool:
        """Whether it is a continuous choice: a real with both bounds."""
        return self.variable.kind is Kind.REAL and None not in (self.lower, self.upper)


@dataclass
class Rows:
    """The choice of a row of ``table``: a catalog part, or a row of a type A relation.

    ``columns`` are the attributes that the model reads. Those in ``loose`` are fixed neither by
    the identifier nor by the model, and have a value only for parts that offer just one.
    ``shown`` are only reported. ``currencies`` has the currency of each price in ``columns``.
    """

    table: Table
    origin: Origin
    part: str | None = None
    columns: dict[str, Ref] = field(default_factory=dict)
    loose: set[str] = field(default_factory=set)
    shown: dict[str, Ref] = field(default_factory=dict)
    currencies: dict[str, Ref] = field(default_factory=dict)
    identifier: Ref | None = None
    nonstandard: Ref | None = None
    fixed: Part | None = None
    """The part, if there is nothing to choose. It is then in ``parts``, and not in ``rows``."""

    @property
    def name(self) -> Ref | Constant | None:
        """What gives the identifier."""
        return Constant(self.fixed.id or "") if self.fixed else self.identifier

    @property
    def mark(self) -> Ref | Constant | None:
        """What says that no standard lists the part."""
        return Constant(self.fixed.nonstandard) if self.fixed else self.nonstandard


class Listed(NamedTuple):
    """A generator of a configuration. Its table has a column for each cell, and ``place``."""

    origin: Origin
    cells: tuple[Cell, ...]
    table: Table | None
    """None if it generates nothing."""


class Case(NamedTuple):
    guard: Expr | None
    value: Expr
    origin: Origin


class Definition(NamedTuple):
    """The variable equals the value of each case whose guard holds. With none, it has no value."""

    variable: Ref
    cases: tuple[Case, ...]


class Check(NamedTuple):
    """A test. One that is ``optional`` is not pending while it lacks a value."""

    expr: Expr
    origin: Origin
    optional: bool = False


class Money(NamedTuple):
    """The currency to reckon in, and what one unit of each other currency costs in it."""

    currency: str | None = None
    rates: Mapping[str, float] = {}


@dataclass
class Problem:
    choices: list[Choice] = field(default_factory=list)
    rows: list[Rows] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    objective: Objective | None = None
    outputs: dict[str, Ref | Constant] = field(default_factory=dict)
    """What a design reports, by path."""
    parts: dict[str, Rows] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    lacking: dict[Ref, str] = field(default_factory=dict)
    """For each variable that may lack a value, why, and what the user can do."""
    repeats: bool = False
    """Whether several candidates can be one design, by differing only in what is not reported."""
    contradiction: tuple[Origin, ...] = ()
    """Bounds that exclude each other, so that there is nothing to search."""
    money: Money = field(default_factory=Money)
    free: list[Free] = field(default_factory=list)
    tiebreaks: list[Objective] = field(default_factory=list)
    """Further goals, each of which decides between designs that the earlier ones find equal."""
    order: list[Expr] = field(default_factory=list)
    """A configuration's order of designs: for each generator, what rises as it goes on."""
    cells: dict[Ref, Cell] = field(default_factory=dict)
    """The cell of the design that each variable stands for, where it has one."""
    described: set[str] = field(default_factory=set)
    """The paths of attributes that follow from a part's identifier, and that nothing reads."""
    pinned: dict[Ref, Ref] = field(default_factory=dict)
    """For a generator of parts, the identifier that its column must equal."""
    procedures: bool = False
    """Whether the design has rules that are not here at all, as only the engine can run them."""
    implicit: list[Ref] = field(default_factory=list)
    """Free variables that equations among the checks fix, in a form that SQL cannot solve."""
    implicit_cases: set[Ref] = field(default_factory=set)
    """Variables that such equations fix under one precondition, and plain formulas under others."""

    @property
    def beyond_sql(self) -> bool:
        implicit = any(free.variable in self.implicit for free in self.free)
        return self.procedures or implicit or bool(self.implicit_cases)

    @property
    def goals(self) -> list[Objective]:
        return [self.objective, *self.tiebreaks] if self.objective else []

    @property
    def goal_is_loose(self) -> bool:
        """Whether a goal reads an attribute that a part's identifier does not fix."""
        read, _ = self.feeding(goal.expr for goal in self.goals)
        return any(rows.columns[name] in read for rows in self.rows for name in rows.loose)

    @property
    def goal_may_lack_value(self) -> bool:
        def doubtful(expr: Expr) -> bool:
            if isinstance(expr, Apply):
                return expr.op not in _TOTAL or any(map(doubtful, expr.args))
            return isinstance(expr, Ref) and expr in self.lacking

        return any(doubtful(goal.expr) for goal in self.goals)

    def given(self, values: Mapping[Ref, Value]) -> Problem:
        """Return the problem with these values for some of its choices and free variables."""
        origin = Origin("a given value", None)
        return replace(
            self,
            choices=[
                c._replace(values=(values[c.variable],)) if c.variable in values else c
                for c in self.choices
            ],
            definitions=[
                d._replace(cases=(Case(None, Constant(values[d.variable]), origin),))
                if d.variable in values and not d.cases
                else d
                for d in self.definitions
            ],
            free=[free for free in self.free if free.variable not in values],
        )

    def feeding(self, exprs: Iterable[Expr]) -> tuple[set[Ref], list[Origin]]:
        """Return the variables that ``exprs`` depend on, and the constraints that define them."""
        variables = {ref for expr in exprs for ref in refs(expr)}
        origins = []
        for definition in reversed(self.definitions):
            if definition.variable in variables:
                for case in definition.cases:
                    origins.append(case.origin)
                    variables.update(refs(case.value), refs(case.guard) if case.guard else ())
        return variables, origins[::-1]
