"""A part as a script sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from partlib.errors import PartlibError
from partlib.schema.attributes import Attribute
from partlib.text import listing, suggest


class Source(NamedTuple):
    """Where some of a part's values were read, and how far to trust that table."""

    catalog: str
    class_name: str
    file: str
    lines: list[int]
    source: str | None
    trust: str | None
    note: str | None


class Override(NamedTuple):
    """An in-house layer's change to an attribute, with the value that the catalog gives."""

    attribute: str
    original: Any
    layer: str
    reason: str


Provenance = tuple[Sequence[Source], Sequence[Override]]


class _NoAttributeError(PartlibError, AttributeError, KeyError):
    pass


class Part:
    """A standard part, a product, or a row of a class that has no identifiers.

    Read an attribute as ``part.length`` or ``part["length"]``, in its declared unit. One that
    is not given is None. Parts with the same identifier are equal. ``dict(part)`` has its values.
    """

    def __init__(
        self,
        identifier: str | None,
        class_name: str,
        attributes: Mapping[str, Attribute],
        values: Mapping[str, Any],
        *,
        nonstandard: bool = False,
        varying: Mapping[str, list[Any]] | None = None,
        variants: Sequence[Mapping[str, Any]] = (),
        provenance: Provenance | Callable[[], Provenance] = ((), ()),
        selected: bool = False,
    ) -> None:
        self._attributes = attributes
        self._values = values
        self.id = identifier
        self.class_name = class_name
        self.nonstandard = nonstandard
        self.varying = varying or {}
        """The values of each attribute that the identifier does not fix."""
        self.variants = variants
        """The combinations in which those values occur."""
        self._provenance = provenance
        self._selected = selected

    @property
    def sources(self) -> Sequence[Source]:
        return self._traced()[0]

    @property
    def overrides(self) -> Sequence[Override]:
        return self._traced()[1]

    @property
    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self._values.items() if name in self._attributes}

    @property
    def units(self) -> dict[str, str]:
        attributes = (
            a for n, a in self._attributes.items() if n in self._values or n in self.varying
        )
        return {attribute.name: attribute.unit for attribute in attributes if attribute.unit}

    def __getitem__(self, name: str) -> Any:
        if name in self.varying:
            raise PartlibError(
                f"{self.id} has more than one {name}: {listing(self.varying[name])}",
                hint=f"Pick one with find(), by {listing(self.varying, 'or')}.",
            )
        if name not in self._values and name not in self._attributes:
            if self._selected:
                cause = f"{name} is not among the selected attributes of {self.class_name}"
                raise _NoAttributeError(cause, hint="Add it to select, or leave that option out.")
            hint = suggest(str(name), self._attributes, "attributes")
            raise _NoAttributeError(f"{self.class_name} has no attribute {name}", hint=hint)
        return self._values.get(name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        # Pairs, not names: a method ``keys`` would hide an attribute of that name.
        return iter(self.values.items())

    def __contains__(self, name: object) -> bool:
        return name in self._attributes

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_provenance": self._traced()}

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._attributes]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        return self.id or f"{self.class_name} {self.values}"

    def __repr__(self) -> str:
        return f"<Part {self}>"

    def _traced(self) -> Provenance:
        if callable(provenance := self._provenance):
            provenance = self._provenance = provenance()
        return provenance

    def _key(self) -> object:
        return self.id or (self.class_name, tuple(self.values.items()))


def read_through(part: Part, name: str) -> dict[str, Any]:
    """Return every value that the part's identifier fixes, as read through ``name``."""
    return {f"{name}!{path}": value for path, value in part._values.items()}
