"""Classes and the tree that they form. Their rows are the query layer's business."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from partlib.errors import PartlibError, Place
from partlib.expr.tree import Kind
from partlib.schema.attributes import Attribute
from partlib.schema.dependencies import Dependency, parse_dependency
from partlib.schema.identity import Identity
from partlib.schema.units import same_unit
from partlib.text import fold, listing, nearest, suggest


class TableInfo(NamedTuple):
    """One CSV of a class. ``file`` is its path within the catalog.

    ``origin`` is the file that it was imported from. ``irregular`` has, for an attribute, the
    values that are known to be right though they break a trend, or "all".
    """

    file: str
    source: str | None = None
    trust: str | None = None
    note: str | None = None
    origin: str | None = None
    irregular: Mapping[str, list[float] | str] = {}


class Curve(NamedTuple):
    """``output`` between the rows: interpolated, or a ``formula`` with its relative ``error``."""

    inputs: tuple[str, ...]
    output: str
    formula: str | None = None
    error: float | None = None


@dataclass(eq=False)
class PartClass:
    """A class as declared (the ``own_`` fields), and with what it inherits."""

    name: str
    catalog: str
    file: str
    product: bool = False
    parent: PartClass | None = None
    title: str | None = None
    title_ja: str | None = None
    source: str | None = None
    note: str | None = None
    tables: tuple[TableInfo, ...] = ()
    nonstandard: tuple[str, ...] = ()
    own_attributes: dict[str, Attribute] = field(default_factory=dict)
    own_fds: tuple[Dependency, ...] = ()
    own_mds: tuple[Dependency, ...] = ()
    own_crs: tuple[str, ...] = ()
    own_identity: Identity | None = None
    own_curves: dict[str, Curve] = field(default_factory=dict)
    own_shape: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def chain(self) -> tuple[PartClass, ...]:
        """The class's ancestors from the top down, then the class itself."""
        return (*self.parent.chain, self) if self.parent else (self,)

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        return {name: a for cls in self.chain for name, a in cls.own_attributes.items()}

    @cached_property
    def fds(self) -> tuple[Dependency, ...]:
        return tuple(fd for cls in self.chain for fd in cls.own_fds)

    @cached_property
    def mds(self) -> tuple[Dependency, ...]:
        return tuple(md for cls in self.chain for md in cls.own_mds)

    @cached_property
    def crs(self) -> tuple[str, ...]:
        return tuple(text for cls in self.chain for text in cls.own_crs)

    @cached_property
    def curves(self) -> dict[str, Curve]:
        return {name: curve for cls in self.chain for name, curve in cls.own_curves.items()}

    @property
    def shape(self) -> dict[str, Any]:
        """The ``[shape]`` table. A subclass adds to its parent's, unless it says ``replace``."""
        shape = self.parent.shape if self.parent and not self.own_shape.get("replace") else {}
        for key, own in self.own_shape.items():
            if isinstance(own, list):
                own = [*shape.get(key, []), *own]
            shape[key] = {**shape.get(key, {}), **own} if isinstance(own, dict) else own
        return shape

    @cached_property
    def identity(self) -> Identity | None:
        return next((cls.own_identity for cls in self.chain if cls.own_identity), None)

    @property
    def ids(self) -> tuple[str, ...]:
        return self.identity.attributes if self.identity else ()

    @property
    def kind(self) -> str:
        return "product" if self.product else "standard"

    @property
    def authority(self) -> str:
        """What a message calls the class: the standard that it follows, or else its name."""
        return self.source if self.source and len(self.source) <= 24 else self.name

    def ordered(self, names: Any) -> list[str]:
        """Sort attribute names: the identifying ones first, the others as declared."""
        wanted = set(names)
        return [name for name in dict.fromkeys((*self.ids, *self.attributes)) if name in wanted]

    def to_json(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in self.__dataclass_fields__},
            "parent": self.parent.name if self.parent else None,
            "own_attributes": list(self.own_attributes.values()),
            "own_fds": [str(fd) for fd in self.own_fds],
            "own_mds": [str(md) for md in self.own_mds],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any], tree: ClassTree) -> PartClass:
        def tuples(items: list[Any]) -> list[Any]:
            return [tuple(item) if isinstance(item, list) else item for item in items]

        identity = data["own_identity"]
        attributes = [Attribute(a[0], Kind(a[1]), *tuples(a[2:])) for a in data["own_attributes"]]
        converted = {
            "parent": tree[data["parent"]] if data["parent"] else None,
            "tables": tuple(TableInfo(*table) for table in data["tables"]),
            "nonstandard": tuple(data["nonstandard"]),
            "own_attributes": {attribute.name: attribute for attribute in attributes},
            "own_fds": tuple(parse_dependency(text, False) for text in data["own_fds"]),
            "own_mds": tuple(parse_dependency(text, True) for text in data["own_mds"]),
            "own_crs": tuple(data["own_crs"]),
            "own_curves": {n: Curve(*tuples(curve)) for n, curve in data["own_curves"].items()},
            "own_identity": Identity(*tuples(identity)) if identity else None,
        }
        return cls(**{**data, **converted})


