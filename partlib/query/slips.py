"""Find the text in a condition that no row has, and that is therefore likely to be mistyped."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from partlib.classes.model import PartClass
from partlib.expr.sql import literal, quote
from partlib.expr.tree import Apply, Constant, Expr, Ref, walk
from partlib.query.snapshot import Snapshot
from partlib.text import listing, neighbours

_MOST_NAMED = 5


def unknown_values(
    snapshot: Snapshot, cls: PartClass, tests: Iterable[Expr]
) -> Iterator[tuple[str, str | None]]:
    """Yield a message and a hint for each such text. In a list, it drops parts without a sign."""
    asked: dict[str, dict[str, None]] = {}
    for node in (node for test in tests for node in walk(test)):
        match node:
            case Apply(
                "=" | "\\=", (Ref(key), Constant(str(text))) | (Constant(str(text)), Ref(key))
            ):
                asked.setdefault(str(key), {})[text] = None
    for name, texts in asked.items():
        family = [c for c in snapshot.tree.family(cls) if name in snapshot.layout(c).filled]
        tables = {
            t.source for c in family for t in snapshot.relation(c).tables if name in t.columns
        }
        if not tables:
            continue
        column = " UNION ".join(f"SELECT DISTINCT {quote(name)} AS x FROM {t}" for t in tables)
        listed = ", ".join(map(literal, texts))
        found = set(snapshot.rows(f"FROM ({column}) WHERE x IN ({listed})"))
        if absent := [text for text in texts if (text,) not in found]:
            known = [x for (x,) in snapshot.rows(f"FROM ({column}) WHERE x IS NOT NULL")]
            near = listing(neighbours(absent[0], known), "or")
            message = f"{cls.name} has no {name} {listing(absent, 'or', most=_MOST_NAMED)}."
            yield message, f"Did you mean {near}?" if near and not absent[1:] else None
