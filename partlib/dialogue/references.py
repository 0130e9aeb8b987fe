"""The catalog's values that go with a question, as a handbook's table would."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from partlib.dialogue.forms import Catalog
from partlib.query.find import Query
from partlib.text import natural_key

if TYPE_CHECKING:
    from partlib.query.repository import Repository

MAX_ROWS = 1000


class Table(NamedTuple):
    headers: list[str]
    rows: list[list[Any]]
    total: int


def look_up(catalog: Catalog, equal: Mapping[str, Any], repo: Repository, language: str) -> Table:
    """Return the distinct rows that have the values ``equal``, sorted by the columns in turn."""
    snapshot = repo._snapshot()
    query = Query(snapshot, catalog.class_name, catalog.where, equal, catalog.columns)
    sql = query.scope.select(list(query.attributes), query.where)
    rows = snapshot.rows(f"SELECT *, count(*) OVER () FROM ({sql}) ORDER BY ALL LIMIT {MAX_ROWS}")
    rows.sort(key=lambda row: [natural_key(value) for value in row])
    headers = []
    for name, attribute in query.attributes.items():
        title = (language == "ja" and attribute.title_ja) or name.replace("_", " ")
        headers.append(f"{title} [{attribute.unit}]" if attribute.unit else title)
    return Table(headers, [list(row[:-1]) for row in rows], rows[0][-1] if rows else 0)
