"""Carry out an action: the one way in which a design changes, the first time or again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from partlib.expr.tree import Kind
from partlib.fdl.engine.entries import cell_for, enter, take_back_all
from partlib.fdl.engine.history import Action
from partlib.fdl.engine.network import Cell, Given, Origin
from partlib.fdl.engine.prices import with_prices
from partlib.fdl.engine.slots import UnknownSlotError, find_slot, give_input, native, split_path
from partlib.fdl.engine.state import State
from partlib.fdl.engine.violation import ViolationError
from partlib.query.part import Part

if TYPE_CHECKING:
    from partlib.fdl.design import Design

_CONTENT: dict[str, type] = {"path": str, "other": str, "identifier?": str}
_TEXT: dict[str, type] = {"path": str, "text": str}
_NAME: dict[str, type] = {"path": str, "name": str}
FIELDS: dict[str, dict[str, type]] = {
    "set": {"values": dict, "pin?": bool, "backward?": bool},
    "choose": {"values": dict, "generators": dict},
    "initialize": {},
    "add_part": _CONTENT | {"position?": int},
    **dict.fromkeys(("assemble", "merge", "swap"), _CONTENT),
    "add_parameter": {"path": str, "type": str, "text?": str, "position?": int},
    "delete_slot": {"path": str},
    **dict.fromkeys(("add_scons", "add_constraint", "add_local"), _TEXT),
    **dict.fromkeys(("renew_scons", "delete_constraint", "delete_local"), _TEXT),
    **dict.fromkeys(("create_floating_class", "create_settled_class"), _NAME),
    "define": _TEXT | {"was": str, "history": list, "floating": bool},
}
"""The arguments of each action. One that ends in ``?`` may be left out."""


def perform(design: Design, action: Action, notices: list[str]) -> None:
    """Change the state, propagate, and fire operators. On an error the caller takes it all back."""
    state, own = design._state, list[str]()
    try:
        with state.step():
            _apply(design, action, own)
            settle(design, own)
    except ViolationError as error:
        if not state.operators or design._firing is not None:
            raise
        # The constraint may belong to a structure that this very change puts an end to.
        own.clear()
        try:
            with _judged_at_the_end(state):
                _apply(design, action, own)
                settle(design, own)
        except ViolationError as later:
            raise (error if later.constraint == error.constraint else later) from None
    notices += own


def settle(design: Design, notices: list[str]) -> None:
    """Fire the operators that are due, unless this is one's own doing."""
    if design._state.operators and design._firing is None:
        from partlib.fdl.structure.operators import fire

        fire(design, notices)


@contextmanager
def _judged_at_the_end(state: State) -> Iterator[None]:
    """Raise a violation only if it is new, and still there when all the changes are made."""
    with with_prices(state):
        known = Counter(rule.origin[:2] for rule in state.violated)
    with state.tolerating():
        yield
    with with_prices(state):
        for rule, error in () if state.tolerant else state.violated.items():
            known[rule.origin[:2]] -= 1
            if known[rule.origin[:2]] < 0:
                raise error


def _apply(design: Design, action: Action, notices: list[str]) -> None:
    state, op = design._state, action["op"]
    if "path" in action:
        from partlib.fdl.structure.classes import change

        with _judged_at_the_end(state):
            change(design, action, notices)
    elif op == "initialize":
        take_back_all(state)
    elif op == "choose":
        _choose(state, action["values"], action["generators"])
    else:
        if notice := enter(
            state, action["values"], action.get("pin"), action.get("backward", True)
        ):
            notices.append(notice)
        with with_prices(state, tolerant=False):
            pass


def entered(state: State, values: Mapping[str, object]) -> dict[str, Any]:
    """Return values that have been set as plain data, each part by its full identifier."""
    found = {}
    for path, given in values.items():
        held = None
        # An operator may have deleted the slot.
        with state.step(keep=False), suppress(UnknownSlotError):
            held = cell_at(state, path).value if isinstance(given, str) else None
        found["!".join(split_path(path))] = plain(held if isinstance(held, Part) else given)
    return found


def plain(value: object) -> Any:
    if isinstance(value := native(value), list | tuple):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, int | float) else str(value)


def cell_at(state: State, path: str) -> Cell:
    """Return the cell that takes a value at ``path``, or an empty one if there is none."""
    own = path == "self" and path not in state.root.slots
    held = state.root if own else find_slot(state, state.root, split_path(path))
    return cell_for(held) or Cell(path, Kind.STRING)


def _choose(state: State, values: Mapping[str, object], generators: Mapping[str, str]) -> None:
    """Enter what a config once chose, as a later run of it might choose otherwise."""
    cells = {path: cell_at(state, path) for path in values}
    for cell in cells.values():
        if cell.generator:
            state.give(cell, None)
    state.propagate(tolerant=True)
    for path, cell in cells.items():
        if path in generators or cell.value is None:
            give_input(state, path, values[path])
            if path in generators and cell.source is Given.INPUT:
                state.trail.set(cell, "generator", Origin(str(generators[path]), None))
            state.propagate()
