"""Trace a part's values to the lines of their tables, and to the layers that changed them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from partlib.classes.model import PartClass
from partlib.query.join import equals, given
from partlib.query.layers import is_layer_column, layered, overrides_of
from partlib.query.member import Member
from partlib.query.part import Provenance, Source
from partlib.query.relation import LINE, ORIGIN
from partlib.query.snapshot import Snapshot


def provenance(
    snapshot: Snapshot, members: Iterable[Member], seen: Mapping[str, set[Any]]
) -> Provenance:
    """``seen`` has the part's values in each column of the explained ``members``."""
    sources = []
    tables = {(t.owner, t.file): t for member in members for t in member.relation.tables}
    for table in tables.values():
        owner = snapshot.tree[table.owner]
        info = next(info for info in owner.tables if info.file == table.file)
        imported = info.origin and table.column(ORIGIN) in seen
        if lines := sorted(seen[table.column(ORIGIN if imported else LINE)]):
            file = info.origin if imported and info.origin else info.file
            source = info.source or owner.source
            sources.append(
                Source(owner.catalog, owner.name, file, lines, source, info.trust, info.note)
            )
    return sources, list(overrides_of(snapshot, seen))


def row_provenance(snapshot: Snapshot, cls: PartClass, values: Mapping[str, Any]) -> Provenance:
    """Trace the tuples that have these values, for a row with no identifier to look it up by."""
    member = layered(snapshot, cls, explained=True)
    columns = member.join.columns
    known = {n: value for n, value in values.items() if value is not None and n in columns}
    join = member.join.where(*equals(known))
    seen = {
        name: {value for (value,) in snapshot.rows(join.where(*given([name])).project([name]))}
        for name in columns
        if name.startswith((LINE, ORIGIN)) or is_layer_column(name)
    }
    return provenance(snapshot, [member], seen)
