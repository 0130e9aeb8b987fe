"""Draw a part or a design, and write it to files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from partlib.distribution.output import file_name, new_file
from partlib.errors import PartlibError, Place
from partlib.geometry.assembly.tree import Component, Problem
from partlib.geometry.frames import Frame
from partlib.geometry.sheet import Sheet, to_dxf, to_svg
from partlib.geometry.solids.catalog import shape_of, title_of
from partlib.geometry.solids.mesh import COARSE, FINE, Mesher
from partlib.geometry.solids.shape import Imported
from partlib.geometry.solids.stl import to_stl
from partlib.geometry.views.chart import chart, viewpoint
from partlib.geometry.views.explode import Explosion
from partlib.geometry.views.general import general
from partlib.geometry.views.legend import likeness
from partlib.geometry.views.part import part_sheet
from partlib.query.part import Part
from partlib.query.repository import Repository, open_repository
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.fdl.design import Design
    from partlib.fdl.search.result import Result, Solution

SUFFIXES = (".svg", ".dxf", ".stl", ".step", ".stp")
_MOST_FINE_PARTS = 60
_IN_FILE_NAME = str.maketrans("![", ".-", "]")


def draw(
    subject: str | Part | Design,
    solution: Result | Solution | None = None,
    *,
    repo: Repository | None = None,
) -> Drawing:
    """Return the drawing of a part or an identifier, or of a design.

    A design is drawn as ``solution`` has it, or else is solved first. Its parts are placed and
    checked; a connection that cannot be made raises PartlibError.
    """
    if not isinstance(subject, str | Part):
        return _of_design(subject, subject.solve() if solution is None else solution)
    repo = open_repository() if repo is None else repo
    part, tree = repo.part(subject) if isinstance(subject, str) else subject, repo._snapshot().tree
    root = Component("", title_of(tree[part.class_name]), shape_of(tree, part), part.id)
    remarks = ["No standard lists this size."] * part.nonstandard
    remarks += [f"{o.attribute} is set by {o.layer}: {o.reason}" for o in part.overrides]
    return Drawing(root, [], remarks)


def _of_design(design: Design, found: Result | Solution) -> Drawing:
    from partlib.fdl.documents.bom import checked_design
    from partlib.fdl.search.result import Result
    from partlib.geometry.assembly.bench import Workshop
    from partlib.geometry.assembly.build import assemble
    from partlib.geometry.assembly.fits import Standards
    from partlib.geometry.instances import Instances
    from partlib.geometry.product import ProductReader

    solution = checked_design(found) if isinstance(found, Result) else found
    snapshot = design._state.catalogs.snapshot
    shop = Workshop(Standards(snapshot), Mesher())
    with design._as_built(solution):
        root = ProductReader(Instances(design, solution), snapshot.tree, shop).read()
    shop.mesher = _mesher(root)
    return Drawing(root, assemble(root, shop), [], shop.mesher)


def _mesher(root: Component) -> Mesher:
    return Mesher(FINE if sum(1 for _ in root.parts()) <= _MOST_FINE_PARTS else COARSE)


class Drawing:
    """Made by ``draw``. It is true if no check found a fault."""

    def __init__(
        self,
        root: Component,
        problems: list[Problem],
        remarks: list[str],
        mesher: Mesher | None = None,
    ) -> None:
        self._root, self._remarks, self._mesher = root, remarks, mesher or Mesher()
        self.name = root.identifier or root.title
        self.problems = problems
        """Each has ``rule``, ``parts``, ``message``, and whether it is a ``fault``."""

    def __bool__(self) -> bool:
        return not any(problem.fault for problem in self.problems)

    def __repr__(self) -> str:
        return f"<Drawing {self.name}>"

    @cached_property
    def frames(self) -> Mapping[str, Frame]:
        """The global ``origin`` and axes ``x``, ``y`` and ``z`` of each part and named feature."""
        found = {}
        for component, frame in self._root.walk():
            found[component.path] = frame
            for feature in component.shape.features if component.shape else ():
                path = f"{component.path}!{feature.name}".strip("!")
                found.setdefault(path, frame.carry(feature.frame))
        return found

    def save(self, path: str | os.PathLike[str], *, exploded: bool = False) -> list[Path]:
        """Write .svg, .dxf, .stl or .step, over any such file, and return what was written.

        ``exploded`` gives the assembly chart, and beside it one for each subassembly.
        """
        out = Path(path)
        self._verify(out, exploded)
        suffix = out.suffix.lower()
        if suffix not in (".svg", ".dxf"):
            self._save_solids(out, exploded)
            return [out]
        write = to_svg if suffix == ".svg" else to_dxf
        files = {file: write(sheet).encode() for file, sheet in self._sheets(out, exploded)}
        for file, data in files.items():
            with new_file(file, overwrite=True) as draft:
                draft.write_bytes(data)
        return list(files)

    def _repr_svg_(self) -> str:
        return to_svg(self._sheet())

    def _verify(self, out: Path, exploded: bool) -> None:
        place = Place(str(out))
        if out.suffix.lower() not in SUFFIXES:
            hint = f"End its name with {listing(SUFFIXES[:4], 'or')}."
            raise PartlibError(
                "the name does not say which format to write", place=place, hint=hint
            )
        if exploded and not self._root.members:
            hint = "Leave out --exploded."
            raise PartlibError(f"{self.name} is one part, so it has no assembly chart", hint=hint)
        forms = {solid.form for _, shape, _ in self._root.parts() for solid in shape.solids}
        if any(isinstance(f, Imported) and f.path.resolve() == out.resolve() for f in forms):
            hint = "Choose another name."
            raise PartlibError("the model takes a shape from this file", place=place, hint=hint)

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
        return {
            "ok": bool(self),
            "name": self.name,
            "problems": [problem._asdict() for problem in self.problems],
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
