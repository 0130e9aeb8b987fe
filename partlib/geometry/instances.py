"""A solved design as the drawing reads it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from partlib.errors import PartlibError, Place
from partlib.fdl.engine.network import Cell, Instance
from partlib.fdl.syntax.structure import Structured
from partlib.fdl.syntax.tree import ClassDef
from partlib.geometry.frames import Frame

if TYPE_CHECKING:
    from partlib.fdl.search.result import Solution
    from partlib.fdl.solving import Solvable

_FRAME = ("origin", "vector", "across", "coordinate")


class Instances:
    """A design's instances, with their values, their kinds and their frames."""

    def __init__(self, design: Solvable, solution: Solution) -> None:
        self.solution, self.root = solution, design._state.root
        self._layouts = design._library.layouts
        self._lists: dict[Instance, dict[str, Any]] = defaultdict(dict)
        waiting = self._all = [self.root]
        for owner in waiting:  # outermost first, since what a holder says wins
            waiting += self.children(owner)
            for cls in reversed(self.lineage(owner)):
                for path, attribute, slots in cls.settings if isinstance(cls, Structured) else ():
                    numbers = self._numbers(owner, slots)
                    self._lists[self.at(owner, path)].setdefault(attribute, numbers)

    def has_solids(self) -> bool:
        """Say whether anything is of a class of the geometry library."""
        return any(self.kinds(instance) - {None} for instance in self._all)

    def units(self) -> dict[str, str]:
        return {
            owner.path_to(name): held.unit
            for owner in self._all
            for name, held in owner.slots.items()
            if isinstance(held, Cell) and held.unit
        }

    def lineage(self, instance: Instance) -> tuple[ClassDef, ...]:
        layout = self._layouts.get(instance.class_name)
        return layout.lineage if layout else ()

    def kinds(self, instance: Instance) -> set[str | None]:
        return {cls.kind for cls in self.lineage(instance) if isinstance(cls, Structured)}

    def children(self, owner: Instance) -> list[Instance]:
        """Return the parts that it made. A shared one is a child of one holder only."""
        held = ((name, slot) for name, slot in owner.slots.items() if isinstance(slot, Instance))
        return [slot for name, slot in held if slot.path == owner.path_to(name)]

    def at(self, owner: Instance, path: tuple[str, ...]) -> Instance:
        for step in path:
            if not isinstance(held := owner.slots.get(step), Instance):
                raise PartlibError(f"{owner.class_name} has no part {step}")
            owner = held
        return owner

    def value(self, instance: Instance, name: str) -> Any:
        listed = self._lists[instance].get(name)
        return listed or self.solution.values.get(instance.path_to(name))

    def place(self, instance: Instance) -> Place | None:
        for owner, name in instance.holders:
            if slot := self._layouts[owner.class_name].slots.get(name):
                return slot.place
        return self.lineage(instance)[-1].place

    def is_placed(self, instance: Instance) -> bool:
        return any(name in self._lists[instance] for name in _FRAME)

    def frame(self, instance: Instance) -> Frame:
        origin, vector, across, axes = map(self._lists[instance].get, _FRAME)
        frame = Frame.of(origin, vector, across)
        if axes and not np.allclose(Frame.of(None, axes[2], axes[0])[1:], axes, atol=2e-3):
            hint = "They must be of length 1, at right angles, and right-handed."
            raise PartlibError("the rows of coordinate are not the axes of a frame", hint=hint)
        return frame.carry(Frame.of(None, axes[2], axes[0])) if axes else frame

    def _numbers(self, owner: Instance, slots: list[Any]) -> list[Any]:
        numbers = []
        for slot in slots:
            inner = isinstance(slot, list)
            value: Any = self._numbers(owner, slot) if inner else self.value(owner, slot)
            if value is None or (not inner and abs(value) > 1e7):
                cause = f"{owner.path_to(slot)} has no value, or one beyond 10,000,000 mm"
                raise PartlibError(cause, hint="Set what it is computed from.")
            numbers.append(value)
        return numbers

    @contextmanager
    def blaming(self, instance: Instance) -> Iterator[None]:
        try:
            yield
        except PartlibError as error:
            if error.place:
                raise
            cause = f"cannot draw {instance.path or instance.class_name}: {error.cause}"
            raise PartlibError(cause, place=self.place(instance), hint=error.hint) from None
