"""The sheet, with which every change to a design is answered."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from fastapi import Response
from pydantic import Field
from pydantic_core import to_json

from partlib.fdl.design import Design
from partlib.service.api.common import Answer, Body, Fault, Value
from partlib.service.api.results import Constraint
from partlib.service.open_design import OpenDesign
from partlib.service.site import Site


class Slot(Answer):
    name: str
    path: str
    type: str
    unit: str | None
    value: Value
    source: Literal["input", "default", "computed"] | None
    mark: Literal["@", "^", ""]
    pinned: bool
    choice: bool
    whole: bool = Field(description="Whether it holds the identifier of the panel's own part.")
    note: str | None = Field(description="The comment after its declaration, or its title.")
    note_ja: str | None


class PartSlot(Answer):
    name: str
    path: str
    panel: str


class Panel(Answer):
    path: str
    class_name: str = Field(alias="class")
    catalog: bool
    databases: int
    parts: list[PartSlot]
    slots: list[Slot]


class Picked(Answer):
    search: str
    index: int
    basis: str


class Sheet(Answer):
    name: str
    revision: str
    basis: str = Field(description="That of the searches whose designs can be picked.")
    model: str | None = Field(description="The path of its model, if that is in the workspace.")
    class_name: str = Field(alias="class")
    panels: list[Panel]
    changed: list[str]
    pending: list[Constraint]
    violations: list[Fault]
    warnings: list[str]
    history: list[str]
    can_redo: bool
    branch: str
    branches: list[str]
    goals: list[str]
    configs: list[str]
    picked: Picked | None = Field(description="What the last step picked, if it was a pick.")


class Change(Body):
    revision: str = Field(description="That of the sheet which the sender has seen.")

    def make(self, site: Site, name: str, change: Callable[[Design], object]) -> Response:
        with site.designs.holding(name) as held:
            held.change(self.revision, change)
            return sheet_answer(held)


def sheet_answer(held: OpenDesign, status: int = 200) -> Response:
    """Checking a sheet against its type would take as long as the edit, so the tests do that."""
    return Response(to_json(held.sheet), status, media_type="application/json")


def created(site: Site, design: Design, name: str | None = None) -> Response:
    with site.designs.holding(site.designs.add(design, name).name) as held:
        return sheet_answer(held, 201)
