"""Read the tree of subassemblies and parts, and their connections, from a solved design."""

from __future__ import annotations

from collections.abc import Iterator

from partlib.errors import PartlibError
from partlib.expr.tree import Apply, Name
from partlib.fdl.documents.bom import stated_quantity
from partlib.fdl.engine.network import Instance
from partlib.fdl.syntax.printer import term_text
from partlib.fdl.syntax.structure import Structured
from partlib.geometry.assembly.bench import Workshop
from partlib.geometry.assembly.tree import Component, Connection, Problem, Target
from partlib.geometry.bought import component_of, contents, held_together, unpack
from partlib.geometry.elements import Elements
from partlib.geometry.frames import Frame
from partlib.geometry.instances import Instances
from partlib.geometry.solids.catalog import has_shape
from partlib.geometry.solids.own import own_shape
from partlib.geometry.solids.shape import Shape, whole
from partlib.query.part import Part
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import SUPPLIER

MAX_PARTS = 20_000


class ProductReader:
    """A class that is neither a part nor a subassembly lends its parts to the one around it."""

    def __init__(self, model: Instances, snapshot: Snapshot, shop: Workshop) -> None:
        self.model, self.snapshot, self.tree, self.shop = model, snapshot, snapshot.tree, shop
        self._bought: dict[str, Component] = {}
        self._shapes: dict[object, Shape] = {}
        self._count = 0

    def read(self) -> Component:
        root = self.model.root
        found = self._component(root, "", self.model.frame(root), Component("", ""))
        if found is None:
            raise PartlibError(
                f"{root.class_name} has nothing to draw",
                place=self.model.place(root),
                hint='Give it catalog parts that have a shape, or use "partlib/geometry.fdl".',
            )
        return found

    def _component(
        self, instance: Instance, path: str, frame: Frame, holder: Component
    ) -> Component | None:
        self._tally(1)
        made = Component(path, instance.class_name, frame=frame)
        for limit in "min_spacing", "min_edge":
            value = self.model.value(instance, limit)
            setattr(made, limit, getattr(holder, limit) if value is None else value)
        if self._is_part(instance):
            with self.model.blaming(instance):
                self._shape(instance, made)
        else:
            self._fill(instance, made)
        return made if made.shape or made.members else None

    def _tally(self, parts: int) -> None:
        self._count += parts
        if self._count > MAX_PARTS:
            hint = "Draw one subassembly, by naming its class."
            raise PartlibError(f"there are more than the limit of {MAX_PARTS:,} parts", hint=hint)

    def _catalog_part(self, instance: Instance) -> Part | None:
        slot = instance.row.pin.label if instance.row and instance.row.pin else ""
        solution = self.model.solution
        return solution.parts[slot] if slot in solution.identifiers else None

    def _is_part(self, instance: Instance) -> bool:
        kinds = self.model.kinds(instance)
        inner = (self.model.kinds(child) for child in self.model.children(instance))
        return bool(instance.row) or "own_part" in kinds or any("pattern" in k for k in inner)

    def _shape(self, instance: Instance, made: Component) -> None:
        base = None
        if part := self._catalog_part(instance):
            made.identifier, cls = part.id, self.tree[part.class_name]
            if has_shape(cls):
                if str(part) not in self._bought:
                    self._bought[str(part)] = component_of(self.tree, part)
                bought = self._bought[str(part)]
                made.title = bought.title + " (nonstandard)" * part.nonstandard
                base, made.values, made.classes = bought.shape, bought.values, bought.classes
            elif SUPPLIER in cls.attributes:
                text = "it is left out, since its class declares no shape"
                self.shop.problems.append(Problem("placement", (made.path,), text, False))
        elements = Elements(self.model, instance, self.shop.standards)
        key = base, tuple(elements.solids), tuple(elements.features)
        if instance.row and not (elements.solids or elements.features):
            made.shape = base
            return
        if key not in self._shapes:
            self._shapes[key] = own_shape(key[1], key[2], self.shop.mesher, base)
        made.shape = self._shapes[key]
        if base:
            made.work.append(f"machine as {instance.class_name}")

    def _fill(self, instance: Instance, assembly: Component) -> None:
        copies: dict[Instance, tuple[Component, ...]] = {}
        sets: dict[Instance, tuple[Target, ...]] = {}
        owners = [(instance, Frame(), False, 1)]
        for owner, outer, placed, times in owners:
            for child in self.model.children(owner):
                with self.model.blaming(child):
                    frame = outer.carry(self.model.frame(child))
                    count = whole(
                        "its quantity", times * stated_quantity(child, self.model.solution)
                    )
                anchored = placed or self.model.is_placed(child)
                if not (self._is_part(child) or "subassembly" in self.model.kinds(child)):
                    owners.append((child, frame, anchored, count))
                    continue
                path = _within(assembly.path, instance, child)
                if (part := self._catalog_part(child)) and (held := contents(self.snapshot, part)):
                    self._tally(count * len(held))
                    sets[child] = unpack(self.tree, held, assembly, path, count)
                    for member in sets[child][0].copies:
                        member.frame, member.anchored = frame, anchored
                    continue
                names = (path + f"[{n}]" * (count > 1) for n in range(1, count + 1))
                made = (self._component(child, name, frame, assembly) for name in names)
                members = tuple(member for member in made if member)
                for member in members:
                    member.anchored = anchored
                assembly.members += members
                if members or not count:
                    copies[child] = members
        unused = dict(sets)
        for owner, *_ in owners:
            for goal in self._connections(owner):
                targets, loose = list[Target](), list[Target]()
                for name in (arg for arg in goal.args if isinstance(arg, Name)):
                    # A set's screw stands where the set is named, and the rest goes on its point.
                    named = self.model.at(owner, name.path)
                    unused.pop(named, None)
                    first, *rest = sets.get(named) or [
                        self._target(owner, name, instance, assembly, copies)
                    ]
                    targets.append(first)
                    loose += rest
                # With a quantity of 0 there is no screw, or no washer on it.
                present = tuple(target for target in (*targets, *loose) if target.copies)
                if targets[0].copies and present[1:]:
                    assembly.connections.append(Connection(present, term_text(goal), goal.place))
        for pieces in unused.values():
            assembly.connections += held_together(pieces)

    def _connections(self, owner: Instance) -> Iterator[Apply]:
        for cls in self.model.lineage(owner):
            yield from cls.connections if isinstance(cls, Structured) else ()

    def _target(
        self,
        owner: Instance,
        name: Name,
        instance: Instance,
        assembly: Component,
        copies: dict[Instance, tuple[Component, ...]],
    ) -> Target:
        named = self.model.at(owner, name.path)
        steps = _within("", instance, named).split("!")
        inside = not instance.path or named.path.startswith(f"{instance.path}!")
        for length in range(1, len(steps) + 1) if inside else ():
            if (member := self.model.at(instance, tuple(steps[:length]))) in copies:
                return Target(copies[member], _within(assembly.path, instance, named))
        raise PartlibError(
            f"{name.text} has no shape, or is not a part of {instance.class_name}",
            place=name.place,
            hint="A connection names parts and subassemblies of its own class, or their features.",
        )


def _within(path: str, outer: Instance, inner: Instance) -> str:
    """Return the path of ``inner``, where that of ``outer`` is ``path``."""
    below = inner.path.removeprefix(f"{outer.path}!") if outer.path else inner.path
    return f"{path}!{below}" if path else below
