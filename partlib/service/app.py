"""Put the routes, the page and the guards together."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from anyio import to_thread
from fastapi import Depends, FastAPI
from fastapi.responses import FileResponse, Response

from partlib.service.api import (
    catalog,
    designs,
    dialogue,
    importing,
    mistakes,
    models,
    searches,
    structure,
)
from partlib.service.api.common import Answer, Failure
from partlib.service.faults import RefusalError
from partlib.service.guards import Guards
from partlib.service.site import Site

PAGE = Path(__file__).with_name("page")
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_THREADS = 512
"""Most only wait for a worker, and must leave some for quick requests."""


class Status(Answer):
    version: str
    workspace: str


def create_app(site: Site, token: str | None = None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        to_thread.current_default_thread_limiter().total_tokens = _THREADS
        site.pool.warm()
        yield
        site.close()

    # FastAPI's own documentation pages load their scripts from outside.
    app = FastAPI(
        title="partlib",
        version=version("partlib"),
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        responses={"4XX": {"model": Failure}, 503: {"model": Failure}},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.site, checks = site, [Depends(mistakes.check_query)]

    @app.get("/api/status", response_model=Status, tags=["server"], dependencies=checks)
    def status() -> Any:
        """The server's version and workspace."""
        return {"version": app.version, "workspace": str(site.workspace.root)}

    for module in (searches, structure, designs, catalog, importing, models, dialogue):
        app.include_router(module.router, prefix="/api", dependencies=checks)
    files = {path.relative_to(PAGE).as_posix(): path for path in PAGE.rglob("*.*")}

    @app.get("/", include_in_schema=False)
    @app.get("/page/{name:path}", include_in_schema=False)
    async def page(name: str = "index.html") -> Response:
        if name not in files:
            raise RefusalError(404, "there is no such file")
        return FileResponse(files[name], media_type=_MEDIA.get(files[name].suffix))

    for kind in mistakes.KINDS:
        app.add_exception_handler(kind, mistakes.answer)
    app.add_middleware(Guards, token=token, folders=site.folders)
    return app
