"""Draw a part, a design or a pattern."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from partlib.errors import PartlibError
from partlib.fdl.patterns.matrix import Pattern
from partlib.geometry.assembly.bench import Workshop
from partlib.geometry.assembly.build import assemble
from partlib.geometry.assembly.fits import Standards
from partlib.geometry.assembly.tree import Component, Problem
from partlib.geometry.bought import component_of, contents, held_together, unpack
from partlib.geometry.drawn import Drawing
from partlib.geometry.solids.catalog import title_of
from partlib.geometry.solids.mesh import COARSE, FINE, Mesher
from partlib.geometry.views.drawing import ProductDrawing
from partlib.query.part import Part
from partlib.query.repository import Repository, open_repository

if TYPE_CHECKING:
    from partlib.fdl.design import Design
    from partlib.fdl.search.result import Result, Solution

_MOST_FINE_PARTS = 60


def draw(
    subject: str | Part | Design | Pattern,
    solution: Result | Solution | None = None,
    *,
    repo: Repository | str | os.PathLike[str] | None = None,
) -> Drawing:
    """Return the drawing of a part or an identifier, of a design, or of a pattern.

    A design is drawn as ``solution`` has it, or else is solved first. Its parts are placed and
    checked; a connection that cannot be made raises PartlibError.
    """
    if isinstance(subject, Pattern):
        from partlib.geometry.patterns import PatternDrawing

        return PatternDrawing(subject)
    if isinstance(subject, Part) or (isinstance(subject, str) and not _is_file(subject)):
        return _of_part(subject, open_repository(repo))
    from partlib.fdl.design import Design

    if not isinstance(subject, Design):
        raise PartlibError(
            f"draw takes a part, a design or a pattern, not {subject!r:.80}",
            hint="Give partlib.load(FILE).create(), with any result after it, "
            "or partlib.Pattern.load(FILE).",
        )
    return draw_design(subject, subject.solve() if solution is None else solution)


def _is_file(text: str) -> bool:
    return text.lower().endswith((".fdl", ".pmdl", ".design", ".pattern"))


def _of_part(subject: str | Part, repo: Repository) -> Drawing:
    part, snapshot = repo.part(subject) if isinstance(subject, str) else subject, repo._snapshot()
    remarks = ["No standard lists this size."] * part.nonstandard
    remarks += [f"{o.attribute} is set by {o.layer}: {o.reason}" for o in part.overrides]
    if not (held := contents(snapshot, part)):
        return ProductDrawing(component_of(snapshot.tree, part), [], Mesher(), remarks)
    root = Component("", title_of(snapshot.tree[part.class_name]), identifier=part.id)
    root.connections = held_together(unpack(snapshot.tree, held, root))
    shop = Workshop(Standards(snapshot), Mesher())
    return ProductDrawing(root, assemble(root, shop), shop.mesher, remarks)


def draw_design(design: Design, found: Result | Solution, as_shaft: bool = False) -> Drawing:
    """A design with a stepped shaft is drawn as that shaft, unless it places solids too."""
    from partlib.fdl.documents.bom import checked_design
    from partlib.fdl.search.result import Result
    from partlib.geometry.instances import Instances
    from partlib.geometry.product import ProductReader
    from partlib.geometry.turning import ShaftDrawing
    from partlib.geometry.turning.elements import shaft_paths

    solution = checked_design(found) if isinstance(found, Result) else found
    catalogs, paths = design._state.catalogs, shaft_paths(solution.values)
    shop = Workshop(Standards(catalogs.snapshot), Mesher())
    with design._as_built(solution):
        model = Instances(design, solution)
        title = model.root.class_name
        shaft = ShaftDrawing(solution.values, title, catalogs.snapshot, model.units())
        if as_shaft or (paths and not model.has_solids()):
            return shaft
        root = ProductReader(model, catalogs.snapshot, shop).read()
    text = "a stepped shaft is left out of an assembly"
    shop.problems += [Problem("placement", (p.rstrip("!") or title,), text, False) for p in paths]
    shop.mesher = Mesher(FINE if sum(1 for _ in root.parts()) <= _MOST_FINE_PARTS else COARSE)
    return ProductDrawing(root, assemble(root, shop), shop.mesher, shaft=shaft if paths else None)
