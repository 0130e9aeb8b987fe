"""Read the solids and the features that a model gives one part."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from partlib.classes.shapes import KINDS, OPERATIONS
from partlib.errors import PartlibError
from partlib.fdl.engine.network import Instance
from partlib.geometry.assembly.fits import Standards
from partlib.geometry.frames import ZERO, Frame, Vec, Z, rotation
from partlib.geometry.instances import Instances
from partlib.geometry.solids.shape import Feature, Imported, Solid, form_of, positive, whole
from partlib.text import suggest

# The sizes that each feature must be given.
_FEATURES = {
    "tapped_hole": "diameter",
    "hole": "diameter",
    "bore": "diameter",
    "thread": "diameter length",
    "seat": "diameter length",
    "keyway": "width depth length",
}
_SIZES = "diameter length pitch threaded counterbore counterbore_depth width depth"


class Elements:
    def __init__(self, model: Instances, part: Instance, standards: Standards) -> None:
        self.model, self.standards = model, standards
        self.solids: list[Solid] = []
        self.features: list[Feature] = []
        self._gather(part, Frame(), "")

    def _gather(self, owner: Instance, outer: Frame, prefix: str) -> None:
        for child in self.model.children(owner):
            kinds = self.model.kinds(child)
            with self.model.blaming(child):
                if kinds & {"own_part", "subassembly"}:
                    hint = "Make what holds it a subassembly."
                    raise PartlibError("a part holds only solids and features", hint=hint)
                frames = list(self._copies(child))
                for index, frame in enumerate(map(outer.carry, frames), start=1):
                    name = prefix + child.path.rpartition("!")[2] + f"[{index}]" * (len(frames) > 1)
                    if "solid" in kinds:
                        self.solids.append(self._solid(child, frame))
                    elif "feature" in kinds:
                        self.features.append(self._feature(child, frame, name))
                    whole(
                        "the number of solids and features", len(self.solids) + len(self.features)
                    )
                    self._gather(child, frame, f"{name}!")

    def _copies(self, element: Instance) -> Iterator[Frame]:
        first = self.model.frame(element)
        if "pattern" not in self.model.kinds(element):
            yield first
            return
        count, rows = (whole(n, self.model.value(element, n)) for n in ("count", "rows"))
        whole("count × rows", count * rows)
        circle = self.model.value(element, "circle")
        step = self._needed(element, "spacing") if count > 1 and not circle else ZERO
        row_step = self._needed(element, "row_spacing") if rows > 1 else ZERO
        for row in range(rows):
            for index in range(count):
                frame = first.shifted(Vec(*step).times(index).plus(Vec(*row_step), row))
                if circle:
                    turn = rotation(Z, 2 * math.pi * index / count)
                    frame = frame.carry(turn.carry(Frame(Vec(circle / 2, 0, 0))))
                yield frame

    def _needed(self, element: Instance, name: str) -> Any:
        if (value := self.model.value(element, name)) is None:
            raise PartlibError(f"its {name} has no value", hint="Set it, or give it under where.")
        return value

    def _kind(self, element: Instance, kinds: list[str]) -> str:
        if found := [kind for kind in kinds if kind in self.model.kinds(element)]:
            return found[0]
        raise PartlibError("its class is abstract", hint=suggest("", kinds, "classes to use"))

    def _solid(self, element: Instance, frame: Frame) -> Solid:
        kind = self._kind(element, [*KINDS["solids"], "cad_file"])
        operation = self.model.value(element, "operation") or "add"
        if operation not in OPERATIONS:
            hint = suggest(operation, OPERATIONS, "operations")
            raise PartlibError(f"there is no operation {operation}", hint=hint)
        if kind == "cad_file":
            return Solid(self._file(element), frame, operation)
        sizes = {name: self._needed(element, name) for name in KINDS["solids"][kind][0].split()}
        sizes["sides"] = self.model.value(element, "sides")
        return Solid(form_of(kind, sizes), frame, operation)

    def _file(self, element: Instance) -> Imported:
        name, place = self._needed(element, "file"), self.model.place(element)
        if place is None or not Path(place.file).is_file():
            raise PartlibError("text cannot use files", hint="Load the model from a file.")
        if Path(name).suffix.lower() not in (".stl", ".step", ".stp"):
            raise PartlibError(f"{name} is not named .stl, .step or .stp")
        scale = positive("scale", self.model.value(element, "scale") or 1.0)
        return Imported(Path(place.file).parent / name, scale)

    def _feature(self, element: Instance, frame: Frame, name: str) -> Feature:
        kind = self._kind(element, list(_FEATURES))
        for size in _FEATURES[kind].split():
            positive(size, self._needed(element, size))
        sizes = {n: positive(n, v) for n in _SIZES.split() if (v := self.model.value(element, n))}
        if kind not in ("hole", "tapped_hole", "thread"):
            sizes.pop("pitch", None)
        elif kind == "hole":
            kind = "tapped_hole" if "pitch" in sizes else kind
        elif "pitch" not in sizes:
            if (pitch := self.standards.coarse_pitch(sizes["diameter"])) is None:
                cause = f"there is no coarse thread M{sizes['diameter']:g}"
                raise PartlibError(cause, hint="Give its nominal diameter, or a pitch.")
            sizes["pitch"] = pitch
        return Feature(kind, name, frame)._replace(**sizes)  # type: ignore[arg-type]
