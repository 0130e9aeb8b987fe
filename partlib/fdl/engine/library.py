"""A model's classes, with what each inherits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from partlib.errors import PartlibError, Place
from partlib.fdl.engine.network import Facts
from partlib.fdl.engine.tables import Catalogs
from partlib.fdl.library import use_hint
from partlib.fdl.syntax.tree import ClassDef, Clause, Config, Goal, Parameter, PartSlot, Slot, Super
from partlib.text import suggest

MAX_NESTING = 200
MAX_INSTANCES = 100_000

Clauses = dict[tuple[str, int], list[Clause]]
"""Clauses by name and number of arguments. The name of a method begins with a colon."""


class Layout(NamedTuple):
    """A class with its inheritance worked in. ``lineage`` ends with the class itself."""

    lineage: tuple[ClassDef, ...]
    slots: dict[str, Slot]
    catalog: Super | None
    goals: tuple[Goal, ...]
    instances: int
    nesting: int


class Made(NamedTuple):
    """Of a class made at run time: the class that it ``was``, and the changes since.

    One that is neither ``floating`` nor ``settled`` is that of a part of a floating class.
    """

    was: str | None
    history: tuple[str, ...]
    floating: bool
    settled: bool = False


class Library:
    """Faults in the class structure are gathered in ``errors``."""

    def __init__(
        self, classes: Iterable[ClassDef], catalogs: Catalogs, configs: Iterable[Config] = ()
    ) -> None:
        self.configs = list(configs)
        self.tables: dict[tuple[int, str, int], Facts | None] = {}
        """The local predicates that have been read as tables, by class object, name and arity."""
        self._clauses: dict[int, tuple[ClassDef, Clauses]] = {}
        self.catalogs = catalogs
        self.classes: dict[str, ClassDef] = {}
        self.layouts: dict[str, Layout] = {}
        self.made: dict[str, Made] = {}
        self.errors: list[PartlibError] = []
        for cls in classes:
            if earlier := self.classes.get(cls.name):
                hint = f"The first is at {earlier.place}. Rename one."
                self._fault(f"the class {cls.name} is defined twice", cls.place, hint)
            self.classes.setdefault(cls.name, cls)
        uses = {name: self._uses(cls) for name, cls in self.classes.items()}
        used = {name for names in uses.values() for name in names}
        self.roots = [name for name in self.classes if name not in used]
        """The classes that no other is built from. Checking these checks them all."""
        try:
            for name in TopologicalSorter(uses).static_order():
                self.layouts[name] = self._layout(self.classes[name])
        except CycleError as error:
            cycle = error.args[1][::-1]
            self._fault(
                f"the class {cycle[0]} contains or inherits itself: {' -> '.join(cycle[:20])}",
                self.classes[cycle[0]].place,
                "An instance would never end. A model's class hides a catalog class of its name.",
            )
        except PartlibError as error:
            self.errors.append(error)

    @property
    def complete(self) -> bool:
        """Whether every class has a layout, so that instances can be built."""
        return len(self.layouts) == len(self.classes)

    def extended(self, classes: Iterable[ClassDef], made: Mapping[str, Made] = {}) -> Library:
        """Return a library that has these classes too, in place of any namesakes."""
        new = copy(self)
        new.classes, new.layouts = dict(self.classes), dict(self.layouts)
        new.made, new.errors = {**self.made, **made}, []
        given = {cls.name: cls for cls in classes}
        new.classes |= given
        try:
            order = list(
                TopologicalSorter({n: new._uses(c) for n, c in given.items()}).static_order()
            )
        except CycleError as error:
            raise PartlibError(f"the class {error.args[1][0]} would contain itself") from None
        for name in filter(given.__contains__, order):
            new.layouts[name] = new._layout(given[name])
        for fault in new.errors:
            raise fault
        return new

    def is_floating(self, class_name: str) -> bool:
        return class_name in self.made and self.made[class_name].floating

    def flat(self, class_name: str) -> ClassDef:
        """Return a class with its inherited slots, constraints and methods written into it."""
        layout = self.layouts[class_name]
        return replace(
            layout.lineage[-1],
            slots=tuple(sorted(layout.slots.values(), key=lambda s: isinstance(s, Parameter))),
            databases=tuple(database for cls in layout.lineage for database in cls.databases),
            constraints=tuple(each for cls in layout.lineage for each in cls.constraints),
            methods=tuple(each for cls in self.precedence(class_name) for each in cls.methods),
            goals=layout.goals,
        )

    def clauses(self, cls: ClassDef) -> Clauses:
        """Return a class's own local predicates and methods."""
        if id(cls) not in self._clauses:
            groups: Clauses = {}
            self._clauses[id(cls)] = cls, groups
            for clause in (*cls.locals, *cls.methods):
                groups.setdefault((clause.name, len(clause.args)), []).append(clause)
        return self._clauses[id(cls)][1]

    def precedence(self, class_name: str) -> tuple[ClassDef, ...]:
        """Return a class and those that it inherits, in the order in which methods are tried."""
        found: dict[str, ClassDef] = {}
        stack = [class_name]
        while stack:
            if (cls := self.classes.get(stack.pop())) and cls.name not in found:
                found[cls.name] = cls
                stack.extend(parent.name for parent in reversed(cls.supers))
        return tuple(found.values())

    def is_a(self, class_name: str, other: str) -> bool:
        """Say whether a class is ``other``, or inherits it. Either may be a catalog class."""
        layout = self.layouts.get(class_name)
        if other in self.classes:
            return layout is not None and any(cls.name == other for cls in layout.lineage)
        base = layout.catalog.name if layout and layout.catalog else class_name
        if layout and not layout.catalog:
            return False
        tree = self.catalogs.snapshot.tree
        return base in tree and other in tree and tree[base] in tree.family(tree[other])

    def require_catalog_class(self, name: str, place: Place | None) -> None:
        tree = self.catalogs.snapshot.tree
        if name not in tree:
            known = [*self.classes, *(cls.name for cls in tree)]
            hint = use_hint(name) or suggest(name, known, "classes")
            raise PartlibError(f"there is no class {name}", place=place, hint=hint)

    def _fault(self, cause: str, place: Place, hint: str) -> None:
        self.errors.append(PartlibError(cause, place=place, hint=hint))

    def _uses(self, cls: ClassDef) -> list[str]:
        parts = [slot.class_name for slot in cls.slots if isinstance(slot, PartSlot)]
        return [name for name in (*(s.name for s in cls.supers), *parts) if name in self.classes]

    def _layout(self, cls: ClassDef) -> Layout:
        parents = [self.layouts[s.name] for s in cls.supers if s.name in self.classes]
        slots: dict[str, Slot] = {}
        for parent in parents:
            slots |= {name: slot for name, slot in parent.slots.items() if name not in slots}
        own: set[str] = set()
        for slot in cls.slots:
            if slot.name in own:
                self._fault(
                    f"{cls.name} has two slots named {slot.name}", slot.place, "Rename one."
                )
            own.add(slot.name)
            slots[slot.name] = slot
        bases = [parent.catalog for parent in parents if parent.catalog]
        bases += [s for s in cls.supers if s.name not in self.classes]
        if len({base.name for base in bases}) > 1:
            try:
                for base in bases:
                    self.require_catalog_class(base.name, base.place)
                hint = "A thing is one catalog part. Make the others its parts."
                self._fault(f"{cls.name} inherits from several catalog classes", cls.place, hint)
            except PartlibError as error:
                self.errors.append(error)
        parts = [self.layouts.get(s.class_name) for s in slots.values() if isinstance(s, PartSlot)]
        layout = Layout(
            (*{c.name: c for parent in parents for c in parent.lineage}.values(), cls),
            slots,
            bases[0] if bases else None,
            cls.goals or next((parent.goals for parent in parents if parent.goals), ()),
            instances=1 + sum(part.instances if part else 1 for part in parts),
            nesting=1 + max((inner.nesting for inner in (*parents, *parts) if inner), default=0),
        )
        for size, limit, what in (
            (layout.nesting, MAX_NESTING, "levels of parts and inheritance"),
            (layout.instances, MAX_INSTANCES, "instances"),
        ):
            if size > limit:
                raise PartlibError(
                    f"{cls.name} passes the limit of {limit:,} {what}",
                    place=cls.place,
                    hint="Model equal parts once, with a count.",
                )
        return layout
