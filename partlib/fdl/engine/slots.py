"""Follow a path to a slot, and read what a user gives as a slot's value."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from partlib.errors import PartlibError, Place
from partlib.expr.python import close
from partlib.expr.tree import MAX_DEPTH, Kind
from partlib.fdl.engine.network import Cell, Instance
from partlib.fdl.engine.state import State
from partlib.query.part import Part
from partlib.query.parts import find_part
from partlib.query.scope import find_attribute
from partlib.schema.units import read_quantity
from partlib.text import show, suggest

_TYPED = 1e-4
"""How near a root a typed value must be to pick it."""


class UnknownSlotError(PartlibError):
    def __init__(self, owner: Instance, name: str, place: Place | None, hint: str) -> None:
        super().__init__(f"{owner.class_name} has no slot {name}", place=place, hint=hint)
        self.slot = (owner, name)


def split_path(path: str) -> list[str]:
    """Split ``bolt!size`` or ``bolt.size``."""
    return [step.strip() for step in str(path).replace(".", "!").split("!")]


def has_slot(state: State, instance: Instance, name: str) -> bool:
    return name in instance.slots or name in _attributes(state, instance)


def slot_names(state: State, instance: Instance) -> list[str]:
    return list({**instance.slots, **_attributes(state, instance)})


def find_slot(
    state: State, instance: Instance, path: Sequence[str], place: Place | None = None
) -> Cell | Instance:
    """Return what ``path`` holds. From then on, an attribute that it names counts as read."""
    held: Cell | Instance = instance
    for index, name in enumerate(path):
        if isinstance(held, Cell):
            raise PartlibError(
                f"{'!'.join(path[:index])} is a value, and has no slot {name}",
                place=place,
                hint="Only a part has slots.",
            )
        if name in _attributes(state, held):
            return _attribute(state, held, "!".join(path[index:]), place)
        if name not in held.slots:
            known = slot_names(state, held)
            raise UnknownSlotError(held, name, place, suggest(name, known, "slots"))
        held = held.slots[name]
    return held


def _attributes(state: State, instance: Instance) -> dict[str, Any]:
    if instance.row is None:
        return {}
    tree = state.catalogs.snapshot.tree
    family = tree.family(tree[str(instance.row.source)])
    own = {n for n, held in instance.slots.items() if instance.row.columns.get(n) is not held}
    return {n: a for cls in family for n, a in cls.attributes.items() if n not in own}


def _attribute(state: State, part: Instance, name: str, place: Place | None) -> Cell:
    assert part.row
    if name not in part.row.columns:
        found = find_attribute(state.catalogs.snapshot, str(part.row.source), name, place)
        cell = Cell(part.path_to(name), found.kind, found.unit, found.domain, place)
        cell.holders = ((part, name),)
        state.trail.put(part.slots, name, cell)
        state.add_column(part.row, name, cell)
    return part.row.columns[name]


def give_input(state: State, path: str, given: object) -> None:
    """Give the slot at ``path`` a value; None takes an input back. Nothing propagates yet."""
    held = find_slot(state, state.root, split_path(path))
    if isinstance(held, Instance):
        pin_part(state, held, given)
        return
    try:
        value = None if given is None else read_value(held, given)
        state.give(held, value, slack=_TYPED if held.kind is Kind.REAL else 0.0)
    except PartlibError as error:
        raise PartlibError(f"cannot set {path}: {error.cause}", hint=error.hint) from None


def pin_part(state: State, part: Instance, given: object, as_default: bool = False) -> None:
    if part.row is None or part.row.pin is None:
        raise PartlibError(
            f"{part.path} is a {part.class_name}, which is not a catalog part",
            hint=f"Set its parameters one by one, as {part.path}!NAME.",
        )
    text = given.id if isinstance(given, Part) else show(given)
    found = None
    if given is not None:
        found = find_part(state.catalogs.snapshot, text or "", str(part.row.source))
    if as_default:
        state.trail.set(part.row.pin, "default", found)
    state.give(part.row.pin, None if as_default else found)


def native(given: object) -> object:
    """Return a decimal, a fraction, or NumPy's number or array, in Python's own types."""
    if isinstance(given, numbers.Integral):
        return given if isinstance(given, bool) else int(given)
    if isinstance(given, Fraction):
        return float(given) if abs(given) < 10**308 else math.inf
    if isinstance(given, numbers.Real | Decimal):
        # By its digits, so that a 32-bit 0.1 is 0.1 and not 0.100000001.
        return float(given if isinstance(given, float) else str(given))
    return given.tolist() if hasattr(type(given), "tolist") else given  # type: ignore[attr-defined]


def _read_list(given: object, depth: int = 0) -> tuple[Any, ...]:
    if isinstance(given, str) and given.lstrip().startswith("["):
        from partlib.expr.parse import parse
        from partlib.fdl.engine.parameters import fixed_value

        given = fixed_value(Cell("", Kind.LIST), parse(given, "the value"))
    if not isinstance(given := native(given), list | tuple) or depth > MAX_DEPTH:
        raise PartlibError(f"{given!r:.80} is not a list", hint="Write [a, b].")
    return tuple(
        item
        if type(item) in (str, bool, int)
        else _read_list(item, depth + 1)
        if isinstance(item, list | tuple)
        else read_value(Cell("", Kind.REAL), item)
        for item in map(native, given)
    )


def read_value(cell: Cell, given: object) -> Any:
    """Return ``given`` as a value of the cell's type, in the cell's unit."""
    if cell.kind is Kind.LIST:
        return _read_list(given)
    given = native(given)
    if cell.kind is Kind.BOOLEAN:
        if (word := show(given).strip().lower()) in ("true", "false"):
            return word == "true"
        raise PartlibError(f"{given!r} is neither true nor false")
    if isinstance(given, bool) or not isinstance(given, str | numbers.Real | Part):
        raise PartlibError(f"{given!r} is not a {'number' if cell.kind.numeric else 'text'}")
    if cell.kind is Kind.STRING:
        return show(given)
    number: Any = read_quantity(given, cell.unit) if isinstance(given, str) else given
    if isinstance(number, Part) or not abs(number) < 10**308 or math.isnan(number):
        raise PartlibError("the value is not a finite number")
    if cell.kind is Kind.REAL:
        return float(number)
    whole = round(number)
    if not close(float(number), whole):
        value = f"{show(float(number))} {cell.unit or ''}".rstrip()
        hint = "Give a whole number, or declare the parameter real."
        raise PartlibError(f"{value} is not an integer", hint=hint)
    if abs(whole) >= 2**63:
        raise PartlibError("the value is too large for an integer", hint="Declare it real.")
    return int(whole)
