"""Rewrite the statements that the geometry library adds to FDL as plain classes.

Connections leave ``where`` for whoever draws. A list such as ``lid!origin = [0, 0, h]`` becomes
one parameter for each number, so that the engine and the search need know nothing of either.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from partlib.errors import PartlibError, Place
from partlib.expr.tree import Apply, Expr, Name, names
from partlib.fdl.syntax.downward import Classes, pass_down
from partlib.fdl.syntax.hiding import PREFIX
from partlib.fdl.syntax.printer import term_text
from partlib.fdl.syntax.source import with_line
from partlib.fdl.syntax.tree import ClassDef, Condition, Constraint, Parameter

# Each list's unit, and the library classes that have it if not all things do.
LISTS: dict[str, tuple[str | None, tuple[str, ...]]] = {
    "origin": ("mm", ()),
    "vector": (None, ()),
    "across": (None, ()),
    "coordinate": (None, ()),
    "size": ("mm", ("box",)),
    "spacing": ("mm", ("pattern",)),
    "row_spacing": ("mm", ("pattern",)),
    "profile": ("mm", ("revolution", "extrusion")),
}


class Setting(NamedTuple):
    """``path!attribute`` is a list, whose numbers are in the parameters that ``slots`` names."""

    path: tuple[str, ...]
    attribute: str
    slots: list[Any]


@dataclass(frozen=True, slots=True)
class Structured(ClassDef):
    """``kind`` is its name in the library, if it is from there."""

    kind: str | None = None
    connections: tuple[Apply, ...] = ()
    settings: tuple[Setting, ...] = ()


def expand(classes: Sequence[ClassDef], library: str, sources: dict[str, str]) -> list[ClassDef]:
    """Return the classes rewritten. Those from the file ``library`` are the geometry library."""
    marked = [
        Structured(
            **{field.name: getattr(cls, field.name) for field in fields(ClassDef)},
            kind=cls.name.removeprefix(PREFIX) if cls.place.file == library else None,
        )
        for cls in classes
    ]
    index = Classes(marked)
    try:
        return pass_down([_Rewriter(index, cls).rewritten() for cls in marked])
    except PartlibError as error:
        raise with_line(error, sources) from None


class _Rewriter:
    def __init__(self, index: Classes, cls: Structured) -> None:
        self.index, self.cls = index, cls
        self.parameters: list[Parameter] = []
        self.constraints: list[Constraint] = []
        self.connections: list[Apply] = []
        self.settings: dict[object, Setting] = {}

    def rewritten(self) -> Structured:
        for constraint in self.cls.constraints:
            body = tuple(goal for goal in constraint.body if not self._takes(constraint, goal))
            if body:
                self.constraints.append(replace(constraint, body=body))
        return replace(
            self.cls,
            slots=(*self.cls.slots, *self.parameters),
            constraints=tuple(self.constraints),
            connections=tuple(self.connections),
            settings=tuple(self.settings.values()),
        )

    def _takes(self, constraint: Constraint, goal: Expr) -> bool:
        match goal:
            case Apply("connection"):
                self._connection(goal)
            case Apply("=", (Name(path) as name, Apply("list") as value)) if path[-1] in LISTS:
                owner = self.index.follow(self.cls.name, path[:-1], name.place)
                if path[-1] in self.index.slots(owner):
                    return False
                self._setting(name, value, owner, constraint.place)
            case _:
                return False
        if constraint.precondition:
            hint = "Put if(test, a, b) in the list, or give the part a quantity of 0."
            cause = f"{term_text(goal)} cannot have a precondition"
            raise PartlibError(cause, place=goal.place, hint=hint)
        return True

    def _connection(self, goal: Apply) -> None:
        lists = (a.args if isinstance(a, Apply) and a.op == "list" else (a,) for a in goal.args)
        args = tuple(item for items in lists for item in items)
        for arg in args:
            if len(args) < 2 or not isinstance(arg, Name):
                hint = "Name the joining part and then what it joins: connection(screw, a, b)."
                cause = "a connection names two or more parts"
                raise PartlibError(cause, place=goal.place, hint=hint)
            self.index.follow(self.cls.name, arg.path, arg.place)
        self.connections.append(replace(goal, args=args))

    def _setting(self, name: Name, value: Apply, owner: str, place: Place) -> None:
        *path, attribute = name.path
        unit, kinds = LISTS[attribute]
        if kinds and not self.index.kinds(owner).intersection(kinds):
            cause = f"only a {' or '.join(kinds)} has a {attribute}, and {owner} is none"
            raise PartlibError(cause, place=name.place)
        if name.path in self.settings:
            raise PartlibError(f"{name.text} is given twice", place=name.place, hint="Keep one.")
        stem = "_".join(name.path)
        slots: list[Any]
        if attribute in ("profile", "coordinate"):
            profile = attribute == "profile"
            rows = _items(value, range(2, 10_000) if profile else (3,), name)
            slots = [
                list(
                    self._numbers(
                        f"{stem}_{n}",
                        _items(row, (2, 4) if profile else (3,), name),
                        "1234",
                        unit,
                        place,
                    )
                )
                for n, row in enumerate(rows, start=1)
            ]
        else:
            slots = list(self._numbers(stem, _items(value, (3,), name), "xyz", unit, place))
        self.settings[name.path] = Setting(tuple(path), attribute, slots)

    def _numbers(
        self, stem: str, terms: Sequence[Expr], endings: str, unit: str | None, place: Place
    ) -> Iterator[str]:
        """Declare a parameter for each term. A fixed number is a default, so it can be set."""
        for ending, term in zip(endings, terms, strict=False):
            slot = f"{stem}_{ending}"
            fixed = () if names(term) else (Condition("default", (term,), place=place),)
            self.parameters.append(Parameter(slot, "real", unit, fixed, place=place))
            if not fixed:
                equation = Apply("=", (term, Name((slot,), "^", place=place)), place=term.place)
                self.constraints.append(Constraint((), (equation,), place=place))
            yield slot


def _items(term: Expr, lengths: Sequence[int], name: Name) -> tuple[Expr, ...]:
    if isinstance(term, Apply) and term.op == "list" and len(term.args) in lengths:
        return term.args
    forms = {
        "profile": "[[u, v], [u, v], [u, v, centre u, centre v], ...]",
        "coordinate": "three lists of three numbers: its x, y and z axes",
    }
    hint = f"Write it as {forms.get(name.path[-1], '[x, y, z]')}."
    raise PartlibError(f"{name.text} has the wrong form", place=term.place or name.place, hint=hint)
