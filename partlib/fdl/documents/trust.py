"""Say where a design rests on data that is less than cross-checked, or on no check."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from partlib.classes.model import PartClass
from partlib.expr.tree import Invoke, walk
from partlib.fdl.engine.network import Equation, Relation, Rule
from partlib.fdl.search.result import Result
from partlib.query.scope import Scope
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import SUPPLIER, root
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.fdl.solving import Solvable

_WORDS = {
    "invented": "Rests on invented data",
    "stand-in": "Rests on data that stands in from another standard or a maker",
    "single-source": "Rests on single-source data",
    "computed": "Rests on data computed by formula",
}

Doubt = tuple[str, str]
"""An attribute, and the trust of the table that gives it."""


def trust_notes(design: Solvable, result: Result) -> list[str]:
    """Return a line for each kind of doubt, naming the values that the model reads of it."""
    found: dict[str, dict[str, None]] = {trust: {} for trust in _WORDS}
    for label, trust in _doubts(design, result) if result.count else ():
        if trust in found:
            found[trust][label] = None
    return _unchecked(design) + [
        f"{_WORDS[trust]}: {listing(labels, most=30)}." for trust, labels in found.items() if labels
    ]


def _unchecked(design: Solvable) -> list[str]:
    """A connection reads like a constraint, but no search looks at one."""
    layouts = design._library.layouts
    names = {part.class_name for part in design._state.instances.values()} & layouts.keys()
    if any(getattr(cls, "connections", ()) for name in names for cls in layouts[name].lineage):
        return ["Not checked: whether the connected parts fit. Only partlib draw checks that."]
    return []


def curves_in(rule: Rule) -> Iterator[tuple[PartClass, list[str]]]:
    """Yield the class and the attributes behind each catalog curve that a rule calls."""
    for node in (*walk(rule.left), *walk(rule.right)) if isinstance(rule, Equation) else ():
        if isinstance(node, Invoke) and hasattr(node.function, "rests_on"):
            yield node.function.rests_on


def _doubts(design: Solvable, result: Result) -> Iterator[Doubt]:
    state = design._state
    for rule in state.rules:
        for cls, names in curves_in(rule):
            doubts = _tables(state.catalogs.snapshot, [cls], names)
            yield from ((f"{cls.name}!{name}", trust) for name, trust in doubts)
        if not (isinstance(rule, Relation) and isinstance(rule.source, str)):
            continue
        snapshot, path = state.catalogs.snapshot, rule.pin.label if rule.pin else None
        known = {
            n for cls in snapshot.tree.family(snapshot.tree[rule.source]) for n in cls.attributes
        }
        reads = [name for name in rule.columns if root(name) in known]
        products = result.ranges.get(path or "") == "products"
        classes = [member.cls for member in Scope(snapshot, rule.source, reads, products).members]
        if path:
            reads += [name for name in snapshot.tree[rule.source].ids if name != SUPPLIER]
            differ = len({tuple(_tables(snapshot, [cls], reads)) for cls in classes}) > 1
            if differ and result.designs and all(path in d.identifiers for d in result.designs):
                # Looking a part up takes a query, which pays only where vendors differ in trust.
                few = len(result.designs) <= 20
                chosen = {d.parts[path].class_name for d in result.designs} if few else ()
                classes = [snapshot.tree[name] for name in sorted(chosen)] or classes
        for name, trust in _tables(snapshot, classes, reads):
            yield f"{path or rule.source}!{name}", trust


def _tables(
    snapshot: Snapshot, classes: Iterable[PartClass], names: Iterable[str]
) -> Iterator[Doubt]:
    """Yield the trust of the first table that gives each attribute; later ones only join it."""
    wanted = list(names)
    for cls in classes:
        for name in wanted:
            table = next((t for t in snapshot.layout(cls).tables if name in t.columns), None)
            for info in snapshot.tree[table.owner].tables if table else ():
                if table and info.file == table.file and info.trust:
                    yield name, info.trust
