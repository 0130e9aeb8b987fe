"""Models: their files, their faults, and their designs."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from partlib.errors import PartlibError
from partlib.fdl.syntax.source import read_source
from partlib.service.api.common import Answer, Awaited, Body, Fault, Here
from partlib.service.api.results import Question, Result
from partlib.service.site import Site
from partlib.service.workspace import DESIGNS, MODELS, digest

router = APIRouter(tags=["models"])
_FILES = MODELS + DESIGNS


class Source(Body):
    """FDL text, or the `path` of a model or a saved design. With both, the text stands in."""

    model: str | None = None
    path: str | None = None

    def read(self, site: Site) -> dict[str, Any]:
        hint = "Give FDL text as `model`, or a file as `path`."
        if self.path is None:
            if self.model is None:
                raise PartlibError("no model is given", hint=hint)
            if "\n" not in self.model and self.model.endswith(_FILES):
                raise PartlibError("the model is a file's name, where text is needed", hint=hint)
            return {"model": self.model, "path": site.workspace.root / "model"}
        if self.model is not None:
            return {"model": self.model, "path": site.workspace.path(self.path, _FILES)}
        file = site.workspace.existing(self.path, _FILES)
        return {"model": read_source(file), "path": file}


class Solve(Question, Source):
    class_name: str | None = Field(None, alias="class")


class Checked(Answer):
    ok: bool
    problems: list[Fault]
    warnings: list[str]
    classes: list[str]
    default: str | None


class Models(Answer):
    models: list[str]


class Edit(Body):
    text: str
    revision: str | None = Field(None, description="As it was read; null for a new file.")


class Model(Answer):
    path: str
    text: str
    revision: str


@router.post("/solve", response_model=Result, response_model_exclude_unset=True)
def solve(site: Here, body: Solve, ticket: Awaited) -> Any:
    """Search a model or a saved design, and wait for the answer."""
    source = body.read(site) | {"class": body.class_name}
    return site.search("solve", ticket, source=source, options=body.options())


@router.post("/check", response_model=Checked)
def check(site: Here, body: Source, ticket: Awaited) -> Any:
    """Every fault of a model, each with its place."""
    return site.work("check", ticket, source=body.read(site))


@router.get("/models", response_model=Models)
def models(site: Here) -> Any:
    """The workspace's model files."""
    return {"models": site.workspace.files(MODELS)}


@router.get("/models/{path:path}", response_model=Model)
def read_model(site: Here, path: str) -> Any:
    """A model's text."""
    file = site.workspace.existing(path)
    text = read_source(file)
    return {"path": site.workspace.name_of(file), "text": text, "revision": digest(text)}


@router.put("/models/{path:path}", response_model=Model)
def write_model(site: Here, path: str, body: Edit) -> Any:
    """Save a model, faults and all, unless the file has changed since it was read."""
    site.workspace.write(path, body.text, body.revision)
    return read_model(site, path)
