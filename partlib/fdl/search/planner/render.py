"""Write nodes as SQL, in layers of SELECT that compute each of them once.

A node that intervals prove to have a value is written bare. Any other goes through the expression
language's own back end, which guards it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, cast

from partlib.expr.sql import SQL_TYPES, literal, sum_sql, to_sql, wave_sql
from partlib.expr.tree import TOLERANCE, Kind
from partlib.fdl.search.planner.graph import Node, below, shallow
from partlib.fdl.search.planner.intervals import Spans

_INFIX = {"le": "<=", "lt": "<", "eq": "=", "and": "AND", "or": "OR"}
_FORMS = {
    "not": "(NOT {})",
    "missing": "({} IS NULL)",
    "present": "nullif({} IS NOT NULL, FALSE)",
    "coalesce": "coalesce({}, {})",
    "real": "{}::DOUBLE",
}
_FUNCTIONS = {
    **{name: name for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "abs")},
    "log": "ln",
    "neg": "-",
    "**": "pow",
    "min": "least",
    "max": "greatest",
}
_TOLERANT = {"=<": "{0} - {1} <=", "<": "{1} - {0} >", "=": "abs({0} - {1}) <="}
_TALLEST = 24
_MAX_INLINED = 5_000
"""DuckDB copies a formula into each filter that reads it. Past this length, it is kept from it."""


def number(value: float) -> str:
    """Write a real so that DuckDB reads a DOUBLE, and needs no cast."""
    text = repr(float(value))
    text += "e0" * ("e" not in text)
    return f"({text})" if text[0] == "-" else text


def value_sql(value: Any, kind: Kind) -> str:
    if value is None:
        return f"NULL::{SQL_TYPES.get(kind, 'VARCHAR')}"
    return number(value) if kind is Kind.REAL else literal(value)


class Block:
    """Layers over a relation that has a column for each node in ``columns``."""

    def __init__(self, columns: Iterable[Node], spans: Spans) -> None:
        self.columns, self._spans = set(columns), spans
        self._inlined: dict[Node, int] = {}
        self._head, self._tail = "", ""
        self._where: list[str] = []

    def _add(self, selected: Sequence[str], barrier: bool) -> None:
        """Add a layer, with more columns."""
        self._head = f"(SELECT *, {', '.join(selected)} FROM {self._head}"
        self._tail += f"{self._condition()}{' OFFSET 0' * barrier})"
        self._where = []

    def keep(self, tests: Sequence[Node]) -> None:
        written = self.write(tests)
        self._where += written

    def select(self, selected: Sequence[str], source: str) -> str:
        listed = ", ".join(selected) or "1"
        return f"SELECT {listed} FROM {self._head}{source}{self._tail}{self._condition()}"

    def write(self, roots: Sequence[Node]) -> list[str]:
        """Return SQL for each node, after giving a column to all that it reads more than once."""
        nodes = below(roots, self.columns)
        bare = {node: self._bare(node) for node in nodes if node.args}
        noisy = {node for node in bare if self._noisy(node)}
        once = {node for node in bare if bare[node] and not (node in noisy or _repeats(node))}
        reads = Counter(roots)
        for node in bare:
            for arg in node.args:
                reads[arg] += 1 if node in once else 2
        texts: dict[Node, str] = {}
        depth: dict[Node, tuple[int, int]] = {}
        layers: dict[int, list[str]] = {}
        barriers, inlined = set[int](), self._inlined
        for node in nodes:
            args = [texts.get(arg) or arg.name for arg in node.args]
            text = self._text(node, args, bare.get(node, True), node in noisy)
            inner = [depth[arg] for arg in node.args if arg in depth]
            layer = max((d[0] for d in inner), default=0)
            height = max((d[1] for d in inner), default=0) + bool(args)
            cheap = height == 1 and node.op in ("+", "-", "*", "neg", "real") and node in once
            copies = 1 if node in once else 12 if node in noisy else 4
            inlined[node] = 10 + copies * sum(inlined.get(arg, 0) for arg in node.args)
            if long := inlined[node] > _MAX_INLINED:
                barriers.add(layer)
                inlined[node] = 0
            if args and ((reads[node] > 1 and not cheap) or height > _TALLEST or long):
                layers.setdefault(layer, []).append(f"{text} AS {node.name}")
                self.columns.add(node)
                text, layer, height = node.name, layer + 1, 0
            texts[node], depth[node] = text, (layer, height)
        for layer in sorted(layers):
            self._add(layers[layer], layer in barriers)
        return [texts.get(root) or root.name for root in roots]

    def _condition(self) -> str:
        return f" WHERE {' AND '.join(self._where)}" if self._where else ""

    def _bare(self, node: Node) -> bool:
        op, spans = node.op, self._spans
        if op in _INFIX or op in _FORMS or op in _TOLERANT or op in ("in", "cases", "if"):
            return True
        if not (op in _FUNCTIONS or op in ("+", "-", "*", "/", "mod")) or not spans.safe(node):
            return False
        if op in ("min", "max") and not spans[node][2]:
            return False
        if op == "mod" and not all(a.kind is Kind.INTEGER and spans[a][0] >= 0 for a in node.args):
            return False
        return node.kind is Kind.REAL or all(spans.magnitude(n) < 2**62 for n in (node, *node.args))

    def _noisy(self, node: Node) -> bool:
        """Say whether a node may have rounding error to drop, and so needs more than its sign."""
        if node.op in ("+", "-") and node.kind is Kind.REAL:
            a, b = (self._spans.sign(arg, strict=False) for arg in node.args)
            return a * b != (1 if node.op == "+" else -1)
        return node.op in ("sin", "cos", "tan") and not self._spans.sign(node, strict=True)

    def _text(self, node: Node, args: list[str], bare: bool, noisy: bool) -> str:
        op = node.op
        if op == "const":
            return value_sql(node.value, node.kind)
        assert op != "leaf", f"{node.value} has no column"
        if not bare:
            written = dict(zip(node.args, args, strict=True))
            expr = shallow(op, node.args, node.value, self._bound)
            return self._typed(node, to_sql(expr, lambda ref: written[cast(Node, ref.key)]))
        if op != "real" and Kind.REAL in (node.kind, *(arg.kind for arg in node.args)):
            args = [
                f"{text}::DOUBLE" if arg.kind is Kind.INTEGER else text
                for arg, text in zip(node.args, args, strict=True)
            ]
        if noisy:
            return sum_sql(args[0], op, args[1]) if args[1:] else wave_sql(op, args[0])
        if op in _FORMS:
            return _FORMS[op].format(*args)
        if op in _TOLERANT:
            slack = f"{number(TOLERANCE)} * greatest(abs({args[0]}), abs({args[1]}))"
            return f"({_TOLERANT[op].format(*args)} {slack})"
        if op == "in":
            return f"({args[0]} IN ({', '.join(map(literal, node.value))}))"
        if op == "if":
            return self._typed(
                node, "CASE {} WHEN TRUE THEN {} WHEN FALSE THEN {} END".format(*args)
            )
        if op == "cases":
            pairs = zip(args[::2], args[1::2], strict=True)
            return self._typed(node, f"CASE {' '.join(f'WHEN {g} THEN {v}' for g, v in pairs)} END")
        if op == "**" and _repeats(node):
            return f"({' * '.join(args[:1] * int(node.args[1].value))})"
        if op in _FUNCTIONS:
            return f"({_FUNCTIONS[op]}({', '.join(args)}))"
        return "(" + f" {_INFIX.get(op, '%' if op == 'mod' else op)} ".join(args) + ")"

    def _bound(self, node: Node) -> int:
        return int(self._spans.magnitude(node)) if node.kind is Kind.INTEGER else 0

    def _typed(self, node: Node, sql: str) -> str:
        if node.kind is not Kind.INTEGER:
            return f"({sql})"
        return f"({sql})::{'BIGINT' if self._bound(node) < 2**63 else 'HUGEINT'}"


def _repeats(node: Node) -> bool:
    """Say whether a node's bare SQL has an argument in it more than once."""
    if node.op == "**":
        power = node.args[1]
        return node.kind is Kind.INTEGER or (power.op == "const" and power.value == 2)
    return node.op in _TOLERANT
