"""Bind the names in formulas to an instance's cells, and to a constraint's logic variables."""

from __future__ import annotations

from partlib.errors import PartlibError
from partlib.expr.bind import CONSTANTS, bind
from partlib.expr.tree import Apply, Expr, Kind, Name, Ref
from partlib.fdl.engine.curves import invoke
from partlib.fdl.engine.facts import is_variable
from partlib.fdl.engine.library import Library
from partlib.fdl.engine.network import Cell, Instance, cell_of
from partlib.fdl.engine.slips import FOREIGN, function_hint, slips
from partlib.fdl.engine.slots import UnknownSlotError, find_slot, has_slot
from partlib.fdl.engine.state import State
from partlib.fdl.syntax.tree import is_curve
from partlib.schema.mixing import unit_warnings
from partlib.schema.units import same_unit
from partlib.text import nearest

_SYSTEM = {"sys:member": "member", "sys:not": "not"}


class UnboundError(PartlibError):
    """A logic variable is read before any goal has given it a value."""


class Formulas:
    def __init__(self, state: State, library: Library, owner: Instance) -> None:
        self.state, self.library, self.owner = state, library, owner
        self.variables: dict[str, Cell] = {}
        self.warnings: list[str] = []

    def formula(self, expr: Expr) -> Expr:
        bound = bind(expr, self.resolve, self._extend)
        self.warnings.extend([*unit_warnings(bound), *slips(bound)])
        return bound

    def is_variable(self, name: Name) -> bool:
        return is_variable(name) and not has_slot(self.state, self.owner, name.text)

    def is_new(self, term: Expr) -> bool:
        return isinstance(term, Name) and self.is_variable(term) and term.text not in self.variables

    def new_variable(self, goal: Expr) -> tuple[Name, Expr] | None:
        """Return the variable and its value if ``goal`` is ``value = X`` or ``X = value``."""
        if isinstance(goal, Apply) and goal.op == "=":
            for variable, value in (goal.args[::-1], goal.args):
                if isinstance(variable, Name) and self.is_new(variable):
                    return variable, value
        return None

    def variable(self, name: Name, kind: Kind, unit: str | None, domain: str | None = None) -> Cell:
        cell = Cell(name.text, kind, unit, domain, name.place, hidden=True)
        if name.text != "_":
            self.variables[name.text] = cell
        return cell

    def unbound(self, name: Name, cause: str) -> UnboundError:
        slot = nearest(name.text, self.owner.slots) if len(name.text) > 1 else None
        hint = "A capital begins a logic variable. Text goes in quotes, a slot under parameter."
        return UnboundError(
            f"{name.text} is not a slot, and as a logic variable {cause}",
            place=name.place,
            hint=f"Did you mean {slot}?" if slot else hint,
        )

    def resolve(self, name: Name) -> Expr:
        if self.is_variable(name):
            if name.text not in self.variables:
                raise self.unbound(name, "nothing gives it a value")
            return self.variables[name.text].ref()
        if name.text in CONSTANTS and not has_slot(self.state, self.owner, name.text):
            return CONSTANTS[name.text]
        try:
            held = find_slot(self.state, self.owner, name.path, name.place)
        except UnknownSlotError as error:
            if len(name.path) == 1:
                error.hint = f"{error.hint} If it is text, write '{name.text}'."
            raise
        if isinstance(held, Instance):
            raise PartlibError(
                f"{name.text} is a part, where a value is needed",
                place=name.place,
                hint=f"Name one of its slots, as {name.text}!NAME.",
            )
        return held.ref(name.text)

    def _extend(self, node: Apply) -> Expr:
        if is_curve(node):
            return invoke(self.library, node)
        if node.op in _SYSTEM:
            if node.op == "sys:not" and len(node.args) != 1:
                raise PartlibError("sys:not takes one condition", place=node.place)
            return Apply(_SYSTEM[node.op], node.args, place=node.place)
        if node.op.lower() in FOREIGN:
            hint = function_hint(node.op)
            raise PartlibError(f"there is no function {node.op}", place=node.place, hint=hint)
        match node:
            case Apply("==", (Ref() as left, Ref() as right)):
                require_alike(cell_of(left), cell_of(right), node)
        return node


def require_alike(a: Cell, b: Cell, identity: Expr) -> None:
    """Refuse ``a == b`` unless the two have the same type and unit."""
    named = a.domain and b.domain and a.domain != b.domain
    if a.kind is b.kind and not named and same_unit(a.unit, b.unit):
        return
    first, second = (
        f"{c.label} is {c.domain or c.kind} " + (f"in {c.unit}" if c.unit else "with no unit")
        for c in (a, b)
    )
    raise PartlibError(
        f"== needs equal types and units, but {first} and {second}",
        place=identity.place,
        hint="Declare them alike, or relate their numbers with = and any factor that it needs.",
    )
