"""The product structure: subassemblies, parts and their features, each in a local frame."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from partlib.errors import PartlibError, Place
from partlib.geometry.frames import Frame, Vec
from partlib.geometry.solids.shape import Feature, Shape
from partlib.text import listing


@dataclass(eq=False)
class Component:
    """A part, which has a shape, or a subassembly. ``frame`` is within its holder's.

    One that the model places itself is ``anchored``. ``work`` is machining that it needs first.
    """

    path: str
    title: str
    shape: Shape | None = None
    identifier: str | None = None
    frame: Frame = field(default_factory=Frame)
    anchored: bool = False
    members: list[Component] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    work: list[str] = field(default_factory=list)
    min_spacing: float = 2.2
    min_edge: float = 1.2
    values: Mapping[str, Any] = field(default_factory=dict)
    classes: tuple[str, ...] = ()
    """Of a catalog part, as its ``values`` are."""

    @property
    def name(self) -> str:
        return self.path or self.title

    def walk(self, frame: Frame | None = None) -> Iterator[tuple[Component, Frame]]:
        """Yield itself and all below, with their frames. Its own is ``frame`` if that is given."""
        frame = frame or self.frame
        yield self, frame
        for member in self.members:
            yield from member.walk(frame.carry(member.frame))

    def parts(self, frame: Frame | None = None) -> Iterator[tuple[Component, Shape, Frame]]:
        return ((part, part.shape, at) for part, at in self.walk(frame) if part.shape)

    def having(self, *kinds: str) -> list[Feature]:
        return self.shape.having(*kinds) if self.shape else []


class Target(NamedTuple):
    """What a connection names: a member's copies, and the ``path`` to it or to something in it."""

    copies: tuple[Component, ...]
    path: str

    @property
    def member(self) -> Component:
        return self.copies[0]

    def sites(self, *kinds: str) -> list[Site]:
        """Return the features of these kinds, where they now are in the subassembly."""
        found = (
            Site(self.member, part, feature, frame.carry(feature.frame))
            for part, shape, frame in self.member.parts()
            for feature in shape.having(*kinds)
        )
        inside = (f"{self.path}!", f"{self.path}[")
        return [site for site in found if f"{site.name}!".startswith(inside)]


class Site(NamedTuple):
    """A feature of ``part``, which is ``member`` or lies in it, in the subassembly's frame."""

    member: Component
    part: Component
    feature: Feature
    frame: Frame

    @property
    def name(self) -> str:
        return f"{self.part.name}!{self.feature.name}" if self.feature.name else self.part.name

    @property
    def key(self) -> tuple[Component, Feature]:
        return self.part, self.feature

    def span(self, axis: Vec) -> tuple[float, float]:
        """Return where it starts and ends along a direction parallel to it."""
        ends = self.frame.origin.dot(axis), self.frame.along(self.feature.length).dot(axis)
        return min(ends), max(ends)

    def __str__(self) -> str:
        kind = self.feature.kind.replace("_", " ")
        return f"{self.name} ({kind}, {self.feature.size}, at {self.frame.origin})"


class Connection(NamedTuple):
    """The joining part, and then what it joins."""

    targets: tuple[Target, ...]
    text: str = "connection"
    place: Place | None = None

    def error(
        self, cause: str, candidates: Sequence[object] = (), hint: str | None = None
    ) -> PartlibError:
        lines = [f"    {item}" for item in candidates]
        if len(lines) > 12:
            lines[10:] = [f"    and {len(lines) - 10:,} more"]
        text = "\n".join([f"{self.text}: {cause}{':' * bool(lines)}", *lines])
        return PartlibError(text, place=self.place, hint=hint)


class Stage(IntEnum):
    """What kind of thing moves. A chart draws them apart in this order."""

    BODY = 0
    BELT = 1
    FASTENER = 2


class Move(NamedTuple):
    """``mover`` travels along ``direction`` until its ``points`` meet ``onto``.

    Both are in the mover's own frame. In ``text``, ``{0}`` is the mover and ``{1}`` and on are
    the parts that it is ``about``.
    """

    mover: Component
    onto: Component
    points: tuple[Vec, ...]
    direction: Vec
    text: str
    about: tuple[Component, ...]
    stage: Stage = Stage.BODY


class Problem(NamedTuple):
    """A finding of ``rule``: fit, overlap, spacing, edge or placement. A doubt is no ``fault``."""

    rule: str
    parts: tuple[str, ...]
    message: str
    fault: bool = True

    def __str__(self) -> str:
        return f"{listing(self.parts, most=4)}: {self.message}."
