"""Catalog queries as a browser needs them: a page of rows, and a part's vendors."""

from __future__ import annotations

from itertools import islice
from typing import Any

from partlib.query.find import Query
from partlib.query.part import Part
from partlib.query.parts import find_part
from partlib.query.scope import ID
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import SUPPLIER
from partlib.service import limits


def page(query: Query, offset: int) -> dict[str, Any]:
    """``query`` has the offset in its limit."""
    headings = query.headings
    rows = islice(query.rows(headings), offset, None) if query.count else ()
    return {
        "count": query.count,
        "range": query.scope.range,
        "units": {name: a.unit for name, a in query.attributes.items() if a.unit},
        "columns": [headings[column] for column in query.by_interest()],
        "rows": [dict(zip(headings.values(), row, strict=True)) for row in rows],
        "reason": None if query.count else query.why_empty(),
    }


def offers(snapshot: Snapshot, part: Part) -> list[Part]:
    """Return each vendor's product that has the part's designation."""
    identity = snapshot.tree[part.class_name].identity
    assert identity
    proper = snapshot.tree[identity.owner]
    values = part.values
    same = {n: values[n] for n in proper.ids if n != SUPPLIER and values.get(n) is not None}
    query = Query(snapshot, proper.name, equal=same, limit=limits.ROWS, products=True)
    if not query.count:
        return []
    return [find_part(snapshot, name) for (name,) in dict.fromkeys(query.rows([ID])) if name]
