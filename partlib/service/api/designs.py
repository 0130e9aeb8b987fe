"""A design's sheet: open it, enter values, undo, and ask what stands behind them."""

from __future__ import annotations

from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from partlib.fdl.design import Design
from partlib.fdl.engine.entries import ComputedSlotError
from partlib.fdl.engine.violation import ViolationError
from partlib.fdl.model import load
from partlib.fdl.search.conflict import located
from partlib.service import limits
from partlib.service.api.common import Answer, Body, Here, Value
from partlib.service.api.results import Constraint
from partlib.service.api.sheets import Change, Sheet, created, sheet_answer
from partlib.service.deadline import limited
from partlib.service.faults import RefusalError, describe
from partlib.service.notices import gathering
from partlib.service.workspace import DESIGNS

router = APIRouter(prefix="/designs", tags=["designs"])


class Listed(Answer):
    name: str
    changed: float = Field(description="When it was saved, in seconds since 1970.")


class Listing(Answer):
    designs: list[Listed]


class New(Body):
    path: str = Field(description="Of a model file.")
    class_name: str | None = Field(None, alias="class")
    name: str | None = Field(None, description="By default that of the class, with a number.")


class Entry(Change):
    set: dict[str, Value] = Field(min_length=1, description="Null takes an input back.")
    pin: bool | None = None
    backward: bool = Field(False, description="Take a value for a ^ slot as a requirement.")

    def apply(self, design: Design) -> None:
        try:
            design.set(self.set, pin=self.pin, backward=False)
        except ComputedSlotError:
            if not self.backward:
                raise
            design.set(self.set, pin=self.pin)


class Reason(Answer):
    slot: str
    value: Value
    unit: str | None
    kind: str
    constraints: list[Constraint]
    working: list[str]
    because: list[int]


class Reasons(Answer):
    reasons: list[Reason]


class Candidates(Answer):
    count: int
    rows: list[dict[str, Value]]
    units: dict[str, str | None]
    pending: list[Constraint]
    left_out: int


@router.get("", response_model=Listing)
def designs(site: Here) -> Any:
    """The workspace's saved designs, the latest first."""
    found = []
    for name in site.workspace.files(DESIGNS):
        with suppress(OSError):
            found.append(((site.workspace.root / name).stat().st_mtime, name))
    return {"designs": [{"name": name, "changed": time} for time, name in sorted(found)[::-1]]}


@router.post("", response_model=Sheet, status_code=201)
def start_design(site: Here, body: New) -> Any:
    """Start a design of a model's class. Its `name` is the file in which it is saved."""
    path = site.workspace.existing(body.path)
    with gathering():
        design = limited(
            limits.ANSWER_SECONDS, lambda: load(path, site.repo).create(body.class_name)
        )
    return created(site, design, body.name)


@router.post("/{name:path}/set", response_model=Sheet)
def set_values(site: Here, name: str, body: Entry) -> Any:
    """Enter values as one step. One that violates a constraint changes nothing."""
    try:
        return body.make(site, name, body.apply)
    except (ViolationError, ComputedSlotError) as error:
        kind = "violation" if isinstance(error, ViolationError) else "computed"
        raise RefusalError(422, **describe(error), kind=kind) from None


@router.post("/{name:path}/undo", response_model=Sheet)
def undo(site: Here, name: str, body: Change) -> Any:
    """Take back the last step."""
    return body.make(site, name, Design.undo)


@router.post("/{name:path}/redo", response_model=Sheet)
def redo(site: Here, name: str, body: Change) -> Any:
    """Take again the step that was last undone."""
    return body.make(site, name, Design.redo)


@router.get("/{name:path}/why", response_model=Reasons)
def why(site: Here, name: str, path: str) -> Any:
    """How a slot came by its value. `because` holds places in the list."""
    with site.designs.holding(name) as held:
        reasons = held.read(lambda design: design.why(path).to_json())
    return site.workspace.worded({"reasons": reasons})


@router.get("/{name:path}/candidates", response_model=Candidates)
def candidates(
    site: Here,
    name: str,
    part: str = "",
    number: int = 1,
    limit: Annotated[int, Query(ge=0, le=limits.ROWS)] = 100,
) -> Any:
    """The rows of a part's database that fit what is known."""
    with site.designs.holding(name) as held:
        found = held.read(lambda design: design.candidates(part, number))
    cut = {"count": len(found), "rows": found.rows[:limit], "pending": located(found.pending)}
    return site.workspace.worded(vars(found) | cut)


@router.get("/{name:path}", response_model=Sheet, responses={204: {"description": "No change"}})
def sheet(site: Here, name: str, unless: str | None = None) -> Any:
    """A design's sheet; or nothing, if it is still at the revision `unless`."""
    with site.designs.holding(name) as held:
        return Response(status_code=204) if held.revision == unless else sheet_answer(held)
