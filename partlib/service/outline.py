"""A design's structure, with each shared part spelt out where the sheet has its panel."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from partlib.fdl.design import Design
from partlib.fdl.engine.network import Cell, Instance
from partlib.service.sheet import shortest_paths, within

Node = dict[str, Any]


def outline(design: Design) -> Node:
    """The library spells a shared part out where it was made, which may be far down."""
    made = {node["path"]: node for node in _spelt_out(design.structure())}
    paths = shortest_paths(design._state.root)
    homes: dict[Cell | Instance, str] = dict(paths.items())
    for owner in sorted(paths, key=lambda part: (bool(paths[part]), paths[part].count("!"))):
        for name, held in owner.slots.items():
            homes.setdefault(held, within(paths[owner], name))

    def slot(owner: Instance, name: str) -> Node:
        held, path = owner.slots[name], within(paths[owner], name)
        entry = {"name": name, "path": path, "same_as": None}
        if homes[held] != path:
            kind = {"class": held.class_name} if isinstance(held, Instance) else {}
            return entry | kind | {"same_as": homes[held]}
        return part(held) | entry if isinstance(held, Instance) else entry

    def part(owner: Instance) -> Node:
        node = made[owner.path]
        slots = {k: [slot(owner, s["name"]) for s in node[k]] for k in ("parameters", "parts")}
        return node | slots

    return part(design._state.root)


def _spelt_out(node: Node) -> Iterator[Node]:
    yield node
    for part in node["parts"]:
        if not part["same_as"]:
            yield from _spelt_out(part)
