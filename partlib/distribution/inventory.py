"""List the catalogs of a repository."""

from __future__ import annotations

from typing import Any

from partlib.query.repository import Repository, reading


def list_catalogs(repo: Repository) -> list[dict[str, Any]]:
    """Describe each catalog, after those that it rests on."""
    while True:
        with reading(repo) as (_, before):
            snapshot = repo._snapshot()
        with reading(repo) as (_, manifest):
            if manifest == before:
                break
    found = []
    for entry in manifest.catalogs:
        about = snapshot.catalogs[entry.name]
        classes = [cls for cls in snapshot.tree if cls.catalog == entry.name]
        imported = any(table.origin for cls in classes for table in cls.tables)
        found.append(
            {
                "name": entry.name,
                "version": about["version"],
                "origin": "shipped" if entry.shipped else "imported" if imported else "installed",
                "classes": [cls.name for cls in classes],
                "products": sum(snapshot.layout(cls).count for cls in classes if cls.product),
                "requires": {**dict.fromkeys(entry.depends, "*"), **about.get("requires", {})},
                "required_by": [e.name for e in manifest.catalogs if entry.name in e.depends],
                "problems": entry.problems,
                "publisher": about.get("publisher"),
                "title": about.get("title"),
            }
        )
    return found
