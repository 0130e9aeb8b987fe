"""Apply the in-house layers to a class: keep only chosen parts, and override values.

A rule is plain data: ``catalog``, ``class``, ``reason``, a selection by ``where`` and ``parts``
(the identifying values of each), and for an override its ``values``. It reaches the class, its
subclasses, and what other classes read of it through an identifier.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from partlib.classes.binding import bind_condition
from partlib.classes.model import PartClass
from partlib.expr.sql import SQL_TYPES, literal, quote
from partlib.expr.tree import Expr, Ref, refs, rewrite
from partlib.query.join import Condition, Derived, Join, column_list
from partlib.query.member import Member
from partlib.query.part import Override
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import CURRENCY, SUPPLIER

LEFT_OUT = "!left out"
"""In an explained member, the column with the number of the rule that leaves a row out."""

_ORIGINAL, _RULE = "!!original", "!!rule"

Rule = Mapping[str, Any]


def is_layer_column(name: str) -> bool:
    return "!!" in name


def layered(snapshot: Snapshot, cls: PartClass, explained: bool = False) -> Member:
    """Return a class as the layers have it. If ``explained``, rows are marked, not left out."""
    relation = snapshot.relation(cls)
    member = Member(cls, relation, relation.join)
    return apply_rules(snapshot, member, snapshot.layers, explained) if snapshot.layers else member


def layers_over(snapshot: Snapshot, member: Member) -> list[str]:
    """Name the layer of each rule that reaches a class."""
    return [rule["catalog"] for rule in snapshot.layers if [*_reach(snapshot, member, rule)]]


def apply_rules(
    snapshot: Snapshot, member: Member, rules: list[dict[str, Any]], explained: bool = False
) -> Member:
    reached = [(n, rule, p) for n, rule in enumerate(rules) for p in _reach(snapshot, member, rule)]
    stored = member.join.columns
    changed = {p + name for _, rule, p in reached for name in rule.get("values", ())} & stored

    def original(name: str) -> str:
        return name + _ORIGINAL if name in changed else name

    # Every selection reads the catalog's own values, so the order of the rules cannot matter to it.
    factors = member.join.factors
    join = Join(tuple(f.renamed(original) if changed & {*f.columns} else f for f in factors))
    keeps: dict[tuple[str, str, str], list[tuple[int, Condition]]] = {}
    cases: dict[str, list[tuple[int, Condition, Any]]] = {}
    for number, rule, prefix in reached:
        columns = {n.removeprefix(prefix): original(n) for n in stored if n.startswith(prefix)}
        within = _within(snapshot, rule, prefix)
        test = _selection(
            snapshot, rule, join, columns, lenient=not member.cls.product or bool(prefix)
        )
        if "values" not in rule:
            kept = _combine("OR", [test, within._replace(sql=f"({within.sql}) IS NOT TRUE")])
            keeps.setdefault((rule["catalog"], rule["class"], prefix), []).append((number, kept))
        for name, value in rule.get("values", {}).items():
            if prefix + name in changed:
                cases.setdefault(prefix + name, []).append(
                    (number, _combine("AND", [test, within]), value)
                )

    derived, overridden = [], {}
    for name, found in cases.items():
        read = frozenset().union(*(test.columns for _, test, _ in found))
        type_ = SQL_TYPES[snapshot.tree.attribute(member.cls, name).kind]
        # Of several overrides of one value, the last stands.
        values = " ".join(f"WHEN {t.sql} THEN {literal(v)}::{type_}" for _, t, v in found[::-1])
        numbers = " ".join(f"WHEN {t.sql} THEN {n}" for n, t, _ in found[::-1])
        sql = f"CASE {values} ELSE {quote(original(name))} END"
        derived.append(Derived(name, read | {original(name)}, sql))
        derived += [Derived(name + _RULE, read, f"CASE {numbers} END")] * explained
        overridden[name] = frozenset(column.removesuffix(_ORIGINAL) for column in read)
    conditions = [_combine("OR", [test for _, test in group]) for group in keeps.values()]
    if explained and keeps:
        firsts = (group[0][0] for group in keeps.values())
        pairs = zip(conditions, firsts, strict=True)
        sql = " ".join(f"WHEN ({test.sql}) IS NOT TRUE THEN {number}" for test, number in pairs)
        derived.append(Derived(LEFT_OUT, _combine("AND", conditions).columns, f"CASE {sql} END"))
    join = Join(join.factors, () if explained else tuple(conditions), tuple(derived))
    return member._replace(join=join, overridden=overridden)


def overrides_of(snapshot: Snapshot, seen: Mapping[str, set[Any]]) -> Iterator[Override]:
    """Return the overrides of one part, from the values in each column of an explained member."""
    for column, numbers in seen.items():
        if column.endswith(_RULE):
            name = column.removesuffix(_RULE)
            before = sorted(seen[name + _ORIGINAL])
            original = before if before[1:] else next(iter(before), None)
            for rule in (snapshot.layers[number] for number in sorted(numbers)):
                if name == CURRENCY and original == rule["values"][name]:
                    continue
                yield Override(name, original, rule["catalog"], rule["reason"])


def _reach(snapshot: Snapshot, member: Member, rule: Rule) -> Iterator[str]:
    """Yield ``""`` if the rule is about the member's parts, and ``bolt!`` for those it holds."""
    tree = snapshot.tree
    if rule["class"] not in tree:
        return
    about = tree[rule["class"]]
    if about in member.cls.chain:
        yield ""
    for name in sorted({column.rpartition("!")[0] for column in member.relation.filled} - {""}):
        target = tree[tree.attribute(member.cls, name).target or ""]
        if (about in target.chain or target in about.chain) and not about.product:
            yield f"{name}!"


