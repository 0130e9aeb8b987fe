"""Compile a bound expression to DuckDB SQL that gives the Python back end's answers.

NULL is "no value". DuckDB answers an undefined formula with NaN or infinity instead, and orders
NaN above every number. Most operators pass those on, so a real is tested for finiteness only
where it could be swallowed (a divisor, ``min``, a comparison) and at the top.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from partlib.errors import PartlibError
from partlib.expr.bind import ROUNDING, exact_power, kind_of
from partlib.expr.tree import (
    COMPARISONS,
    DECIMAL_LIMIT,
    DECIMALS,
    INTEGER_LIMIT,
    NOISE,
    RESIDUE,
    TOLERANCE,
    ULPS,
    Apply,
    Constant,
    Expr,
    Invoke,
    Kind,
    Ref,
    Value,
)

SQL_TYPES = {
    Kind.INTEGER: "BIGINT",
    Kind.REAL: "DOUBLE",
    Kind.STRING: "VARCHAR",
    Kind.BOOLEAN: "BOOLEAN",
}
MAX_SQL_LENGTH = 2_000_000

_BIGINT_LIMIT = 2**63 - 1
_SIGNS = {"=": "=", "\\=": "<>", "<": "<", ">": ">", "=<": "<=", ">=": ">="}
_FUNCTIONS = {"log": "ln", "min": "least", "max": "greatest", "**": "pow", "neg": "-"}
_SWALLOWING = frozenset({"exp", "atan", "min", "max", "**"})
_SHORT = 60
"""Terms up to this long are repeated in a sum's SQL. Longer ones are bound by a lambda."""


def literal(value: Value | None) -> str:
    """Write a value as SQL. Text stays text, whatever it holds."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        # A lone surrogate, from a command line that was not UTF-8, cannot be sent to DuckDB.
        text = value.encode(errors="replace").decode().replace("'", "''")
        return "('" + text.replace("\0", "' || chr(0) || '") + "')" if "\0" in text else f"'{text}'"
    if isinstance(value, float):
        return f"'{value!r}'::DOUBLE"
    return f"({value})" if value < 0 else str(value)


def quote(name: str) -> str:
    """Write a name as an SQL identifier. DuckDB ignores case, so capitals get a ``^``."""
    marked = "".join(f"^{c}" if "A" <= c <= "Z" or c == "^" else c for c in name)
    return '"' + marked.replace('"', '""') + '"'


def sum_sql(a: str, sign: str, b: str) -> str:
    """Write ``python.add`` or ``python.subtract``, which names each term many times."""
    total, larger = f"({a} {sign} {b})", f"greatest(abs({a}), abs({b}))"
    decimal = f"floor({total} * {DECIMALS:e} + 5e-1) / {DECIMALS:e}"
    return (
        f"(CASE WHEN abs{total} < {RESIDUE:e} * {larger} THEN 0e0"
        f" WHEN abs({total} - {decimal}) < {ULPS:e} * {larger}"
        f" AND greatest(abs{total}, abs({decimal})) < least({larger}, {DECIMAL_LIMIT:e})"
        f" THEN {decimal} ELSE {total} END)"
    )


def wave_sql(name: str, x: str) -> str:
    """Write one of ``python.WAVES``."""
    noise = f"{ULPS:e} * least(abs({x}), {DECIMAL_LIMIT:e})"
    return f"(CASE WHEN abs({name}({x})) < {noise} THEN 0e0 ELSE {name}({x}) END)"


class _Term(NamedTuple):
    """SQL whose value counts only where every guard is true. A real sum has its ``addends``."""

    sql: str
    guards: tuple[str, ...] = ()
    bound: int = 0
    finite: bool = True
    addends: tuple[str, ...] = ()

    def guarded(self) -> str:
        return _when(self.guards, self.sql)

    def checked(self) -> _Term:
        if self.finite:
            return self
        return _Term(self.sql, (*self.guards, f"isfinite({self.sql})"), self.bound)


def to_sql(expr: Expr, column: Callable[[Ref], str]) -> str:
    """Return SQL for ``expr``, NULL where it has no value. ``column`` writes a name's SQL."""
    return _compile(expr, column).checked().guarded()


def integer_bound(expr: Expr) -> int:
    """Return the largest magnitude that an integer expression can have."""
    return _compile(expr, lambda ref: "x").bound


def _when(guards: tuple[str, ...], sql: str) -> str:
    return f"CASE WHEN {' AND '.join(dict.fromkeys(guards))} THEN {sql} END" if guards else sql


