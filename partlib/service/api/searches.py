"""Search a design: for its open values, its best designs and their papers."""

from __future__ import annotations

from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field

from partlib.fdl.design import Design
from partlib.query.money import parse_rates
from partlib.service import limits
from partlib.service.api.common import FILE, Answer, Awaited, Fault, Here, Id, Value, file_answer
from partlib.service.api.results import Question, Result
from partlib.service.api.sheets import Change, Sheet, sheet_answer
from partlib.service.faults import RefusalError
from partlib.service.papers import DESIGN_FILES
from partlib.service.picking import adopt

router = APIRouter(tags=["searches"])


class Options(Answer):
    values: list[Value]
    count: int
    certain: bool = Field(description="False if inputs are missing, so that more may drop out.")
    warnings: list[str]


class Search(Answer):
    id: str
    basis: str
    running: bool
    progress: str | None
    result: Result | None
    error: Fault | None


class Pick(Change):
    search: str
    index: int = Field(ge=0)


class Item(Answer):
    id: str
    quantity: int | float
    description: str | None
    supplier: str | None
    price: float | None
    total: float | None
    currency: str | None
    nonstandard: bool
    paths: list[str]


class Bill(Answer):
    items: list[Item]
    trust: list[str]
    warnings: list[str]


async def _pricing(
    currency: str | None = None,
    rates: Annotated[list[str] | None, Query(description="Each such as EUR=160.")] = None,
) -> dict[str, Any]:
    worth = parse_rates(rates or ())
    return {"currency": currency, "rates": worth, "timeout": limits.ANSWER_SECONDS}


Prices = Annotated[dict[str, Any], Depends(_pricing)]
_SEARCH: dict[str, Any] = {"response_model": Search, "response_model_exclude_unset": True}


@router.get("/designs/{name:path}/options", response_model=Options)
def options(site: Here, name: str, path: str, prices: Prices, ticket: Awaited) -> Any:
    """The values of a choice that lead to a design, whatever it holds now."""
    asked = prices | {"timeout": limits.QUICK_SECONDS}
    return site.search("options", ticket, source=site.parcel(name), path=path, options=asked)


@router.post("/designs/{name:path}/searches", status_code=202, **_SEARCH)
def start_search(site: Here, name: str, body: Question) -> Any:
    """Start a search in the background."""
    with site.designs.holding(name) as held:
        return site.searches.start(held.basis, held.parcel(), body.options()).to_json()


@router.get("/searches/{id}", **_SEARCH)
def watch_search(site: Here, key: Id, wait: Annotated[float, Query(ge=0, le=30)] = 0) -> Any:
    """A search's progress, or its result. It waits up to `wait` seconds for the end."""
    site.searches[key].ended.wait(wait)
    return site.searches[key].to_json()


@router.delete("/searches/{id}", **_SEARCH)
def cancel_search(site: Here, key: Id) -> Any:
    """Stop a search. Its result is then `unknown`, with the best designs so far."""
    site.searches[key].ticket.cancel()
    return watch_search(site, key, 5)


@router.post("/designs/{name:path}/pick", response_model=Sheet)
def pick(site: Here, name: str, body: Pick) -> Any:
    """Enter one of a search's designs as one step, in place of one that was just picked."""
    search = site.searches[body.search]
    found = search.result["designs"][: search.result["count"]] if search.result else []
    if body.index >= len(found):
        raise RefusalError(404, f"the search has no design with the index {body.index}")
    with site.designs.holding(name) as held:
        again = search.basis != held.basis
        if again and search.basis != held.sheet["basis"]:
            raise RefusalError(409, "the design or a catalog has changed since", "Search again.")

        def enter(design: Design) -> None:
            if again:
                design.undo()
            text = f"pick design {body.index + 1} of a search"
            adopt(design, found[body.index], search.inputs, text)

        picked = {"search": search.id, "index": body.index, "basis": search.basis}
        held.change(body.revision, enter, picked)
        return sheet_answer(held)


@router.get("/designs/{name:path}/bom", response_model=Bill)
def bill(site: Here, name: str, prices: Prices, ticket: Awaited) -> Any:
    """The bill of materials of the best design that the inputs allow."""
    return site.search("bill", ticket, source=site.parcel(name), options=prices)


@router.get("/designs/{name:path}/files/{file}", **FILE)
def design_file(site: Here, name: str, file: str, prices: Prices, ticket: Awaited) -> Response:
    """`bom.csv`, `bom.xlsx`, `report.html`; `drawing` or `exploded` .svg, .dxf, .stl, .step."""
    if file not in DESIGN_FILES:
        raise RefusalError(404, "there is no such file", f"Ask for {', '.join(DESIGN_FILES)}.")
    source = site.parcel(name)
    data = site.search("design_file", ticket, source=source, options=prices, name=file)
    return file_answer(f"{PurePath(name).stem}-{file}", data)
