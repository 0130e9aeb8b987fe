"""Classes and parts."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from partlib.distribution.output import file_name
from partlib.errors import NotFoundError, PartlibError
from partlib.query.describe import describe_class, describe_part, list_classes
from partlib.query.parts import find_part
from partlib.service import browsing, limits
from partlib.service.api.common import FILE, Answer, Awaited, Body, Here, Value, file_answer

router = APIRouter(tags=["catalog"])


class ClassSummary(Answer):
    name: str
    kind: str
    role: str | None
    parent: str | None
    depth: int
    catalog: str
    title: str | None
    title_ja: str | None
    count: int


class Classes(Answer):
    classes: list[ClassSummary]


class Attribute(Answer):
    name: str
    type: str
    unit: str | None
    filled: bool


class ClassDetail(ClassSummary):
    attributes: list[Attribute]
    ids: list[str]
    fds: list[str]
    mds: list[str]
    crs: list[str]


class Find(Body):
    class_name: str = Field(alias="class")
    where: str | None = None
    select: list[str] = Field([])
    distinct: bool = False
    order_by: str | None = None
    products: bool = False
    currency: str | None = None
    rates: dict[str, float] = Field({})
    limit: int = Field(100, ge=0, le=limits.ROWS)
    offset: int = Field(0, ge=0, le=limits.OFFSET)


class Found(Answer):
    count: int
    range: Literal["standard", "products"]
    units: dict[str, str]
    columns: list[str]
    rows: list[dict[str, Value]]
    reason: str | None
    warnings: list[str]


class Designations(Answer):
    ids: list[str]
    exact: int = Field(description="How many of the first ones the text designates in full.")
    more: bool
    warnings: list[str]


class Part(Answer):
    id: str
    class_name: str = Field(alias="class")
    values: dict[str, Value]
    units: dict[str, str]
    nonstandard: bool
    varying: dict[str, list[Value]]
    sources: list[dict[str, Any]]


class Offers(Answer):
    offers: list[Part]


@router.get("/classes", response_model=Classes)
def classes(site: Here) -> Any:
    """The class tree, each class after its parent."""
    snapshot = site.repo._snapshot()
    found = list_classes(snapshot)
    return {"classes": [c | {"title_ja": snapshot.tree[c["name"]].title_ja} for c in found]}


@router.get("/classes/{name:path}", response_model=ClassDetail)
def show_class(site: Here, name: str) -> Any:
    """A class with its attributes, schemas and tables."""
    snapshot = site.repo._snapshot()
    try:
        snapshot.tree[name]
    except PartlibError as error:
        raise NotFoundError(error.cause, hint=error.hint) from None
    return describe_class(snapshot, name)


@router.post("/find", response_model=Found)
def find(site: Here, body: Find, ticket: Awaited) -> Any:
    """One page of the parts that meet a filter."""
    return site.work("find", ticket, **body.model_dump())


@router.get("/designations", response_model=Designations)
def designations(
    site: Here,
    text: Annotated[str, Query(max_length=200, pattern=r"^[^\x00]*$")],
    ticket: Awaited,
    limit: Annotated[int, Query(ge=1, le=limits.ROWS)] = 50,
) -> Any:
    """The identifiers that a designation, or a few words of one, may mean."""
    return site.work("designations", ticket, text=text, limit=limit)


@router.get("/parts/{identifier:path}", response_model=Part)
def show_part(site: Here, identifier: str) -> Any:
    """A standard part or a product."""
    return describe_part(site.repo.part(identifier))


@router.get("/offers/{identifier:path}", response_model=Offers)
def offers(site: Here, identifier: str) -> Any:
    """The same part from every vendor."""
    snapshot = site.repo._snapshot()
    found = browsing.offers(snapshot, find_part(snapshot, identifier))
    return {"offers": [describe_part(part) for part in found]}


@router.get("/drawings/{form}/{identifier:path}", **FILE)
def drawing(
    site: Here, form: Literal["svg", "dxf", "stl", "step"], identifier: str, ticket: Awaited
) -> Response:
    """A part's drawing or CAD file."""
    name = str(site.repo.part(identifier))
    data = site.work("part_file", ticket, identifier=name, form=form)
    return file_answer(f"{file_name(name.replace('×', 'x'))}.{form}", data)