def _guards(terms: list[_Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(guard for term in terms for guard in term.guards))


def _compile(expr: Expr, column: Callable[[Ref], str]) -> _Term:
    if isinstance(expr, Constant):
        bound = abs(expr.value) if type(expr.value) is int else 0
        return _Term(literal(expr.value), bound=bound)
    if isinstance(expr, Ref):
        return _Term(column(expr), bound=expr.bound)
    if not isinstance(expr, Apply) or expr.op == "list":
        raise TypeError(f"{expr!r} has no SQL form")
    term = _application(expr, [_compile(arg, column) for arg in expr.args])
    if len(term.sql) + sum(map(len, term.guards)) > MAX_SQL_LENGTH:
        raise PartlibError(
            "the expression is too involved to run as one formula",
            place=expr.place,
            hint="Give its inner roundings and conditions names of their own.",
        )
    return term


def _application(expr: Apply, terms: list[_Term]) -> _Term:
    op = expr.op
    if isinstance(expr, Invoke):
        return _Term(expr.function.sql([term.checked().guarded() for term in terms]))
    kinds = [kind_of(arg) for arg in expr.args]
    if op in ("and", "or"):
        return _Term("(" + f" {op.upper()} ".join(term.guarded() for term in terms) + ")")
    if op == "not":
        return _Term(f"(NOT {terms[0].guarded()})")
    if op in ROUNDING:
        return _rounded(op, terms[0], kinds[0])
    if op == "mod":
        return _modulo(*(_rounded("integer", *pair) for pair in zip(terms, kinds, strict=True)))
    real = Kind.REAL in kinds if op in COMPARISONS else kind_of(expr) is Kind.REAL
    if real:
        terms = [
            term._replace(sql=f"{term.sql}::DOUBLE") if kind is Kind.INTEGER else term
            for term, kind in zip(terms, kinds, strict=True)
        ]
    if op in COMPARISONS:
        return _comparison(op, terms[0].checked(), terms[1].checked(), real)
    if op == "if":
        test, yes, no = terms
        branches = f"WHEN TRUE THEN {yes.guarded()} WHEN FALSE THEN {no.guarded()}"
        sql = f"(CASE {test.guarded()} {branches} END)"
        return _Term(sql, bound=max(yes.bound, no.bound), finite=yes.finite and no.finite)
    if op in ("min", "max"):
        # DuckDB's least and greatest skip a NULL.
        terms = [t._replace(guards=(*t.guards, f"{t.sql} IS NOT NULL")) for t in terms]
    return _real(op, terms) if real else _integer(expr, terms)


def _call(op: str, operands: list[str]) -> str:
    if op in ("*", "/"):
        return f"({operands[0]} {op} {operands[1]})"
    return f"({_FUNCTIONS.get(op, op)}({', '.join(operands)}))"


def _sum(op: str, a: _Term, b: _Term) -> _Term:
    addends = (*(a.addends or [a.sql]), b.sql if op == "+" else f"-({b.sql})")
    if len(a.sql) + len(b.sql) <= _SHORT:
        sql = sum_sql(a.sql, op, b.sql)
    else:
        sql = f"list_reduce([{', '.join(addends)}], lambda a, b: {sum_sql('a', '+', 'b')})"
    return _Term(sql, _guards([a, b]), finite=False, addends=addends)


def _real(op: str, terms: list[_Term]) -> _Term:
    if op in ("+", "-"):
        return _sum(op, *terms)
    if op in ("sin", "cos", "tan"):
        x = terms[0].sql
        sql = f"list_transform([{x}], lambda a: {wave_sql(op, 'a')})[1]"
        return _Term(wave_sql(op, x) if len(x) <= _SHORT else sql, terms[0].guards, finite=False)
    if op in _SWALLOWING:
        terms = [term.checked() for term in terms]
    elif op == "/":
        terms = [terms[0], terms[1].checked()]
    finite = op in ("neg", "abs", "min", "max") and all(term.finite for term in terms)
    return _Term(_call(op, [term.sql for term in terms]), _guards(terms), finite=finite)


def _integer(expr: Apply, terms: list[_Term]) -> _Term:
    op = expr.op
    if op == "**":
        op, terms = "*", terms[:1] * (exact_power(expr.args[1]) or 1)
    if op not in ("+", "-", "*"):
        bound = max(term.bound for term in terms)
        return _Term(_call(op, [_widened(t.sql, bound) for t in terms]), _guards(terms), bound)
    bound = terms[0].bound
    for term in terms[1:]:
        bound = max(bound, 1) * max(term.bound, 1) if op == "*" else bound + term.bound
    sql = "(" + f" {op} ".join(_widened(term.sql, bound) for term in terms) + ")"
    if bound > INTEGER_LIMIT:
        return _Term(f"TRY({sql})", _guards(terms), INTEGER_LIMIT)
    return _Term(sql, _guards(terms), bound)


def _widened(sql: str, bound: int) -> str:
    return f"{sql}::{'BIGINT' if bound <= _BIGINT_LIMIT else 'HUGEINT'}"


def _rounded(op: str, term: _Term, kind: Kind) -> _Term:
    if kind is Kind.INTEGER:
        return term

    def floor(x: str) -> str:
        noise = f"least({literal(NOISE)} * abs({x}), {literal(1e-6)})"
        return f"(floor({x}) + ({x} - floor({x}) >= 1 - {noise})::INTEGER)"

    x = term.sql
    forms = {
        "floor": lambda: floor(x),
        "ceiling": lambda: f"-{floor(f'(-{x})')}",
        "integer": lambda: f"sign({x}) * {floor(f'abs({x})')}",
        "round": lambda: f"sign({x}) * {floor(f'(abs({x}) + {literal(0.5)})')}",
    }
    return _Term(f"TRY_CAST({forms[op]()} AS HUGEINT)", term.guards, INTEGER_LIMIT)


def _modulo(a: _Term, b: _Term) -> _Term:
    bound = max(a.bound, b.bound)
    divisor = f"nullif({_widened(b.sql, bound)}, 0)"
    rest = f"({_widened(a.sql, bound)} % {divisor})"
    sql = f"({rest} + CASE WHEN sign({rest}) = -sign({b.sql}) THEN {b.sql} ELSE 0 END)"
    return _Term(sql, _guards([a, b]), b.bound)


def _comparison(op: str, a: _Term, b: _Term, real: bool) -> _Term:
    guards = _guards([a, b])
    if not real:
        return _Term(f"({a.sql} {_SIGNS[op]} {b.sql})", guards)
    slack = f"{literal(TOLERANCE)} * greatest(abs({a.sql}), abs({b.sql}))"
    excess = f"{b.sql} - {a.sql}" if op in (">=", "<") else f"{a.sql} - {b.sql}"
    if op in ("=", "\\="):
        excess = f"abs({excess})"
    sign = "<=" if op in ("=", "=<", ">=") else ">"
    return _Term(f"({excess} {sign} {slack})", guards)
