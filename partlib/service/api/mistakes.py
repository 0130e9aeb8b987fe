"""Say what is wrong with a request, and give every failure the one form."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from fastapi import Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from partlib.errors import PartlibError, Place
from partlib.service import limits
from partlib.service.faults import RefusalError, describe, status_of
from partlib.text import suggest

KINDS = (PartlibError, RequestValidationError, HTTPException, ClientDisconnect, Exception)
_FORM = "/openapi.json has the request's form."


def require_known(given: Iterable[str], known: list[str], where: str) -> None:
    """Ignoring a key that is misspelt would change the answer."""
    for key in given:
        if key not in known:
            cause = f"there is no key {key[:80]!r}"
            raise PartlibError(cause, place=Place(where), hint=suggest(key[:80], known, "keys"))


def require_plain(data: Any) -> None:
    """JSON can spell half of a character, and nest deeper than any code could follow."""
    level = [data]
    for _ in range(limits.BODY_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        if not (level := [x for each in inner for x in each if isinstance(x, dict | list)]):
            json.dumps(data, ensure_ascii=False, allow_nan=False, default=str).encode()
            return
    raise PartlibError(f"the request nests deeper than the limit of {limits.BODY_DEPTH}")


async def check_query(request: Request) -> None:
    if request.query_params:
        known = list(_query_keys(request.scope["route"].dependant))
        require_known(request.query_params, known, "query")


def _query_keys(dependant: Dependant) -> Iterator[str]:
    yield from (field.alias for field in dependant.query_params)
    for below in dependant.dependencies:
        yield from _query_keys(below)


async def answer(request: Request, error: Exception) -> Response:
    fault, headers = _fault(error), getattr(error, "headers", None)
    # Escaped, as the text at fault may not be sound Unicode.
    body = json.dumps({"error": request.app.state.site.workspace.worded(describe(fault))})
    return Response(body, status_of(fault), headers, "application/json")


def _fault(error: Exception) -> PartlibError:
    if isinstance(error, PartlibError):
        return error
    if isinstance(error, RequestValidationError):
        return _invalid(error.errors()[0])
    if isinstance(error, HTTPException):
        # FastAPI wraps whatever is raised while it reads a body.
        if isinstance(error.__cause__, RefusalError):
            return error.__cause__
        if error.status_code == 400:
            return PartlibError("the body cannot be read as JSON", hint="Send it in UTF-8.")
        return RefusalError(error.status_code, error.detail, "/openapi.json lists the routes.")
    if isinstance(error, ClientDisconnect):
        return PartlibError("the request was cut short")
    cause = f"partlib failed unexpectedly: {type(error).__name__}: {error}"
    return RefusalError(500, cause, "Report what the server printed.")


def _invalid(first: dict[str, Any]) -> PartlibError:
    steps = first["loc"]
    if first["type"] == "json_invalid":
        cause = f"the body is not JSON: {first['ctx']['error']} at character {steps[1] + 1}"
        return PartlibError(cause, hint="Put keys and text in double quotes.")
    if steps == ("body",) and not isinstance(first.get("input"), dict):
        hint = "Send one, with Content-Type: application/json. In curl, use --json."
        return PartlibError("the body is not a JSON object", hint=hint)
    cause = first["msg"]
    if first["type"] == "bool_type" and steps[-1] == "bool":
        cause, steps = "a value is a number, a text, true, false, null or a list", steps[:-1]
    return PartlibError(cause, place=Place(".".join(map(str, steps[:3]))), hint=_FORM)
