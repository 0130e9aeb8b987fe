"""Work out a part's shape from its catalog row and the formulas of its class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from partlib.classes.model import ClassTree, PartClass
from partlib.classes.shapes import KINDS, LITERALS, bind_formula
from partlib.errors import PartlibError
from partlib.expr.python import evaluate
from partlib.expr.tree import refs
from partlib.geometry.frames import Frame
from partlib.geometry.solids.shape import (
    Feature,
    Mark,
    Measure,
    Shape,
    Solid,
    form_of,
    profile,
    whole,
)
from partlib.query.part import Part
from partlib.schema.units import conversion
from partlib.text import listing, show


def has_shape(cls: PartClass) -> bool:
    return bool(cls.shape.get("solids"))


def title_of(cls: PartClass) -> str:
    """Return what the class that identifies the part calls it, or its most exact subclass."""
    return next((c.title for c in reversed(cls.chain) if c.title and not c.product), cls.name)


def shape_of(tree: ClassTree, part: Part) -> Shape:
    cls = tree[part.class_name]
    if not has_shape(cls):
        hint = "Add a [shape] to its file."
        raise PartlibError(f"the class {cls.name} declares no shape", hint=hint)
    try:
        return _Reader(tree, cls, part).shape()
    except PartlibError as error:
        raise PartlibError(f"cannot draw {part}: {error.cause}", hint=error.hint) from None


class _Reader:
    def __init__(self, tree: ClassTree, cls: PartClass, part: Part) -> None:
        self.tree, self.cls, self.part, self.declared = tree, cls, part, cls.shape
        self._known: dict[str, tuple[Any, list[str]]] = {}

    def shape(self) -> Shape:
        solids, schematic = [], list(self.declared.get("schematic", ()))
        for item, guessed in self._items("solids"):
            form = form_of(item["kind"], item)
            solids += [Solid(form, frame, item.get("operation", "add")) for frame in _frames(item)]
            schematic += [name.replace("_", " ") for name in guessed]
        return Shape(
            tuple(solids),
            _named(list(self._features())),
            measures=tuple(
                _measure(item) for item, guessed in self._items("dimensions") if not guessed
            ),
            marks=tuple(_mark(item) for item, _ in self._items("marks")),
            schematic=tuple(dict.fromkeys(schematic)),
            table=tuple(self._table()),
            section=bool(self.declared.get("section")),
        )

    def _features(self) -> Iterator[Feature]:
        for item, guessed in self._items("features"):
            sizes = {key: item[key] for key in Feature._fields if key in item}
            sizes["profile"] = profile(item.get("profile", ()))
            for frame in _frames(item):
                # A groove or a belt is checked by its section alone, which has no stand-in.
                sketched = bool(guessed) and item["kind"] not in ("groove", "belt")
                yield Feature(**sizes, frame=frame, schematic=sketched)

    def _table(self) -> Iterator[tuple[str, str]]:
        for name in self.declared.get("table", ()):
            if (value := self.part.values.get(name)) is not None:
                attribute = self.tree.attribute(self.cls, name)
                title = attribute.title or name.replace("_", " ").capitalize()
                yield title, f"{show(value)} {attribute.unit or ''}".strip()

    def _items(self, group: str) -> Iterator[tuple[dict[str, Any], list[str]]]:
        """Yield each entry that applies, with the stand-ins that went into it."""
        for item in self.declared.get(group, ()):
            if "when" in item and not self._value(item["when"], "when", []):
                continue
            guessed: list[str] = []
            values = {
                key: given if key in LITERALS else self._value(given, key, guessed)
                for key, given in item.items()
                if key != "when"
            }
            needed = KINDS[group][item["kind"]][0].split()
            lacking = [
                k for k, v in values.items() if v is None and (k in needed or group == "solids")
            ]
            if not lacking:
                yield {key: value for key, value in values.items() if value is not None}, guessed
            elif group == "solids":
                absent = [name for name, (value, _) in self._known.items() if value is None]
                why = f": the catalog does not give {listing(absent)}" if absent else ""
                raise PartlibError(
                    f"the {lacking[0]} of a {item['kind']} has no value{why}",
                    hint=f"Fill it in, or give the shape of {self.cls.name} stand_ins.",
                )

    def _value(self, formula: Any, key: str, guessed: list[str]) -> Any:
        if isinstance(formula, list):
            items = [self._value(item, key, guessed) for item in formula]
            return None if None in items else items
        expr = bind_formula(self.tree, self.cls, self.declared, formula, key)
        values = {}
        for ref in refs(expr):
            values[ref.key], stand_ins = self._name(str(ref.key), ref.unit)
            guessed += stand_ins
        return evaluate(expr, values)

    def _name(self, name: str, unit: str | None) -> tuple[Any, list[str]]:
        if name not in self._known:
            value, guessed = None, list[str]()
            with suppress(PartlibError):  # it varies within the identifier, or is the shape's own
                value = _in_mm(self.part[name], unit)
            if name in self.declared.get("values", ()):
                value = self._value(self.declared["values"][name], "", guessed)
            elif value is None and name in self.declared.get("stand_ins", ()):
                value, guessed = self._value(self.declared["stand_ins"][name], "", []), [name]
            self._known[name] = value, guessed
        return self._known[name]


def _named(features: list[Feature]) -> tuple[Feature, ...]:
    """Number the features of a kind that there are several of."""
    total, seen, named = Counter(f.kind for f in features), Counter[str](), []
    for feature in features:
        seen[feature.kind] += 1
        name = f"{feature.kind}[{seen[feature.kind]}]" if total[feature.kind] > 1 else ""
        named.append(feature._replace(name=name))
    return tuple(named)


def _in_mm(value: Any, unit: str | None) -> Any:
    if value is None or unit in (None, "mm", "deg"):
        return value
    try:
        return value * conversion(str(unit), "mm").factor
    except PartlibError:
        return value


def _frames(item: Mapping[str, Any]) -> list[Frame]:
    first = Frame.of(item.get("origin"), item.get("vector"), item.get("across"))
    copies = range(whole("repeat", item.get("repeat")))
    return [first._replace(origin=first.along(n * item.get("step", 0))) for n in copies]


def _measure(item: Mapping[str, Any]) -> Measure:
    start, end = item.get("span") or (-item["diameter"] / 2, item["diameter"] / 2)
    return Measure(item["kind"], (start, end), item.get("at", 0.0), item.get("text"))


def _mark(item: Mapping[str, Any]) -> Mark:
    corners = item.get("profile") or [(item["diameter"] / 2, item.get("at", 0.0))]
    return Mark(tuple((corner[0], corner[1]) for corner in corners), item.get("centre", False))
