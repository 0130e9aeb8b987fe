"""Lift a schema that all subclasses share to their parent (Umeda et al., section 4.5.2).

If each subclass has ``X -> Y`` and they differ in ``p``, the parent has ``p, X -> Y``.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from partlib.classes.model import PartClass
from partlib.query.changes import Change
from partlib.query.repository import Repository, reading
from partlib.query.snapshot import Snapshot
from partlib.query.store import Entry
from partlib.schema.dependencies import Dependency, closure
from partlib.schema.problems import CheckError
from partlib.text import listing


class Proposal(NamedTuple):
    """``schema`` holds in ``parent``, once it declares the attributes ``to_move`` as well."""

    parent: str
    schema: Dependency
    subclasses: tuple[str, ...]
    to_move: tuple[str, ...] = ()

    def __str__(self) -> str:
        moving = f" Declare {listing(self.to_move)} in {self.parent} first." if self.to_move else ""
        return f"{self.parent}: {self.schema}, shared by {listing(self.subclasses)}.{moving}"

    def to_json(self) -> dict[str, Any]:
        rule = "mds" if self.schema.multivalued else "fds"
        return {**self._asdict(), "schema": str(self.schema), "rule": rule}


def shared_schemas(schemas: Sequence[Sequence[Dependency]]) -> Iterator[Dependency]:
    """Yield what every one of the lists declares, or for an FDS implies."""
    functional = [[fd for fd in own if not fd.multivalued] for own in schemas]
    seen: list[Dependency] = []
    for schema in (schema for own in schemas for schema in own):
        if not schema.multivalued:
            fixed = [closure(schema.inputs, fds) for fds in functional]
            outputs = (name for name in schema.outputs if all(name in names for names in fixed))
            known = closure(schema.inputs, (fd for fd in seen if not fd.multivalued))
            schema = schema._replace(outputs=tuple(name for name in outputs if name not in known))
        elif not all(any(o.multivalued and schema.same_as(o) for o in own) for own in schemas):
            continue
        if schema.outputs and not any(map(schema.same_as, seen)):
            seen.append(schema)
            yield schema


def lifted(schema: Dependency, telling: str) -> Dependency:
    return schema._replace(inputs=tuple(dict.fromkeys([telling, *schema.inputs])))


def propose_schemas(
    repo: Repository, *, parent: str | None = None, catalog: str | os.PathLike[str] | None = None
) -> list[Proposal]:
    """Propose schemas for the class ``parent``, or for the parents in the folder ``catalog``."""
    snapshot, name = repo._snapshot(), None
    with reading(repo) as (store, manifest):
        if catalog is not None:
            change = Change(store, manifest, trial=True)
            source = change.read(Entry("", str(Path(catalog).absolute()), False))
            snapshot, name = change.snapshot, source.entry.name
            if source.files:
                change.keep_all_but(name)
                change.build(source)
            if not source.report.ok:
                raise CheckError(f"{catalog} does not pass its check", source.report)
        tree = snapshot.tree
        parents = [c for c in tree if name in (None, *(k.catalog for k in tree.children(c)))]
        chosen = [tree[parent]] if parent else parents
        return [proposal for cls in chosen for proposal in _proposals(snapshot, cls)]


def _proposals(snapshot: Snapshot, cls: PartClass) -> Iterator[Proposal]:
    children = [child for child in snapshot.tree.children(cls) if not child.product]
    if len(children) < 2:
        return
    measured = {name for child in children for fd in child.own_fds for name in fd.outputs}
    names = (name for name in children[0].attributes if name not in measured)
    telling = [name for name in names if _tells_apart(snapshot, children, name)]
    for schema in shared_schemas([child.own_fds + child.own_mds for child in children]):
        outside = [name for name in telling if name not in schema.attributes]
        within = [name for name in schema.inputs if name in telling]
        if not within and not outside:
            continue
        general = lifted(schema, (within or outside)[0])
        if general.multivalued:
            declared = any(map(general.same_as, cls.mds))
        else:
            declared = closure(general.inputs, cls.fds).issuperset(general.outputs)
        to_move = tuple(name for name in general.attributes if name not in cls.attributes)
        alike = all(
            len({(c.attributes[n].type, c.attributes[n].unit) for c in children}) == 1
            for n in to_move
        )
        if alike and not declared:
            yield Proposal(cls.name, general, tuple(child.name for child in children), to_move)


def _tells_apart(snapshot: Snapshot, children: list[PartClass], name: str) -> bool:
    """Say whether no two of the classes have a value of the attribute in common."""
    seen: set[Any] = set()
    for child in children:
        relation = snapshot.relation(child)
        if name not in relation.filled:
            return False
        values = set(snapshot.rows(relation.join.project([name])))
        if (None,) in values or values & seen:
            return False
        seen |= values
    return True
