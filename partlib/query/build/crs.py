"""Check constraint relations: conditions that hold for each tuple."""

from __future__ import annotations

from typing import Any

from partlib.classes.binding import bind_condition
from partlib.expr.printer import to_text
from partlib.expr.python import evaluate
from partlib.expr.tree import Apply, Expr, Ref, refs
from partlib.query.build.context import ClassBuild
from partlib.query.join import Condition, Join, given
from partlib.query.relation import Table
from partlib.schema.mixing import unit_clashes
from partlib.schema.problems import Rule, describe
from partlib.text import listing


def check_crs(build: ClassBuild) -> None:
    relation = build.relation
    for text in build.cls.crs:
        conditions = bind_condition(build.snapshot.tree, build.cls, text, relation.decimals)
        for written, bound in conditions:
            for clash in unit_clashes(bound) if text in build.cls.own_crs else ():
                hint = "Put the factor between the units into the condition."
                build.warn(Rule.CRS, build.tables[-1], [], f"in {text}: {clash}.", hint)
            names = [str(ref.key) for ref in refs(bound)]
            if not relation.tables or not relation.filled.issuperset(names):
                continue
            if text in build.cls.own_crs or not build.is_settled(names):
                _check(build, written, bound, names)


def _check(build: ClassBuild, written: Expr, bound: Expr, names: list[str]) -> None:
    suspects = build.suspects(names)
    join = build.relation.join
    if suspects[0] in build.own and set(names) <= set(suspects[0].columns):
        # Alone, the table also shows the faults of rows that have no partner.
        suspects, join = suspects[:1], Join((suspects[0].factor,))
    test = join.compile(bound)
    failing = join.where(*given(names), Condition(test.columns, f"({test.sql}) IS NOT TRUE"))
    found = [(suspects[0], _by_line(build, suspects[0], failing, names))]
    if not found[0][1]:
        return
    found += [(table, _by_line(build, table, failing, names)) for table in suspects[1:]]
    # One wrong row fails with every row that it joins, so the table with the fewest is at fault.
    (table, examples), *others = sorted(found, key=lambda item: len(item[1]))
    grouped: dict[tuple[Any, ...], list[int]] = {}
    for line, row in sorted(examples.items()):
        grouped.setdefault(row, []).append(line)
    also = listing(build.place(other)[0] for other, _ in others)
    hint = f"Correct the value here, or in {also}." if also else "Correct the value."
    for row, lines in grouped.items():
        values = dict(zip(names, row, strict=True))
        verdict = "has no value" if evaluate(bound, values) is None else "does not hold"
        message = (
            f"{to_text(written)} {verdict}: {describe(values)}{_target(written, bound, values)}."
        )
        build.fault(Rule.CRS, table, lines, message, hint, values)


def _by_line(
    build: ClassBuild, table: Table, failing: Join, names: list[str]
) -> dict[int, tuple[Any, ...]]:
    """Return one failing tuple for each line of the table that takes part in any."""
    line = build.place(table)[1]
    rows = build.snapshot.rows(
        f"SELECT DISTINCT ON (#1) * FROM ({failing.project([line, *names])}) ORDER BY ALL"
    )
    return {row[0]: row[1:] for row in rows}


def _target(written: Expr, bound: Expr, values: dict[str, Any]) -> str:
    """For ``a ~= e``, say what ``e`` comes to."""
    match written, bound:
        case Apply("~="), Apply(_, (Apply(_, (Apply(_, (Ref(), formula)),)), _)):
            if (result := evaluate(formula, values)) is not None:
                return f", and the formula gives {result:.6g}"
    return ""
