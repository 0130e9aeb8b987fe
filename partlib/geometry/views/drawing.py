"""The drawing of a placed part or assembly, and its files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from partlib.distribution.output import file_name, new_file
from partlib.errors import PartlibError, Place
from partlib.geometry.assembly.tree import Component, Problem
from partlib.geometry.drawn import Drawing
from partlib.geometry.frames import Frame
from partlib.geometry.sheet import Sheet, to_dxf, to_svg
from partlib.geometry.solids.mesh import Mesher
from partlib.geometry.solids.shape import Imported
from partlib.geometry.solids.stl import to_stl
from partlib.geometry.views.chart import chart, viewpoint
from partlib.geometry.views.explode import Explosion
from partlib.geometry.views.general import general
from partlib.geometry.views.legend import likeness
from partlib.geometry.views.part import part_sheet

_IN_FILE_NAME = str.maketrans("![", ".-", "]")


class ProductDrawing(Drawing):
    """``shaft`` is a stepped shaft in it, which writes the formats that only a shaft has."""

    def __init__(
        self,
        root: Component,
        problems: Sequence[Problem],
        mesher: Mesher,
        remarks: Sequence[str] = (),
        shaft: Drawing | None = None,
    ) -> None:
        super().__init__(root.identifier or root.title, problems)
        self._root, self._remarks, self._mesher, self._shaft = root, list(remarks), mesher, shaft
        self._formats, self._has_chart = (
            (self if shaft is None else shaft)._formats,
            bool(root.members),
        )

    @property
    def frames(self) -> Mapping[str, Frame]:
        return self._frames

    @cached_property
    def _frames(self) -> dict[str, Frame]:
        found = {}
        for component, frame in self._root.walk():
            found[component.path] = frame
            for feature in component.shape.features if component.shape else ():
                path = f"{component.path}!{feature.name}".strip("!")
                found.setdefault(path, frame.carry(feature.frame))
        return found

    def _write(self, out: Path, exploded: bool) -> list[Path]:
        suffix = out.suffix.lower()
        if self._shaft and suffix not in Drawing._formats:
            return self._shaft.save(out)
        forms = {solid.form for _, shape, _ in self._root.parts() for solid in shape.solids}
        if any(isinstance(f, Imported) and f.path.resolve() == out.resolve() for f in forms):
            cause = "the model takes a shape from this file"
            raise PartlibError(cause, place=Place(str(out)), hint="Choose another name.")
        if suffix not in (".svg", ".dxf"):
            self._save_solids(out, exploded)
            return [out]
        write = to_svg if suffix == ".svg" else to_dxf
        files = {file: write(sheet).encode() for file, sheet in self._sheets(out, exploded)}
        for file, data in files.items():
            with new_file(file, overwrite=True) as draft:
                draft.write_bytes(data)
        return list(files)

    def _sheet(self) -> Sheet:
        root = self._root
        if root.shape and root.identifier and not root.work:
            return part_sheet(root.shape, root.identifier, root.title, self._remarks)
        return general(root, self._mesher, self.problems, self._remarks)

    def _sheets(self, out: Path, exploded: bool) -> Iterator[tuple[Path, Sheet]]:
        if not exploded:
            yield out, self._sheet()
            return
        charts: dict[object, tuple[Path, Component]] = {}
        for assembly in (component for component, _ in self._root.walk() if component.members):
            ending = (
                f"-{file_name(assembly.path.translate(_IN_FILE_NAME))}" if assembly.path else ""
            )
            charts.setdefault(likeness(assembly), (out.with_stem(out.stem + ending), assembly))
        for file, assembly in charts.values():
            inner = {charts[likeness(m)][0].name: m.title for m in assembly.members if m.members}
            remarks = [f"For {title}, see {name}." for name, title in inner.items()]
            yield file, chart(assembly, self._mesher, self.problems, remarks)

    def _save_solids(self, out: Path, exploded: bool) -> None:
        root = self._root
        parts = list(root.parts())
        if exploded:
            offsets = Explosion(root, viewpoint(root), self._mesher).offsets
            apart = ((m, root.frame.carry(m.frame.shifted(offsets[m]))) for m in root.members)
            parts = [part for member, frame in apart for part in member.parts(frame)]
        with new_file(out, overwrite=True) as draft:
            if out.suffix.lower() == ".stl":
                meshes = ((self._mesher(shape), frame) for _, shape, frame in parts)
                corners = np.concatenate([at.apply(m.points)[m.triangles] for m, at in meshes])
                draft.write_bytes(to_stl(self.name, corners))
            else:
                from partlib.geometry.solids.step import write_step

                named = [(part.identifier or part.name, shape, at) for part, shape, at in parts]
                write_step(self.name, named, draft)

    def to_json(self) -> dict[str, Any]:
        identifiers = {part.path: part.identifier for part, _ in self._root.walk()}
        return super().to_json() | {
            "schematic": {p.name: s.schematic for p, s, _ in self._root.parts() if s.schematic},
            "frames": {
                path: {
                    **({"id": identifiers[path]} if identifiers.get(path) else {}),
                    **{
                        name: [round(c, 6) + 0.0 for c in getattr(frame, axis)]
                        for name, axis in (("origin", "origin"), ("vector", "z"), ("across", "x"))
                    },
                }
                for path, frame in self.frames.items()
            },
        }
