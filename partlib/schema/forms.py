"""What every reader of a TOML format says: of its version, and of what pydantic finds in it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, get_args

from partlib.errors import PartlibError, Place
from partlib.text import suggest

if TYPE_CHECKING:
    from pydantic import BaseModel


def require_format(data: Mapping[str, Any], current: int, place: Place | None = None) -> None:
    """Call this first, so that a later file is not blamed for the keys that it adds."""
    version = data.get("format")
    if type(version) is int and version == current:
        return
    later = type(version) in (int, float) and data["format"] > current
    raise PartlibError(
        "the file does not state its format"
        if version is None
        else f"the file has format {version!r:.40}, and this partlib reads {current}",
        place=place,
        hint="Upgrade partlib." if later else f"Begin it with format = {current}.",
    )


def explain(fault: Mapping[str, Any], form: type[BaseModel], key: str) -> tuple[str, str | None]:
    """Return the cause of one of pydantic's faults and the way out, calling its place ``key``."""
    if fault["type"] == "missing":
        return f"{key} is missing", "Add it."
    if fault["type"] == "extra_forbidden":
        *outer, name = fault["loc"]
        for step in outer:
            form = _form_in(_keys(form).get(step)) or form
        return f"{key} is not a key of the format", suggest(str(name), _keys(form), "keys")
    reason = fault["msg"].removeprefix("Value error, ")
    return f"{key} is {fault['input']!r:.80}: {reason[:1].lower()}{reason[1:]}", None


def _keys(form: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in form.model_fields.items()}


def _form_in(annotation: Any) -> type[BaseModel] | None:
    if hasattr(annotation, "model_fields"):
        form: type[BaseModel] = annotation
        return form
    return next(filter(None, map(_form_in, get_args(annotation))), None)
