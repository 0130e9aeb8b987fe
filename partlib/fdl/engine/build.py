"""Create an instance of a class: its parts, then what they share, then its rules."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from partlib.errors import PartlibError, Place
from partlib.expr.tree import Expr, Kind, names
from partlib.fdl.engine import parameters
from partlib.fdl.engine.facts import is_variable
from partlib.fdl.engine.identity import identify
from partlib.fdl.engine.library import Layout, Library
from partlib.fdl.engine.network import Cell, Equation, Instance, Origin, Relation, Statement
from partlib.fdl.engine.slots import UnknownSlotError, find_slot, has_slot, pin_part
from partlib.fdl.engine.state import State
from partlib.fdl.engine.statements import (
    add_constraint,
    bind,
    identity,
    objective,
    without_identities,
)
from partlib.fdl.syntax.tree import Alias, ClassDef, Constraint, Database, Goal, Parameter, PartSlot

__all__ = ["Builder", "add_constraint", "always_computes", "objective"]


class Builder:
    """Builds ``top`` in ``state``, which has yet to propagate. Faults are gathered in ``errors``.

    Given a ``state``, it builds a part for ``path`` there, which no slot holds yet.
    """

    def __init__(
        self, library: Library, class_name: str, state: State | None = None, path: str = ""
    ) -> None:
        self.library, self.top = library, Instance(class_name, path)
        self.state = state or State(self.top, library.catalogs)
        self.errors: list[PartlibError] = []
        self.warnings: dict[str, None] = {}
        self._faulty: set[tuple[Instance, str]] = set()
        self._checked: set[str] = set(library.classes) if state else set()
        self._parts = [self.top]
        built = self._instantiate()
        for instance, layout in reversed(built):
            self._share(instance, layout)
        for part in self._parts:
            if part.holders or part is self.top:
                self.state.enrol(part)
        for instance, layout in built:
            if instance.serial:
                self._constrain(instance, layout)
        for statement in self.top.statements if state is None else ():
            if isinstance(statement.source, Goal):
                bind(self.state, library, statement, self.warnings, self._gathering)
        for config in library.configs if state is None else ():
            alike = (i for i, _ in built if i.class_name == config.class_name)
            if owner := next((i for i in alike if i.serial), None):
                self._check_generators(owner, config.generators)
        self._give_defaults(built)

    @contextmanager
    def _gathering(self, slot: tuple[Instance, str] | None = None) -> Iterator[None]:
        try:
            yield
        except PartlibError as error:
            if slot:
                self._faulty.add(slot)
            # A slot whose declaration failed is not reported again wherever it is used.
            if not (isinstance(error, UnknownSlotError) and self._is_faulty(*error.slot)):
                self.errors.append(error)

    def _is_faulty(self, instance: Instance, name: str) -> bool:
        return (instance, name) in self._faulty or (instance, "") in self._faulty

    def _instantiate(self) -> list[tuple[Instance, Layout]]:
        """Return the instances of the model's own classes, outermost first."""
        if self.top.class_name not in self.library.layouts:
            self._attach_row(self.top, self.top.class_name, None)
            return []
        built = [(self.top, self.library.layouts[self.top.class_name])]
        for instance, layout in built:
            instance.classes = self.library.precedence(instance.class_name)
            if base := layout.catalog:
                with self._gathering((instance, "")):
                    self._attach_row(instance, base.name, base.place)
            for name, slot in layout.slots.items():
                with self._gathering((instance, name)):
                    if has_slot(self.state, instance, name):
                        cause = f"{name} is already an attribute of the catalog class"
                        raise PartlibError(cause, place=slot.place, hint="Use it undeclared.")
                    if isinstance(slot, Parameter):
                        cell = parameters.declare(slot, instance, self.library.catalogs)
                        instance.slots[name] = cell
                    elif isinstance(slot, PartSlot):
                        part = instance.slots[name] = self._part(instance, slot)
                        if inner := self.library.layouts.get(slot.class_name):
                            built.append((part, inner))
        for instance, layout in built:
            for slot in layout.slots.values():
                if isinstance(slot, PartSlot) and slot.identifier is not None:
                    with self._gathering():
                        self._pin(instance.slots.get(slot.name), slot)
        return built

    def _part(self, owner: Instance, slot: PartSlot) -> Instance:
        part = Instance(slot.class_name, owner.path_to(slot.name), holders=((owner, slot.name),))
        if slot.class_name not in self.library.layouts:
            self._attach_row(part, slot.class_name, slot.place)
        self._parts.append(part)
        return part

    def _attach_row(self, part: Instance, class_name: str, place: Place | None) -> None:
        self.library.require_catalog_class(class_name, place)
        pin = Cell(part.path or "self", Kind.STRING, place=place, hidden=True)
        origin = Origin(f"{pin.label} := #{class_name}", place)
        part.row = Relation(origin, class_name, pin=pin, cells=(pin,))
        self.state.add_rule(part.row)

    def _pin(self, part: Cell | Instance | None, slot: PartSlot) -> None:
        try:
            if isinstance(part, Instance):
                pin_part(self.state, part, slot.identifier, as_default=True)
        except PartlibError as error:
            raise PartlibError(error.cause, place=slot.place, hint=error.hint) from None

    def _share(self, instance: Instance, layout: Layout) -> None:
        for name, slot in layout.slots.items():
            if isinstance(slot, Alias):
                with self._gathering((instance, name)):
                    held = find_slot(self.state, instance, slot.target.path, slot.target.place)
                    instance.slots[name] = held
                    held.holders += ((instance, name),)
        for cls in layout.lineage:
            for constraint in cls.constraints:
                for goal in constraint.body:
                    if paths := identity(self.state, instance, constraint, goal):
                        with self._gathering():
                            a, b = (find_slot(self.state, instance, n.path, n.place) for n in paths)
                            identify(self.state, self.library, a, b, goal)

    def _constrain(self, instance: Instance, layout: Layout) -> None:
        declared = (slot for slot in layout.slots.values() if isinstance(slot, Parameter))
        stated, number = [Statement(instance, None, slot) for slot in declared], 0
        for cls in layout.lineage:
            sources: tuple[Constraint | Database, ...] = (*cls.constraints, *cls.databases)
            for source in sources:
                if isinstance(source, Constraint):
                    number += bool(without_identities(self.state, instance, source))
                stated.append(Statement(instance, cls, source, number))
        instance.statements = tuple(stated)
        for statement in stated:
            bind(self.state, self.library, statement, self.warnings, self._gathering)
        if instance is self.state.root:
            instance.statements += tuple(Statement(instance, None, goal) for goal in layout.goals)
        elif layout.goals:
            text = f"the goal of {instance.class_name} is not pursued where it is a part"
            self.warnings[f"{layout.goals[0].place}: {text}"] = None
        for cls in layout.lineage:
            if cls.name not in self._checked:
                self._checked.add(cls.name)
                self._check_clauses(instance, cls)

    def _check_clauses(self, instance: Instance, cls: ClassDef) -> None:
        for clause in (*cls.locals, *cls.methods):
            if not clause.body and not any(is_variable(n) for a in clause.args for n in names(a)):
                continue
            from partlib.fdl.engine.logic.check import Checker, singletons

            for name in singletons(clause):
                cause = f"the variable {name.text} is used only once, so it matches anything"
                hint = f"Write '{name.text}' if it is text, or _{name.text} if that is meant."
                if not clause.body:
                    self.errors.append(PartlibError(cause, place=name.place, hint=hint))
                elif not has_slot(self.state, instance, name.text):
                    self.warnings[f"{name.place}: {cause}. {hint}"] = None
            for goal in clause.body:
                with self._gathering(), self._unread():
                    Checker(self.state, self.library, instance, cls).goals([goal], deep=False)

    def _check_generators(self, owner: Instance, terms: tuple[Expr, ...]) -> None:
        from partlib.fdl.engine.generators import bind_generator

        for term in terms:
            with self._gathering(), self._unread():
                bind_generator(self.state, self.library, owner, term)

    @contextmanager
    def _unread(self) -> Iterator[None]:
        """An attribute that is only checked does not count as read."""
        mark = self.state.trail.mark()
        try:
            yield
        finally:
            self.state.trail.rewind(mark)

    def _give_defaults(self, built: list[tuple[Instance, Layout]]) -> None:
        for instance, layout in built:
            for name, cell in instance.slots.items():
                if isinstance(cell, Cell) and cell.value is None:
                    if rule := next((r for r in cell.rules if always_computes(r, cell)), None):
                        self._displace(instance, layout.slots.get(name), cell, rule.origin)
                        cell.default = None
                    elif cell.default is not None:
                        self.state.give(cell, None)

    def _displace(self, owner: Instance, slot: object, cell: Cell, formula: Origin) -> None:
        """Warn of a default that is lost to a formula of its own class, or of one of its parts.

        An assembly may well mean to replace the default of a part, or one that it shares with it.
        """
        if not isinstance(slot, Parameter) or all(c.op != "default" for c in slot.conditions):
            return
        if formula.owner == owner.path:
            lost = len(cell.holders) == 1 or slot in self.library.classes[owner.class_name].slots
        else:
            lost = not owner.path or formula.owner.startswith(f"{owner.path}!")
        if lost:
            cause = f"this computes {owner.path_to(slot.name)}, so its default is not used"
            hint = "To have it hold, mark the slot with @ there, or set the value as an input."
            self.warnings[f"{formula.place}: {cause}. {hint}"] = None


def always_computes(rule: object, cell: Cell) -> bool:
    return isinstance(rule, Equation) and rule.directed and not rule.guard and cell in rule.outputs
