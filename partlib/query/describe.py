"""Describe classes and parts as plain data, for output as text or JSON."""

from __future__ import annotations

from typing import Any

from partlib.classes.model import PartClass
from partlib.query.part import Part
from partlib.query.parts import find_parts
from partlib.query.scope import Scope
from partlib.query.snapshot import Snapshot
from partlib.text import listing


def list_classes(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Return every class, each after its parent."""
    tree = snapshot.tree
    return [_summary(snapshot, cls) for top in tree.children(None) for cls in tree.family(top)]


def what_was_meant(snapshot: Snapshot, name: str) -> str | None:
    """Return a hint if a name that is no class is a catalog's, or a part's without its class."""
    if name in snapshot.catalogs:
        return "It is a catalog: see `partlib list`, and `partlib classes` for its classes."
    if not any(map(str.isdigit, name)):
        return None
    proper = [c.name for c in snapshot.tree if c.identity and c.identity.owner == c.name]
    found = find_parts(snapshot, [f"{owner}:{name}" for owner in proper]).values()
    meant = listing((part.id for part in found if isinstance(part, Part)), "or")
    return f"Did you mean {meant}?" if meant else None


def describe_class(snapshot: Snapshot, name: str) -> dict[str, Any]:
    tree = snapshot.tree
    cls = tree[name]
    filled = snapshot.layout(cls).filled
    inputs = {name for schema in (*cls.fds, *cls.mds) for name in schema.inputs}
    constants = Scope(snapshot, name).constants(inputs & filled)
    return {
        **_summary(snapshot, cls),
        "title_ja": cls.title_ja,
        "source": cls.source,
        "note": cls.note,
        "subclasses": [child.name for child in tree.children(cls)],
        "attributes": [
            {
                "name": attribute.name,
                "type": attribute.type,
                "filled": attribute.name in filled,
                **{
                    key: getattr(attribute, key)
                    for key in ("unit", "symbol", "aliases", "values", "title", "title_ja")
                },
            }
            for attribute in (cls.attributes[name] for name in cls.ordered(cls.attributes))
        ],
        "ids": cls.ids,
        "designation": cls.identity.template if cls.identity else None,
        "fds": [str(fd) for fd in cls.fds],
        "mds": [str(md) for md in cls.mds],
        "crs": cls.crs,
        "curves": {name: curve._asdict() for name, curve in cls.curves.items()},
        "constants": cls.ordered(constants),
        "simplified": [
            str(schema.simplified(constants))
            for schema in (*cls.fds, *cls.mds)
            if constants.intersection(schema.inputs)
        ],
        "nonstandard": cls.nonstandard,
        "tables": [
            {**table._asdict(), "class": owner.name, "source": table.source or owner.source}
            for owner in cls.chain
            for table in owner.tables
        ],
    }


def describe_part(part: Part) -> dict[str, Any]:
    return {
        "id": part.id,
        "class": part.class_name,
        "values": part.values,
        "units": part.units,
        "nonstandard": part.nonstandard,
        "varying": part.varying,
        "variants": part.variants,
        "overrides": [override._asdict() for override in part.overrides],
        "sources": [
            {"class" if key == "class_name" else key: value for key, value in s._asdict().items()}
            for s in part.sources
        ],
    }


def _summary(snapshot: Snapshot, cls: PartClass) -> dict[str, Any]:
    if cls.product:
        role = None
    elif cls.identity:
        role = "proper" if cls.own_identity else "derived"
    else:
        role = "abstract" if any(below.identity for below in snapshot.tree.family(cls)) else None
    return {
        "name": cls.name,
        "kind": cls.kind,
        "role": role,
        "parent": cls.parent.name if cls.parent else None,
        "depth": len(cls.chain) - 1,
        "catalog": cls.catalog,
        "title": cls.title,
        "count": snapshot.layout(cls).count,
    }
