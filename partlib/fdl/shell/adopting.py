"""Search for the shell, and enter the best design's choices as inputs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from partlib.errors import PartlibError
from partlib.fdl.engine.network import Cell, slots_below
from partlib.fdl.engine.running import mark_of
from partlib.fdl.search.flatten import flatten
from partlib.fdl.search.result import Result, Status

if TYPE_CHECKING:
    from partlib.fdl.design import Design


def search(design: Design) -> Result:
    """Return a result that is solved or infeasible."""
    try:
        result = design.solve()
    except PartlibError as error:
        if "--currency" in (error.hint or ""):
            error.hint = (
                "Pick one, as in :set(I, part!currency, 'JPY'). "
                "To compare them, run partlib solve with --currency and --rate."
            )
        raise
    if result.status not in (Status.SOLVED, Status.INFEASIBLE):
        raise result.error()
    return result


def adopt(design: Design, result: Result) -> dict[str, Any]:
    """Set what was open, and return it. What follows from the choices stays computed."""
    chosen: dict[str, Any] = dict(getattr(result.designs[0], "structure", {}))
    for path, value in chosen.items():
        design.set(path, value)
    parts = {p: part for p, part in result.parts.items() if p != "self" and design[p] != part}
    if parts:
        design.set(parts)
    chosen |= parts
    for cell in _choices_first(design):
        value = result.values.get(cell.label)
        if value is not None and design[cell.label] is None:
            design.set(cell.label, chosen.setdefault(cell.label, value))
    return chosen


def _choices_first(design: Design) -> list[Cell]:
    state = design._state
    with state.step(keep=False):
        problem = flatten(state, None)
    variables = [choice.variable for choice in problem.choices]
    variables += [variable for rows in problem.rows for variable in rows.columns.values()]
    variables += [free.variable for free in problem.free if free.continuous]
    ranks = {problem.cells.get(variable): rank for rank, variable in enumerate(variables)}
    cells = {held: None for _, held in slots_below(state.root) if isinstance(held, Cell)}
    return sorted(cells, key=lambda cell: (mark_of(cell) == "^", ranks.get(cell, len(variables))))
