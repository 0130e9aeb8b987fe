"""Change a design's structure, and keep alternatives of it."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from pydantic import Field

from partlib.fdl.design import Design
from partlib.fdl.library import PUBLIC
from partlib.fdl.model import SHIPPED
from partlib.fdl.process.branches import tree
from partlib.service.api.common import Answer, Awaited, Here, Value
from partlib.service.api.sheets import Change, Sheet
from partlib.service.outline import outline

router = APIRouter(prefix="/designs", tags=["structure"])
_TREE_SECONDS = 5.0


class Placing(Change):
    """`other` is a path, `#class` or `#class("identifier")`."""

    operation: Literal["add_part", "merge", "swap", "assemble"]
    path: str
    other: str

    def apply(self, design: Design) -> None:
        getattr(design, self.operation)(self.path, self.other)


class AddParameter(Change):
    operation: Literal["add_parameter"]
    path: str
    type: str
    conditions: str = ""

    def apply(self, design: Design) -> None:
        design.add_parameter(self.path, self.type, self.conditions)


class DeleteSlot(Change):
    operation: Literal["delete_slot"]
    path: str

    def apply(self, design: Design) -> None:
        design.delete_slot(self.path)


class AddText(Change):
    operation: Literal["add_constraint", "add_local", "add_scons", "renew_scons"]
    path: str
    text: str

    def apply(self, design: Design) -> None:
        getattr(design, self.operation)(self.path, self.text)


class DeleteText(Change):
    operation: Literal["delete_constraint", "delete_local"]
    path: str
    position: int

    def apply(self, design: Design) -> None:
        getattr(design, self.operation)(self.path, self.position)


Operation = Annotated[
    Placing | AddParameter | DeleteSlot | AddText | DeleteText, Field(discriminator="operation")
]


class Branching(Change):
    """`branch` starts one after `at` steps, by default all."""

    operation: Literal["branch", "switch", "delete_branch"]
    name: str = Field(max_length=200)
    at: int | None = Field(None, ge=0)

    def apply(self, design: Design) -> None:
        if self.operation == "branch":
            design.branch(self.name, self.at)
        else:
            getattr(design, self.operation)(self.name)


class Parameter(Answer):
    name: str
    path: str
    same_as: str | None = Field(description="The shortest path of a slot that is shared.")


class Node(Answer):
    """A part that is `same_as` another is spelt out there."""

    name: str | None = None
    path: str
    class_name: str = Field(alias="class")
    same_as: str | None = None
    identifier: str | None = None
    constraints: list[str] = Field([])
    locals: list[str] = Field([])
    parameters: list[Parameter] = Field([])
    parts: list[Node] = Field([])


class Shelf(Answer):
    file: str
    classes: list[str]


class Palette(Answer):
    model: list[str]
    library: list[Shelf] = Field(description="The shipped files that the model does not yet use.")


class Branch(Answer):
    name: str
    parent: str | None
    fork: int
    feasible: bool | None
    reason: str | None
    current: bool


class Tree(Answer):
    branches: list[Branch]


class Difference(Answer):
    kind: str
    subject: str
    first: Value
    second: Value
    unit: str | None


class Comparison(Answer):
    differences: list[Difference]


@router.get("/{name:path}/structure", response_model=Node, response_model_exclude_unset=True)
def structure(site: Here, name: str) -> Any:
    """The parts of a design, and theirs. A shared part is spelt out once."""
    with site.designs.holding(name) as held:
        return held.read(outline)


@router.post("/{name:path}/structure", response_model=Sheet)
def change_structure(site: Here, name: str, body: Operation) -> Any:
    """Apply a meta-operation, as one step."""
    return body.make(site, name, body.apply)


@router.get("/{name:path}/palette", response_model=Palette)
def palette(site: Here, name: str) -> Any:
    """The classes that can become parts, besides those of the catalogs."""
    with site.designs.holding(name) as held:
        known = held.design._library.classes
    public = {name for names in PUBLIC.values() for name in names}
    own = [n for n, cls in known.items() if n in public or Path(cls.place.file).parent != SHIPPED]
    # A class of the model hides only the shipped one of its name.
    unused = {file: [n for n in names if n not in known] for file, names in PUBLIC.items()}
    return {"model": own, "library": [{"file": f, "classes": c} for f, c in unused.items() if c]}


@router.get("/{name:path}/branches", response_model=Tree)
def branches(site: Here, name: str, ticket: Awaited, search: bool = True) -> Any:
    """The tree of alternatives. With `search`, each is searched to tell if it is feasible."""
    if not search:
        with site.designs.holding(name) as held:
            return {"branches": [branch._asdict() for branch in tree(held.design, 0)]}
    return site.work("tree", ticket, source=site.parcel(name), timeout=_TREE_SECONDS)


@router.post("/{name:path}/branches", response_model=Sheet)
def change_branch(site: Here, name: str, body: Branching) -> Any:
    """Start an alternative, turn to one, or delete one."""
    return body.make(site, name, body.apply)


@router.get("/{name:path}/comparison", response_model=Comparison)
def compare(site: Here, name: str, first: str, second: str, ticket: Awaited) -> Any:
    """Where two alternatives differ."""
    return site.work("compare", ticket, source=site.parcel(name), names=(first, second))