class ClassTree:
    """Every class of a repository, by name, with the named types that its catalogs declare."""

    def __init__(self) -> None:
        self._classes: dict[str, PartClass] = {}
        self._children: dict[str | None, list[PartClass]] = {}
        self.types: dict[str, tuple[str, dict[str, Any]]] = {}
        """Each named type's catalog and declaration."""

    def add(self, cls: PartClass) -> None:
        self._classes[cls.name] = cls
        self._children.setdefault(cls.parent.name if cls.parent else None, []).append(cls)

    def __contains__(self, name: object) -> bool:
        return name in self._classes

    def __iter__(self) -> Iterator[PartClass]:
        return iter(self._classes.values())

    def __getitem__(self, name: str) -> PartClass:
        if name not in self._classes:
            word = fold(str(name))
            titled = (
                cls.name
                for cls in self._classes.values()
                if not cls.product
                and word[1:]
                and word in fold(f"{cls.title_ja or ''}|{cls.title or ''}")
            )
            match = nearest(str(name), self._classes) or listing(titled, "or")
            hint = f"Did you mean {match}?" if match else "`partlib classes` lists them."
            raise PartlibError(f"there is no class {name}", hint=hint)
        return self._classes[name]

    def children(self, cls: PartClass | None) -> list[PartClass]:
        """Return the direct subclasses, or for None the top classes: standards first, by name."""
        found = self._children.get(cls.name if cls else None, [])
        return sorted(found, key=lambda child: (child.product, child.name))

    def family(self, cls: PartClass) -> list[PartClass]:
        """Return the class and all below it, parents first."""
        return [cls, *(below for child in self.children(cls) for below in self.family(child))]

    def attribute(self, cls: PartClass, path: str, place: Place | None = None) -> Attribute:
        """Find an attribute of ``cls`` or of its subclasses. ``bolt!size`` reads through one."""
        name, _, rest = path.partition("!")
        found = cls.attributes.get(name) or self._below(cls, name, place)
        if not rest:
            return found
        if found.target is None or found.target not in self:
            raise PartlibError(
                f"cannot read {rest} through {name}, which holds no identifier", place=place
            )
        return self.attribute(self[found.target], rest, place)._replace(name=path)

    def _below(self, cls: PartClass, name: str, place: Place | None) -> Attribute:
        family = self.family(cls) if cls.name in self else []
        owners = [below for below in family if name in below.own_attributes]
        if not owners:
            known = {n: a for below in [cls, *family] for n, a in below.attributes.items()}
            meant = [n for n, a in known.items() if name in (a.symbol, *a.aliases)]
            hint = f"Did you mean {meant[0]}?" if meant else suggest(name, known, "attributes")
            raise PartlibError(f"{cls.name} has no attribute {name}", place=place, hint=hint)
        first, *others = (owner.own_attributes[name] for owner in owners)
        if any(a.type != first.type or not same_unit(a.unit, first.unit) for a in others):
            raise PartlibError(
                f"{name} differs in type or unit between {listing(o.name for o in owners)}",
                place=place,
                hint="Ask one of those classes.",
            )
        return first
