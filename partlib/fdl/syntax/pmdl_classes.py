"""Turn the definitions of a PMDL file into FDL classes over the geometry library."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from partlib.errors import PartlibError, Place
from partlib.expr.tree import Apply, Constant, Expr, Name
from partlib.fdl.syntax import tree
from partlib.fdl.syntax.hiding import PREFIX
from partlib.fdl.syntax.printer import term_text
from partlib.fdl.syntax.structure import LISTS

_FEATURES = ("tapped_hole", "hole", "thread", "seat", "bore", "keyway")
_SOLIDS = ("box", "cylinder", "prism", "revolution", "extrusion", "cad_file")
_LENGTHS = {"diameter", "length", "pitch", "width", "depth", "threaded", "circle", "across_flats"}
_LENGTHS |= {"screw_pitch", "counterbore", "counterbore_depth"}
_UNMOVED = {
    "origin": [0, 0, 0],
    "vector": [0, 0, 1],
    "coordinate": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
}


class Element(NamedTuple):
    kind: str
    name: str
    values: dict[str, Expr]
    place: Place


class Definition(NamedTuple):
    kind: str
    name: str
    parent: str | None
    elements: list[Element]
    values: dict[str, Expr]
    connections: list[Apply]
    place: Place


class Translator:
    def __init__(self, definitions: list[Definition]) -> None:
        self.definitions = definitions
        self.named = {definition.name: definition for definition in definitions}
        self.variants: dict[str, tree.ClassDef] = {}
        self.in_parts = {e.kind for d in definitions if d.kind != "subassembly" for e in d.elements}

    def classes(self) -> tuple[tree.ClassDef, ...]:
        held = {element.kind for d in self.definitions for element in d.elements}
        order = sorted(
            self.definitions,
            key=lambda d: (d.name not in held, d.kind == "subassembly", not d.parent),
        )
        own = [self._class(definition) for definition in order]
        return (*self.variants.values(), *own)

    def _base(self, definition: Definition) -> str:
        """Return the library class that it is: a sub-part's name says which."""
        if definition.kind != "sub_part" and definition.name not in self.in_parts:
            return "subassembly" if definition.kind == "subassembly" else "own_part"
        words = f"_{definition.name}_".replace("_screw_", "_thread_").replace("_shaft_", "_seat_")
        for kind in (*_FEATURES, *_SOLIDS):
            if f"_{kind}_" in words:
                return kind
        if definition.elements:
            return "pattern"
        raise PartlibError(
            f"the name {definition.name} does not say what kind of sub-part it is",
            place=definition.place,
            hint=f"Put one of these words in it: {', '.join((*_FEATURES, *_SOLIDS))}.",
        )

    def _class(self, definition: Definition) -> tree.ClassDef:
        at, base = definition.place, self._base(definition)
        slots: list[tree.Slot] = list(_parameters(definition.values, at))
        goals: list[Expr] = [
            _equal("=", (name,), value)
            for name, value in definition.values.items()
            if name in LISTS and _plain(value) != _UNMOVED.get(name)
        ]
        if base in ("hole", "tapped_hole", "thread") and "screw_pitch" in definition.values:
            goals.append(_equal("==", ("pitch",), Name(("screw_pitch",), place=at)))
        for element in definition.elements:
            slots.append(self._part(element, goals))
            goals += self._passed_down(definition, element)
        statements = [*goals, *definition.connections]
        return tree.ClassDef(
            definition.name,
            (tree.Super(PREFIX + base, place=at),),
            tuple(slots),
            constraints=tuple(tree.Constraint((), (g,), place=g.place or at) for g in statements),
            place=at,
        )

    def _part(self, element: Element, goals: list[Expr]) -> tree.PartSlot:
        at, kind = element.place, element.kind
        numbers = {
            n: value
            for n, value in element.values.items()
            if n not in LISTS or not isinstance(value, Apply)
        }
        goals += [
            _equal("=", (element.name, n), v) for n, v in element.values.items() if n not in numbers
        ]
        if kind not in self.named:  # a class of the library or of a catalog
            identifier = numbers.pop("id", None)
            for name, value in numbers.items():
                given = Constant(value.text, place=at) if isinstance(value, Name) else value
                goals.append(_equal("=", (element.name, name), given))
            return tree.PartSlot(
                element.name, kind, str(_plain(identifier)) if identifier else None, place=at
            )
        if numbers:
            # The values that an element states are its defaults, so it is a class of its own.
            kind += f" ({', '.join(f'{name} {term_text(v)}' for name, v in numbers.items())})"
            supers, slots = (tree.Super(element.kind, place=at),), tuple(_parameters(numbers, at))
            self.variants.setdefault(kind, tree.ClassDef(kind, supers, slots, place=at))
        return tree.PartSlot(element.name, kind, place=at)

    def _passed_down(self, holder: Definition, element: Element) -> Iterator[Expr]:
        """Give a feature those sizes of its part that it lacks, as a screw's shank takes them."""
        inner = self.named.get(element.kind)
        base = self._base(inner) if inner else None
        if inner is None or base not in _FEATURES:
            return
        sizes = (
            {"length": "length"}
            if base == "keyway"
            else {"diameter": "diameter", "length": "length"}
        )
        if base in ("hole", "tapped_hole", "thread"):
            sizes["screw_pitch"] = "pitch"
        for name, slot in sizes.items():
            if name in holder.values and name not in {*inner.values, *element.values}:
                yield _equal("==", (element.name, slot), Name((name,), place=element.place))
        if (
            base in ("hole", "tapped_hole", "thread")
            and "screw_pitch" in element.values.keys() - inner.values.keys()
        ):
            yield _equal(
                "==",
                (element.name, "pitch"),
                Name((element.name, "screw_pitch"), place=element.place),
            )


def _parameters(values: dict[str, Expr], at: Place) -> Iterator[tree.Parameter]:
    for name, value in values.items():
        if name not in LISTS:
            kind = "string" if isinstance(_plain(value), str) else "real"
            kind = "list" if isinstance(value, Apply) else kind
            kind = "integer" if name in ("count", "rows", "sides") else kind
            default = tree.Condition("default", (value,), place=value.place or at)
            yield tree.Parameter(
                name, kind, "mm" if name in _LENGTHS else None, (default,), place=at
            )


def _equal(op: str, path: tuple[str, ...], value: Expr) -> Expr:
    return Apply(op, (Name(path, place=value.place), value), place=value.place)


def _plain(term: Expr) -> Any:
    if isinstance(term, Apply):
        return [_plain(item) for item in term.args]
    return term.value if isinstance(term, Constant) else term_text(term)
