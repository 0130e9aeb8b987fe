"""Make components of catalog parts. A set, such as a bolt with its nut, gives several."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from partlib.classes.model import ClassTree
from partlib.geometry.assembly.passages import LOOSE
from partlib.geometry.assembly.tree import Component, Connection, Target
from partlib.geometry.solids.catalog import has_shape, shape_of, title_of
from partlib.query.part import Part
from partlib.query.parts import find_part
from partlib.query.snapshot import Snapshot


def component_of(tree: ClassTree, part: Part) -> Component:
    cls = tree[part.class_name]
    made = Component("", title_of(cls), shape_of(tree, part), part.id)
    made.values, made.classes = part.values, tuple(above.name for above in cls.chain)
    return made


def contents(snapshot: Snapshot, part: Part) -> dict[str, Part]:
    """Return the parts that one with no shape names, if each of them has a shape."""
    cls, values = snapshot.tree[part.class_name], part.values
    names = [] if has_shape(cls) else [n for n, a in cls.attributes.items() if a.target]
    held = {name: find_part(snapshot, values[name]) for name in names if values.get(name)}
    return held if all(has_shape(snapshot.tree[p.class_name]) for p in held.values()) else {}


def unpack(
    tree: ClassTree, held: Mapping[str, Part], assembly: Component, path: str = "", count: int = 1
) -> tuple[Target, ...]:
    """Add the contents of so many sets to an assembly, and return them with any screw first."""
    made = {f"{path}!{name}".lstrip("!"): component_of(tree, part) for name, part in held.items()}
    pieces = []
    for slot in sorted(made, key=lambda slot: not made[slot].having("thread")):
        names = (slot + f"[{n}]" * (count > 1) for n in range(1, count + 1))
        copies = tuple(replace(made[slot], path=name, work=[]) for name in names)
        assembly.members += copies
        pieces.append(Target(copies, slot))
    return tuple(pieces)


def held_together(pieces: tuple[Target, ...]) -> list[Connection]:
    """Return what puts a set's washers and nuts on its screw, where no model says more."""
    loose = [piece for piece in pieces if piece.copies and piece.member.having(*LOOSE)]
    return [Connection((pieces[0], *loose))] if loose and pieces[0].member.having("thread") else []
