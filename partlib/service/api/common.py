"""What the routes share: the site, the bases of their bodies, and files as answers."""

from __future__ import annotations

import asyncio
import re
from collections.abc import AsyncIterator
from pathlib import PurePath
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import Depends, Path, Request, Response
from pydantic import BaseModel, ConfigDict, Field, model_validator

from partlib.service.api.mistakes import require_known, require_plain
from partlib.service.site import Site
from partlib.service.workers.tickets import Ticket, later

Value = bool | int | float | str | list[Any] | None

_MEDIA = {
    ".svg": "image/svg+xml",
    ".html": "text/html; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
}
_PATIENCE = 1.0
"""Seconds for a job that nobody waits for to end by itself, as a cancel costs its worker."""
_INERT = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"
_BYTES = {"schema": {"type": "string", "format": "binary"}}
BINARY = {"content": {"application/octet-stream": _BYTES}}
FILE: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"description": "The file", "content": {"*/*": _BYTES}}},
}
"""The arguments of a route that answers with a file."""


async def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


async def _ticket(request: Request) -> AsyncIterator[Ticket]:
    """Cancel the work of a client that has gone."""

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        later(_PATIENCE, ticket.cancel)

    ticket, watching = Ticket(), asyncio.create_task(watch())
    try:
        yield ticket
    finally:
        watching.cancel()


Here = Annotated[Site, Depends(_site)]
Awaited = Annotated[Ticket, Depends(_ticket)]
Id = Annotated[str, Path(alias="id")]


class Body(BaseModel):
    """A request. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _plain(cls, data: Any) -> Any:
        if isinstance(data, dict):
            require_plain(data)
            require_known(data, [f.alias or name for name, f in cls.model_fields.items()], "body")
        return data


class Answer(BaseModel):
    """More keys may be added."""

    model_config = ConfigDict(extra="allow")


class Position(Answer):
    file: str
    line: int | None
    column: int | None


class Fault(Answer):
    cause: str
    hint: str | None
    place: Position | None
    message: str


class Problem(Answer):
    rule: str
    file: str
    lines: list[int]
    message: str
    values: dict[str, Any]


class Report(Answer):
    ok: bool
    rows: int
    problems: list[Problem]
    warnings: list[Problem]


class Refusal(Fault):
    kind: Literal["violation", "computed"] | None = Field(None, description="Of a refused value.")
    report: Report | None = Field(None, description="Of a catalog that has faults.")


class Failure(Answer):
    error: Refusal


def file_answer(name: str, data: bytes) -> Response:
    """A page or a picture opens in the browser, where it can run nothing. The rest download."""
    suffix = PurePath(name).suffix
    way = "inline" if suffix in (".svg", ".html") else "attachment"
    plain = re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII)  # curl reads only this one.
    headers = {
        "content-disposition": f"{way}; filename={plain}; filename*=UTF-8''{quote(name)}",
        "content-security-policy": _INERT,
    }
    return Response(data, 200, headers, _MEDIA.get(suffix, "application/octet-stream"))
