"""Import a table, and edit one's own catalogs."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from pydantic import Field

from partlib.distribution.inventory import list_catalogs
from partlib.errors import PartlibError
from partlib.service import drafts, limits
from partlib.service.api.common import BINARY, Answer, Awaited, Body, Fault, Here, Id, Report
from partlib.service.workers.tickets import Ticket

router = APIRouter(tags=["import"])


class Upload(Answer):
    id: str
    name: str


class Reading(Body):
    """The options of `partlib import` that say how to read the file."""

    values: dict[str, str | float | bool] = Field({}, alias="set")
    map: dict[str, str] = Field({})
    units: dict[str, str] = Field({})
    matrix: list[str] = Field([])
    fill_down: list[str] = Field([])
    verbatim: list[str] = Field([])
    sheet: str | None = None
    table: str | int | None = None
    header: int | None = Field(None, ge=0, le=10**9)
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None


class Import(Reading):
    name: str = Field(alias="class")
    parent: str
    nonstandard: list[str] = Field([])
    dry_run: bool = False
    skip_invalid: bool = False
    replace: bool = False


class Column(Answer):
    label: str
    attributes: list[str]
    unit: str | None


class Row(Answer):
    line: int
    role: Literal["header", "data", "other"]
    cells: list[str]


class Preview(Answer):
    sheet: str | None
    lines: int
    columns: list[Column]
    rows: list[Row]


class Imported(Report):
    stored: int
    skipped: int
    decisions: list[str]
    rejects: str | None = Field(description="The skipped rows with their reasons, as CSV text.")
    preview: Preview | None = Field(description="The cells as they were read, in a dry run.")
    refusal: Fault | None = Field(description="Why a dry run could not check the rows.")


class Catalog(Answer):
    name: str
    version: str
    origin: Literal["shipped", "imported", "installed"]
    classes: list[str]


class Catalogs(Answer):
    catalogs: list[Catalog]


class Draft(Body):
    """A catalog's TOML files as data, and its CSV files as rows. A null table stays as it is."""

    revision: str | None = None
    documents: dict[str, dict[str, Any]]
    tables: dict[str, Annotated[list[list[str]], Field(max_length=limits.EDITED_ROWS + 1)] | None]


@router.post(
    "/uploads", response_model=Upload, status_code=201, openapi_extra={"requestBody": BINARY}
)
async def upload(site: Here, request: Request, name: Annotated[str, Query(max_length=500)]) -> Any:
    """Take a file, which is the request's whole body."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        hint = "Send the file itself as the body. In curl, use --data-binary @FILE."
        raise PartlibError("the body is a form, where a file is needed", hint=hint)
    key = await site.uploads.add(name, request.stream())
    return {"id": key, "name": site.uploads[key].name}


@router.post("/uploads/{id}/import", response_model=Imported)
def import_upload(site: Here, key: Id, body: Import, ticket: Awaited) -> Any:
    """Check an upload against a standard, and unless it is a dry run, store it."""
    reading = body.model_dump(include=set(Reading.model_fields))
    options = body.model_dump(exclude=set(reading)) | {"file": site.uploads[key]}
    # An import that stores its rows goes on if its client hangs up.
    ticket = ticket if body.dry_run else Ticket()
    return site.work("import_file", ticket, True, reading=reading, **options)["report"]


@router.get("/catalogs", response_model=Catalogs)
def catalogs(site: Here) -> Any:
    """The repository's catalogs."""
    return {"catalogs": list_catalogs(site.repo)}


@router.get("/catalogs/{name:path}", response_model=Draft)
def read_catalog(site: Here, name: str) -> Any:
    """One of your own catalogs, to edit."""
    return drafts.read_draft(site.repo, name)


@router.put("/catalogs/{name:path}", response_model=Report)
def write_catalog(
    site: Here, name: str, draft: Draft, ticket: Awaited, dry_run: bool = False
) -> Any:
    """Check a draft, and unless it is a dry run, put it in the catalog's place."""
    job = {"name": name, "dry_run": dry_run, **dict(draft)}
    return site.work("draft", ticket if dry_run else Ticket(), **job)["report"]


@router.delete("/catalogs/{name:path}", status_code=204)
def remove_catalog(site: Here, name: str) -> None:
    """Take a catalog or an imported class out, unless another catalog rests on it."""
    site.repo.remove(name)