def _within(snapshot: Snapshot, rule: Rule, prefix: str) -> Condition:
    """Return the test that the identifier before ``prefix`` is of the rule's class."""
    if not prefix:
        return Condition(frozenset(), "TRUE")
    family = snapshot.tree.family(snapshot.tree[rule["class"]])
    owners = sorted({cls.identity.owner for cls in family if cls.identity})
    tests = (f"starts_with({quote(prefix[:-1])}, {literal(f'{owner}:')})" for owner in owners)
    return Condition(frozenset([prefix[:-1]]), " OR ".join(tests) or "FALSE")


def _selection(
    snapshot: Snapshot, rule: Rule, join: Join, columns: Mapping[str, str], lenient: bool
) -> Condition:
    """Return the rule's condition, where ``columns`` has the column for each attribute.

    A keep is ``lenient`` with a standard's sizes, which have no supplier to be judged by.
    """
    lenient = lenient and "values" not in rule

    def rename(node: Expr) -> Expr:
        return (
            replace(node, key=columns.get(str(node.key), "!absent"))
            if isinstance(node, Ref)
            else node
        )

    tests = []
    if rule["where"]:
        cls = snapshot.tree[rule["class"]]
        for _, test in bind_condition(
            snapshot.tree, cls, rule["where"], snapshot.layout(cls).decimals
        ):
            if not lenient or all(ref.key in columns for ref in refs(test)):
                tests.append(join.compile(rewrite(test, rename)))
    if rule["parts"] is not None:
        lists: dict[tuple[str, ...], list[str]] = {}
        for values in rule["parts"]:
            names = tuple(n for n in values if n in columns or not (lenient and n == SUPPLIER))
            if all(name in columns for name in names):
                lists.setdefault(names, []).append(", ".join(literal(values[n]) for n in names))
        listed = [
            Condition(
                frozenset(columns[name] for name in names),
                f"row({column_list(columns[name] for name in names)})"
                f" IN (row({'), row('.join(rows)}))",
            )
            for names, rows in lists.items()
        ]
        tests.append(_combine("OR", listed))
    return _combine("AND", tests)


def _combine(word: str, tests: list[Condition]) -> Condition:
    columns = frozenset[str]().union(*(test.columns for test in tests))
    sql = f" {word} ".join(f"({test.sql})" for test in tests)
    return Condition(columns, sql or ("TRUE" if word == "AND" else "FALSE"))
