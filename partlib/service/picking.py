"""Enter a design that a search has found."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import Any

from partlib.errors import PartlibWarning
from partlib.fdl.design import Design
from partlib.fdl.engine.network import Cell, Given, slots_below
from partlib.fdl.engine.running import mark_of
from partlib.fdl.engine.slots import UnknownSlotError, find_slot, split_path
from partlib.fdl.engine.state import State
from partlib.fdl.syntax.printer import value_text
from partlib.schema.attributes import CURRENCY, PRICE
from partlib.service.sheet import is_choice, plain


def adopt(design: Design, found: Mapping[str, Any], inputs: Mapping[str, Any], text: str) -> None:
    """Take one step, which begins as the search did: with its ``inputs``, and then its structure.

    Then come the parts, and each value that does not follow from the rest.
    """
    values, parts = found["values"], {p: n for p, n in found["parts"].items() if p != "self"}
    tried: set[Cell] = set()
    with design.step(text):
        waiting = _enter(design, inputs)
        for path, choice in found.get("structure", {}).items():
            waiting = _enter(design, {path: choice} | waiting)
        while True:
            # An entered value may change the structure, and bring new slots with it.
            entered, parts = len(parts), _enter(design, parts)
            tried |= _money(design._state)
            cells = {c: path for c, path in _cells(design, values).items() if c not in tried}
            if not cells and entered == len(parts):
                break
            for cell in sorted(cells, key=lambda c: (mark_of(c) == "^", not is_choice(c))):
                path = cells[cell]
                moved = isinstance(cell.source, Given) and not _agree(cell.value, values[path])
                if cell.holders and (moved or (cell.value is None and design[path] is None)):
                    design.set(path, values[path])
            tried.update(cells)
        if parts:
            design.set(parts)
    money = _money(design._state)
    for cell, path in _cells(design, values).items():
        if cell not in money and cell.value is not None and not _agree(cell.value, values[path]):
            now, was = value_text(cell.value), value_text(values[path])
            warnings.warn(
                PartlibWarning(f"{path} is {now}, but the search had {was}"), stacklevel=2
            )


def _enter(design: Design, values: Mapping[str, Any]) -> dict[str, Any]:
    """Set the slots that the design has, and return the values of those that it lacks so far."""
    state, absent = design._state, {}
    for path, value in values.items():
        try:
            with state.step(keep=False):
                find_slot(state, state.root, split_path(path))
        except UnknownSlotError:
            absent[path] = value
    if present := {path: value for path, value in values.items() if path not in absent}:
        design.set(present)
        return _enter(design, absent)
    return absent


def _cells(design: Design, values: Mapping[str, Any]) -> dict[Cell, str]:
    cells: dict[Cell, str] = {}
    for path, held in slots_below(design._state.root):
        if isinstance(held, Cell) and path in values:
            cells.setdefault(held, path)
    return cells


def _agree(held: Any, found: Any) -> bool:
    if isinstance(held, float) and isinstance(found, int | float):
        return math.isclose(held, found, rel_tol=1e-6, abs_tol=1e-12)
    return bool(plain(held) == plain(found))


def _money(state: State) -> set[Cell]:
    """Return the prices, and what is computed from them.

    A search may have converted them, and as inputs they would outlast the rate and the price list.
    """
    columns = (column for relation in state.priced for column in relation.columns.items())
    cells = [cell for name, cell in columns if name.rpartition("!")[2] in (PRICE, CURRENCY)]
    found = set(cells)
    for cell in cells:
        readers = (rule for rule in cell.rules if rule not in state.priced)
        new = {c for rule in readers for c in rule.outputs if c not in found and not is_choice(c)}
        found |= new
        cells += new
    return found
